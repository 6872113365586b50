"""The methods that the paper proposes against those it has: on its random graphs, and case by case on named graphs."""

from dataclasses import replace
from fractions import Fraction

import pandas as pd

from shcopt.reporting.cases import instance_title
from shcopt.reporting.contents import Finding, Section
from shcopt.reporting.formulations import formulation_tables
from shcopt.reporting.pairs import Duel, Ranking, duel_tables
from shcopt.reporting.regimes import with_regimes
from shcopt.reporting.runs import CELL, Runs
from shcopt.reporting.sections.optimality import optimality_section
from shcopt.reporting.sections.sbm import alpha_table, ranked
from shcopt.reporting.tables import Cell, Row, Table
from shcopt.reporting.wording import counted, fixed, most_often

PROPOSED = ("ce+tabu", "ce+vns", "adaptive-ce+ls")
EARLY_STOP = "A heuristic may stop once it has reached an optimum that an exact method proved."
SEEDS = "Over several seeds: the mean, and in brackets the runs that reached the best value, out of the runs made."


def random_section(runs: Runs) -> Section:
    heuristics = runs.heuristics()
    found, section = with_regimes(heuristics.made), optimality_section(runs)
    alpha = alpha_table(heuristics, found)
    section.headline[:] = [replace(alpha, notes=[*alpha.notes, EARLY_STOP]), *section.headline[:1], *_wins(heuristics)]
    section.findings[:] = [Finding(ranked(found), alpha.name), *section.findings[:1]]
    ranking = Ranking(heuristics)
    section.tables += [*ranking.rank_tables(), *ranking.matrix_tables(), *formulation_tables(runs)]
    section.derived = with_regimes(runs.made)[["regime"]]
    return section


def cases_section(runs: Runs, about: str) -> Section:
    """`about` names the graphs, in a phrase that can follow "on"."""
    heuristics = runs.heuristics()
    judged = runs.judged.assign(ceiling=runs.judged.ceiling.fillna(runs.judged.top))
    own = judged.loc[heuristics.made.index].assign(label=heuristics.made.label, place=heuristics.made.place)
    summary = _summary(heuristics, own, about)
    headline = [summary, _values(heuristics, own, about)]
    tables = [*_wins(heuristics), *Ranking(heuristics).rank_tables(), *formulation_tables(runs)]
    return Section(headline, tables, findings=[Finding(_tally(heuristics, own, about), summary.name)])


def _wins(runs: Runs) -> list[Table]:
    proposed = [label for method in PROPOSED for label in runs.labels_of(method)]
    duels: list[Duel] = [(label, [rival]) for label in proposed for rival in runs.methods if rival not in proposed]
    return duel_tables(runs, duels) if all(variant.counted == "vertices" for variant in runs.variants) else []


def _summary(runs: Runs, found: pd.DataFrame, about: str) -> Table:
    rows = [
        [
            label,
            *map(str, (len(own), ((own.happy == own.ceiling) | (own.gap == 0)).sum(), (own.happy == own.best).sum())),
            *(fixed(100 * ((own[top] - own.score) / own[top].clip(lower=1)).mean(), 2) for top in ("best", "ceiling")),
            *(fixed(own[column].mean()) for column in ("alpha", "largest_class")),
        ]
        for label, own in runs.by_label(found)
    ]
    return runs.table(
        "summary",
        f"Each method on {about}: the cases in which it meets the proved bound, and {runs.reference}; its "
        "mean gap to each, as a percentage of it; its mean share α of the top score; and the mean share of "
        "vertices in its largest colour class.",
        [
            ["", Cell("Cases", columns=3), Cell("Gap (%)", columns=2), "", ""],
            ["Method", "All", "Optimal", "Best", "To best", "To bound", "α", "Largest class"],
        ],
        rows,
        EARLY_STOP,
    )


def _values(runs: Runs, found: pd.DataFrame, about: str) -> Table:
    rows: list[Row] = []
    breaks: set[int] = set()
    for _, graph in sorted(found.groupby("instance_hash"), key=lambda item: _order(item[1])):
        title, cases = instance_title(runs.result(graph.key.iloc[0])), graph.groupby("rho_exact")
        breaks |= {len(rows)} if len(cases) > 1 else set()
        for i, (rho, case) in enumerate(sorted(cases, key=lambda item: Fraction(str(item[0]) or 0))):
            top, best, ceiling = (int(case[column].fillna(0).iloc[0]) for column in ("top", "best", "ceiling"))
            rows.append(
                [
                    Cell(title, rows=0 if i else len(cases)),
                    f"{case.rho.iloc[0]:g}" if rho else "–",
                    f"{top:,}",
                    f"{best:,}" if best == ceiling else f"{best:,}–{ceiling:,}",
                    *(_value(case[case.label == label]) for label in runs.methods),
                ]
            )
    return runs.table(
        "values",
        f"Scores on {about}, out of the top score. Where the optimum isn't proved, it lies between "
        f"{runs.reference}, exact methods included, and the bound. Bold is that best value.",
        [["Graph", "ρ", "Out of", "Optimum", *runs.methods]],
        rows,
        f"A score counts happy {' or '.join(dict.fromkeys(variant.counted for variant in runs.variants))}.",
        *[SEEDS] * bool(found.duplicated([*CELL, "label"]).any()),
        keys=4,
        breaks=frozenset(breaks - {0}),
    )


def _value(made: pd.DataFrame) -> Cell | str:
    """One method's score in one case."""
    if made.happy.isna().all():
        return "–" if made.empty else "late" if made.late.any() else "none"
    reached = made.happy == made.best
    if len(made) == 1:
        return Cell(f"{made.score.iloc[0]:,.0f}", bold=bool(reached.all()))
    return Cell(f"{made.score.mean():,.1f}", bold=bool(reached.all()), after=f" ({reached.sum()}/{len(made)})")


def _order(graph: pd.DataFrame) -> tuple[bool, int, str]:
    """Happy edges first, and then by size."""
    return bool(graph.rho_exact.iloc[0]), graph.n.iloc[0], graph.instance.iloc[0]


def _tally(heuristics: Runs, found: pd.DataFrame, about: str) -> str:
    cells = found.drop_duplicates(CELL)
    reached = {label: own.happy == own.best for label, own in heuristics.by_label(found)}
    return (
        f"On {about}, the optimum is proved in {(cells.best == cells.ceiling).sum():,} of "
        f"{counted([len(cells)], 'case')}. {most_often(reached, 'reached the best value')}"
    )
