"""`python -m shcopt` is the `shcopt` command."""

import sys

from shcopt.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
