"""Size limits, checked before anything is allocated. An environment variable raises each."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from shcopt.problem.errors import InputError, Skip

MOST_POINTS = 10**12  # in a score, which leaves room in a double for a bound's fractions
DEFAULTS = {
    "vertices": 20_000_000,
    "edges": 200_000_000,
    "colours": 10_000,
    "model_variables": 5_000_000,
    "model_terms": 50_000_000,
    "file_bytes": 4_000_000_000,  # after decompression
    "table_cells": 1_000_000_000,  # vertices × colours, for methods that keep a number for each pair
}


def variable(name: str) -> str:
    return f"SHCOPT_MAX_{name.upper()}"


def limit(name: str) -> int:
    text = os.environ.get(variable(name))
    if text is None:
        return DEFAULTS[name]
    try:
        return int(float(text))
    except (ValueError, OverflowError):
        raise InputError(f"{variable(name)} must be a number, not {text!r}") from None


def check_limit(name: str, value: int, place: str) -> None:
    """Refuse `value` if it is past the limit called `name`. `place` is the file and line, or the instance."""
    if value > limit(name):
        raise InputError(
            f"{place}: {value:,} {name.replace('_', ' ')} is over the limit of {limit(name):,}. "
            f"Set {variable(name)} to raise it"
        )


@contextmanager
def skipping() -> Iterator[None]:
    """Inside a method, passing a limit skips that run rather than failing it."""
    try:
        yield
    except InputError as error:
        raise Skip(str(error)) from None


def check_points(points: int, scale: int, what: str) -> None:
    """Scores are counted in whole points, `scale` of them to 1. `what` is the subject of the message."""
    if points > MOST_POINTS:
        places = len(str(MOST_POINTS * scale // points)) - 1
        advice = f"Round them to {places} decimal places" if points <= MOST_POINTS * scale else "Scale them down"
        raise InputError(f"{what} have too many digits to be added up exactly. {advice}")
