"""Tables that compare methods two at a time, on the graphs where both have a result."""

import math
from collections.abc import Callable, Iterable
from itertools import combinations

import pandas as pd

from shcopt.reporting.runs import Runs
from shcopt.reporting.statistics import Outcome, holm, welch, wilcoxon, wins_ties_losses
from shcopt.reporting.tables import Cell, Row, Table
from shcopt.reporting.wording import fixed

LEVEL = 0.05
SMALLEST_P = 1e-300
Duel = tuple[str, list[str]]  # a label, against the best of these on each graph


def p_cell(p: float) -> Cell:
    if math.isnan(p) or p >= 0.001:
        return Cell(fixed(p), bold=p < LEVEL)
    if p < SMALLEST_P:
        return Cell(f"<{SMALLEST_P:.0e}", bold=True, latex=r"\boldmath$<10^{-300}$")
    digit, exponent = f"{p:.0e}".split("e")
    return Cell(f"{p:.0e}", bold=True, latex=f"\\boldmath${digit}{{\\times}}10^{{{int(exponent)}}}$")


def signed(value: float, places: int) -> Cell:
    text = fixed(value, places)
    return Cell(text, latex=f"${text}$" if text.startswith("-") else None)


def significance_tables(runs: Runs) -> list[Table]:
    """Matrices of p-values and of effect sizes, with Welch's test above the diagonal and Wilcoxon's below."""
    alpha = runs.paired("alpha")
    labels = list(alpha)
    if len(labels) < 2:
        return []
    above = list(combinations(labels, 2))
    outcomes = _family(alpha, above, welch) | _family(alpha, [(b, a) for a, b in above], wilcoxon)

    def matrix(cell: Callable[[Outcome], Cell | str]) -> list[Row]:
        return [[a, *("" if a == b else cell(outcomes[a, b]) for b in labels)] for a in labels]

    header = [["Method", *labels]]
    return [
        runs.table(
            "p-values",
            "Two-sided p-values for a difference in α: Welch's t-test above the diagonal, and Wilcoxon's signed-rank "
            f"test below. Each triangle has Holm's correction; bold is under {LEVEL}.",
            header,
            matrix(lambda outcome: p_cell(outcome.p)),
        ),
        runs.table(
            "effect-sizes",
            "Effect sizes for α, positive where the row's method does better: Cohen's d above the diagonal, and the "
            "rank-biserial correlation of the pairs that differ below.",
            header,
            matrix(lambda outcome: signed(outcome.effect, 2)),
        ),
    ]


def _family(
    alpha: pd.DataFrame, pairs: list[tuple[str, str]], test: Callable[..., Outcome]
) -> dict[tuple[str, str], Outcome]:
    raw = [test(*alpha[[a, b]].dropna().to_numpy().T) for a, b in pairs]
    adjusted = holm([outcome.p for outcome in raw])
    return {pair: Outcome(p, outcome.effect) for pair, p, outcome in zip(pairs, adjusted, raw, strict=True)}


def leads(runs: Runs, duel: Duel, value: str = "score") -> pd.Series:
    """How far the label is ahead of the best of its rivals, on each graph where all of them have a result."""
    label, rivals = duel
    values = runs.paired(value)[[label, *rivals]].dropna()
    return values[label] - values[rivals].max(axis=1)


def duel_tables(runs: Runs, duels: Iterable[Duel]) -> list[Table]:
    """One table, or none without a duel."""
    rows: list[list[Cell | str]] = []
    p_values = []
    for label, rivals in duels:
        lead, gain = (leads(runs, (label, rivals), value) for value in ("score", "alpha"))
        name = rivals[0] if len(rivals) == 1 else f"better of {' and '.join(rivals)}"
        lost = -lead[lead < 0]
        margins = fixed(lead[lead > 0].mean(), 1), fixed(lost.mean(), 1), fixed(lost.max(), 0)
        rows.append([label, name, *map(str, wins_ties_losses(lead, 0)), *margins, signed(gain.mean(), 4)])
        p_values.append(wilcoxon(gain, 0).p)
    table = runs.table(
        "wins",
        "Wins, ties and losses by happy vertices, graph by graph; the margin in vertices of the mean win, the mean "
        "loss and the worst loss; the mean difference in α; and the p-value of Wilcoxon's signed-rank test, with "
        "Holm's correction.",
        [
            ["", "", Cell("Graphs", columns=3), Cell("Margin", columns=3), "", ""],
            ["Method", "Against", "Won", "Tied", "Lost", "Win", "Loss", "Worst", "Δα", "p"],
        ],
        [[*row, p_cell(p)] for row, p in zip(rows, holm(p_values), strict=True)],
        keys=2,
    )
    return [table] if rows else []


def against_each(runs: Runs, method: str) -> list[Duel]:
    return [(label, [rival]) for label in runs.labels_of(method) for rival in runs.methods if rival != label]
