"""The large test on graphs from the stochastic block model."""

from itertools import product

import numpy as np
import pandas as pd

from shcopt.problem.sbm import REGIMES
from shcopt.reporting.charts import Chart
from shcopt.reporting.contents import Finding, Measured, Section
from shcopt.reporting.figures import LINE_LETTERS, Plot, Style, literal
from shcopt.reporting.formulations import formulation_tables
from shcopt.reporting.machines import timed
from shcopt.reporting.pairs import Ranking, against_each, duel_tables
from shcopt.reporting.regimes import BY_REGIME, REGIME_NOTE, SHORT_REGIMES, means_by_regime, with_regimes
from shcopt.reporting.runs import Runs
from shcopt.reporting.sections.optimality import optimality_section
from shcopt.reporting.sections.trends import trend_plots
from shcopt.reporting.tables import Cell, Row, Table
from shcopt.reporting.wording import counted, fixed, leaders, listed

MEAN: Style = {"color": "black", "linestyle": ":", "linewidth": 0.8}


def sbm_section(runs: Runs) -> Section:
    """Heuristics are ranked among themselves, on equal limits. Exact methods give the bounds to measure them by."""
    section = _ranking(runs.heuristics())
    truth = optimality_section(runs)
    section.headline[1:1] = truth.headline
    section.plots[1:1] = truth.plots
    section.findings += truth.findings
    section.tables += formulation_tables(runs)
    section.derived = with_regimes(runs.made)[["regime"]]
    return section


def _ranking(runs: Runs) -> Section:
    found = with_regimes(runs.made).assign(complete_acd=runs.made.acd.where(runs.made.alpha == 1))
    duels = list(
        product(runs.labels_of("anneal"), map(list, product(runs.labels_of("ce+ls"), runs.labels_of("greedy"))))
    )
    duels += against_each(runs, "ce+ls")
    ranking = Ranking(runs)
    return Section(
        [alpha_table(runs, found), *duel_tables(runs, duels), _community_table(runs, found)],
        [*ranking.rank_tables(), *ranking.matrix_tables()],
        [
            _regime_plot(runs, found, "alpha", {"alpha": r"Mean $\alpha$"}, "Mean share α of happy vertices"),
            _histograms(runs),
            *(plot for column in ("n", "k", "rho") for plot in trend_plots(runs, column)),
            _regime_plot(
                runs,
                found,
                "communities",
                {"acd": "ACD", "complete_acd": "ACD where α = 1", "largest_class": "Largest class"},
                "Mean accuracy of community detection (ACD), of all colourings and of the complete ones where there "
                "are any; and the mean share of vertices in the largest colour class",
            ),
        ],
        [_measured(runs.methods[label], label, own) for label, own in runs.by_label(found)],
        [Finding(ranked(found), f"{runs.name}-alpha")],
    )


def ranked(found: pd.DataFrame) -> str:
    means = found.groupby("label").alpha.mean().sort_values(ascending=False)
    first = leaders(means.to_dict())
    text = (
        f"On {counted([found.instance_hash.nunique()], 'graph')} from the stochastic block model, the "
        f"{'highest ' * (len(means) > 1)}mean share of happy vertices is {fixed(means.max())}, for {listed(first)}."
    )
    if len(rest := means.drop(first)):
        text += f" The next is {fixed(rest.max())}, for {listed(leaders(rest.to_dict()))}."
    return text


def _measured(method: str, label: str, own: pd.DataFrame) -> Measured:
    overall, _, intermediate, tight = means_by_regime(own, "alpha")
    values = overall, intermediate, tight, means_by_regime(own, "acd")[0], means_by_regime(own, "complete_acd")[2]
    return Measured(method, label, list(map(fixed, values)))


def alpha_table(runs: Runs, found: pd.DataFrame) -> Table:
    means = {label: means_by_regime(own, "alpha") for label, own in runs.by_label(found)}
    best = pd.DataFrame(means).max(axis=1)
    rows: list[Row] = [
        [
            label,
            str(len(own)),
            *(
                Cell(fixed(mean), bold=fixed(mean) == fixed(top) != "–")
                for mean, top in zip(means[label], best, strict=True)
            ),
            fixed(own.alpha.std()),
            str((own.alpha == 1).sum()),
            str((own.alpha[own.regime == "tight"] == 1).sum()),
            timed(fixed(own.cpu_s.mean()), own.machine),
        ]
        for label, own in runs.by_label(found)
    ]
    sizes = found.drop_duplicates("instance_hash").regime.value_counts()
    return runs.table(
        "alpha",
        "Mean share α of happy vertices, overall and by regime, with the highest in bold; the standard deviation of α; "
        "the number of complete colourings (α = 1); and mean CPU seconds.",
        [
            ["", "", Cell("Mean α", columns=4), "", Cell("Complete", columns=2), ""],
            ["Method", "Graphs", *SHORT_REGIMES, "SD", "All", "Tight", "CPU"],
        ],
        rows,
        f"{REGIME_NOTE} Graphs: {', '.join(f'{sizes.get(name, 0):,} {name}' for name in REGIMES)}.",
    )


def _community_table(runs: Runs, found: pd.DataFrame) -> Table:
    rows = [
        [
            label,
            *(
                fixed(mean)
                for column in ("acd", "complete_acd", "largest_class")
                for mean in means_by_regime(own, column)
            ),
        ]
        for label, own in runs.by_label(found)
    ]
    groups = [Cell(text, columns=4) for text in ("ACD", "ACD of complete colourings", "Largest class")]
    return runs.table(
        "communities",
        "Mean accuracy of community detection (ACD: the share of vertices in their own community's colour), for all "
        "colourings and for those with α = 1; and the mean share of vertices in the largest colour class.",
        [["", *groups], ["Method", *SHORT_REGIMES * 3]],
        rows,
        f"{REGIME_NOTE} A largest class near 1 means that nearly the whole graph has one colour.",
    )


def _regime_plot(runs: Runs, found: pd.DataFrame, name: str, columns: dict[str, str], what: str) -> Plot:
    chart = Chart(runs, found)
    rows = chart.rows.assign(x=chart.rows.regime.map({regime: x for x, regime in enumerate(REGIMES, 1)}))
    stack, bars = chart.draw_means(pd.concat((rows.assign(x=0), rows)), columns, joined=False)
    for axes in stack:
        axes.set(ylim=(-0.03, 1.03), xticks=range(4), xticklabels=BY_REGIME, xlim=(-0.5, 3.5))
        axes.set_xticks(np.arange(3) + 0.5, minor=True)
        axes.tick_params(axis="x", which="both", length=0)
        axes.grid(False, axis="x")
        axes.grid(axis="x", which="minor")
    stack[-1].set_xlabel(r"Regime of $\rho$")
    return chart.plot(name, f"{what}, overall and by regime. {bars} {REGIME_NOTE}")


def _histograms(runs: Runs) -> Plot:
    chart = Chart(runs, runs.made)
    groups = list(runs.by_label(chart.rows))
    bins = 100 if len(groups[0][1]) >= 2000 else 20
    columns = min(2, len(groups))
    rows = -(-len(groups) // columns)
    titles = [literal(label, (LINE_LETTERS - 8) // columns) for label, _ in groups]
    lines = max(title.count("\n") for title in titles)
    grid = chart.panels(rows, columns, 0.6 + (0.75 + 0.13 * lines) * rows, sharey=True)
    for axes, title, (label, own) in zip(grid, titles, groups, strict=False):
        counts, edges = np.histogram(own.alpha, np.arange(bins + 1) / bins)
        axes.stairs(counts / len(own), edges, fill=True, color=chart.looks[label]["color"])
        axes.axvline(own.alpha.mean(), **MEAN)
        axes.set_title(title, pad=2)
    for axes in grid[len(groups) :]:
        axes.set_visible(False)
        grid[len(groups) - columns].tick_params(labelbottom=True)
    chart.figure.supxlabel(r"Share of happy vertices, $\alpha$", fontsize="medium")
    chart.figure.supylabel("Share of graphs", fontsize="medium")
    chart.entries = {"Graphs in a bin": {"facecolor": "0.5"}, "Mean": MEAN}
    return chart.plot("histograms", f"The distribution of α, in {bins} bins.")
