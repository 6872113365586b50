"""What the cross-entropy learning adds: CE+LS against LS from random starts."""

from collections.abc import Iterator
from itertools import product

from shcopt.reporting.contents import Finding, Measured, Section
from shcopt.reporting.figures import Plot, Style, legend, literal, single
from shcopt.reporting.pairs import against_each, duel_tables, leads
from shcopt.reporting.regimes import with_regimes
from shcopt.reporting.runs import Runs
from shcopt.reporting.sections.sbm import alpha_table
from shcopt.reporting.statistics import wins_ties_losses
from shcopt.reporting.wording import counted, fixed

SMALL_N = 1000  # the paper also counts these graphs apart
DIAGONAL: Style = {"color": "0.4", "linewidth": 0.6}


def ablation_section(runs: Runs) -> Section:
    duels = against_each(runs, "ce+ls") or against_each(runs, next(iter(runs.methods.values())))
    found = with_regimes(runs.made)
    return Section(
        [*duel_tables(runs, duels), alpha_table(runs, found)],
        plots=[_scatter(runs, label, rival, number) for number, (label, [rival]) in enumerate(duels, 1)],
        measured=[
            row
            for label, rival in product(*map(runs.labels_of, ("ce+ls", "msls")))
            for row in _shares(runs, label, rival)
        ],
        findings=[Finding(_outcome(runs, label, rival), f"{runs.name}-wins") for label, [rival] in duels[:1]],
        derived=found[["regime"]],
    )


def _outcome(runs: Runs, label: str, rival: str) -> str:
    won, tied, lost = wins_ties_losses(leads(runs, (label, [rival])), 0)
    return f"{label} beats {rival} on {counted([won], 'graph')}, ties on {tied:,} and loses on {lost:,}."


def _shares(runs: Runs, label: str, rival: str) -> Iterator[Measured]:
    lead = leads(runs, (label, [rival]))
    small = lead[runs.paired("n")[label][lead.index] <= SMALL_N]
    for key, which, own in (("all", "", lead), ("small", f" with n ≤ {SMALL_N:,}", small)):
        if len(own):
            shares = [fixed(100 * count / len(own), 1) for count in wins_ties_losses(own, 0)]
            title = f"{label}, {counted([len(own)], 'graph')}{which}"
            yield Measured(key, title, [*shares, fixed(own[own > 0].mean(), 1)])


def _scatter(runs: Runs, label: str, rival: str, number: int) -> Plot:
    alpha = runs.paired("alpha")[[label, rival]].dropna()
    ours, theirs = alpha[label], alpha[rival]
    figure, axes = single(literal(f"α of {rival}"), literal(f"α of {label}"), height=3.3)
    axes.axline((0, 0), slope=1, **DIAGONAL)
    kinds = (
        (ours > theirs, f"{label} better", runs.styles[label]),
        (ours == theirs, "Tied", {"color": "0.45", "marker": "+"}),
        (ours < theirs, f"{rival} better", runs.styles[rival]),
    )
    looks: dict[str, Style] = {}
    for (chosen, text, style), count in zip(kinds, wins_ties_losses(ours, theirs), strict=True):
        look = looks[f"{text} ({count:,})"] = style | {"linestyle": "", "markerfacecolor": "none"}
        axes.plot(theirs[chosen], ours[chosen], rasterized=len(alpha) > 2000, **look)
    axes.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03), aspect="equal")
    legend(figure, looks | {"Equal α": DIAGONAL})
    caption = f"The share α of happy vertices on each graph. Above the diagonal, {label} did better than {rival}."
    shown = runs.only(runs.all.label.isin((label, rival))).on_cells_of(alpha.index.to_frame())
    return shown.plot("scatter" if number == 1 else f"scatter-{number}", caption, figure)
