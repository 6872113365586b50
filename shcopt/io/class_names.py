"""Which colours there are, beyond those of the seeds: the user counts or names them, or the sizes or a start do."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from shcopt.io.lines import is_whole, shown
from shcopt.io.tables.cells import from_text, value_text
from shcopt.io.vertex_lookup import VertexFinder
from shcopt.problem.caller_objects import CallerObjects
from shcopt.problem.errors import InputError, warn
from shcopt.problem.instance import Instance
from shcopt.problem.limits import check_limit
from shcopt.problem.precolouring import classes
from shcopt.problem.sizes import Sizes

Colours = int | str | Iterable[Any]  # a number, or names; as text, with commas between them
MOST_LISTED = 12
TOTALS = ("total", "totals", "grandtotal", "sum")  # as a spreadsheet heads its last row
SHORTEST_WORD = 3  # letters; shorter words that differ by one, as in "group A" and "group B", are a series


class Mention(NamedTuple):
    """A class, where it is named, and the caller's own object for it."""

    name: str
    place: str
    label: Any = None


def with_colours(instance: Instance, colours: Colours | None) -> Instance:
    """The instance with so many colours in all, or with those of these names."""
    return ClassNames(instance, colours).settled()


def with_colours_of(instance: Instance, colouring: Mapping[Any, Any]) -> Instance:
    """For an instance that has no colours."""
    return replace(instance, colours=_in_order(one.name for one in mentions_in(colouring)))


def mentions_in(colouring: Mapping[Any, Any]) -> list[Mention]:
    return [Mention(name, "the colouring") for name in dict.fromkeys(map(value_text, colouring.values())) if name]


class ClassNames:
    """Gathers the names of the classes from all that may give them. `settled` then has the instance with those."""

    def __init__(self, instance: Instance, colours: Colours | None) -> None:
        self._instance, self._asked = instance, colours is not None
        self._count, labels = (None, {}) if colours is None else _count_or_names(colours)
        own = VertexFinder(instance.colours)
        self._labels = {name: label for name, label in labels.items() if own.find(name) is None}
        self._given = [*instance.colours, *self._labels]  # these keep their order, and guard against typing errors
        self._gathered: list[str] = []
        self._open = not self._given and self._count is None  # a start may then name any class
        if self._count is not None and self._count < instance.k:
            raise InputError(
                f"{instance.name}: --colours {self._count} is too few, since the precolouring has {instance.k} "
                f"colours: {listing(instance.colours)}"
            )
        listed = VertexFinder(list(labels))
        if labels and (left := [name for name in instance.colours if listed.find(name) is None]):
            raise InputError(
                f"{instance.name}: --colours must name every class, and lacks the precolouring's {listing(left)}"
            )

    def add_sized(self, mentions: Iterable[Mention]) -> None:
        """A class that has bounds on its size counts as a colour."""
        new = self._new(mentions)
        for one in (one for one in new if "".join(_words(one.name)) in TOTALS):
            raise InputError(f"{one.place}: {shown(one.name)} looks like a sum. If it is a class, name it in --colours")
        self._gather(new)
        self._open = self._open and (bool(self._given) or not new)
        expected = set(map(str, range(1, (self._count or 0) + 1)))
        if self._given and (strange := [one for one in new if one.name not in expected]):
            names = listing([one.name for one in strange])
            warn(f"{strange[0].place}: added as colours with no seed: {names}. The others are {listing(self._given)}")

    def add_used(self, mentions: Iterable[Mention]) -> None:
        """A colouring's classes name the colours if nothing else does, or as far as their number leaves room."""
        new = self._new(mentions)
        if new and not self._open and self._count is None:
            raise InputError(f"{self._unknown(new[0])}. To add a class, give --colours")
        self._gather(new)

    def add_checked(self, mentions: Iterable[Mention]) -> None:
        """The classes of a colouring to be checked are a bare graph's own, or else name those that are counted."""
        if self._open:
            self._given = list(_in_order(one.name for one in mentions))
            self._instance = replace(self._instance, colours=tuple(self._given))
        elif self._count is not None:
            self.add_used(mentions)

    def _new(self, mentions: Iterable[Mention]) -> list[Mention]:
        known, first = VertexFinder([*self._given, *self._gathered]), dict[str, Mention]()
        for one in mentions:
            first.setdefault(one.name, one)
        new = [one._replace(name=from_text(name)) for name, one in first.items() if known.find(name) is None]
        check_limit("colours", len(known.names) + len(new), self._instance.name)
        for one, name in itertools.product(new, self._given):
            if is_near(one.name, name):
                raise InputError(
                    f"{one.place}: there is no colour {shown(one.name)}. Did you mean {shown(name)}? "
                    "If it is another class, name both in --colours"
                )
        return new

    def _gather(self, new: list[Mention]) -> None:
        for one in new:
            if len(self._given) + len(self._gathered) == self._count:
                raise InputError(f"{self._unknown(one)}, and --colours {self._count} leaves no room for another")
            self._gathered.append(one.name)
            self._labels[one.name] = one.name if one.label is None else one.label

    def _unknown(self, one: Mention) -> str:
        known = listing([*self._given, *self._gathered])
        return f"{one.place}: there is no colour {shown(one.name)}. The colours are {known}"

    def settled(self) -> Instance:
        """Colours that are counted but not named get the lowest numbers that are free."""
        instance, named = self._instance, {*self._given, *self._gathered}
        free = (name for name in map(str, itertools.count(1)) if name not in named)
        numbers = list(itertools.islice(free, max((self._count or 0) - len(named), 0)))
        names = (*self._given, *_in_order([*self._gathered, *numbers]))
        if not (more := len(names) - instance.k):
            return replace(instance, unseeded=True) if self._asked and not instance.precoloured else instance
        nodes, labels = instance._objects.unpacked() if instance._objects else (instance.vertices, {})
        as_text = any(is_whole(name) and isinstance(labels.get(name, name), str) for name in instance.colours)
        labels = {**labels, **{name: name if as_text else int(name) for name in numbers}, **self._labels}
        groups, sizes = instance.communities, instance.sizes
        return replace(
            instance,
            colours=names,
            unseeded=True,
            communities=None if groups is None else np.where(groups >= instance.k, groups + more, groups),
            sizes=sizes and Sizes(sizes.least + (0,) * more, sizes.most + (instance.n,) * more),
            _objects=CallerObjects(nodes, labels),
        )


def _count_or_names(colours: Any) -> tuple[int | None, dict[str, Any]]:
    """One of the two. With each name comes the caller's object."""
    if isinstance(colours, str) and "," in colours:
        colours = [name.strip() for name in colours.split(",")]
    if isinstance(colours, str) or not isinstance(colours, Iterable):
        if not (is_whole(text := value_text(colours).strip()) and int(text) > 0):
            raise InputError(f"--colours takes a number of classes, or names such as red,blue, not {colours!r:.60}")
        check_limit("colours", int(text), "--colours")
        return int(text), {}
    labels: dict[str, Any] = {}
    for label in sorted(colours, key=value_text) if isinstance(colours, Set) else colours:
        if (name := value_text(label)) in labels or not name.strip():
            raise InputError(f"--colours has {f'the name {shown(name)} twice' if name.strip() else 'an empty name'}")
        labels[name] = own_object(label)
    if not labels:
        raise InputError("--colours names no class")
    return None, labels


def own_object(label: Any) -> Any:
    """A NumPy scalar as the Python value that equals it."""
    return label.item() if isinstance(label, np.generic) else label


def _in_order(names: Iterable[str]) -> tuple[str, ...]:
    distinct = dict(enumerate(set(names)))
    return classes(len(distinct), distinct).names


def listing(names: Sequence[str]) -> str:
    return ", ".join(map(shown, names[:MOST_LISTED])) + ", …" * (len(names) > MOST_LISTED) or "none"


def is_near(name: str, other: str) -> bool:
    """Whether they differ only by case and punctuation, or else by one slip in a word. Numbers are never near."""
    ours, theirs = map(_words, (name, other))
    if "".join(ours) == "".join(theirs):
        return any(word.isalpha() for word in ours)
    pairs = [pair for pair in itertools.zip_longest(ours, theirs, fillvalue="") if pair[0] != pair[1]]
    if len(pairs) > 1 or not all(map(str.isalpha, pairs[0])) or max(map(len, pairs[0])) < SHORTEST_WORD:
        return False
    rests = list(pairs[0])
    for _ in "start", "end":
        shared = len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], zip(*rests, strict=False))))
        rests = [rest[shared:][::-1] for rest in rests]
    return max(map(len, rests)) == 1 or (len(rests[0]) == 2 and rests[0] == rests[1][::-1])


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
