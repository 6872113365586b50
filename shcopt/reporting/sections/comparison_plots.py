"""The figures of methods side by side on named instances."""

import numpy as np
import pandas as pd

from shcopt.problem.description import Description, at_rho
from shcopt.reporting import statistics
from shcopt.reporting.comparison import instance_title
from shcopt.reporting.figures import Plot, Style, draw_shares, legend, literal, log_x, single, span_of
from shcopt.reporting.runs import CELL, Runs

FLOOR_S = 0.001  # in a ratio, quicker runs count as this long: below it the clock measures mostly noise
MOST_PROGRESS_PLOTS = 4
BAND: Style = {"color": "0.3", "linewidth": 2.5, "alpha": 0.3}


def comparison_plots(runs: Runs, frame: pd.DataFrame) -> list[Plot]:
    plots = _profile(runs, frame, "to_best", "reach the best value that any run found")
    plots += _profile(runs, frame[frame.label.isin(runs.provers)], "to_proof", "find the optimum and prove it")
    cells = frame[frame.best.notna()].groupby(CELL)
    slowest = cells.wall_s.sum().nlargest(MOST_PROGRESS_PLOTS).index
    plots += [_progress(runs, cells.get_group(cell), number) for number, cell in enumerate(slowest, 1)]
    return plots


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
