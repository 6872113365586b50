"""Means against ρ, the number of vertices or the number of colours, for any runs."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from shcopt.reporting.charts import Chart
from shcopt.reporting.figures import Plot, log_y
from shcopt.reporting.runs import Runs

TITLES = {"n": "Vertices, $n$", "rho": r"Proportion of happiness, $\rho$", "k": "Colours, $k$"}
MOST_POINTS = 10  # with more, the error bars of a dozen methods run together
GRAPHS_A_POINT = 15  # in an interval, so that a quick study's curves aren't all noise
LINEAR_BELOW = 0.1  # per cent
GAP = (
    "The primal gap is to the best value known to this comparison, on a scale that is logarithmic above "
    f"{LINEAR_BELOW:g}%."
)


def trend_plots(runs: Runs, column: str) -> list[Plot]:
    """The score against the column, if that has several values. Against ρ, also what the colour classes are like."""
    rows = runs.judged[runs.judged[column].notna()]
    if rows[column].nunique() < 2:
        return []
    symbol = column.replace("rho", "ρ")
    x, where = _places(rows, column, symbol)
    rows = rows.assign(x=x, primal=100 * (1 - rows.score / rows.best).mask(rows.score >= rows.best, 0))
    if rows.groupby("x").instance_hash.nunique().min() < rows.instance_hash.nunique():
        where += " The graphs differ from point to point."

    def plot(name: str, titles: dict[str, str], what: str, after: str = "") -> Plot:
        chart = Chart(runs, rows)
        stack, bars = chart.draw_means(chart.rows, titles)
        for axes, measure in zip(stack, titles, strict=True):
            if measure == "primal":
                log_y(axes, LINEAR_BELOW)
            else:  # a share
                axes.set_ylim(*np.clip(axes.get_ylim(), -0.03, 1.03))
                axes.ticklabel_format(axis="y", useOffset=False)
        stack[-1].set_xlabel(TITLES[column])
        stack[-1].xaxis.set_major_locator(MaxNLocator(6, integer=column != "rho", steps=[1, 2, 5, 10]))
        stack[-1].xaxis.set_major_formatter("{x:,g}")
        caption = f"{what} against {symbol}{where} Methods are set a little apart. {bars} {after}"
        return chart.plot(f"{name}-by-{column}", caption.strip())

    titles = {"alpha": r"Mean $\alpha$", "primal": "Mean primal gap (%)"}
    plots = [plot("alpha", titles, "Mean share α of the top score, and mean primal gap,", GAP)]
    if column == "rho" and rows.largest_class.notna().any():
        titles, what = {"largest_class": "Largest class"}, "Mean share of the vertices in the largest colour class"
        known, graphs = rows.instance_hash[rows.acd.notna()].nunique(), rows.instance_hash.nunique()
        if known:
            titles, what = titles | {"acd": "ACD"}, f"{what}, and mean accuracy of community detection (ACD),"
        after = f"The communities are known on {known:,} of the {graphs:,} graphs." if 0 < known < graphs else ""
        plots.append(plot("classes", titles, what, after))
    return plots


def _places(rows: pd.DataFrame, column: str, symbol: str) -> tuple[pd.Series, str]:
    """Each run's place on the axis: its value, or the middle of its interval. And the end of a sentence on that."""
    values = rows[column].astype(float)
    graphs = rows.instance_hash.groupby(values).nunique()
    if len(graphs) <= MOST_POINTS or graphs.min() == rows.instance_hash.nunique():
        return values, "."
    count = int(np.clip(graphs.sum() // GRAPHS_A_POINT, 2, MOST_POINTS))
    width = np.ptp(values) / count
    interval = ((values - values.min()) // width).clip(upper=count - 1)
    return values.min() + width * (interval + 0.5), f", in {count} equal intervals of {symbol}."
