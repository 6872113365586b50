"""From a graph as read to an instance: the precolouring options that every reader and converter takes."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict, Unpack

import numpy as np

from shcopt.io.account import account, first_edges, losses, surveyed
from shcopt.io.files import PathLike
from shcopt.io.frames import is_frame
from shcopt.io.given_classes import Pairs, read_given
from shcopt.io.graph import Attributes, RawGraph
from shcopt.io.lines import shown
from shcopt.io.plausibility import check_classes, check_graph, check_pairs
from shcopt.io.problem_options import ProblemOptions, Request, heed_directions, links_of, request_of, used_names
from shcopt.io.tables.cells import MINUS_ONE, is_missing
from shcopt.io.tables.memberships import COLUMN_FLAGS, LAYOUTS, Column, Picks, without_missing
from shcopt.io.vertex_lookup import VertexFinder
from shcopt.problem import precolouring as rules
from shcopt.problem.errors import InputError, unknown, warn
from shcopt.problem.instance import FREE, Instance, adjacency, with_links
from shcopt.problem.limits import check_limit
from shcopt.problem.task import check_whole

Labels = PathLike | Mapping[Any, Any] | Iterable[Collection[Any]]
DETECT = "detect"
CLASSES = ("precolouring", "communities")
OWN_ATTRIBUTES = ("precolour", "precolor")


class PrecolouringOptions(TypedDict, total=False):
    precolouring: Labels | None
    communities: Labels | None
    hubs: int | None
    random: int | None
    precolouring_seed: int
    colour_column: Column
    community_column: Column
    vertex_column: Column
    class_layout: str | None
    add_vertices: bool
    skip_unknown: bool


class InstanceOptions(ProblemOptions, PrecolouringOptions, total=False):
    """The keywords that `read_instance` and the `from_…` functions share."""


def assembled(
    graph: RawGraph, name: str, place: str, encoding: str | None, given: InstanceOptions
) -> tuple[Instance, "Sources"]:
    for key in given.keys() - InstanceOptions.__annotations__.keys():
        raise unknown("keyword", key, InstanceOptions.__annotations__)
    options: Any = {key: value for key, value in given.items() if key not in Request._fields}
    named = [os.fspath(source).lower() for source in map(given.get, CLASSES) if isinstance(source, str | os.PathLike)]
    graph.unused += [what for source, what in graph.offers.items() if source.lower() not in (*named, *OWN_ATTRIBUTES)]
    instance = _instance(graph, request_of(given), name, place)
    if graph.attributes:
        instance = replace(instance, meta={**instance.meta, "attributes": list(graph.attributes)})
    sources = Sources(instance, graph.attributes, graph.ids, encoding, graph.reading)
    own = next((attribute for attribute in graph.attributes if attribute.lower() in OWN_ATTRIBUTES), None)
    if own and all(options.get(key) is None for key in ("precolouring", "hubs", "random")):
        options["precolouring"] = own
    instance = apply_options(sources, **options)
    return instance, sources


def _instance(graph: RawGraph, request: Request, name: str, place: str) -> Instance:
    if (n := len(graph.vertices)) == 0:
        raise InputError(f"{place}: the graph has no vertices")
    check_limit("vertices", n, place)
    indptr, indices = adjacency(n, *graph.edges.T)
    precolour = np.full(n, FREE, np.int32) if graph.precolour is None else graph.precolour
    instance = Instance(name, indptr, indices, precolour, graph.vertices, graph.colours, graph.communities, graph.meta)
    if graph.meta_hash and instance.content_hash != graph.meta_hash:
        warn(f"{place}: edited or cut short since shcopt wrote it, so its note of origin is ignored")
        graph.meta.clear()
    directions, used = heed_directions(graph), used_names(graph, request, place)
    if not request.simple:
        instance = replace(with_links(instance, links_of(graph, request, place)), meta={})
    taken = (*used, None if request.neighbours == "both" else directions)
    unused = surveyed(graph.data, (name for name in graph.data.names if name not in taken))
    if request.weight is None:
        check_pairs(graph, instance.m, unused, place)
    loops, repeats = losses(graph, instance, request)
    account(graph, request, unused, loops, repeats, place)
    check_graph(graph, instance, repeats, place)
    graph.reading["first_edges"] = first_edges(graph, used)
    return replace(instance, objective=request.objective)


def apply_options(sources: "Sources", **options: Unpack[PrecolouringOptions]) -> Instance:
    """The instance of `sources`, precoloured as the options say."""
    instance, seed = sources.instance, options.get("precolouring_seed", 0)
    precolouring, communities = options.get("precolouring"), options.get("communities")
    hubs, random = options.get("hubs"), options.get("random")
    check_whole("the precolouring seed", seed, 0)
    chosen = [key for key in ("precolouring", "hubs", "random") if options.get(key) is not None]
    if len(chosen) > 1:
        raise InputError(f"--{chosen[0]} and --{chosen[1]} each set the precolouring; give one of them")
    detecting = isinstance(communities, str) and communities == DETECT
    given = {"communities": None if detecting else communities, "precolouring": precolouring}
    finder = VertexFinder(instance.vertices, sources.ids, bool(options.get("add_vertices")))
    finder.skipping = bool(options.get("skip_unknown"))
    if finder.adding and finder.skipping:
        raise InputError("--add-vertices keeps the names that the graph lacks, and --skip-unknown skips them; give one")
    picks = _picks(options, [what for what, source in given.items() if sources.is_table(source)])
    if not chosen and communities is None:
        check_classes(instance, ())
        return instance

    labels = {}
    shared = isinstance(precolouring, str | os.PathLike) and str(precolouring) == str(communities)
    for what, source in given.items():
        if source is not None:
            if shared:  # then one line, after the second reading, accounts for the file
                picks[what] = picks[what]._replace(used=sources.reading.get("communities", {}).get("columns"))
            labels[what] = sources.labels(source, what, finder, picks[what])
    instance = _with_isolated(instance, tuple(finder.added))
    if communities is None:
        groups = rules.known_communities(instance)
    elif detecting:
        groups = rules.detect_communities(instance, int(seed))
    else:
        groups = rules.classes(instance.n, labels["communities"])

    if precolouring is not None:
        changed = rules.with_precolouring(instance, rules.classes(instance.n, labels["precolouring"]), groups)
    elif groups is None:
        raise InputError(f"{instance.name}: --{chosen[0]} needs communities: add --communities ATTRIBUTE|TABLE|detect")
    elif random is not None:
        check_whole("--random", random, 1)
        changed = rules.precolour_at_random(instance, groups, random, seed)
    elif hubs is not None or instance.precoloured == 0:
        check_whole("--hubs", hubs := 1 if hubs is None else hubs, 1)
        changed = rules.precolour_hubs(instance, groups, hubs)
    else:
        changed = rules.with_precolouring(instance, rules.Classes(instance.precolour, instance.colours), groups)
    check_classes(changed, groups.names if groups else ())
    if instance.meta.keys() <= {"attributes"} or changed.content_hash == sources.instance.content_hash:
        return changed
    return replace(changed, meta={})  # it is no longer the benchmark, or the generated graph, that `meta` describes


def _picks(options: PrecolouringOptions, files: list[str]) -> dict[str, Picks]:
    """What the options say about each table. `files` are the sources that are files or data frames."""
    vertex_column, layout = options.get("vertex_column"), options.get("class_layout")
    if layout is not None and layout not in LAYOUTS:
        raise unknown("class layout", layout, LAYOUTS)
    columns = {"precolouring": options.get("colour_column"), "communities": options.get("community_column")}
    for what, column in columns.items():
        if column is not None and what not in files:
            raise InputError(f"{COLUMN_FLAGS[what]} picks a column of the file given as --{what}, and there is none")
    if not files and (vertex_column is not None or layout is not None):
        raise InputError("--vertex-column and --class-layout need a file as --precolouring or --communities")
    # With two files, a class on each line can only be meant of the communities.
    return {
        what: Picks(column, vertex_column, layout if files[:1] == [what] else None) for what, column in columns.items()
    }


def _with_isolated(instance: Instance, names: tuple[str, ...]) -> Instance:
    if not names:
        return instance
    warn(f"{instance.name}: added {len(names):,} to the vertices, all isolated, beginning with {shown(names[0])}")
    more = (0, len(names))
    return replace(
        instance,
        vertices=instance.vertices + names,
        indptr=np.pad(instance.indptr, more, "edge"),
        precolour=np.pad(instance.precolour, more, constant_values=FREE),
        communities=None if instance.communities is None else np.pad(instance.communities, more, constant_values=FREE),
    )


@dataclass(frozen=True)
class Sources:
    """Where a precolouring or communities can come from: a vertex attribute, a table or a Python object."""

    instance: Instance
    attributes: Attributes
    ids: Sequence[str] = ()
    encoding: str | None = None
    reading: dict[str, Any] = field(default_factory=dict)  # of the graph's file, if any; tables add theirs
    read: dict[str, str | Pairs] = field(
        default_factory=dict
    )  # for each source: its attribute, or the caller's objects

    def is_table(self, source: Labels | None) -> bool:
        return is_frame(source) or (isinstance(source, str | os.PathLike) and not self._attribute(os.fspath(source)))

    def labels(self, source: Labels, what: str, finder: VertexFinder, picks: Picks) -> dict[int, str]:
        """Vertex number → class, for those that have one."""
        if isinstance(source, str | os.PathLike):
            labels = self._named(os.fspath(source), what, finder, picks)
        else:
            labels, self.read[what] = read_given(source, what, finder, picks)
        free = {label for label in set(labels.values()) if MINUS_ONE.fullmatch(label)}
        if not (kept := {v: label for v, label in labels.items() if label and label not in free}):
            raise InputError(f"{self.instance.name}: no vertex has a value in the given {what}")
        if free and len(set(kept.values())) == 1:
            warn(f"{self.instance.name}: -1 is read as no class, which leaves only one in the {what}")
        return kept

    def _attribute(self, name: str) -> str | None:
        matches = (key for key in self.attributes if key.lower() == name.lower())
        return name if name in self.attributes else next(matches, None)

    def _named(self, source: str, what: str, finder: VertexFinder, picks: Picks) -> dict[int, str]:
        if (attribute := self._attribute(source)) is not None:
            self.read[what], values = attribute, self.attributes[attribute]
            missing = is_missing if "format" in self.reading else "None".__eq__  # in Python, the text "NA" is meant
            place = f"{self.instance.name}, attribute {shown(source)}"
            return dict(zip(values, without_missing(list(values.values()), place, missing), strict=True))
        if os.path.exists(os.path.expanduser(source)):
            from shcopt.io.class_files import read_class_file  # most commands never need it

            found, self.reading[what] = read_class_file(source, finder, what, self.encoding, picks)
            self.read[what] = []
            return found
        known = ", ".join(map(repr, self.attributes)) or "none"
        raise InputError(
            f"--{what} {source!r} is neither a file nor a vertex attribute of {self.instance.name} (it has {known})"
        )
