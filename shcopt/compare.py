"""`python -m shcopt.compare` is `shcopt compare`."""

import sys

if __name__ == "__main__":
    from shcopt.cli.main import main

    sys.exit(main(["compare", *sys.argv[1:]]))
else:
    from types import ModuleType

    from shcopt.api import compare

    # Importing this module puts it in the place of the function `shcopt.compare`, so it must answer calls as well.
    class CallableModule(ModuleType):
        __call__ = staticmethod(compare)

    sys.modules[__name__].__class__ = CallableModule
