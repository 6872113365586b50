"""The `shcopt` command: picks a subcommand, and turns errors into one line and an exit code."""

import argparse
import importlib
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from shcopt.cli.terminal import printable
from shcopt.problem.errors import InputError, RunError, ShcoptWarning, unknown

# Named here rather than read from each module, so that a command imports only itself.
COMMANDS = {
    "compare": "run methods side by side",
    "solve": "find one colouring",
    "track": "follow a network as it changes",
    "info": "show what was read from a graph file",
    "verify": "recount anyone's colouring, or check a certificate",
    "check": "test a method against enumeration, on small instances",
    "generate": "make a stochastic block model instance",
    "export": "write a model as an LP or MPS file, or a graph as DIMACS",
    "study": "run one of the paper's experiments, or your own",
    "report": "make tables and figures from stored runs",
    "library": "list the benchmark problems, with their best known values",
    "methods": "list the methods and their parameters",
}
INTERRUPTED = 130


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help")


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", ShcoptWarning)
        warnings.showwarning = _show_warning
        try:
            code = _run(list(sys.argv[1:] if argv is None else argv))
            sys.stdout.flush()
            return code
        except InputError as error:
            return _fail(str(error), 2)
        except RunError as error:
            return _fail(str(error), 1)
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            return INTERRUPTED
        except BrokenPipeError:  # the reader, such as `head`, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except OSError as error:
            return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
        except MemoryError:
            return _fail("out of memory", 1)


def _run(argv: list[str]) -> int:
    parser = Parser(prog="shcopt", description="Soft Happy Colouring: exact models and metaheuristics, side by side.")
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    if argv and not argv[0].startswith("-") and argv[0] not in COMMANDS:
        raise unknown("command", argv[0], COMMANDS)
    for name, summary in COMMANDS.items():
        # No abbreviated flags: a script that used one would break when a later flag began the same way.
        subparser = commands.add_parser(name, help=summary, allow_abbrev=False)
        if argv[:1] == [name]:
            module = importlib.import_module(f"shcopt.cli.{name}")
            subparser.description = module.__doc__
            module.add_arguments(subparser)
    args, rest = parser.parse_known_args(_with_colours_joined(argv))
    if rest and (args.command != "study" or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    elif rest:  # argparse closes a list of positional arguments at the first flag
        args.folders = [*args.folders, *rest]
    args.argv = argv
    if args.version:
        from shcopt import __version__

        print(f"shcopt {__version__}")
    elif args.command is None:
        parser.print_help()
    else:
        return module.run(args)
    return 0


def _with_colours_joined(argv: list[str]) -> list[str]:
    """`--colours red blue` as `--colours red,blue`. The names end at a flag, or at a word that may be a file."""
    at = argv.index("--colours") + 1 if "--colours" in argv else len(argv)
    end = at + 1
    while end < len(argv) and not (re.search(r"^-|[./\\]", argv[end]) or os.path.isfile(argv[end])):
        end += 1
    if end == at + 1 or argv[at].startswith("-"):
        return argv
    return [*argv[:at], ",".join(name.strip(",") for name in argv[at:end]), *argv[end:]]


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"warning: {printable(str(message))}", file=sys.stderr)


def _fail(message: str, code: int) -> int:
    print(f"error: {printable(message)}", file=sys.stderr)
    return code
