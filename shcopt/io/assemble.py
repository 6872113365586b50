"""From a graph as read to an instance: the precolouring options that every reader and converter takes."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypedDict, Unpack

from shcopt.io.files import PathLike
from shcopt.io.graph import Attributes, RawGraph
from shcopt.io.tables.cells import value_text
from shcopt.io.tables.vertex_table import VertexFinder, read_vertex_table
from shcopt.problem import precolouring as rules
from shcopt.problem.errors import InputError, unknown
from shcopt.problem.instance import Instance
from shcopt.problem.task import check_whole

Labels = PathLike | Mapping[Any, Any] | Iterable[Collection[Any]]
DETECT = "detect"
OWN_ATTRIBUTES = ("precolour", "precolor")


class PrecolouringOptions(TypedDict, total=False):
    precolouring: Labels | None
    communities: Labels | None
    hubs: int | None
    random: int | None
    precolouring_seed: int


def assemble(
    graph: RawGraph, name: str, place: str, encoding: str | None = None, **options: Unpack[PrecolouringOptions]
) -> Instance:
    instance = graph.simplified(name, place)
    if graph.attributes:
        instance = replace(instance, meta={**instance.meta, "attributes": list(graph.attributes)})
    sources = Sources(instance, graph.attributes, graph.ids, encoding)
    own = next((attribute for attribute in graph.attributes if attribute.lower() in OWN_ATTRIBUTES), None)
    if own and all(options.get(key) is None for key in ("precolouring", "hubs", "random")):
        options["precolouring"] = own
    return apply_options(sources, **options)


def apply_options(sources: "Sources", **options: Unpack[PrecolouringOptions]) -> Instance:
    """The instance of `sources`, precoloured as the options say."""
    for key in options.keys() - PrecolouringOptions.__annotations__.keys():
        raise unknown("keyword", key, PrecolouringOptions.__annotations__)
    instance, seed = sources.instance, options.get("precolouring_seed", 0)
    precolouring, communities = options.get("precolouring"), options.get("communities")
    hubs, random = options.get("hubs"), options.get("random")
    check_whole("the precolouring seed", seed, 0)
    chosen = [key for key in ("precolouring", "hubs", "random") if options.get(key) is not None]
    if len(chosen) > 1:
        raise InputError(f"--{chosen[0]} and --{chosen[1]} each set the precolouring; give one of them")
    if not chosen and communities is None:
        return instance

    if communities is None:
        groups = rules.known_communities(instance)
    elif isinstance(communities, str) and communities == DETECT:
        groups = rules.detect_communities(instance, int(seed))
    else:
        groups = sources.classes(communities, "communities")

    if precolouring is not None:
        changed = rules.with_precolouring(instance, sources.classes(precolouring, "precolouring"), groups)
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
    if instance.meta.keys() <= {"attributes"} or changed.content_hash == instance.content_hash:
        return changed
    return replace(changed, meta={})  # it is no longer the benchmark, or the generated graph, that `meta` describes


@dataclass(frozen=True)
class Sources:
    """Where a precolouring or communities can come from: a vertex attribute, a table or a Python object."""

    instance: Instance
    attributes: Attributes
    ids: Sequence[str] = ()
    encoding: str | None = None

    def classes(self, source: Labels, what: str) -> rules.Classes:
        if isinstance(source, str | os.PathLike):
            labels = self._named(os.fspath(source), what)
        else:
            labels = self._given(source, what)
        labels = {v: label for v, label in labels.items() if label not in ("", "-1")}
        if not labels:
            raise InputError(f"{self.instance.name}: no vertex has a value in the given {what}")
        return rules.classes(self.instance.n, labels)

    def _named(self, source: str, what: str) -> Mapping[int, str]:
        for attribute in sorted(self.attributes, key=lambda attribute: attribute != source):
            if attribute.lower() == source.lower():
                return self.attributes[attribute]
        if os.path.exists(os.path.expanduser(source)):
            finder = VertexFinder(self.instance.vertices, self.ids)
            return read_vertex_table(source, finder, what, self.encoding)
        known = ", ".join(map(repr, self.attributes)) or "none"
        raise InputError(
            f"--{what} {source!r} is neither a file nor a vertex attribute of {self.instance.name} (it has {known})"
        )

    def _given(self, source: Any, what: str) -> Mapping[int, str]:
        if hasattr(source, "items"):  # a mapping or a pandas Series
            pairs = list(source.items())
        else:
            groups = list(source) if isinstance(source, Iterable) and not hasattr(source, "columns") else []
            if groups and all(isinstance(group, Collection) and not isinstance(group, str) for group in groups):
                pairs = [(vertex, c) for c, group in enumerate(groups, 1) for vertex in group]
            elif len(groups) == self.instance.n:
                return dict(enumerate(map(value_text, groups)))
            else:
                raise InputError(
                    f"{what} must be an attribute's name, a file, a mapping from vertices, a list of sets of vertices, "
                    f"or a value for each of the {self.instance.n} vertices"
                )
        rows = [(what, value_text(vertex), value_text(label)) for vertex, label in pairs]
        return VertexFinder(self.instance.vertices, self.ids).assign(rows)
