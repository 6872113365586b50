"""Methods side by side on named instances: the study of networks, a user's own, or what `compare` stored."""

import json
import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from shcopt.problem.credit import deadline
from shcopt.reporting.comparison import comparison_of
from shcopt.reporting.contents import Finding, Section
from shcopt.reporting.formulations import formulation_tables
from shcopt.reporting.machines import timed
from shcopt.reporting.pairs import LEVEL, Ranking, too_few
from shcopt.reporting.runs import Runs
from shcopt.reporting.sections.comparison_plots import comparison_plots
from shcopt.reporting.statistics import SHIFT_S, primal_gaps, primal_integral, shifted_geometric_mean, time_to_reach
from shcopt.reporting.tables import Cell, Row, Table
from shcopt.reporting.wording import counted, fixed, leaders, listed, most_often, seconds


def comparison_section(runs: Runs, published: bool) -> Section:
    comparison = comparison_of(runs, published, abridged=True)
    if runs.made.empty:
        return Section([comparison])
    horizon = runs.made.time_limit.astype(float).fillna(runs.made.wall_s).max()
    frame, ranking, formulations = _with_times(runs, horizon), Ranking(runs), formulation_tables(runs)
    summary, tests = _summary(runs, frame, horizon), [*ranking.rank_tables(), *ranking.wins_tables()]
    findings = [Finding(text, summary.name) for text in _tallies(runs, frame)]
    findings += [Finding(text, table.name) for table in tests[:1] for text in _significance(ranking)]
    headline, tables = [comparison, summary, *formulations[:1], *tests[:1]], [*tests[1:], *formulations[1:]]
    return Section(headline, tables, comparison_plots(runs, frame), findings=findings)


def _with_times(runs: Runs, horizon: float) -> pd.DataFrame:
    """With the primal `integral`, and the seconds `to_best` and `to_proof`, which are infinite if it never came."""
    frame, times = runs.judged, []
    ends = deadline(frame.time_limit.astype(float).fillna(math.inf))
    values = (column.tolist() for column in (frame.value, frame.best, frame.wall_s, ends))
    traces = runs.store.texts("trace", frame.key.tolist())
    for (_, text), value, best, wall_s, end in zip(traces, *values, strict=True):
        trace = json.loads(text)
        if trace and trace[-1][0] > end:
            trace = [point for point in trace if point[0] <= end]
        to_best = min(time_to_reach(trace, best), wall_s) if value == best else math.inf
        times.append((to_best, primal_integral(trace, best, horizon)))
    to_best, integral = np.array(times).T
    return frame.assign(to_best=to_best, integral=integral, to_proof=frame.wall_s.where(frame.solved, math.inf))


def _tallies(runs: Runs, frame: pd.DataFrame) -> Iterator[str]:
    """Who most often reached the best value, and who most often proved it."""
    size = f"{counted([frame.cell.nunique()], 'case')} on {counted([frame.instance_hash.nunique()], 'graph')}"
    scope = f"The comparison has {counted([len(runs.methods)], 'method')} and {size}."
    best = "best known value" if runs.any_known else "best value found"
    made = dict(runs.by_label(frame))
    yield f"{scope} " + most_often({label: own.value == own.best for label, own in made.items()}, f"reached the {best}")
    if exact := {label: own.solved for label, own in made.items() if label in runs.provers}:
        yield most_often(exact, "proved the optimum")


def _significance(ranking: Ranking) -> Iterator[str]:
    if ranking.complete.empty:
        return
    first = leaders((-ranking.ranks).to_dict())
    if len(first) == len(ranking.labels):
        text = "All the methods have the same mean rank."
    else:
        text = f"{listed(first)} {'share' if len(first) > 1 else 'has'} the best mean rank, {ranking.ranks.min():.2f}."
    if too_few(ranking.family):
        yield f"{text} There are too few cases for any pair of methods to differ significantly."
        return
    own = [one for one in ranking.family if one.label == first[0]]
    beaten = [one.rival for one in own if one.p < LEVEL and one.effect > 0]
    whom = f"{len(beaten)} of the other {len(own)}" if len(beaten) > 2 else listed(beaten) or "any other method"
    who, verb = first[0] if len(first) > 1 else "It", "is" if beaten else "is not"
    yield f"{text} {who} {verb} significantly better than {whom}, by Wilcoxon's test with Holm's correction at {LEVEL}."


def _summary(runs: Runs, frame: pd.DataFrame, horizon: float) -> Table:
    kinds = {"Late": runs.all.late, "Failed": runs.all.status == "error", "Skipped": runs.all.status == "skipped"}
    apart = {name: chosen for name, chosen in kinds.items() if chosen.any()}
    made = dict(runs.by_label(frame))
    rows: list[Row] = []
    for label, every in runs.by_label(runs.all):
        own, proves = made.get(label, frame[:0]), label in runs.provers
        rows.append(
            [
                label,
                *map(str, (len(every), np.isfinite(own.to_best).sum())),
                str(own.solved.sum()) if proves else "–",
                *(str(chosen[every.index].sum()) for chosen in apart.values()),
                *(_means(own, proves, horizon) if len(own) else "–" * 6),
            ]
        )
    groups = [Cell("Runs", columns=3 + len(apart)), Cell("Time (s)", columns=3), Cell("Gap (%)", columns=2)]
    return runs.table(
        "summary",
        f"Each method over all instances and ρ. Times are geometric means shifted by {SHIFT_S:g} s; gaps and the "
        f"primal integral (in seconds, from 0 to {horizon:.4g} s) are means.",
        [
            ["", *groups, ""],
            ["Method", "All", "Best", "Proved", *apart, "Wall", "CPU", "To best", "Primal", "Bound", "Integral"],
        ],
        rows,
        f"Best: reached {runs.reference}; a run that didn't counts as {horizon:.4g} s under To best. The primal gap "
        "and integral are to that value, and the bound gap to the run's own bound. No colouring is a gap of 100%. "
        "In the integral, a run's last value holds after it ends.",
    )


def _means(made: pd.DataFrame, proves: bool, horizon: float) -> Row:
    times = made.wall_s, made.cpu_s, made.to_best.replace(math.inf, horizon)
    return [
        *(timed(seconds(shifted_geometric_mean(values, SHIFT_S)), made.machine) for values in times),
        fixed(100 * primal_gaps(made.value, made.best).mean(), 2),
        fixed(100 * primal_gaps(made.value, made.own_bound.fillna(made.most)).mean(), 2) if proves else "–",
        timed(fixed(made.integral.mean(), 4), made.machine),
    ]
