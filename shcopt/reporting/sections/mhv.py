"""The classic benchmark at ρ = 1, class by class, beside the published means."""

import math
from collections.abc import Iterator

import pandas as pd

from shcopt.reporting.charts import STANDARD_ERROR
from shcopt.reporting.contents import Finding, Section
from shcopt.reporting.counting import is_exact
from shcopt.reporting.figures import ERROR_BAR, Plot, Style, legend, panels
from shcopt.reporting.formulations import formulation_tables
from shcopt.reporting.machines import timed
from shcopt.reporting.runs import Runs
from shcopt.reporting.sections.published import published
from shcopt.reporting.tables import Cell, Row, Table
from shcopt.reporting.wording import counted, fixed, seconds

KEYS: Row = [Cell("k", latex="$k$"), Cell("n", latex="$n$")]
BAR_WIDTH = 0.22
# Ours, and then each published source's: dark, middle and light in grey.
BARS: list[Style] = [{"facecolor": colour, "linewidth": 0} for colour in ("#332288", "#D55E00", "#88CCEE")]


def mhv_section(runs: Runs) -> Section:
    section, made = Section(tables=formulation_tables(runs)), runs.judged
    for number, (label, own) in enumerate(runs.by_label(made[made.label.isin(runs.provers)]), 1):
        name, shown = "optima" if number == 1 else f"optima-{number}", runs.only(runs.all.label == label)
        section.headline.append(_optima_table(shown, label, own, name))
        section.findings.append(Finding(_proofs(label, own), section.headline[-1].name))
        section.plots.append(_plot(shown, label, own, name))
    if len(heuristics := made[~is_exact(made)]):
        section.headline.append(_heuristics_table(runs.only(~is_exact(runs.all)), heuristics))
    return section


def _classes(frame: pd.DataFrame) -> Iterator[tuple[int, int, pd.DataFrame]]:
    return ((k, n, own) for (k, n), own in frame.groupby(["k", "n"]))


def _breaks(rows: list[Row]) -> frozenset[int]:
    return frozenset(i for i in range(1, len(rows)) if rows[i][0] != rows[i - 1][0])


def _percent(counts: pd.Series, n: int) -> float:
    return 100 * counts.astype(float).mean() / n


def _optima_table(runs: Runs, label: str, found: pd.DataFrame, name: str) -> Table:
    sources = published("mhv")["sources"]
    rows: list[Row] = []
    for k, n, own in _classes(found):
        values = _percent(own.score, n), _percent(own.bound.fillna(n), n), 100 * own.alpha.std()
        theirs = (value for source in sources for value in source["means"].get(f"{k} {n}", [math.nan] * 2))
        rows.append(
            [
                *(str(k), f"{n:,}", f"{(own.status == 'optimal').sum()}/{len(own)}"),
                *(fixed(value, 2) for value in values),
                *(timed(seconds(time), own.machine) for time in (own.wall_s.mean(), own.wall_s.max())),
                *(fixed(value, 2) for value in theirs),
            ]
        )
    return runs.table(
        name,
        "Maximum Happy Vertices on G(n, 5/(n − 1)) with a tenth of the vertices precoloured: graphs proved optimal; "
        "the mean value and bound, and the value's standard deviation, as a percentage of the vertices; mean and "
        "longest wall seconds; and the published means.",
        [
            ["", "", Cell(label, columns=6), *(Cell(source["name"], columns=2) for source in sources)],
            [*KEYS, "Proved", "Value", "Bound", "SD", "Mean (s)", "Most (s)", *["Value", "Bound"] * len(sources)],
        ],
        rows,
        "Our graphs are new draws from the published classes, and the machines differ. Only class means compare, and "
        "a published value can exceed our optimum because it is for other graphs.",
        *(f"{source['name']}: {source['note']}" for source in sources),
        keys=2,
        breaks=_breaks(rows),
    )


def _proofs(label: str, own: pd.DataFrame) -> str:
    gaps = [bound - value for source in published("mhv")["sources"] for value, bound in source["means"].values()]
    return (
        f"On the classic benchmark at ρ = 1, {label} proves {(own.status == 'optimal').sum():,} of "
        f"{counted([len(own)], 'graph')} optimal, in {seconds(own.wall_s.mean())} s on average. For other draws from "
        f"these classes, the published bounds are {min(gaps):.0f} to {max(gaps):.0f} points above the published values."
    )


def _heuristics_table(runs: Runs, found: pd.DataFrame) -> Table:
    labels = [label for label, _ in runs.by_label(found)]
    rows: list[Row] = []
    for k, n, in_class in _classes(found):
        row: list[Cell | str] = [str(k), f"{n:,}"]
        for label in labels:
            own = in_class[in_class.label == label]
            optimal = f"{(own.gap == 0).sum()}/{own.gap.count()}" if own.gap.count() else "–"
            best = seconds(own.time_to_best_s.mean()) if own.time_to_best_s.count() else "–"
            row += fixed(_percent(own.score, n), 2), fixed(_percent(own.gap, n), 2), optimal, timed(best, own.machine)
        rows.append(row)
    return runs.table(
        "heuristics",
        "Heuristics on the classic benchmark: the mean value and mean gap to the proved bound, as a percentage of the "
        "vertices; graphs on which the colouring is provably optimal; and mean wall seconds to the best colouring.",
        [
            ["", "", *(Cell(label, columns=4) for label in labels)],
            [*KEYS, *["Value", "Gap", "Optimal", "Time"] * len(labels)],
        ],
        rows,
        keys=2,
        breaks=_breaks(rows),
    )


def _plot(runs: Runs, label: str, found: pd.DataFrame, name: str) -> Plot:
    sources, sizes, colours = published("mhv")["sources"], sorted(found.n.unique()), sorted(found.k.unique())
    figure, stack = panels(len(colours), height=0.5 + 1.3 * len(colours), sharex=True, sharey=True)
    ours: Style = runs.styles[label] | {"linestyle": "", "markersize": 3}
    looks = {f"{label}: value": ours, STANDARD_ERROR: ERROR_BAR | {"color": ours["color"]}}
    ranges = {}
    for k, n, own in _classes(found):
        axes, x = stack[colours.index(k)], sizes.index(n) - BAR_WIDTH
        value, error = _percent(own.score, n), 100 * own.alpha.groupby(own.instance_hash).mean().sem()
        axes.errorbar(x, value, error, elinewidth=0.7, **ours)
        means = {label: (value, _percent(own.bound.fillna(n), n))}
        means |= {source["name"]: source["means"].get(f"{k} {n}", (0, 0)) for source in sources}
        for place, (who, (low, high)) in enumerate(means.items()):
            if high > low:
                axes.bar(x + BAR_WIDTH * place, high - low, 0.8 * BAR_WIDTH, low, **BARS[place])
                ranges[place] = f"{who}: value to bound"
        axes.use_sticky_edges = False
    for axes, k in zip(stack, colours, strict=True):
        axes.set(title=f"$k$ = {k}", ylabel="Happy (%)", xlim=(-0.5, len(sizes) - 0.5))
        axes.grid(axis="y")
    stack[-1].set(xticks=range(len(sizes)), xticklabels=[f"{n:,}" for n in sizes], xlabel="Vertices, $n$")
    legend(figure, looks | {ranges[place]: BARS[place] for place in sorted(ranges)})
    caption = (
        "Each class's mean value, with one standard error over its graphs. A bar spans the range in which the mean "
        "optimum is known to lie, from the mean value up to the mean bound; ours has none where the two meet. The "
        "published ranges are for other draws, on other machines."
    )
    return runs.plot(name, caption, figure)
