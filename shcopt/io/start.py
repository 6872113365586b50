"""A colouring to begin from, whole or not, from a file or from a Python object."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, ValuesView
from dataclasses import replace
from typing import Any

import numpy as np

from shcopt.io.class_names import ClassNames, Mention, own_object
from shcopt.io.colouring import read_colours_by_vertex
from shcopt.io.given_classes import read_given
from shcopt.io.tables.cells import MINUS_ONE, is_missing, value_text
from shcopt.io.tables.memberships import Picks
from shcopt.io.tables.spelling import unified
from shcopt.io.vertex_lookup import VertexFinder
from shcopt.io.vertex_rows import USUAL, Reading, RowFinder, is_path
from shcopt.problem.errors import InputError
from shcopt.problem.instance import FREE, Instance
from shcopt.problem.result import Result

Start = dict[int, Mention]  # by vertex number


def with_start(instance: Instance, source: Any, reading: Reading = USUAL) -> Instance:
    """If the instance has no colours, the start's classes become them."""
    names, start = ClassNames(instance, None), read_start(instance, source, reading)
    names.add_used(start.values())
    return started(names.settled(), start)


def started(instance: Instance, start: Start) -> Instance:
    """The instance must have all the classes of the start."""
    finder = VertexFinder(instance.colours)
    number: Any = {name: finder.find(name) for name in {one.name for one in start.values()}}
    colours = np.full(instance.n, FREE, np.int32)
    colours[list(start)] = [number[one.name] for one in start.values()]
    return replace(instance, start=colours)


def read_start(instance: Instance, source: Any, reading: Reading = USUAL) -> Start:
    finder, labels = RowFinder(instance, reading, "start"), dict[str, Any]()
    if is_path(source):
        names = read_colours_by_vertex(instance, source, reading.encoding, finder, "start")
    elif isinstance(source, Result):
        if source.colouring is None:
            raise InputError(f"start: that run has no colouring: {source.status} ({source.stop_reason})")
        names = finder.assign(("start", *pair) for pair in source.colouring.items())
        labels = dict(source._objects.unpacked()[1]) if source._objects else {}
    else:
        source = list(source) if isinstance(source, Iterator | ValuesView) else source
        names, pairs = read_given(source, "start", finder, Picks())
        labels = {value_text(label): own_object(label) for _, label in pairs}
        if _lists_members(source, len(pairs)):
            names = _matched(instance, names, len(source))
    own = VertexFinder(instance.colours)
    absent = {name for name in set(names.values()) if _is_no_class(name, is_path(source)) and own.find(name) is None}
    kept = [name for name in dict.fromkeys(names.values()) if name not in absent]
    spelling = dict(zip(kept, unified(kept, str(source)) if is_path(source) else kept, strict=True))
    return {
        v: Mention(spelling[name], finder.place_of(v), labels.get(name))
        for v, name in names.items()
        if name in spelling
    }


def _is_no_class(name: str, from_file: bool) -> bool:
    """In Python, the text "NA" is meant."""
    return not name or bool(MINUS_ONE.fullmatch(name)) or (from_file and is_missing(name))


def _lists_members(source: Any, pairs: int) -> bool:
    """Whether each item was read as the members of a class, and not as a vertex and its class."""
    if not isinstance(source, list | tuple):
        return False
    return all(isinstance(one, Collection) and not isinstance(one, str) for one in source) and (
        sum(map(len, source)) == pairs
    )


def _matched(instance: Instance, numbers: Mapping[int, str], count: int) -> dict[int, str]:
    """Sets have no names. Each takes the colour most seeded in it, and the rest take the other colours in order."""
    seeds = instance.precolour.tolist()
    votes = Counter((group, instance.colours[seeds[v]]) for v, group in numbers.items() if seeds[v] != FREE)
    name: dict[str, str] = {}
    for (group, colour), _ in votes.most_common():
        if group not in name and colour not in name.values():
            name[group] = colour
    further: Iterable[str] = (text for text in map(str, itertools.count(1)) if text not in instance.colours)
    spare = itertools.chain([colour for colour in instance.colours if colour not in name.values()], further)
    name |= {group: next(spare) for group in map(str, range(1, count + 1)) if group not in name}
    return {v: name[group] for v, group in numbers.items()}
