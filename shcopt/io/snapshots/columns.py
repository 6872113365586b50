"""Which columns of a table hold the times, the changes and the two ends. Where several could, it asks."""

import itertools
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from shcopt.io.lines import is_whole, shown
from shcopt.io.problem_options import Request
from shcopt.io.snapshots.dates import CLOCK, DATE
from shcopt.io.snapshots.spells import ADDS, is_time_set
from shcopt.io.tables.edge_layout import INDEX_HEADINGS, named_ends
from shcopt.io.tables.table import EPOCH, heading, is_number
from shcopt.problem.errors import InputError, unknown

WHEN = "(?:time|date|datetime|timestamp|day|week|month|year|wave|period)"
TIME = re.compile(rf"{WHEN}s?|t|ts|hour|unixtime|timestep|timeset|snapshot|round|(?:time)?intervals?|spells")
START = re.compile(rf"(?:start|begin|onset|since){WHEN}?|{WHEN}(?:start|begin|from)|from{WHEN}|tstart")
END = re.compile(rf"(?:end|stop|finish|terminus|until){WHEN}?|{WHEN}(?:end|stop|to)|to{WHEN}|tend")
NO_CHANGES = "none"


class Timing(NamedTuple):
    """What the user has said about the times."""

    time: Any = None
    until: Any = None
    changes: Any = None
    window: Any = None
    origin: Any = None
    date_order: str | None = None


class Roles(NamedTuple):
    """Columns, numbered from 0. A time is in one, or in a column of dates and the times of day that follow it."""

    time: tuple[int, ...]
    until: tuple[int, ...] = ()
    changes: int | None = None

    @property
    def taken(self) -> set[int]:
        return {*self.time, *self.until, *([] if self.changes is None else [self.changes])}


@dataclass
class Sample:
    """A table's headings, which may be empty, and the first cells of each column."""

    place: str
    headings: Sequence[str]
    columns: Sequence[Sequence[str]]

    def position(self, name: Any, flag: str) -> int:
        text, folded = str(name), [one.lstrip("#").casefold() for one in self.headings]
        if is_whole(text):
            if not 1 <= int(text) <= len(self.columns):
                raise InputError(f"{self.place}: {flag}: there is no column {text}, only 1 to {len(self.columns)}")
            return int(text) - 1
        if text.casefold() not in folded:
            raise InputError(f"{self.place}: {flag}: {unknown('column', text, filter(None, self.headings))}")
        return folded.index(text.casefold())

    def name(self, c: int) -> str:
        """As a flag takes it."""
        own = self.headings[c] if c < len(self.headings) else ""
        return shlex.quote(own) if own and own.isprintable() and not is_whole(own) else str(c + 1)

    def cells(self, c: int) -> list[str]:
        return list(filter(None, self.columns[c])) if c < len(self.columns) else []

    def all(self, c: int, test: Any) -> bool:
        return bool(cells := self.cells(c)) and all(map(test, cells))

    def most(self, c: int, test: Any) -> bool:
        """The cells that fail are refused later, by their lines."""
        return 2 * sum(map(bool, map(test, cells := self.cells(c)))) > len(cells)

    def headed(self, pattern: re.Pattern[str]) -> list[int]:
        return [c for c, own in enumerate(self.headings) if pattern.fullmatch(heading(own))]

    def with_clock(self, c: int) -> tuple[int, ...]:
        dates = self.all(c, lambda cell: DATE.fullmatch(cell) and ":" not in cell)
        return (c, c + 1) if dates and self.all(c + 1, CLOCK.fullmatch) else (c,)


def roles_in(sample: Sample, timing: Timing, ends: Sequence[int]) -> Roles:
    """`ends` are the columns of vertices, if they are known."""
    if timing.time is not None:
        roles = Roles(sample.with_clock(sample.position(timing.time, "--time")))
    else:
        roles = _only_times(sample, ends, pairs=timing.until is None)
    if timing.until is not None:
        roles = roles._replace(until=sample.with_clock(sample.position(timing.until, "--until")))
    if timing.changes is None:
        roles = roles._replace(changes=_only_changes(sample, {*roles.taken, *ends}))
    elif timing.changes != NO_CHANGES:
        roles = roles._replace(changes=sample.position(timing.changes, "--changes"))
    if roles.until and roles.changes is not None:
        raise InputError(f"{sample.place}: edges can't both have an end and be removed. Give --changes {NO_CHANGES}")
    if len(roles.taken - set(ends)) < len(roles.time) + len(roles.until) + (roles.changes is not None):
        raise InputError(f"{sample.place}: --time, --until, --changes and --columns each need columns of their own")
    return roles


def _only_times(sample: Sample, ends: Sequence[int], pairs: bool) -> Roles:
    """By a heading; or else the one column of dates, Unix times or time sets."""
    free = [c for c in range(len(sample.columns)) if c not in ends]
    starts, stops = ([c for c in sample.headed(pattern) if c in free] for pattern in (START, END))
    if not ends and len(free) < 4:  # then start and end are the vertices
        starts = [c for c in starts if not stops]
    readings = [Roles(sample.with_clock(c)) for c in sample.headed(TIME) if c in free]
    for c in starts:
        readings += [Roles(sample.with_clock(c), sample.with_clock(end)) for end in stops if pairs]
        readings += [Roles(sample.with_clock(c))] * (not stops or not pairs)
    tests = (EPOCH.fullmatch, DATE.fullmatch, is_time_set)
    readings = readings or [Roles(sample.with_clock(c)) for c in free if any(sample.most(c, test) for test in tests)]
    readings = [one for one in readings if not any(one.taken < other.taken for other in readings)]
    if len(readings) == 1:
        return readings[0]
    if len(readings) == 2 and not any(one.until for one in readings):
        readings.append(Roles(readings[0].time, readings[1].time))
    readings = readings or [Roles((c,)) for c in free if sample.all(c, is_number) and len(sample.columns) > 2]
    readings = readings or [Roles((c,)) for c in free if sample.cells(c) and len(sample.columns) > 2]
    if not readings:
        raise InputError(f"{sample.place}: the edges have no times. Give rows with times, or a file for each snapshot")
    offers = [
        f"--time {sample.name(one.time[0])}"
        + (f" --until {sample.name(one.until[0])}" if one.until else f" (such as {_first(sample, one.time[0])})")
        for one in readings
    ]
    raise InputError(f"{sample.place}: which column holds the times? Give {', or '.join(offers[:8])}")


def _first(sample: Sample, c: int) -> str:
    return shown(next(iter(sample.cells(c)), ""))


def _only_changes(sample: Sample, taken: set[int]) -> int | None:
    """A column of + and -, or of such words as add and remove."""
    free = (c for c in range(len(sample.columns)) if c not in taken)
    found = [c for c in free if sample.all(c, lambda cell: cell.lower() in ADDS and not cell[-1].isdigit())]
    found = [c for c in found if any(ADDS[cell.lower()] for cell in sample.cells(c))]
    return found[0] if len(found) == 1 else None


def ends_in(sample: Sample, roles: Roles, request: Request) -> tuple[tuple[int, int], list[str]]:
    """The columns that are headed as ends, or else the first two that have no other use; and flags for other pairs."""
    taken = roles.taken
    for name in filter(None, (request.weight, request.layer)):
        if is_whole(name) or name.casefold() in map(str.casefold, sample.headings):
            taken.add(sample.position(name, "--weight" if name == request.weight else "--layer"))
    if named := named_ends(["" if c in taken else own for c, own in enumerate(sample.headings)]):
        return named, []
    free = [c for c in range(len(sample.columns)) if c not in taken and sample.cells(c)]
    if len(free) > 2 and sample.headings and heading(sample.headings[free[0]]) in INDEX_HEADINGS:
        free = free[len(set(cells := sample.cells(free[0]))) == len(cells) :]
    if len(free) < 2:
        raise InputError(f"{sample.place}: beside its times, each row needs two vertices")
    free[2:] = [c for c in free[2:] if not sample.all(c, ADDS.__contains__)]  # these are changes, or weights of 1
    pairs = itertools.islice(itertools.pairwise(free), 4)
    return (free[0], free[1]), [f"--columns {sample.name(a)} {sample.name(b)}" for a, b in pairs] * (len(free) > 2)
