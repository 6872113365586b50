"""A cell for each of some vertices, from a file or from a Python object, with the row in which it stands."""

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

from shcopt.io.lines import shown
from shcopt.io.vertex_lookup import Assignment, VertexFinder
from shcopt.problem.errors import InputError
from shcopt.problem.instance import Instance


class Reading(NamedTuple):
    """What the user has said about all the tables."""

    encoding: str | None = None
    skip_unknown: bool = False


USUAL = Reading()


class RowFinder(VertexFinder):
    """It refuses a vertex that has two rows, and keeps the place of each vertex's row."""

    def __init__(self, instance: Instance, reading: Reading, what: str) -> None:
        super().__init__(instance.vertices)
        self.skipping, self._what = reading.skip_unknown, what
        self._places: dict[int, str] = {}

    def assign(self, rows: Iterable[Assignment], overlapping: bool = False) -> dict[int, str]:
        rows = list(rows)
        cells = super().assign(rows)
        for place, name, cell in rows:
            if cell and not self.ids and (v := self.find(name)) is not None:
                if v in self._places:
                    raise InputError(f"{place}: vertex {shown(name)} is listed twice")
                self._places[v] = place
        self._places = {v: self._places.get(v, rows[0][0]) for v in cells}
        return cells

    def _add(self, place: str, name: str) -> int:
        try:
            return super()._add(place, name)
        except InputError as error:
            way = f"{'' if str(error).endswith('?') else '.'} To skip such rows, give --skip-unknown"
            raise InputError(str(error) + way * (not self.skipping)) from None

    def place_of(self, v: int) -> str:
        return f"{self._places.get(v, self._what)}, vertex {shown(self.names[v])}"


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)
