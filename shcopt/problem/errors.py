"""The ways in which shcopt declines work or raises a doubt."""

import difflib
import sys
import warnings
from collections.abc import Iterable

AGAIN = "The same command will then make this run"  # a resume repeats a run whose stop reason ends so


class InputError(ValueError):
    """Bad input. The message names the cause and the place; the command line prints it and exits with 2."""


class RunError(RuntimeError):
    """Work that could not be done though the input was good. The command line prints it and exits with 1."""


class Skip(Exception):
    """Raised by a method that can't take this instance. The run is recorded as skipped, with the message."""


class ShcoptWarning(UserWarning):
    """Something to know that doesn't stop the work. The command line prints it as one line."""


def warn(message: str) -> None:
    """The warning points at the caller's own line, however deep in the package it arose."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").startswith("shcopt."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ShcoptWarning, stacklevel=level)


def unknown(kind: str, name: str, choices: Iterable[str], listing: str | None = None) -> InputError:
    """The error for a name that isn't among the choices, with the nearest. `listing` stands for too long a list."""
    choices = list(choices)
    close = difflib.get_close_matches(name.lower(), choices, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    listing = listing or f"Choose from: {', '.join(choices) or '(none)'}"
    return InputError(f"unknown {kind} {name!r}.{hint} {listing}")
