"""The tables that compare formulations: the size of each model, the strength of its relaxation, and its search."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from shcopt.reporting.cases import Cases
from shcopt.reporting.machines import timed
from shcopt.reporting.runs import Runs
from shcopt.reporting.statistics import SHIFT_NODES, SHIFT_S, primal_gaps, shifted_geometric_mean
from shcopt.reporting.tables import Cell, Row, Table
from shcopt.reporting.wording import fixed, seconds

SIZES = ["rows", "columns", "nonzeros"]
BOUNDS = ["lp_bound", "root_bound"]
TIGHT = 1e-4  # an LP bound this near the best value leaves no gap to close: the rest is the solver's tolerance
AS_BUILT = "Sizes are of the model as built, before presolve."


def formulation_tables(runs: Runs) -> list[Table]:
    """The summary and the table by instance, or neither if no formulation was run."""
    found = runs.judged[runs.judged.solver.notna()]
    if found.empty:
        return []
    found = found.astype(dict.fromkeys([*SIZES, *BOUNDS, "nodes", "build_s", "time_limit"], float))
    runs = runs.only(runs.all.solver.notna())
    tables = _summary(runs, found), _by_instance(runs, found)
    return [replace(table, name=table.name.removeprefix("comparison-")) for table in tables]


def _summary(runs: Runs, found: pd.DataFrame) -> Table:
    best = found.best
    found = found.assign(
        lp_gap=100 * (found.lp_bound - best) / best.abs().replace(0, 1),
        root_gap=100 * (found.root_bound - best) / best.abs().replace(0, 1),
        closed=100 * (found.lp_bound - found.root_bound) / (found.lp_bound - best),
        time=found.wall_s.where(found.solved, found.time_limit).fillna(found.wall_s),
        left=100 * primal_gaps(found.value, found.own_bound.fillna(found.most)),
    )
    cases, rows = found.cell.nunique(), []
    bounds = BOUNDS if cases == 1 else []  # over several instances only the gaps mean anything
    for label in dict.fromkeys(runs.all.sort_values("place").label):
        own = found[found.label == label]
        row: Row = [
            label,
            Cell(str(own.cell.nunique()), mark="§" * (own.cell.nunique() < cases)),
            *(_mean(own, column, _whole) for column in SIZES),
            timed(_mean(own, "build_s", seconds), own.machine),
            *(_mean(own, column, partial(fixed, places=2)) for column in (*bounds, "lp_gap", "root_gap")),
            _mean(own[~(own.lp_bound - own.best <= TIGHT)], "closed", partial(fixed, places=1)),
            f"{own.solved.sum()}/{len(own)}",
            timed(_mean(own, "time", seconds, SHIFT_S), own.machine),
            _mean(own, "nodes", _whole, SHIFT_NODES),
            _mean(own[~own.solved], "left", partial(fixed, places=2)),
        ]
        rows.append(row)
    groups = [("Model", 4), *[("Bound", 2)] * bool(bounds), ("Gap (%)", 3), ("Search", 4)]
    heads = ["Rows", "Columns", "Nonzeros", "Build", *["LP", "Root"] * bool(bounds), "LP", "Root", "Closed"]
    partial_means = any(isinstance(cell, Cell) and "§" in cell.mark for row in rows for cell in row)
    return runs.table(
        "formulations",
        "Each formulation over its cases of instance and ρ, with times in wall seconds. Time and Nodes are geometric "
        f"means, shifted by {SHIFT_S:g} s and {SHIFT_NODES} nodes, with an unsolved run at its limit; the rest are "
        "means.",
        [
            ["", "", *(Cell(name, columns=width) for name, width in groups)],
            ["Method", "Cases", *heads, "Solved", "Time", "Nodes", "Gap (%)"],
        ],
        rows,
        f"{AS_BUILT} LP and Root: the bounds of the linear relaxation and of the root node, whose gaps are to "
        f"{runs.reference}, as a share of it. Closed: the share of the LP's gap, where it has one, that the root "
        "closes. The last gap is of the unsolved runs, as a share of their own bounds; no colouring is 100%.",
        *["§ Not over the same cases as the other means: some runs are lacking, or didn't report this."]
        * partial_means,
        keys=2,
    )


def _mean(runs: pd.DataFrame, column: str, text: Callable[[float], str], shift: float = 0) -> Cell:
    """A plain mean is over cases, each averaged over its seeds. With a shift it is geometric, and over runs."""
    values = runs[column].dropna()
    if values.empty:
        return Cell("–")
    mean = shifted_geometric_mean(values, shift) if shift else values.groupby(runs.cell).mean().mean()
    return Cell(text(mean), mark="§" * (len(values) < len(runs)))


def _by_instance(runs: Runs, found: pd.DataFrame) -> Table:
    rows: list[Row] = []
    breaks = set()
    cases = Cases(found, *SIZES, *BOUNDS, "nodes", "build_s", "solved")
    for case in cases:
        breaks.add(len(rows))
        labels = [label for label in runs.methods if label in case.runs]
        for i, label in enumerate(labels):
            span = 0 if i else len(labels)
            rows.append(
                [Cell(case.title.text, rows=span), Cell(case.rho_text, rows=span), label, *_facts(case.runs[label])]
            )
    heads = [*map(str.capitalize, SIZES), "Build", "Best", "LP", "Root", "Nodes", "Wall", "Solved"]
    return runs.table(
        "formulations-instances",
        f"Each formulation on each instance: its size and seconds to build; {runs.reference}, and the bounds of its "
        "linear relaxation and of its root node; its nodes, wall seconds and runs solved. Over several seeds these "
        "are means.",
        [
            ["", "", "", Cell("Model", columns=4), Cell("Score", columns=3), Cell("Search", columns=3)],
            ["Network", "ρ", "Method", *heads],
        ],
        rows,
        AS_BUILT,
        *cases.notes,
        keys=3,
        breaks=frozenset(breaks - {0} if len(breaks) < len(rows) else ()),
    )


def _facts(seeds: list[Any]) -> Row:
    def mean(name: str, text: Callable[[float], str] = _whole) -> str:
        known = [value for run in seeds if not math.isnan(value := getattr(run, name))]
        return text(sum(known) / len(known)) if known else "–"

    build, wall = (timed(mean(name, seconds), (run.machine for run in seeds)) for name in ("build_s", "wall_s"))
    bounds = (mean(name, partial(fixed, places=2)) for name in BOUNDS)
    solved = f"{sum(run.solved for run in seeds)}/{len(seeds)}"
    return [*map(mean, SIZES), build, mean("best"), *bounds, mean("nodes"), wall, solved]


def _whole(value: float) -> str:
    return fixed(value, 0)
