"""Cutting time into windows, numbered in their order."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from shcopt.io.snapshots.dates import TICK, as_moment
from shcopt.io.snapshots.times import ONE, UNITS, Scale, Ticks, read_times
from shcopt.io.tables.cells import value_text
from shcopt.problem.errors import InputError

EACH = "each"
SECONDS: dict[str, Any] = {"ms": Decimal("0.001"), "s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800}
MONTHS = {"mo": 1, "y": 12}
SPELLINGS = {word: key for key, name in UNITS.items() for word in (key, name, name + "s")}
SPELLINGS |= {"sec": "s", "secs": "s", "min": "m", "mins": "m", "hr": "h", "hrs": "h", "wk": "w", "yr": "y"}
DAY, WEEK = (SECONDS[unit] * ONE for unit in "dw")
A_MONDAY = 4 * DAY
USAGE = (
    "--window takes a length such as 20s, 30m, 1h, 1d, 1w, 1mo or 1y; a plain number, in the times' own unit; or each"
)


class Windows(ABC):
    words: str  # finishes "12 snapshots, …"

    @abstractmethod
    def number(self, ticks: Ticks) -> Ticks:
        """Of the window that holds each."""

    @abstractmethod
    def beginning(self, number: int) -> int: ...


@dataclass
class Each(Windows):
    """From each distinct time up to the next."""

    times: Ticks
    words: str = "one for each time"

    def number(self, ticks: Ticks) -> Ticks:
        return np.searchsorted(self.times, ticks, "right") - 1

    def beginning(self, number: int) -> int:
        return int(self.times[number])


@dataclass
class Even(Windows):
    origin: int
    length: int
    words: str

    def number(self, ticks: Ticks) -> Ticks:
        return (ticks - self.origin) // self.length

    def beginning(self, number: int) -> int:
        return self.origin + number * self.length


@dataclass
class Months(Windows):
    origin: int  # in months since 1970
    shift: int  # of each window's beginning from its month's, in ticks
    length: int
    words: str

    def number(self, ticks: Ticks) -> Ticks:
        return (_month_of(ticks - self.shift) - self.origin) // self.length

    def beginning(self, number: int) -> int:
        return _month_begins(self.origin + number * self.length) + self.shift


def _month_of(ticks: Any) -> Any:
    return np.asarray(ticks).astype("datetime64[us]").astype("datetime64[M]").astype(np.int64)


def _month_begins(month: int) -> int:
    return int(np.datetime64(int(month), "M").astype("datetime64[us]").astype(np.int64))


def windows_of(times: Ticks, scale: Scale, window: Any, origin: Any, order: str | None) -> Windows:
    """`times` are distinct, and rise."""
    if window in (None, EACH):
        if origin is not None:
            raise InputError("--origin says where windows begin: give --window too")
        return Each(times)
    amount, given = _length(window)
    first, unit = int(times[0]), given or scale.unit
    begins = None if origin is None else _origin(value_text(origin), scale, order)
    words = f"in windows of {amount} {UNITS[given]}{'s' * (amount != 1)}" if given else f"in windows of {amount}"
    if not scale.calendar:
        length = _whole(amount * ONE * _in_own_unit(given, scale), scale)
        if given and not scale.unit:
            words += ", taking the times as seconds"
            first -= first % length
        return Even(first if begins is None else begins, length, words)
    if unit is None:
        raise InputError(f"--window {amount} needs a unit for these times, as in {amount}h or {amount}d")
    words += f" {UNITS[unit]}{'s' * (amount != 1)}" * (not given)
    if unit in MONTHS:
        if (months := amount * MONTHS[unit]) % 1:
            raise InputError(f"--window {window} is not a whole number of months")
        if begins is None:  # January
            begins = _month_begins(_month_of(first) // 12 * 12)
        month = int(_month_of(begins))
        return Months(month, begins - _month_begins(month), int(months), words)
    if begins is None and given:
        begins = first - ((first - A_MONDAY) % WEEK if unit == "w" else first % DAY)
    return Even(first if begins is None else begins, _whole(amount * SECONDS[unit] * ONE, scale), words)


def _length(window: Any) -> tuple[Decimal, str | None]:
    if isinstance(window, timedelta):
        window = f"{Decimal(window // TICK) / ONE:f}s"
    found = re.fullmatch(r"([0-9]{1,13}(?:\.[0-9]{1,6})?)? *([A-Za-z]*)", value_text(window).strip())
    if found and found[2] == "M":
        raise InputError(f"--window {window}: minutes or months? Write {found[1] or 1}m or {found[1] or 1}mo")
    if not found or not found[0] or (found[2] and found[2].lower() not in SPELLINGS) or Decimal(found[1] or 1) == 0:
        raise InputError(f"{USAGE}. Not {window!r:.60}")
    return Decimal(found[1] or 1), SPELLINGS.get(found[2].lower())


def _in_own_unit(unit: str | None, scale: Scale) -> Decimal:
    """Plain numbers that are not known to count anything else are taken as seconds."""
    own = scale.unit or "s"
    if unit is None:
        return Decimal(1)
    for sizes in (SECONDS, MONTHS):
        if unit in sizes and own in sizes and not scale.names:
            return Decimal(sizes[unit]) / sizes[own]
    what = "names" if scale.names else f"{UNITS[own]}s" if scale.unit else "plain numbers"
    raise InputError(f"the times are {what}, so --window can't be in {UNITS[unit]}s. Give a plain number")


def _whole(ticks: Decimal, scale: Scale) -> int:
    if not 1 <= ticks < 2**62 or (scale.names and ticks % ONE):
        raise InputError(f"{USAGE}. This one doesn't fit the times")
    return round(ticks)


def _origin(text: str, scale: Scale, order: str | None) -> int:
    if scale.names and text in scale.names:
        return scale.names.index(text) * ONE
    ticks, own = read_times([text], "", order, lambda _: "--origin")
    if scale.names or own.names or own.calendar != scale.calendar:
        raise InputError(f"--origin {text} is not a time like those of the rows")
    return int(ticks[0])


def labels(ticks: list[int], scale: Scale, monthly: bool = False) -> list[str]:
    """Dates are in ISO 8601 and UTC, with no more digits than any of them needs."""
    if scale.names:
        return [scale.names[max(tick // ONE, 0)] for tick in ticks]
    if not scale.calendar:
        return [f"{(Decimal(tick) / ONE).normalize():f}" for tick in ticks]
    texts = [as_moment(tick).replace(tzinfo=None).isoformat(" ", "microseconds") for tick in ticks]
    for ending in ("000", ".000", ":00", " 00:00", *["-01"] * monthly):
        if not all(text.endswith(ending) for text in texts):
            break
        texts = [text.removesuffix(ending) for text in texts]
    return texts
