"""A column of times as whole numbers: dates, Unix times, plain numbers, or the names of waves."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shcopt.io.lines import is_whole, shown
from shcopt.io.snapshots.dates import DATE, as_ticks, date_unit, read_dates
from shcopt.io.tables.table import heading, is_number
from shcopt.problem.errors import InputError

Ticks = NDArray[np.int64]
ONE = 10**6  # ticks in a second, or in the unit of a plain number
UNITS = {
    "ms": "millisecond",
    "s": "second",
    "m": "minute",
    "h": "hour",
    "d": "day",
    "w": "week",
    "mo": "month",
    "y": "year",
}
# By the digits of the latest time, which then lies between 1973 and 2286: the unit, and the ticks in it.
UNIX: dict[int, Any] = {
    9: ("s", ONE),
    10: ("s", ONE),
    12: ("ms", 1000),
    13: ("ms", 1000),
    16: (None, 1),
    19: (None, Decimal("0.001")),
}
DAY_S, SERIAL_1970 = 86_400, 25_569  # a spreadsheet keeps a date as a count of days, which has five digits
YEAR = re.compile(r"(?:1[0-9]|2[01])[0-9]{2}")
COMPACT = {  # dates with no separators, by their digits
    6: ("%Y%m", "mo"),
    8: ("%Y%m%d", "d"),
    12: ("%Y%m%d%H%M", None),
    14: ("%Y%m%d%H%M%S", None),
}


@dataclass(frozen=True)
class Scale:
    """What ticks stand for. On the `calendar` they are microseconds since 1970; with `names`, positions among those."""

    calendar: bool = False
    unit: str | None = None  # one of UNITS, if the column is known to count it
    names: tuple[str, ...] = ()


def read_times(texts: Sequence[str], name: str, order: str | None, place: Callable[[int], str]) -> tuple[Ticks, Scale]:
    """`texts` are distinct, in the order in which they first come. `name` is their column's."""
    for fits, read in ((is_number, _numbers), (DATE.fullmatch, _dates)):
        fitting = [bool(fits(text)) for text in texts]
        if all(fitting):
            return read(texts, name, order, place)
        # Waves may be called 1, 2 and final, but among many numbers or any dates a word is a fault.
        if 4 * sum(fitting) > 3 * len(texts) or (any(fitting) and read is _dates):
            i = fitting.index(False)
            raise InputError(f"{place(i)}: {shown(texts[i])} is not a time like {shown(texts[fitting.index(True)])}")
    with suppress(ValueError):  # ISO 8601 has more forms, such as 2021-W09
        return np.array([as_ticks(datetime.fromisoformat(text)) for text in texts], np.int64), Scale(True)
    names = in_natural_order(texts)
    position = {text: i for i, text in enumerate(names)}
    return np.array([position[text] * ONE for text in texts], np.int64), Scale(names=tuple(names))


def _dates(texts: Sequence[str], name: str, order: str | None, place: Callable[[int], str]) -> tuple[Ticks, Scale]:
    return np.array(read_dates(texts, order, place), np.int64), Scale(True, date_unit(texts))


def _numbers(texts: Sequence[str], name: str, order: str | None, place: Callable[[int], str]) -> tuple[Ticks, Scale]:
    numbers: list[Any] = [int(text) if is_whole(text) else Decimal(text.replace(",", ".")) for text in texts]
    latest = max(map(abs, numbers))
    if latest >= 10 ** max(UNIX):
        raise InputError(f"{place(list(map(abs, numbers)).index(latest))}: this number is too large for a time")
    digits = len(str(int(latest)))
    wholes = [str(int(number)) for number in numbers if number % 1 == 0]
    if digits in COMPACT and len(wholes) == len(texts) and all(len(x) == digits and "18" < x < "22" for x in wholes):
        form, unit = COMPACT[digits]
        with suppress(ValueError):
            return np.array([as_ticks(datetime.strptime(x, form)) for x in wholes], np.int64), Scale(True, unit)
    if digits == 5 and "date" in re.findall("[a-z]+", name.lower()):
        seconds = [round((number - SERIAL_1970) * DAY_S) for number in numbers]
        return np.array(seconds, np.int64) * ONE, Scale(True, "d" if len(wholes) == len(texts) else None)
    unit, ticks = UNIX.get(digits, (None, ONE))
    if digits not in UNIX:
        if digits > 12:
            raise InputError(f"{place(0)}: times of {digits} digits are neither dates nor Unix times")
        years = len(wholes) == len(texts) and all(map(YEAR.fullmatch, wholes))
        named = (key for key, word in UNITS.items() if heading(name).removesuffix("s") == word)
        unit = next(named, "y" if years else None)
    return np.array([round(number * ticks) for number in numbers], np.int64), Scale(digits in UNIX, unit)


def in_natural_order(names: Sequence[str]) -> list[str]:
    """By their numbers, a year first, if nothing else tells them apart. Otherwise as they are."""
    if len({re.sub(r"[0-9]+", "0", name.casefold()) for name in names}) > 1:
        return list(names)

    def numbers(name: str) -> list[int]:
        return list(map(int, sorted(re.findall(r"[0-9]{1,30}", name), key=lambda digits: not YEAR.fullmatch(digits))))

    return sorted(names, key=numbers)
