"""What holds across snapshots: the colours, and each vertex's seed, community, threshold, value and last colour."""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import repeat
from typing import Any

import numpy as np

from shcopt.io.amounts import with_at_least, with_move_cost, with_thresholds, with_values
from shcopt.io.assemble import DETECT, PrecolouringOptions, Sources, apply_options
from shcopt.io.class_names import ClassNames, Mention, listing
from shcopt.io.convert import by_name
from shcopt.io.lines import shown
from shcopt.io.snapshots.snapshot import Snapshot, Survey
from shcopt.io.snapshots.sources import BY_VERTEX
from shcopt.io.start import read_start, started
from shcopt.io.tables.cells import MINUS_ONE, value_text
from shcopt.io.tables.memberships import Picks
from shcopt.io.vertex_lookup import VertexFinder
from shcopt.io.vertex_rows import Reading
from shcopt.problem import precolouring as rules
from shcopt.problem.by_vertex import ByVertex
from shcopt.problem.caller_objects import CallerObjects
from shcopt.problem.errors import InputError, ShcoptWarning, warn
from shcopt.problem.instance import FREE, Instance, Ints
from shcopt.problem.result import Result
from shcopt.tracking.sizes import SizeRules

COLUMNS = {"precolouring": "colour_column", "communities": "community_column"}
AMOUNTS = {"thresholds": with_thresholds, "values": with_values}


class Roster:
    """The user's tables are read once, against the vertices of all the snapshots, and then kept by vertex name.

    Where a snapshot has a table of its own, as a vertex attribute, that one holds until another snapshot has one.
    """

    def __init__(self, survey: Survey, options: Mapping[str, Any]) -> None:
        self._options, self._encoding = options, options.get("encoding")
        self._own = [key for key in BY_VERTEX if options.get(key) is None or key in survey.tables]
        sources = {key: survey.tables.get(key) if key in self._own else options.get(key) for key in BY_VERTEX}
        self._drawing = sources["precolouring"] is None and sources["communities"] is not None
        self._sizes = SizeRules(options)

        everyone = _with_absent(survey.first, survey.vertices)
        ids = [survey.ids.get(name, name) for name in everyone.vertices] if survey.ids else []
        self._awaited: set[str] = set()  # the names in tables that may yet turn up in a snapshot
        if survey.count is None or options.get("skip_unknown") or options.get("add_vertices"):
            more = self._other_names(Sources(everyone, {}, ids, self._encoding), sources)
            everyone, self._awaited = _with_absent(everyone, more), set(more)
        if "communities" not in self._own and _is(sources["communities"], DETECT) and not everyone.m:
            raise InputError(f"{everyone.name}: communities are detected in the first snapshot, and it has no edges")
        everyone = self._coloured(Sources(everyone, {}, ids, self._encoding), sources, survey.first)
        self.move_cost = with_move_cost(started(everyone, {}), options["move_cost"]).move_cost
        paying = everyone if everyone.start is None else replace(everyone, move_cost=self.move_cost)
        rules.require_precolouring(self._sizes.checked(paying))

        self.colours, names = everyone.colours, everyone.vertices
        self.labels = everyone._objects.unpacked()[1] if everyone._objects else {}
        self._names: dict[str, str] = {}
        self._finder = VertexFinder(self.colours)
        self._seeds = {} if self._drawing else _by_vertex(names, everyone.precolour)
        self._communities, self._last = _by_vertex(names, everyone.communities), _by_vertex(names, everyone.start)
        own = survey.tables.get("communities", {}) if "communities" in self._own else {}
        self._group = {value_text(own[name]): c for name, c in self._communities.items() if name in own}
        self._amounts = {key: self._read_amounts(everyone, key, sources[key]) for key in AMOUNTS}
        given = options.get("at_least")
        self._at_least = None if given is None else with_at_least(everyone, given).at_least

    def _other_names(self, everyone: Sources, sources: Mapping[str, Any]) -> list[str]:
        """Those that the tables name, beside the vertices that are known."""
        finder, options = VertexFinder(everyone.instance.vertices, everyone.ids, adding=True), self._options
        layout = options.get("vertex_column"), options.get("class_layout")
        picks = {key: Picks(options.get(column), *layout) for key, column in COLUMNS.items()}
        for key, source in sources.items():
            if source is not None and not _is(source, DETECT):
                table: Any = source.colouring if isinstance(source, Result) else source
                # The table is read again, and what there is to say of it is said then.
                with suppress(InputError), warnings.catch_warnings(action="ignore", category=ShcoptWarning):
                    everyone.labels(table, key, finder, picks.get(key, Picks()))
        return list(finder.added)

    def _coloured(self, everyone: Sources, sources: Mapping[str, Any], first: Instance) -> Instance:
        """With all the colours that the seeds, the communities, --colours, the sizes and the start name."""
        options: Any = {key: self._options.get(key) for key in PrecolouringOptions.__annotations__}
        options = {key: value for key, value in options.items() if value is not None and key != "add_vertices"}
        try:
            instance = apply_options(everyone, **options | {key: sources[key] for key in COLUMNS})
        except InputError as error:
            message = str(error).replace("the graph has no vertex", "no snapshot has the vertex")
            raise InputError(message.replace(" If it is an isolated vertex, give --add-vertices.", "")) from None
        read: Any = everyone.read.get("precolouring", everyone.read.get("communities"))
        labels = by_name(range(1, instance.k + 1) if read is None else (label for _, label in read))
        instance = replace(instance, _objects=CallerObjects(instance.vertices, labels))
        colours = self._options.get("colours")
        if colours is None and "precolouring" in self._own and set(instance.colours) < set(first.colours):
            own = first._objects.unpacked()[1] if first._objects else {}
            colours = [own.get(name, name) for name in first.colours]
        names, start = ClassNames(instance, colours), dict[int, Mention]()
        names.add_sized(self._sizes.classes())
        if sources["start"] is not None:
            start = read_start(names.settled(), sources["start"], self._reading)
            names.add_used(start.values())
        return started(names.settled(), start) if start else names.settled()

    @property
    def _reading(self) -> Reading:
        return Reading(self._encoding, bool(self._options.get("skip_unknown")))

    def _read_amounts(self, instance: Instance, key: str, source: Any) -> dict[str, Fraction]:
        if source is None or (found := getattr(AMOUNTS[key](instance, source, self._reading), key)) is None:
            return {}
        return {name: found.amounts[code] for name, code in _by_vertex(instance.vertices, found.codes).items()}

    def instance(self, snapshot: Snapshot) -> tuple[Instance, str]:
        """The snapshot's problem, starting from each vertex's last colour; and a note if its sizes were loosened."""
        assert snapshot.instance is not None
        graph, names = snapshot.instance, snapshot.instance.vertices
        self._take_own(snapshot)
        self._awaited.difference_update(names if self._awaited else ())
        communities = _column(names, self._communities)
        if self._drawing and communities is not None:
            self._draw_seeds(_with_absent(graph, ()), communities)
        seeds, start = _column(names, self._seeds), _column(names, self._last)
        amounts: Any = {}
        for key, table in self._amounts.items():
            some = {v: table[name] for v, name in enumerate(names) if name in table} if table else {}
            amounts[key] = ByVertex.of(graph.n, some) if some else None
        instance = replace(
            graph,
            precolour=np.full(graph.n, FREE, np.int32) if seeds is None else seeds,
            colours=self.colours,
            communities=communities,
            unseeded=seeds is None or len(np.unique(seeds[seeds != FREE])) < len(self.colours),
            sizes=None,
            at_least=self._at_least or graph.at_least,
            start=start,
            move_cost=None if start is None else self.move_cost,
            meta={},
            _objects=CallerObjects(graph._objects.unpacked()[0] if graph._objects else names, self.labels),
            **amounts,
        )
        return self._sizes.applied(instance, graph)

    def _take_own(self, snapshot: Snapshot) -> None:
        assert snapshot.instance is not None
        for key, table in snapshot.tables.items():
            if key in AMOUNTS and key in self._own:
                self._amounts[key] = self._read_amounts(_with_absent(snapshot.instance, ()), key, table)
            elif key in COLUMNS and key in self._own:
                texts = {name: value_text(label) for name, label in table.items()}
                classes = [text for text in dict.fromkeys(texts.values()) if text and not MINUS_ONE.fullmatch(text)]
                if key == "precolouring":
                    number = {text: self._colour(text, snapshot.instance.name) for text in classes}
                    self._seeds = {name: number[text] for name, text in texts.items() if text in number}
                else:
                    number = {text: self._community(text) for text in classes}
                    self._communities = {name: number[text] for name, text in texts.items() if text in number}

    def _colour(self, name: str, place: str) -> int:
        if (colour := self._finder.find(name)) is None:
            raise InputError(
                f"{place}: a seed has the new colour {shown(name)}. The colours are {listing(self.colours)}: "
                "name all in --colours"
            )
        return colour

    def _community(self, name: str) -> int:
        """A new one stands for the colour of its name, or for none."""
        if name not in self._group:
            colour = self._finder.find(name)
            spare = max([len(self.colours) - 1, *self._group.values()]) + 1
            self._group[name] = spare if colour is None or colour in self._group.values() else colour
        return self._group[name]

    def _draw_seeds(self, graph: Instance, communities: Ints) -> None:
        """A community gets its seeds in the first snapshots that have its members, so later ones never change them."""
        options, seeded = self._options, Counter(self._seeds.values())
        count = options.get("random") or options.get("hubs") or 1
        if all(seeded[c] == count for c in range(len(self.colours))):
            return
        wanting = np.array([name not in self._seeds for name in graph.vertices]) & (communities < len(self.colours))
        groups = rules.Classes(np.where(wanting, communities, FREE).astype(np.int32), self.colours)
        if options.get("random"):
            drawn = rules.precolour_at_random(graph, groups, count, options.get("precolouring_seed") or 0)
        else:
            drawn = rules.precolour_hubs(graph, groups, count)
        for name, colour in _by_vertex(graph.vertices, drawn.precolour).items():
            if seeded[colour] < count:
                self._seeds[name] = colour
                seeded[colour] += 1

    def remember(self, instance: Instance, colours: Ints) -> None:
        self._last.update(zip(instance.vertices, colours.tolist(), strict=True))

    def shared(self, names: tuple[str, ...]) -> tuple[str, ...]:
        """The same names, as strings that all the snapshots share."""
        return tuple(map(self._names.setdefault, names, names))

    def warn_of_unseen(self) -> None:
        if self._awaited:
            warn(f"no snapshot has {len(self._awaited):,} of the tables' vertices: {listing(sorted(self._awaited))}")


def _is(source: Any, word: str) -> bool:
    return isinstance(source, str) and source == word


def _with_absent(graph: Instance, names: Iterable[str]) -> Instance:
    """Only its edges, and the vertices that it lacks as isolated ones."""
    vertices = tuple(dict.fromkeys([*graph.vertices, *names]))
    indptr, free = np.pad(graph.indptr, (0, len(vertices) - graph.n), "edge"), np.full(len(vertices), FREE, np.int32)
    return Instance(graph.name, indptr, graph.indices, free, vertices, (), links=graph.links, objective=graph.objective)


def _by_vertex(names: Iterable[str], numbers: Ints | None) -> dict[str, int]:
    return {} if numbers is None else {name: c for name, c in zip(names, numbers.tolist(), strict=True) if c != FREE}


def _column(names: tuple[str, ...], table: Mapping[str, int]) -> Ints | None:
    """None if the table has none of them."""
    numbers = np.fromiter(map(table.get, names, repeat(FREE)), np.int32, len(names))
    return numbers if numbers.max() != FREE else None
