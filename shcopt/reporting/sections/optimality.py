"""Methods against the truth: the bounds that exact methods proved on the same graphs."""

import pandas as pd

from shcopt.problem.sbm import REGIMES
from shcopt.reporting.charts import Chart
from shcopt.reporting.contents import Finding, Section
from shcopt.reporting.figures import MARGIN, Plot
from shcopt.reporting.regimes import BY_REGIME, REGIME_NOTE, SHORT_REGIMES, means_by_regime, with_regimes
from shcopt.reporting.runs import CELL, Runs
from shcopt.reporting.tables import Cell, Table
from shcopt.reporting.wording import counted, fixed


def optimality_section(runs: Runs) -> Section:
    """On the graphs where one of our methods proved a bound. The optimum is from `best` to `ceiling`."""
    found = runs.judged[runs.judged.ceiling.notna()]
    if found.empty:
        return Section()
    found = with_regimes(found).assign(optimal=100.0 * (found.gap == 0), behind=found.best - found.score)
    runs = runs.on_cells_of(found)
    table = _gap_table(runs, found)
    section = Section([table], findings=[Finding(_distances(runs, found), table.name)])
    for label in runs.labels_of("greedy")[:1]:
        if len(greedy := found[found.label == label]):
            section.headline.append(_one_colour_table(runs.only(runs.all.label == label), greedy))
            section.findings.append(Finding(_one_colour(greedy), section.headline[-1].name))
    if len(tight := found[found.regime == "tight"]):
        section.plots.append(_gap_plot(runs.on_cells_of(tight), tight))
    return section


def _gap_table(runs: Runs, found: pd.DataFrame) -> Table:
    measures = {"optimal": "Provably optimal (%)", "gap": "Gap to the bound", "behind": "Gap to the best found"}
    rows = [
        [label, *(fixed(mean, 1) for column in measures for mean in means_by_regime(own, column))]
        for label, own in runs.by_label(found)
    ]
    return runs.table(
        "optimality",
        "The share of graphs on which a method's colouring meets a proved bound; and its mean gap, in vertices, to "
        "that bound and to the best colouring that any method found. Its mean distance from the optimum lies between "
        "the two gaps.",
        [["", *(Cell(title, columns=4) for title in measures.values())], ["Method", *SHORT_REGIMES * 3]],
        rows,
        REGIME_NOTE,
    )


def _distances(runs: Runs, found: pd.DataFrame) -> str:
    cells = found.drop_duplicates(CELL)
    known = (cells.best == cells.ceiling).sum()
    text = f"The optimum is proved on {known:,} of {counted([len(cells)], 'graph')} from the stochastic block model."
    if helped := known - len(found[(found.status == "optimal") & (found.happy == found.ceiling)].drop_duplicates(CELL)):
        text += f" On {helped:,} of them it takes one run's bound and another's colouring."
    for label in runs.labels_of("ce+ls"):
        if len(own := found[(found.label == label) & (found.regime == "tight")]):
            text += (
                f" In the tight regime {label} is provably optimal on {own.optimal.mean():.0f}% of graphs, and on "
                f"average {own.behind.mean():.1f} to {own.gap.mean():.1f} vertices short of the optimum."
            )
    return text


def _one_colour_table(runs: Runs, greedy: pd.DataFrame) -> Table:
    rows = []
    for name, own in zip(BY_REGIME, (greedy, *(greedy[greedy.regime == name] for name in REGIMES)), strict=True):
        best, beaten = (own.gap == 0).sum(), (own.behind > 0).sum()
        counts = len(own), (own.best == own.ceiling).sum(), best, beaten, len(own) - best - beaten
        rows.append([name, *map(str, counts)])
    return runs.table(
        "one-colour",
        "Graphs on which the optimum is proved, and on which Greedy's colouring, with one colour for all free "
        "vertices, is provably optimal, is beaten by another method's, or is neither.",
        [
            ["", "", "", Cell("One colour", columns=3)],
            ["Regime", "Graphs", "Optimum proved", "Optimal", "Beaten", "Open"],
        ],
        rows,
        REGIME_NOTE,
    )


def _one_colour(greedy: pd.DataFrame) -> str:
    tight = greedy[greedy.regime == "tight"]
    return (
        f"Giving all free vertices one colour is provably optimal on {(greedy.gap == 0).sum():,} of "
        f"{counted([len(greedy)], 'graph')}, and on {(tight.gap == 0).sum():,} of the {len(tight):,} in the tight "
        "regime."
    )


def _gap_plot(runs: Runs, tight: pd.DataFrame) -> Plot:
    chart = Chart(runs, tight)
    gaps = {label: own.gap + 1 for label, own in runs.by_label(chart.rows)}  # so that 0 is on a logarithmic axis
    span = 1, MARGIN * max(chart.rows.gap.max() + 1, 11)
    axes = chart.draw_shares(gaps, span, "Gap to the bound (vertices)", "Share of graphs within the gap")
    ticks = [gap for gap in (0, 1, 3, 10, 30, 100, 300, 1000, 3000) if gap + 1 <= span[1]]
    axes.set_xticks([gap + 1 for gap in ticks], [f"{gap:,}" for gap in ticks])
    axes.set_xticks([], minor=True)
    caption = (
        "The share of graphs in the tight regime on which a method is within so many vertices of the proved bound. "
        "At 0 it is provably optimal."
    )
    return chart.plot("gaps", caption)
