"""The figures of methods side by side on named instances: against time, and against ρ."""

import json

import numpy as np
import pandas as pd

from shcopt.problem.credit import deadline
from shcopt.problem.description import Description, at_rho
from shcopt.reporting import statistics
from shcopt.reporting.cases import instance_title
from shcopt.reporting.charts import BARS, STANDARD_ERROR, Chart, unit_of
from shcopt.reporting.figures import (
    BAND,
    CURVE_POINTS,
    ERROR_BAR,
    LINE_LETTERS,
    MARGIN,
    Plot,
    draw_steps,
    literal,
    log_x,
    log_y,
    span_of,
    turns,
)
from shcopt.reporting.runs import CELL, Runs
from shcopt.reporting.sections.trends import GAP, LINEAR_BELOW, trend_plots
from shcopt.reporting.statistics import Floats

FLOOR_S = 0.001  # quicker runs count as this long: below it the clock measures mostly noise
MOST_PROGRESS_PLOTS = 4
VALUE, BOUND = 1, 2  # their places in a point of a trace
HOLDS = "A run's last value holds after it ends."


def comparison_plots(runs: Runs, frame: pd.DataFrame) -> list[Plot]:
    """`frame` is `runs.judged`, with each run's seconds `to_best` and `to_proof`, infinite if it never got there."""
    provers, found = frame[frame.label.isin(runs.provers)], frame[frame.best.notna()]
    plots = _profile(runs, frame, "to_best", "reach the best value")
    plots += _profile(runs, provers, "to_proof", "find the optimum and prove it")
    plots += _solved(runs, provers) + _gaps(runs, found) + trend_plots(runs, "rho")
    cells = found.groupby(CELL)
    slowest = cells.wall_s.sum().nlargest(MOST_PROGRESS_PLOTS).index
    return plots + [_progress(runs, cells.get_group(cell), number) for number, cell in enumerate(slowest, 1)]


def _profile(runs: Runs, frame: pd.DataFrame, column: str, goal: str) -> list[Plot]:
    """Dolan and Moré's performance profile, over the cells on which every method ran."""
    if frame.label.nunique() < 2:
        return []
    # The lower median, which is finite if half of the runs got there.
    ordered = frame.sort_values(column)
    seeds = ordered.groupby([*CELL, "label"])[column]
    medians = ordered[seeds.cumcount() == (seeds.transform("size") - 1) // 2]
    costs = medians.pivot(index=CELL, columns="label", values=column).dropna().clip(lower=FLOOR_S)
    if not np.isfinite(costs).any(axis=None):
        return []
    ratios = dict(zip(costs.columns, statistics.performance_ratios(costs).T, strict=True))
    chart = Chart(runs, frame[pd.MultiIndex.from_frame(frame[CELL]).isin(costs.index)], timed=True)
    span = 1, span_of(np.concatenate([[10], *(ratios[label] for label in chart.looks)]))[1]
    chart.draw_shares(ratios, span, r"Ratio to the quickest method's time, $\tau$", r"Share of cases within $\tau$")
    caption = (
        f"Performance profile of the wall time to {goal}, over {len(costs):,} pairs of instance and ρ. Over several "
        f"seeds the median stands; a time under {FLOOR_S:g} s counts as that."
    )
    return [chart.plot(f"profile-{column.replace('_', '-')}", caption)]


def _solved(runs: Runs, provers: pd.DataFrame) -> list[Plot]:
    if len(provers) < 2 or not np.isfinite(provers.to_proof).any():
        return []
    chart = Chart(runs, provers, timed=True)
    times = {label: own.to_proof for label, own in runs.by_label(chart.rows)}
    span = span_of(chart.rows.wall_s.clip(lower=FLOOR_S))
    chart.draw_shares(times, span, "Wall time (s)", "Share of runs solved")
    return [chart.plot("solved", "The share of each exact method's runs that had proved the optimum by each time.")]


def _gaps(runs: Runs, found: pd.DataFrame) -> list[Plot]:
    if found.groupby(CELL).ngroups < 2:
        return []
    chart, unit = Chart(runs, found, timed=True), unit_of(found)
    times, [axes] = _times(chart.rows, CURVE_POINTS // 2), chart.panels(height=2.4)  # there may be 100,000 rows
    for label, own in runs.by_label(chart.rows):
        gaps = _followed(runs, own, times, VALUE)
        gaps -= own.best.to_numpy(float)[:, None]
        gaps *= -100 / own.best.clip(lower=1).to_numpy(float)[:, None]
        units = pd.DataFrame(np.nan_to_num(gaps, copy=False, nan=100), copy=False).groupby(own[unit].to_numpy()).mean()
        look, turn = chart.looks[label], turns(chart.looks)[label]
        draw_steps(axes, times, units.mean().to_numpy(), look, turn, units.sem().to_numpy())
        if len(units) > 1:
            chart.entries[STANDARD_ERROR] = ERROR_BAR
    axes.set(xlabel="Wall time (s)", ylabel="Mean primal gap (%)")
    log_x(axes, (times[0], times[-1]))
    log_y(axes, LINEAR_BELOW)
    axes.grid()
    bars = f"{BARS[unit]} " * (STANDARD_ERROR in chart.entries)
    caption = f"Mean primal gap against time. {bars}{GAP} No colouring is a gap of 100%. {HOLDS}"
    return [chart.plot("gap-by-time", caption)]


def _progress(runs: Runs, cell: pd.DataFrame, number: int) -> Plot:
    """The bounds have a panel of their own, where each method has the same look as for its value."""
    chart, first = Chart(runs, cell, timed=True), runs.result(cell.key.iloc[0])
    rows, top = chart.rows, cell.top.iloc[0]
    provers = rows[rows.label.isin(runs.provers)]
    parts = {BOUND: provers, VALUE: rows} if (provers.own_bound < top).any() else {VALUE: rows}
    times, stack = _times(rows, CURVE_POINTS), chart.panels(len(parts), height=1.3 + 1.05 * len(parts))
    for axes, (part, shown) in zip(stack, parts.items(), strict=True):
        ends = []
        for label, own in runs.by_label(shown):
            curves = np.nan_to_num(_followed(runs, own, times, part), nan=top if part == BOUND else 0)
            low, median, high = np.percentile(curves, (25, 50, 75), axis=0)
            draw_steps(axes, times, median, chart.looks[label], turns(chart.looks)[label])
            if (high > low).any():
                pale = {"facecolor": chart.looks[label]["color"], "alpha": min(BAND["alpha"], 1 / len(chart.looks))}
                axes.fill_between(times, low, high, step="post", **BAND | pale)
                chart.entries["Quartiles"] = BAND
            ends.append(low[-1] or median[-1])
        # Early colourings are often far behind, and would flatten the part where the methods differ.
        highest, lowest = axes.dataLim.y1, min(ends)
        problem = Description.of(first)
        room = max(highest - lowest, 0.1 * highest * (part == VALUE), 4)
        axes.set_ylim(max(lowest - room / 4, min(lowest, 0) - room / 20), highest + room / 10)
        axes.set_ylabel("Upper bound" if part == BOUND else "Score" if problem.scored else f"Happy {problem.counted}")
        axes.locator_params(axis="y", integer=True, nbins=5, steps=[1, 2, 5, 10])
        axes.grid()
    log_x(stack[-1], (times[0], times[-1]))
    name = instance_title(first) + at_rho(first.rho)
    stack[0].set_title(literal(name, LINE_LETTERS - 8))
    stack[-1].set_xlabel("Wall time (s)")
    caption = f"Best value{' and upper bound' * (BOUND in parts)} against time on {name}, one of the slowest cases."
    if rows.label.duplicated().any():
        caption += " A line is the median over the seeds, and its band spans the quartiles."
    return chart.plot(f"progress-{number}", f"{caption} No colouring scores 0. {HOLDS}")


def _times(rows: pd.DataFrame, points: int) -> Floats:
    """Evenly spaced on a logarithmic axis, until a little after the last run ended."""
    return np.geomspace(*span_of([FLOOR_S * MARGIN, rows.wall_s.max()]), points)


def _followed(runs: Runs, rows: pd.DataFrame, times: Floats, part: int) -> Floats:
    """A row for each run, with its value or bound at each time, as it is credited; NaN while it has none."""
    curves = np.empty((len(rows), len(times)))
    ends = np.fmin(rows.wall_s.astype(float), deadline(rows.time_limit.astype(float)))
    lasts = rows.value if part == VALUE else rows.own_bound
    for curve, (_, trace), end, last in zip(
        curves, runs.store.texts("trace", list(rows.key)), ends, lasts, strict=True
    ):
        timely = [point for point in json.loads(trace) if point[0] < end]
        values = np.array([None, *(point[part] for point in timely), last], float)
        curve[:] = values[np.array([*(point[0] for point in timely), end]).searchsorted(times, "right")]
    return curves if part == VALUE else np.fmin.accumulate(curves, axis=1)
