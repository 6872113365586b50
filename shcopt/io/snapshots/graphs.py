"""Snapshots that are graphs already: a file or a matrix for each, or Python objects."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from shcopt.io.assemble import assembled
from shcopt.io.convert import from_networkx, is_networkx, node_attribute
from shcopt.io.files import PathLike
from shcopt.io.graph import RawGraph
from shcopt.io.problem_options import request_of, with_problem
from shcopt.io.read import read_graph
from shcopt.io.snapshots.snapshot import Series, Snapshot, Survey, Tables
from shcopt.io.snapshots.windowed import attribute_tables
from shcopt.io.vertex_rows import is_path
from shcopt.problem.errors import InputError
from shcopt.problem.instance import Instance
from shcopt.problem.precolouring import Classes, known_communities

NOTHING = re.compile(r": (?:the file is empty|there are no edges.*|the graph has no vertices)$")  # ends such a refusal
FILE_OPTIONS = ("format", "encoding", "delimiter", "header", "columns", "sheet")


class Graphs(Series):
    """`items` gives each time with its graph. Unless they come only `once`, all are looked at before any is solved."""

    def __init__(
        self,
        name: str,
        items: Callable[[], Iterable[tuple[Any, Any]]],
        once: bool,
        options: Mapping[str, Any],
        wanted: Mapping[str, str],
    ) -> None:
        self.name, self._items, self._once, self._options, self._wanted = name, items, once, options, wanted
        self._problem: Any = {key: options.get(key) for key in request_of(options)._fields}
        self._rest = iter(items())
        self._ahead: list[Snapshot] = []

    def survey(self) -> Survey:
        first, count, vertices, tables = None, 0, dict[str, None](), Tables()
        for time, graph in self._rest:
            count += 1
            if first and hasattr(graph, "nodes"):  # its edges take long to read, and aren't needed yet
                names, own = tuple(map(str, graph)), self._attributes(graph)
            else:
                if (snapshot := self._snapshot(time, graph)).fault:
                    raise InputError(snapshot.fault)
                self._ahead += [snapshot] * self._once
                first = first or snapshot.instance
                names, own = snapshot.instance.vertices if snapshot.instance else (), snapshot.tables
            vertices |= dict.fromkeys(names)
            tables |= {keyword: {**table, **tables.get(keyword, {})} for keyword, table in own.items()}
            if first and self._once:
                break
        if first is None:
            raise InputError("no snapshot has a vertex" if count else "there are no snapshots")
        return Survey(first, list(vertices), tables, None if self._once else count)

    def __iter__(self) -> Iterator[Snapshot]:
        ahead = (self._ahead.pop(0) for _ in range(len(self._ahead)))
        return itertools.chain(ahead, itertools.starmap(self._snapshot, self._rest if self._once else self._items()))

    def _attributes(self, graph: Any) -> Tables:
        return {keyword: table for keyword, key in self._wanted.items() if (table := node_attribute(graph, key))}

    def _snapshot(self, time: Any, graph: Any) -> Snapshot:
        try:
            instance, tables = self._read(graph, f"{self.name} at {time}")
        except InputError as error:
            return Snapshot(time, None, fault="" if NOTHING.search(str(error)) else str(error))
        # What the user gives replaces what an instance has, and a rule for drawing seeds replaces its seeds.
        given = {key for key, value in self._options.items() if value is not None}
        given |= {"precolouring"} if given & {"hubs", "random"} else set()
        return Snapshot(
            time, instance, {key: one for key, one in _own_tables(instance).items() if key not in given} | tables
        )

    def _read(self, graph: Any, name: str) -> tuple[Instance, Tables]:
        if isinstance(graph, Instance):
            return replace(with_problem(graph, self._problem), name=name), {}
        if is_networkx(graph):
            return from_networkx(graph, name=name, **self._problem), self._attributes(graph)
        place = name
        if is_path(graph):
            place, (graph, name) = str(graph), read_file(graph, self._options)
        elif isinstance(graph, RawGraph):
            graph = replace(graph, unused=list(graph.unused))
        else:
            raise InputError(f"{name}: expected a NetworkX graph, an Instance or a path, not {type(graph).__name__}")
        return assembled(graph, name, place, None, self._problem)[0], attribute_tables(graph, self._wanted)


def read_file(path: PathLike, options: Mapping[str, Any]) -> tuple[RawGraph, str]:
    how: Any = {key: options.get(key) for key in FILE_OPTIONS}
    return read_graph(path, request=request_of(options), **how)


def _own_tables(instance: Instance) -> Tables:
    """What an instance has already, with the caller's objects for its colours."""
    labels = instance._objects.unpacked()[1] if instance._objects else {}
    found = {"precolouring": Classes(instance.precolour, instance.colours), "communities": known_communities(instance)}
    found["start"] = None if instance.start is None else Classes(instance.start, instance.colours)
    for keyword in ("thresholds", "values"):
        if (amounts := getattr(instance, keyword)) is not None:
            found[keyword] = Classes(amounts.codes, tuple(map(str, amounts.amounts)))
    tables: Tables = {}
    for keyword, classes in found.items():
        if classes is not None and classes.numbers.max() >= 0:
            names = [labels.get(name, name) for name in classes.names]
            tables[keyword] = {
                v: names[c] for v, c in zip(instance.vertices, classes.numbers.tolist(), strict=True) if c >= 0
            }
    return tables
