"""The rows of a table that has one for each instance and ρ, and the words that name them."""

import json
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import pandas as pd

from shcopt.problem.description import Description
from shcopt.problem.result import Result
from shcopt.problem.variants.sizes import BY_COLOUR, in_brief, span
from shcopt.reporting.tables import Cell

MOST_SIZES = 20
# What such a table needs of a run.
USED = [
    *("instance", "instance_hash", "instance_meta", "n", "k", "rho_exact", "variant", "label"),
    *("status", "stop_reason", "value", "own_bound", "gap", "best", "best_known", "late", "coloured"),
    *("wall_s", "cpu_s", "machine"),
]


class Graph(NamedTuple):
    name: str
    n: int
    k: int
    variant: Description
    network: str  # its name in the paper's figures, if they are for its problem

    @classmethod
    def of(cls, run: Any, meta: dict[str, Any], variant: Description) -> "Graph":
        """A bundled network goes by its full name."""
        name = str(meta.get("title", run.instance)) if "network" in meta else run.instance
        return cls(name, run.n, run.k, variant, "" if variant.features else str(meta.get("network", "")))

    @property
    def sizes(self) -> str | None:
        return None if self.variant.sizes is None else in_brief(self.variant.sizes, self.n)


class Case(NamedTuple):
    graph: Graph
    rho: Fraction | None
    runs: dict[str, list[Any]]  # by label
    title: Cell  # it spans the rows of its graph

    @property
    def best_known(self) -> float:
        return next(iter(self.runs.values()))[0].best_known

    @property
    def rho_text(self) -> str:
        if self.rho is None:
            return "–"
        if (100 * self.rho).denominator == 1:
            return f"{float(self.rho):.2f}"
        return str(float(self.rho)) if Fraction(str(float(self.rho))) == self.rho else str(self.rho)


class Cases(list[Case]):
    """Instances as they first appear in these rows of `Runs.assessed`, each with its values of ρ in order."""

    def __init__(self, frame: pd.DataFrame, *more: str) -> None:
        grid: dict[tuple[str, str], dict[str, dict[str, list[Any]]]] = {}
        described: dict[tuple[str, str], Any] = {}
        for run in frame[[*USED, *more]].itertuples(index=False):
            key = run.instance, run.instance_hash
            grid.setdefault(key, {}).setdefault(run.rho_exact, {}).setdefault(run.label, []).append(run)
            if key not in described or not described[key].n:  # a graph that wasn't built has n = 0
                described[key] = run
        graphs = [Graph.of(run, json.loads(run.instance_meta), run.variant) for run in described.values()]
        self.problems = {graph.variant.title for graph in graphs}  # a caption names the only one, or each row its own
        self.notes = _counting_notes(graphs)
        self.notes += ["Sizes: the vertices that each colour class may have."] * any(graph.sizes for graph in graphs)
        numbers: dict[str, int] = {}
        for ((_, content), by_rho), graph in zip(grid.items(), graphs, strict=True):
            sizes = graph.sizes
            if sizes == BY_COLOUR:
                if content not in numbers:
                    numbers[content] = len(numbers) + 1
                    self.notes.append(f"S{len(numbers)}, by colour. {_by_colour(graph)}.")
                sizes = f"sizes S{numbers[content]}"
            title = _joined([graph.name, graph.variant.title * (len(self.problems) > 1), sizes])
            for i, rho in enumerate(sorted(by_rho, key=lambda rho: Fraction(rho or 0))):
                cell = Cell(title, rows=0 if i else len(by_rho))
                self.append(Case(graph, Fraction(rho) if rho else None, by_rho[rho], cell))

    @property
    def breaks(self) -> frozenset[int]:
        """The rows that begin an instance, if any instance has several."""
        starts = frozenset(i for i, case in enumerate(self) if case.title.rows)
        return starts - {0} if len(starts) < len(self) else frozenset()


def instance_title(result: Result) -> str:
    """The instance's name, with its variant of the problem and its bounds on class sizes if it has any."""
    graph = Graph.of(result, result.instance_meta, Description.of(result))
    return _joined([graph.name, graph.variant.title, graph.sizes])


def _joined(parts: Iterable[str | None]) -> str:
    return ", ".join(filter(None, parts))


def _counting_notes(graphs: list[Graph]) -> list[str]:
    """What each row counts, where that differs."""
    kinds = {graph.variant.words for graph in graphs}
    said = [f"{words.many} {words.where}" for words in sorted(kinds, key=lambda words: words.place)]
    return [f"Counted: {'; '.join(said)}."] if len(kinds) > 1 else []


def _by_colour(graph: Graph) -> str:
    sizes = sorted((graph.variant.sizes or {}).items())
    spans = [f"{colour}: {span(least, most, graph.n)}" for colour, (least, most) in sizes]
    more = [f"and {len(spans) - MOST_SIZES} more in the records"] * (len(spans) > MOST_SIZES)
    return "; ".join(spans[:MOST_SIZES] + more)
