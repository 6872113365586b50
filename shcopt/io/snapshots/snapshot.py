"""A network at one time, and the one shape of everything that gives a series of them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from shcopt.problem.instance import Instance

Tables = dict[str, Mapping[str, Any]]  # by keyword, such as "precolouring": vertex name → value


@dataclass
class Snapshot:
    time: Any  # text, or the caller's own key
    instance: Instance | None  # None if it has no vertices, or can't be read
    tables: Tables = field(default_factory=dict)  # those that it has of its own, as vertex attributes
    fault: str = ""  # why it can't be read


@dataclass
class Survey:
    """What is known of all the snapshots before any is solved."""

    first: Instance  # the first that has vertices
    vertices: Sequence[str]
    tables: Tables
    count: int | None  # None if the snapshots can be seen only once. The vertices and tables are then the first's.
    ids: Mapping[str, str] = field(default_factory=dict)  # vertex name → the file's own key


class Series(ABC):
    name: str
    reading: Sequence[str] = ()  # lines that say how its rows were understood

    @abstractmethod
    def survey(self) -> Survey:
        """Call it once, before iterating."""

    @abstractmethod
    def __iter__(self) -> Iterator[Snapshot]:
        """Each is built when it is asked for."""
