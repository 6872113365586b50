"""Ranks, tests of significance and the findings in words, against SciPy and hand computation."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from shcopt.reporting.pairs import Ranking
from shcopt.reporting.runs import Runs
from shcopt.reporting.sections import comparison
from tests.reports import lines, record


@pytest.fixture
def report(monkeypatch):
    """From scores by method, case and seed, to the tables by name and the findings."""
    monkeypatch.setattr(comparison, "comparison_plots", lambda *arguments: [])

    def build(scores):
        records = [
            record(method, happy and int(happy), f"g{case}", seed=seed)
            for method, cases in scores.items()
            for case, seeds in enumerate(cases)
            for seed, happy in enumerate(seeds)
        ]
        with Runs.of(records) as runs:
            section = comparison.comparison_section(runs, False)
        tables = {table.name.removeprefix("comparison-"): table for table in section.parts}
        return tables, [finding.text for finding in section.findings]

    return build


def ladder(methods, cases):
    """Each method beats the next in every case, by a margin that grows from case to case."""
    return {
        f"f{i}": [[1 + (methods - i) * (case + 1) // 4 + methods - i] for case in range(cases)] for i in range(methods)
    }


def test_seeds_are_averaged_and_then_tested_as_scipy_does(report):
    scores = np.random.default_rng(0).integers(40, 60, (3, 20, 4)) + np.array([4, 2, 0])[:, None, None]
    tables, _ = report(dict(zip("abc", scores, strict=True)))
    means = scores.mean(axis=2)
    pairs = list(combinations(range(3), 2))
    raw = np.array([stats.wilcoxon(means[i], means[j]).pvalue for i, j in pairs])
    adjusted = [max(min(1, (3 - rank) * q) for rank, q in enumerate(sorted(raw)) if q <= p) for p in raw]
    rows = {(row["Method"], row["Against"]): row for row in lines(tables["wins"])}
    for (i, j), p in zip(pairs, adjusted, strict=True):
        row, lead = rows["abc"[i], "abc"[j]], means[i] - means[j]
        assert [int(row[f"Cases {name}"]) for name in ("Won", "Tied", "Lost")] == [
            sum(np.sign(lead) == sign) for sign in (1, 0, -1)
        ]
        assert float(row["p"]) == pytest.approx(p, abs=0.0005)
        wins = stats.wilcoxon(lead, alternative="greater").statistic / sum(range(np.count_nonzero(lead) + 1))
        assert float(row["r"]) == pytest.approx(2 * wins - 1, abs=0.005)
    ranks = stats.rankdata(-means, axis=0).mean(axis=1)
    assert [row["Mean rank"] for row in lines(tables["ranks"])] == [f"{rank:.2f}" for rank in ranks]
    assert f"χ² = {stats.friedmanchisquare(*means).statistic:.2f} on 2 degrees" in tables["ranks"].notes[0]


@pytest.mark.parametrize(("methods", "needed"), [(2, 6), (3, 7)])
def test_too_few_cases_are_called_so_until_a_result_can_be_significant(report, methods, needed):
    tables, findings = report(ladder(methods, needed - 1))
    assert f"that takes at least {needed} for" in tables["wins"].notes[1] and "too few cases" in findings[-1]
    assert all(float(row["p"]) >= 0.05 for row in lines(tables["wins"]))
    tables, findings = report(ladder(methods, needed))
    assert not any("too few" in note for note in tables["wins"].notes)
    assert f"It is significantly better than {' and '.join(['f1', 'f2'][: methods - 1])}," in findings[-1]
    assert ("ranks" in tables) == (methods > 2)


def test_ranks_are_over_the_cases_that_every_method_has(report):
    tables, _ = report({"a": [[9], [9], [1]], "b": [[5], [9], [5]], "c": [[1], [1], [None]], "lost": [[None]] * 3})
    assert [" ".join(row.values()) for row in lines(tables["ranks"])] == [
        "a 1.25 – – – – –",
        "b 1.75 1 1 1 1.000 0.00",
        "c 3.00 0 0 2 1.000 -1.00",
    ]
    assert "over the 2 of 3 cases that every method has" in tables["ranks"].caption
    tables, findings = report({"a": [[9], []], "b": [[], [9]], "c": [[1], [1]]})
    assert "ranks" not in tables and len(lines(tables["wins"])) == 3 and len(findings) == 1


def test_twelve_methods_are_shown_as_matrices_and_many_more_against_the_first(report):
    tables, findings = report(ladder(12, 12))
    wins, tests = tables["wins"].panels(lambda part: True)
    assert len(lines(tables["wins"])) == 66
    assert list(map(str, wins.rows[1][:4])) == ["(2) f1", "0", "", "12"]
    assert list(map(str, tests.rows[1][:4])) == ["(2) f1", "-1.00", "", f"{66 * 2 / 2**12:.3f}"]
    assert findings == [
        "The comparison has 12 methods and 12 cases on 12 graphs. f0 reached the best value found most often, in 12 "
        "of 12 runs.",
        "f0 has the best mean rank, 1.00. It is significantly better than 11 of the other 11, by Wilcoxon's test with "
        "Holm's correction at 0.05.",
    ]
    assert [row["Method"] for row in lines(report(ladder(21, 2))[0]["wins"])] == ["f0"] * 20


def test_findings_name_no_winner_among_equals(report):
    tables, findings = report({name: [[5], [6]] for name in "abcde"})
    assert findings[0].endswith("a, b and 3 others reached the best value found in 2 of 2 runs each.")
    assert findings[1].startswith("All the methods have the same mean rank.")
    assert tables["ranks"].notes[0].endswith("p = 1.000.")
    assert report({"a": [[5]]})[1] == [
        "The comparison has 1 method and 1 case on 1 graph. a reached the best value found in 1 of 1 run."
    ]


def test_a_studys_matrices_average_the_seeds_too():
    records = [record(m, h + seed, g, seed=seed) for m, h in (("a", 9), ("b", 5)) for g in "gh" for seed in range(9)]
    with Runs.of(records) as runs:
        assert lines(Ranking(runs).matrix_tables()[0])[1]["a"] == "0.500"
