"""Methods side by side on named instances: the study of networks, a user's own, or what `compare` stored."""

import math
from dataclasses import replace
from statistics import fmean

import numpy as np
import pandas as pd

from shcopt.problem.credit import credited
from shcopt.problem.description import Description, at_rho
from shcopt.problem.result import Result
from shcopt.reporting import statistics
from shcopt.reporting.comparison import comparison_table, instance_title
from shcopt.reporting.contents import Finding, Section
from shcopt.reporting.figures import Plot, Style, draw_shares, legend, literal, log_x, single, span_of
from shcopt.reporting.runs import CELL, Runs
from shcopt.reporting.tables import Cell, Table
from shcopt.reporting.wording import counted, fixed, seconds

SHIFT_S = 1.0
FLOOR_S = 0.001  # in a ratio, quicker runs count as this long: below it the clock measures mostly noise
MOST_PROGRESS_PLOTS = 4
BAND: Style = {"color": "0.3", "linewidth": 2.5, "alpha": 0.3}


def comparison_section(runs: Runs, published: bool) -> Section:
    stored = {key: replace(runs.result(key), _colours=None, _vertex_names=()) for key in runs.all.key}
    section = Section([comparison_table(stored.values(), published)])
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
    section.plots += _profile(runs, frame, "to_best", "reach the best value that any run found")
    section.plots += _profile(runs, frame[frame.label.isin(runs.provers)], "to_proof", "find the optimum and prove it")
    cells = frame[frame.best.notna()].groupby(CELL)
    slowest = cells.wall_s.sum().nlargest(MOST_PROGRESS_PLOTS).index
    section.plots += [_progress(runs, cells.get_group(cell), number) for number, cell in enumerate(slowest, 1)]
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


def _profile(runs: Runs, frame: pd.DataFrame, column: str, goal: str) -> list[Plot]:
    """Dolan and Moré's performance profile, over the cells on which every method ran."""
    if frame.label.nunique() < 2:
        return []
    medians = frame.groupby([*CELL, "label"])[column].agg(lambda times: statistics.censored_quantile(times, 0.5))
    costs = medians.unstack().dropna().clip(lower=FLOOR_S)
    if not np.isfinite(costs).any(axis=None):
        return []
    ratios = pd.DataFrame(statistics.performance_ratios(costs), columns=costs.columns)
    looks = {label: style for label, style in runs.styles.items() if label in ratios}
    figure, axes = single(r"Ratio to the quickest method's time, $\tau$", r"Share of cases within $\tau$")
    for label, style in looks.items():
        draw_shares(axes, ratios[label], (1, span_of(ratios.to_numpy().flat)[1]), style)
    legend(figure, looks)
    caption = (
        f"Performance profile of the wall time to {goal}, over {len(costs):,} pairs of instance and ρ. Over several "
        f"seeds the median stands; a time under {FLOOR_S:g} s counts as that."
    )
    shown = runs.only(runs.all.label.isin(looks)).on_cells_of(costs.index.to_frame())
    return [shown.plot(f"profile-{column.replace('_', '-')}", caption, figure)]


def _progress(runs: Runs, cell: pd.DataFrame, number: int) -> Plot:
    drawn = cell[cell.happy.notna()].sort_values("seed").drop_duplicates("label")
    shown = {label: own.result.iloc[0] for label, own in runs.by_label(drawn)}
    first, best = cell.result.iloc[0], cell.best.iloc[0]
    figure, axes = single("Wall time (s)", f"Happy {Description.of(first).counted}", height=2.4)
    span = span_of(max(FLOOR_S, t) for r in shown.values() for t in (*(point[0] for point in r.trace), r.wall_s))
    bands = {}
    for label, result in shown.items():
        times, happy, bound = np.array([*result.trace, (result.wall_s, result.happy, result.bound)], float).T
        times, style = np.maximum(times, FLOOR_S), runs.styles[label]
        axes.step(times, happy, where="post", markevery=[-1], **style)
        if result.bound is not None:
            bands["Upper bound"] = BAND
            axes.step(times, bound, where="post", **BAND | {"color": style["color"]})
    # Early colourings are often far behind, and would flatten the part where the methods differ.
    top, low = axes.dataLim.y1, min(result.happy for result in shown.values())
    room = max(top - low, 0.1 * best, 4)
    axes.set_ylim(max(low - room / 4, -room / 20), top + room / 20)
    log_x(axes, span)
    axes.locator_params(axis="y", integer=True, nbins=6)
    name = instance_title(first)
    axes.set_title(literal(name) + ("" if first.rho is None else rf", $\rho$ = {first.rho:g}"))
    legend(figure, {label: runs.styles[label] for label in shown} | bands)
    caption = (
        f"Best value (thin lines, marked where the run ended) and upper bound (pale bands) over time on "
        f"{name}{at_rho(first.rho)}, one of the cases that took longest. Each method's first seed that had a colouring."
    )
    return runs.only(runs.all.key.isin(drawn.key)).plot(f"progress-{number}", caption, figure)
