"""Population size by β, for CE and CE+LS."""

import json
import math
from collections.abc import Iterator
from itertools import combinations

import pandas as pd

from shcopt.methods import METHODS, label
from shcopt.reporting.charts import BARS, STANDARD_ERROR, draw_means, unit_of
from shcopt.reporting.contents import Measured, Section
from shcopt.reporting.figures import ERROR_BAR, Plot, legend, literal, panels, styles
from shcopt.reporting.pairs import Duel, duel_tables
from shcopt.reporting.runs import Runs
from shcopt.reporting.tables import Cell, Row, Table
from shcopt.reporting.wording import fixed
from shcopt.studies.paper import PAPER_BETAS

Grids = dict[tuple[str, str], pd.DataFrame]  # (method, title) → mean α, population by β


def calibration_section(runs: Runs) -> Section:
    settings = {text: json.loads(text) for text in runs.made.parameters.unique()}
    chosen = runs.made.parameters.map(settings)
    found = runs.made.assign(
        population=[own["population"] for own in chosen],
        beta=[own["beta"] for own in chosen],
        title=list(map(_title, runs.made.method, chosen)),
    )
    grids = {
        variant: own.pivot_table("alpha", "population", "beta").reindex(columns=sorted(found.beta.unique()))
        for variant, own in found.groupby(["method", "title"])
    }
    measured = [
        Measured(f"{method} {size}", f"{title}, N = {size}", [fixed(mean, 4) for mean in means.reindex(PAPER_BETAS)])
        for (method, title), grid in grids.items()
        for size, means in grid.iterrows()
    ]
    tables = [_table(runs, grids), *duel_tables(runs, _directions(found))]
    return Section(tables, plots=[_plot(runs, found)], measured=measured)


def _directions(found: pd.DataFrame) -> Iterator[Duel]:
    """Each setting with a small β, against the same with 1 - β: the two ways to read the update."""
    for _, own in found.drop_duplicates("label").groupby(["title", "population"]):
        for small, large in combinations(own.sort_values("beta").itertuples(), 2):
            if math.isclose(small.beta + large.beta, 1):
                yield small.label, [large.label]


def _title(method: str, settings: dict[str, float]) -> str:
    """The method, with any other parameter that isn't at its default."""
    defaults = {p.name: p.default for p in METHODS[method].parameters if p.name not in ("population", "beta")}
    changed = [f"{name}={value}" for name, value in settings.items() if defaults.get(name, value) != value]
    return label(method) + (f" ({', '.join(changed)})" if changed else "")


def _table(runs: Runs, grids: Grids) -> Table:
    rows: list[Row] = []
    breaks = []
    for (_, title), grid in grids.items():
        breaks.append(len(rows))
        best = fixed(grid.max(axis=None), 4)
        for place, (population, means) in enumerate(grid.iterrows()):
            values = [Cell(fixed(mean, 4), bold=fixed(mean, 4) == best) for mean in means]
            rows.append([Cell(title, rows=0 if place else len(grid)), str(population), *values])
    betas = [f"{beta:g}" for beta in grid.columns]
    return runs.table(
        "alpha",
        "Mean share α of happy vertices by population size and smoothing factor β, with each method's highest in bold.",
        [["", "", Cell("β", columns=len(betas))], ["Method", "Population", *betas]],
        rows,
        "β is the weight of the elite's frequencies in the update, and 1 − β that of the old probabilities.",
        breaks=frozenset(breaks[1:]),
        keys=2,
    )


def _plot(runs: Runs, found: pd.DataFrame) -> Plot:
    """A panel for each method, in which the values of β take the place of methods."""
    names = {beta: f"β = {beta:g}" for beta in sorted(found.beta.unique())}
    looks = styles(dict.fromkeys(names.values(), ""))
    variants = found.assign(label=found.beta.map(names), x=found.population).groupby("title")
    figure, stack = panels(len(variants), height=0.5 + 1.35 * len(variants), sharex=True)
    unit = unit_of(found)
    for axes, (title, own) in zip(stack, variants, strict=True):
        shifted = own.alpha - own.groupby("instance_hash").alpha.transform("mean") + own.alpha.mean()
        draw_means(axes, own.assign(alpha=shifted), "alpha", looks, unit)
        axes.set(title=literal(str(title)), ylabel=r"Mean $\alpha$")
        axes.ticklabel_format(useOffset=False)
    stack[-1].set(xlabel="Population size", xticks=sorted(found.population.unique()))
    legend(figure, looks | {STANDARD_ERROR: ERROR_BAR})
    caption = (
        "Mean share α of happy vertices against population size, for each β. Each panel has its own scale. "
        f"{BARS[unit]} Each graph's values are first shifted to their panel's mean, so that the bars compare settings."
    )
    return runs.plot("alpha", caption, figure)
