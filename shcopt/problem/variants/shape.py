"""The one shape of a variant."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from enum import Flag, auto
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from shcopt.problem.errors import InputError, unknown
from shcopt.problem.features import Features

if TYPE_CHECKING:
    from shcopt.problem.draft import Draft

AnyInstance = Any  # an `Instance`, which can't be imported here because it asks the variants for its features and hash
GROUPS = "forming groups, and keeping them stable"  # a heading in --help


class Stage(Flag):
    """When a variant's keywords are taken in."""

    EDGES = auto()  # they say how to read the edges, so a graph that has been read can't take them
    GRAPH = auto()  # the readers take them, and so does a graph that has been read
    RUN = auto()  # after the precolouring, by whatever solves or checks
    READING = EDGES | GRAPH
    ALL = READING | RUN


class Keyword(NamedTuple):
    """A keyword in Python, a key in a study file, and with hyphens a flag."""

    name: str
    help: str
    metavar: str | None = None
    kinds: tuple[type, ...] = (str,)  # of its value in a study file
    default: Any = None
    choices: tuple[str, ...] = ()
    noun: str = ""  # for one of the choices
    is_file: bool = False  # its value as text is a path
    in_python: bool = True
    # A user's method that can take a keyword of this name gets it instead, even by **kwargs, unless this is set.
    must_be_named: bool = False

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def as_name(self, value: Any) -> Any:
        """The value as text, for a keyword that names a column or a choice."""
        if value is None:
            return self.default
        if isinstance(value, bool) or not (isinstance(value, str) or hasattr(value, "__index__")):
            raise InputError(f"{self.name} takes a name, such as {self.default or self.name!r}, not {value!r:.40}")
        if self.choices and str(value) not in self.choices:
            raise unknown(self.noun, str(value), self.choices)
        return str(value)


class Counted(NamedTuple):
    """What a score counts."""

    one: str
    many: str
    short: str  # for a column's heading
    where: str  # which rows count this, in a table that has several kinds
    place: int  # in the note that says so


VERTICES = Counted("vertex", "vertices", "Happy", "unless the row says otherwise", 0)


class Words(NamedTuple):
    """How summaries and tables speak of a problem."""

    title: tuple[str, ...] = ()
    counted: Counted = VERTICES

    def adding(self, part: str) -> Words:
        return self._replace(title=(*self.title, part))


class Variant(ABC):
    """One way in which a problem may differ from the plain one. Its methods are called only for one that has it."""

    feature: ClassVar[Features]
    noun: ClassVar[str]  # as in "greedy doesn't take …"
    keywords: ClassVar[tuple[Keyword, ...]]
    stage: ClassVar[Stage] = Stage.RUN
    heading: ClassVar[str] = "the problem (by default, happy vertices in the simple graph)"  # of its flags, in --help
    has_rho: ClassVar[bool] = True
    needs_rho: ClassVar[bool] = True  # if not, a ρ that is left out is 0
    of_vertices: ClassVar[bool] = False  # it speaks of happy vertices, and so can't go with happy edges
    key_order: ClassVar[int] = 0  # the parts of a hash are sorted by this, and then as the variants are listed

    def given(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Those of its keywords that have other values than their defaults."""
        own = ((keyword, values.get(keyword.name)) for keyword in self.keywords)
        return {k.name: value for k, value in own if value is not None and (k.default is None or value != k.default)}

    def applied(self, instance: AnyInstance, given: Mapping[str, Any]) -> AnyInstance:
        """The instance under what was `given`. Unless overridden, each keyword sets the field of its name."""
        return replace(instance, **given)

    def check(self, instance: AnyInstance) -> None:  # noqa: B027
        """Refuse an instance for which the variant makes no sense."""

    @abstractmethod
    def stated(self, instance: AnyInstance) -> dict[str, Any]:
        """What a record keeps of it, as JSON values by keyword. Called for any instance: empty if that lacks it."""

    @abstractmethod
    def key(self, instance: AnyInstance) -> bytes:
        """Its part of the instance's hash, and so of a run's key. A part that several variants give enters once."""

    def goals(self, draft: Draft, instance: AnyInstance) -> Draft:
        return draft

    def words(self, words: Words, stated: Mapping[str, Any]) -> Words:
        """`stated` is by all the variants that the problem has, and says whether it is `scored`."""
        return words
