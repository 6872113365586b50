"""Why each vertex is happy or not, in the user's own units, as a DataFrame and as a CSV file."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from shcopt.io.colouring import csv_lines
from shcopt.io.files import PathLike, check_output, plain_name, writing
from shcopt.problem.errors import InputError
from shcopt.problem.instance import FREE, Instance, Ints
from shcopt.problem.links import Links, run_starts
from shcopt.problem.problem import Problem
from shcopt.problem.weights import Wholes

if TYPE_CHECKING:
    import pandas as pd

COLOUR_COLUMNS = ("colour", "rival", "old_colour")


class Tally(NamedTuple):
    """For each vertex, or each vertex and layer in which it has an arc. Weights are in the links' units."""

    vertex: Wholes
    layer: Wholes
    degree: Wholes
    agreeing: Wholes  # neighbours of its own colour
    total: Wholes
    own: Wholes  # their weight
    rival: Wholes  # the other colour with the most weight, the first of several, or FREE
    rival_weight: Wholes


def _tally(instance: Instance, links: Links, colours: Ints) -> Tally:
    way = "both" if instance.objective == "edges" else links.neighbours  # an edge counts at both of its ends
    ways = [(links.tails, links.heads)] * (way != "in") + [(links.heads, links.tails)] * (way != "out")
    tail, head = (np.concatenate(ends).astype(np.int64) for ends in zip(*ways, strict=True))
    weight = np.ones(len(tail), np.int64) if links.weights is None else np.tile(links.weights, len(ways))
    layers = max(len(links.layer_names), 1)
    if links.layers is None:
        keys, row = np.arange(instance.n), tail
    else:
        keys, row = np.unique(tail * layers + np.tile(links.layers, len(ways)), return_inverse=True)

    def sums(groups: Wholes, amounts: Any, count: int = len(keys)) -> Wholes:
        found = np.zeros(count, np.int64)
        np.add.at(found, groups, amounts)
        return found

    same = colours[tail] == colours[head]
    pairs, which = np.unique((row * instance.k + colours[head])[~same], return_inverse=True)
    amounts, (rows, others) = sums(which, weight[~same], len(pairs)), np.divmod(pairs, instance.k)
    order = np.lexsort((-amounts, rows))
    best, rival = order[run_starts(rows[order])], np.full(len(keys), FREE)
    rival[rows[best]] = others[best]
    degree, agreeing, total, own = (sums(row, by_arc) for by_arc in (1, same, weight, weight * same))
    return Tally(keys // layers, keys % layers, degree, agreeing, total, own, rival, sums(rows[best], amounts[best]))


def explanation(problem: Problem, colours: Ints) -> dict[str, list[Any]]:
    """The table's columns, with numbers for vertices and colours, and None for an empty cell.

    Where edges are counted, a vertex needs all of its own, so its shortfall is what is cut.
    """
    instance, goals = problem.instance, problem.goals
    links = instance.links or Links(*instance.edges())
    tally, weighted = _tally(instance, links, colours), links.weights is not None
    vertices, rho = tally.vertex.tolist(), Fraction(1) if problem.rho is None else problem.rho

    def by_vertex(table: Any, default: Fraction) -> list[Fraction]:
        amounts = table.over(default)
        return [amounts[code] for code in table.codes[tally.vertex].tolist()]

    def in_units(amounts: Any) -> list[Any]:
        return [float(amount * links.unit) for amount in amounts] if weighted else list(amounts)

    def named(numbers: Any) -> list[int | None]:
        return [None if c == FREE else c for c in numbers.tolist()]

    shares = [rho] * len(vertices) if instance.thresholds is None else by_vertex(instance.thresholds, rho)
    totals, owns, least = tally.total.tolist(), tally.own.tolist(), np.minimum(tally.degree, instance.at_least or 0)
    needs: list[Any] = [share * total for share, total in zip(shares, totals, strict=True)]
    if not weighted:
        needs = list(map(max, map(math.ceil, needs), least.tolist()))
    columns: dict[str, list[Any]] = {"vertex": vertices}
    if links.layers is not None:
        columns["layer"] = [links.layer_names[layer] for layer in tally.layer.tolist()]
    columns |= {
        "colour": named(colours[tally.vertex]),
        "happy": (tally.own == tally.total if goals.counts_edges else goals.met(colours)).tolist(),
        "share": [own / total if total else None for own, total in zip(owns, totals, strict=True)],
        "need": in_units(needs),
        "shortfall": in_units(max(need - own, 0) for need, own in zip(needs, owns, strict=True)),
        "rival": named(tally.rival),
        "with_own": in_units(owns),
        "with_rival": in_units(tally.rival_weight.tolist()),
        "total": in_units(totals),
    }
    if instance.thresholds is not None:
        columns["threshold"] = list(map(float, shares))
    if instance.at_least:
        columns["at_least"] = least.tolist()
    if instance.at_least and weighted:
        columns["neighbours_short"] = np.maximum(least - tally.agreeing, 0).tolist()
    if instance.values is not None:
        columns["value"] = list(map(float, by_vertex(instance.values, Fraction(1))))
    if instance.start is not None:
        columns["old_colour"] = named(instance.start[tally.vertex])
    return columns


def _spelt(columns: dict[str, list[Any]], vertices: Any, colours: Any) -> dict[str, list[Any]]:
    names = {"vertex": vertices} | dict.fromkeys(COLOUR_COLUMNS, colours)
    return {
        heading: [None if i is None else names[heading][i] for i in cells] if heading in names else cells
        for heading, cells in columns.items()
    }


def explanation_frame(problem: Problem, colours: Ints) -> "pd.DataFrame":
    """With the caller's own nodes and labels."""
    import pandas as pd

    instance = problem.instance
    nodes, labels = instance._objects.unpacked() if instance._objects else (instance.vertices, {})
    columns = _spelt(explanation(problem, colours), nodes, [labels.get(name, name) for name in instance.colours])
    kinds = {"share": float} | dict.fromkeys(COLOUR_COLUMNS, object)  # a gap must not turn a label 1 into 1.0
    return pd.DataFrame({heading: pd.Series(cells, dtype=kinds.get(heading)) for heading, cells in columns.items()})


def check_explanation_path(path: PathLike) -> None:
    """Refuse now what would be refused after a long run."""
    if plain_name(path).suffix.lower() not in (".csv", ".txt", "") or str(path).lower().endswith((".bz2", ".xz")):
        raise InputError(f"{path}: the explanation is written as CSV, so name the file .csv")
    check_output(path)


def write_explanation(problem: Problem, colours: Ints, path: PathLike) -> None:
    columns = _spelt(explanation(problem, colours), problem.instance.vertices, problem.instance.colours)
    with writing(path) as stream:
        stream.writelines(csv_lines(columns))
