"""The ways in which shcopt declines work or raises a doubt."""

import difflib
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the cause and the place; the command line prints it and exits with 2."""


class RunError(RuntimeError):
    """Work that could not be done though the input was good. The command line prints it and exits with 1."""


class Skip(Exception):
    """Raised by a method that can't take this instance. The run is recorded as skipped, with the message."""


class ShcoptWarning(UserWarning):
    """Something to know that doesn't stop the work. The command line prints it as one line."""


def warn(message: str) -> None:
    warnings.warn(message, ShcoptWarning, stacklevel=3)


def unknown(kind: str, name: str, choices: Iterable[str]) -> InputError:
    """The error for a name that isn't among the choices, with the nearest as a suggestion."""
    choices = list(choices)
    close = difflib.get_close_matches(name.lower(), choices, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return InputError(f"unknown {kind} {name!r}.{hint} Choose from: {', '.join(choices) or '(none)'}")
