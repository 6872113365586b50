"""Methods side by side on named instances: the study of networks, a user's own, or what `compare` stored."""

import math
from dataclasses import replace
from statistics import fmean

import numpy as np
import pandas as pd

from shcopt.problem.credit import credited
from shcopt.problem.result import Result
from shcopt.reporting import statistics
from shcopt.reporting.comparison import comparison_of
from shcopt.reporting.contents import Finding, Section
from shcopt.reporting.formulations import formulation_tables
from shcopt.reporting.runs import CELL, Runs
from shcopt.reporting.sections.comparison_plots import comparison_plots
from shcopt.reporting.statistics import SHIFT_S
from shcopt.reporting.tables import Cell, Table
from shcopt.reporting.wording import counted, fixed, seconds


def comparison_section(runs: Runs, published: bool) -> Section:
    stored = {key: replace(runs.result(key), _colours=None, _vertex_names=()) for key in runs.all.key}
    section = Section([comparison_of(runs, published)])
    if runs.made.empty:
        return section

    frame = runs.judged.assign(result=[credited(stored[key]) for key in runs.judged.key])
    horizon = max(r.time_limit or r.wall_s for r in frame.result)
    frame = frame.assign(
        to_best=[_time_to(r, best) for r, best in zip(frame.result, frame.best, strict=True)],
        to_proof=frame.wall_s.where(frame.happy == frame.own_bound, math.inf),
    )
    section.headline.append(_summary(runs, frame, horizon))
    section.findings.append(Finding(_tally(runs, frame), section.headline[-1].name))
    formulations = formulation_tables(runs)
    section.headline += formulations[:1]
    section.tables += formulations[1:]
    section.plots += comparison_plots(runs, frame)
    return section


def _time_to(result: Result, best: int) -> float:
    return min(statistics.time_to_reach(result.trace, best), result.wall_s) if result.happy == best else math.inf


def _tally(runs: Runs, frame: pd.DataFrame) -> str:
    tallies = [
        f"{label} proves the optimum in {np.isfinite(own.to_proof).sum():,} of {counted([len(own)], 'run')}, "
        f"with {own.cpu_s.sum():,.1f} CPU seconds in all"
        if label in runs.provers
        else f"{label} reaches the best value in {np.isfinite(own.to_best).sum():,} of {len(own):,}"
        for label, own in runs.by_label(frame)
    ]
    cases = counted([frame.groupby(CELL).ngroups], "case")
    return f"Over {cases} on {counted([frame.instance_hash.nunique()], 'graph')}: {'; '.join(tallies)}."


def _summary(runs: Runs, frame: pd.DataFrame, horizon: float) -> Table:
    kinds = {"Late": runs.all.late, "Failed": runs.all.status == "error", "Skipped": runs.all.status == "skipped"}
    apart = {name: chosen for name, chosen in kinds.items() if chosen.any()}
    rows = []
    for label, every in runs.by_label(runs.all):
        own, proves = frame[frame.label == label], label in runs.provers
        rows.append(
            [
                label,
                *map(str, (len(every), np.isfinite(own.to_best).sum())),
                str(np.isfinite(own.to_proof).sum()) if proves else "–",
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
        f"Best: reached the best value that any run found; a run that didn't counts as {horizon:.4g} s under To best. "
        "The primal gap is to that value, and the bound gap to the run's own bound. No colouring is a gap of 100%. "
        "In the integral, a run's last value holds after it ends.",
    )


def _means(made: pd.DataFrame, proves: bool, horizon: float) -> list[str]:
    pairs = list(zip(made.result, made.best, strict=True))
    primal = fmean(statistics.primal_gap(r.happy, best) for r, best in pairs)
    bounds = zip(made.result, made.own_bound.fillna(made.top), strict=True)
    bounded = fmean(statistics.primal_gap(r.happy, bound) for r, bound in bounds)
    integral = fmean(statistics.primal_integral(r.trace, best, horizon) for r, best in pairs)
    times = made.wall_s, made.cpu_s, made.to_best.replace(math.inf, horizon)
    return [
        *(seconds(statistics.shifted_geometric_mean(values, SHIFT_S)) for values in times),
        fixed(100 * primal, 2),
        fixed(100 * bounded, 2) if proves else "–",
        fixed(integral, 4),
    ]
