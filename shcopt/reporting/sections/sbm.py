"""The large test on graphs from the stochastic block model."""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from shcopt.problem.sbm import REGIMES
from shcopt.reporting.contents import Finding, Measured, Section
from shcopt.reporting.figures import Plot, Style, legend, literal, panels
from shcopt.reporting.pairs import against_each, duel_tables, significance_tables
from shcopt.reporting.regimes import BY_REGIME, REGIME_NOTE, SHORT_REGIMES, means_by_regime, with_regimes
from shcopt.reporting.runs import CASE, Runs
from shcopt.reporting.sections.optimality import optimality_section
from shcopt.reporting.tables import Cell, Row, Table
from shcopt.reporting.wording import counted, fixed

LINEAR_BELOW = 0.001


def sbm_section(runs: Runs) -> Section:
    """Heuristics are ranked among themselves, on equal limits. Exact methods give the bounds to measure them by."""
    section = _ranking(runs.heuristics())
    truth = optimality_section(runs)
    section.headline[1:1] = truth.headline
    section.plots[1:1] = truth.plots
    section.findings += truth.findings
    section.derived = with_regimes(runs.made)[["regime"]]
    return section


def _ranking(runs: Runs) -> Section:
    found = with_regimes(runs.made).assign(complete_acd=runs.made.acd.where(runs.made.alpha == 1))
    duels = list(
        product(runs.labels_of("anneal"), map(list, product(runs.labels_of("ce+ls"), runs.labels_of("greedy"))))
    )
    duels += against_each(runs, "ce+ls")
    return Section(
        [alpha_table(runs, found), *duel_tables(runs, duels), _community_table(runs, found)],
        significance_tables(runs),
        [
            _regime_plot(runs, found, "alpha", {"alpha": r"Mean $\alpha$"}, "Mean share α of happy vertices"),
            _histograms(runs),
            *(_trend(runs, column) for column in ("n", "rho", "k")),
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
    return (
        f"On {counted([found.instance_hash.nunique()], 'graph')} from the stochastic block model, the mean share of "
        f"happy vertices is {', '.join(f'{fixed(mean)} for {label}' for label, mean in means.items())}."
    )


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
            fixed(own.cpu_s.mean()),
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
    figure, stack = panels(len(columns), height=0.8 + 1.1 * len(columns), sharex=True)
    points: dict[str, Style] = {label: style | {"linestyle": ""} for label, style in runs.styles.items()}
    width = 0.84 / len(runs.methods)
    for axes, (column, title) in zip(stack, columns.items(), strict=True):
        for label, own in runs.by_label(found):
            means = means_by_regime(own, column)
            x = np.arange(4) - 0.42 + width * (list(runs.methods).index(label) + 0.5)
            axes.vlines(x, 0, means, points[label]["color"], linewidth=1.2)
            axes.plot(x, means, **points[label])
        axes.set(ylabel=title, ylim=(0, 1.05), xticks=range(4), xticklabels=BY_REGIME, xlim=(-0.55, 3.55))
        axes.grid(axis="y")
    stack[-1].set_xlabel(r"Regime of $\rho$")
    legend(figure, points)
    return runs.plot(name, f"{what}, overall and by regime. {REGIME_NOTE}", figure)


def _histograms(runs: Runs) -> Plot:
    groups = list(runs.by_label(runs.made))
    bins = 100 if len(groups[0][1]) >= 2000 else 20
    columns = 1 if len(groups) == 1 or max(map(len, runs.methods)) > 24 else 2
    rows = -(-len(groups) // columns)
    figure, grid = panels(rows, columns, 0.6 + 0.85 * rows, sharex=True, sharey=True)
    for axes, (label, own) in zip(grid, groups, strict=False):
        counts, edges = np.histogram(own.alpha, np.arange(bins + 1) / bins)
        axes.stairs(counts / len(own), edges, fill=True, color=runs.styles[label]["color"])
        axes.axvline(own.alpha.mean(), color="black", linestyle=":", linewidth=0.8)
        axes.set_title(literal(label), pad=2)
    for axes in grid[len(groups) :]:
        axes.set_visible(False)
        grid[len(groups) - columns].tick_params(labelbottom=True)
    figure.supxlabel(r"Share of happy vertices, $\alpha$", fontsize="medium")
    figure.supylabel("Share of graphs", fontsize="medium")
    return runs.plot("histograms", f"The distribution of α, in {bins} bins. A dotted line marks each mean.", figure)


def _trend(runs: Runs, column: str) -> Plot:
    titles = {"n": "Vertices, $n$", "rho": r"Proportion of happiness, $\rho$", "k": "Colours, $k$"}
    values = runs.made[column]
    # About fifteen graphs to a point at least, so that a quick study's curves aren't all noise.
    count = int(np.clip(runs.made.instance_hash.nunique() // 15, 2, max(2, min(20, values.nunique()))))
    edges = np.linspace(values.min(), values.max(), count + 1)[1:-1]
    found = runs.made.assign(gap=runs.made.groupby(CASE).alpha.transform("max") - runs.made.alpha)
    figure, (upper, lower) = panels(2, height=3.5, sharex=True)
    for place, (label, own) in enumerate(runs.by_label(found)):
        means = own[[column, "alpha", "gap"]].groupby(np.searchsorted(edges, own[column])).mean()
        step = 1 + count // 7
        for axes, values in ((upper, means.alpha), (lower, means.gap)):
            # Staggered, since the leading methods' curves often lie on one another.
            axes.plot(means[column], values, markevery=(place % step, step), **runs.styles[label])
    upper.set(ylabel=r"Mean $\alpha$", ylim=(-0.03, 1.03))
    lower.set_yscale("symlog", linthresh=LINEAR_BELOW, linscale=0.5)
    lower.set(xlabel=titles[column], ylabel=r"Mean gap to the best $\alpha$", ylim=(-LINEAR_BELOW / 3, 1.3))
    if column != "rho":
        lower.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    upper.grid()
    lower.grid()
    legend(figure, runs.styles)
    symbol = column.replace("rho", "ρ")
    caption = (
        f"Mean share α of happy vertices against {symbol}, in {count} equal intervals of {symbol}. Below, the mean gap "
        f"to the best method on each graph, on a scale that is logarithmic above {LINEAR_BELOW:g}."
    )
    return runs.plot(f"alpha-by-{column}", caption, figure)
