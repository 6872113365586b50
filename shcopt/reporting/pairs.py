"""Tests of whether methods differ. The unit is the case, an instance at one ρ, with the mean over its seeds."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import pandas as pd

from shcopt.reporting.runs import Runs
from shcopt.reporting.statistics import Outcome, fewest_pairs, friedman, holm, welch, wilcoxon, wins_ties_losses
from shcopt.reporting.tables import Cell, Row, Table, numbered
from shcopt.reporting.wording import counted, fixed

LEVEL = 0.05
SMALLEST_P = 1e-300
MOST_LISTED = 6  # methods whose pairs are shown as a list, and not as matrices
MOST_PAIRED = 20  # methods of which every pair is tested; of more, only the first is, against each other one
TESTED = "the p-value of Wilcoxon's signed-rank test of α, with Holm's correction; and its rank-biserial correlation r"
UNIT = "A case is an instance at one ρ, with the mean over its seeds, and α is the score as a share of the top score."
Duel = tuple[str, list[str]]  # a label, against the best of these in each case
Matrix = Mapping[tuple[str, str], Cell]


class Verdict(NamedTuple):
    """Of one duel. Its p-value is corrected for the duels that were tested with it."""

    label: str
    rival: str
    leads: pd.Series
    gain: float  # in α
    p: float
    effect: float

    @property
    def counts(self) -> list[str]:
        return list(map(str, wins_ties_losses(self.leads, 0)))

    def reversed(self) -> "Verdict":
        return Verdict(self.rival, self.label, -self.leads, -self.gain, self.p, -self.effect)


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


def leads(runs: Runs, duel: Duel, value: str = "score") -> pd.Series:
    """How far the label is ahead of the best of its rivals, in each case where all of them have a result."""
    label, rivals = duel
    values = runs.paired(value)
    return (values[label] - values[rivals].max(axis=1, skipna=False)).dropna()


def verdicts(runs: Runs, duels: Iterable[Duel]) -> list[Verdict]:
    found = []
    for label, rivals in duels:
        lead, gain = (leads(runs, (label, rivals), value) for value in ("score", "alpha"))
        rival = rivals[0] if len(rivals) == 1 else f"better of {' and '.join(rivals)}"
        found.append(Verdict(label, rival, lead, gain.mean(), *wilcoxon(gain.mask(lead == 0, 0), 0)))
    return [one._replace(p=p) for one, p in zip(found, holm([one.p for one in found]), strict=True)]


def against_each(runs: Runs, method: str) -> list[Duel]:
    return [(label, [rival]) for label in runs.labels_of(method) for rival in runs.methods if rival != label]


def too_few(family: Sequence[Verdict]) -> list[str]:
    """A note, if no outcome at all could be significant."""
    sizes = [len(one.leads) for one in family if len(one.leads)]
    if not sizes or max(sizes) >= (needed := fewest_pairs(LEVEL / len(sizes))):
        return []
    return [
        f"With {counted([max(sizes)], 'case')}, there are too few for any pair to differ significantly at {LEVEL}: "
        f"that takes at least {needed} for {counted([len(sizes)], 'comparison')}."
    ]


def duel_tables(runs: Runs, duels: Iterable[Duel]) -> list[Table]:
    """One table, or none without a duel. In the published experiments a case is a graph."""
    return [_wins_table(runs, family, "Graphs")] if (family := verdicts(runs, duels)) else []


def _wins_table(runs: Runs, family: Sequence[Verdict], unit: str) -> Table:
    rows: list[Row] = []
    for one in family:
        won, lost = one.leads[one.leads > 0], -one.leads[one.leads < 0]
        margins = fixed(won.mean(), 1), fixed(lost.mean(), 1), fixed(lost.max(), int(lost.max() % 1 > 0))
        test = signed(one.gain, 4), p_cell(one.p), signed(one.effect, 2)
        rows.append([one.label, one.rival, *one.counts, *margins, *test])
    return runs.table(
        "wins",
        "Wins, ties and losses by score, case by case; the margin of the mean win, the mean loss and the worst loss; "
        f"the mean difference in α; {TESTED}.",
        [
            ["", "", Cell(unit, columns=3), Cell("Margin", columns=3), "", "", ""],
            ["Method", "Against", "Won", "Tied", "Lost", "Win", "Loss", "Worst", "Δα", "p", "r"],
        ],
        rows,
        f"{UNIT} Bold is under {LEVEL}.",
        *too_few(family),
        keys=2,
    )


class Ranking:
    """Every method that has a result, from the best mean rank to the worst, with the tests of their pairs.

    Ranks are over the cases that all of the methods have. If there is none, the methods keep their usual order.
    """

    def __init__(self, runs: Runs) -> None:
        scores = runs.paired("score").dropna(axis="columns", how="all")
        self.runs, self.cases, self.complete = runs, len(scores), scores.dropna()
        self.ranks = self.complete.rank(axis="columns", ascending=False).mean().sort_values(kind="stable")
        self.labels: list[str] = list(self.ranks.index)
        self.in_order: list[str] = list(scores)
        pairs = combinations(self.labels, 2)
        every = len(self.labels) <= MOST_PAIRED
        self.family = verdicts(runs, ((a, [b]) for a, b in pairs if every or a == self.labels[0]))
        self.verdicts = {(one.label, one.rival): one for pair in self.family for one in (pair, pair.reversed())}

    def rank_tables(self) -> list[Table]:
        """One table for three or more methods that have a case in common."""
        if len(self.labels) < 3 or self.complete.empty:
            return []
        first, *others = self.labels
        rows: list[Row] = [[first, fixed(self.ranks[first], 2), *"–" * 5]]
        for label in others:
            one = self.verdicts[label, first]
            rows.append([label, fixed(self.ranks[label], 2), *one.counts, p_cell(one.p), signed(one.effect, 2)])
        cases, (statistic, p) = len(self.complete), friedman(self.complete)
        which = f"the {cases:,} of {self.cases:,} cases that every method has" if cases < self.cases else None
        test = f"χ² = {statistic:.2f} on {len(others)} degrees of freedom, p = {p_cell(p)}".replace("= <", "< ")
        table = self.runs.table(
            "ranks",
            f"Mean ranks by score, where 1 is the best, over {which or counted([cases], 'case')}. Against the first "
            f"method: the cases won, tied and lost; {TESTED}.",
            [["", "", Cell("Against the first", columns=5)], ["Method", "Mean rank", "Won", "Tied", "Lost", "p", "r"]],
            rows,
            f"Friedman's test: {test}." if cases > 1 else "Friedman's test needs more than one case.",
            f"{UNIT} The correction is for {len(self.family):,} pairs; bold is under {LEVEL}.",
            *too_few(self.family),
        )
        return [table]

    def wins_tables(self) -> list[Table]:
        """One table with a row for each pair, which a page shows as matrices if there are many."""
        if not self.family:
            return []
        table = _wins_table(self.runs, self.family, "Cases")
        if not MOST_LISTED < len(self.labels) <= MOST_PAIRED:
            return [table]
        caption = (
            "Each row's method against each column's: the cases that it won by score, so that its losses are across "
            f"the diagonal and the rest are ties; {TESTED}, which is positive where the row's method does better."
        )
        wins = {pair: Cell(one.counts[0]) for pair, one in self.verdicts.items()}
        tests = {pair: signed(one.effect, 2) for pair, one in self.verdicts.items()}
        tests |= {pair: p_cell(self.verdicts[pair].p) for pair in combinations(self.in_order, 2)}
        parts = {"Cases won": wins, "p above the diagonal, and r below": tests}
        return [
            replace(table, layouts=self._matrices(replace(table, caption=f"{caption} {self.runs.conditions}"), parts))
        ]

    def matrix_tables(self) -> list[Table]:
        """P-values and effect sizes, with Welch's test, which the paper uses, above the diagonal."""
        labels, alpha = self.in_order, self.runs.paired("alpha")
        if not 1 < len(labels) <= MOST_PAIRED:
            return []
        above = list(combinations(labels, 2))
        raw = [welch(*alpha[[a, b]].dropna().to_numpy().T) for a, b in above]
        outcomes = dict(zip(above, map(Outcome, holm([one.p for one in raw]), (o.effect for o in raw)), strict=True))
        outcomes |= {(b, a): Outcome(*self.verdicts[b, a][-2:]) for a, b in above}

        def matrix(name: str, caption: str, cell: Callable[[Outcome], Cell], *notes: str) -> Table:
            filled = {pair: cell(outcome) for pair, outcome in outcomes.items()}
            table = self.runs.table(name, caption, [["Method", *labels]], _rows(labels, labels, filled), *notes)
            return replace(table, layouts=[[table], *self._matrices(table, {"": filled})])

        return [
            matrix(
                "p-values",
                "Two-sided p-values for a difference in α: Welch's t-test above the diagonal, and Wilcoxon's "
                f"signed-rank test below. Each triangle has Holm's correction; bold is under {LEVEL}.",
                lambda outcome: p_cell(outcome.p),
            ),
            matrix(
                "effect-sizes",
                "Effect sizes for α, positive where the row's method does better: Cohen's d above the diagonal, and "
                "the rank-biserial correlation of the pairs that differ below.",
                lambda outcome: signed(outcome.effect, 2),
            ),
        ]

    def _matrices(self, table: Table, parts: Mapping[str, Matrix]) -> list[list[Table]]:
        """Layouts with numbered columns: one whose rows have the methods' names too, and one with a key."""
        key = {number: label for number, label in numbered(self.runs.methods).items() if label in self.labels}
        named = [f"{number} {label}" for number, label in key.items()]
        table = replace(table, header=[["Method", *key]], keys=1)
        return [
            [
                replace(table, title=name, rows=_rows(heads, self.in_order, part), key=own)
                for name, part in parts.items()
            ]
            for heads, own in ((named, {}), (list(key), key))
        ]


def _rows(heads: list[str], labels: list[str], matrix: Matrix) -> list[Row]:
    return [[head, *(matrix.get((a, b), "") for b in labels)] for head, a in zip(heads, labels, strict=True)]
