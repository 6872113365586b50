"""Each section's tables, on records whose answers can be worked out by hand."""

import math
from dataclasses import replace

import pytest

from shcopt.reporting.figures import journal_style
from shcopt.reporting.runs import Runs
from shcopt.reporting.sections.ablation import ablation_section
from shcopt.reporting.sections.calibration import calibration_section
from shcopt.reporting.sections.comparison import comparison_section
from shcopt.reporting.sections.convergence import convergence_section
from shcopt.reporting.sections.mhv import mhv_section
from shcopt.reporting.sections.optimality import optimality_section
from shcopt.reporting.sections.published import published_tables
from shcopt.reporting.sections.sbm import sbm_section
from shcopt.reporting.sections.ttt import ttt_section
from shcopt.storage.store import Store
from tests.reports import record


def report(records, build, study=None):
    """The text of each table's rows by the table's name, and the figures by theirs."""
    with Store(None, write=True) as store, journal_style():
        store.add_many((str(key), each) for key, each in enumerate(records))
        runs = Runs(store, store.frame(), "x")
        section = build(runs)
        tables = [
            *section.headline,
            *section.tables,
            *(published_tables(runs, study, section.measured) if study else ()),
        ]
    rows = {table.name.removeprefix("x-"): [" ".join(map(str, row)) for row in table.rows] for table in tables}
    return rows, {plot.name.removeprefix("x-figure-"): plot.figure for plot in section.plots}


def on_four_graphs(**happy):
    """A mild case, an intermediate one and two tight ones."""
    return [
        record(method.replace("_", "+"), value, graph, rho=rho, acd=value and value / 200)
        for method, values in happy.items()
        for graph, rho, value in zip("abcd", ("0.1", "0.5", "0.9", "0.95"), values, strict=True)
    ]


def test_the_large_test():
    records = on_four_graphs(anneal=[100, 90, 60, 50], ce_ls=[100, 80, 70, 10], greedy=[60, 60, 60, 54])
    tables, figures = report(records, sbm_section, "sbm")
    assert tables["alpha"][2].startswith(f"CE+LS 4 0.650 1.000 0.800 0.400 {math.sqrt(0.15):.3f} 1 0")
    assert tables["wins"][0].startswith("Anneal better of CE+LS and Greedy 1 1 2 10.0 7.0 10 -0.0100")
    assert tables["communities"][2].startswith("CE+LS 0.325 0.500 0.400 0.200 0.500 0.500 – –")
    assert tables["paper"] == ["CE+LS 0.650 0.904 0.800 – 0.400 0.859 0.325 0.216 – –"]
    colours = [
        [line.get_color() for line in figures[x].axes[0].lines] for x in ("alpha", "alpha-by-rho", "communities")
    ]
    assert colours[0] == colours[1] == colours[2]
    assert len(set(colours[0])) == 3


def test_the_matrices_have_welch_above_and_wilcoxon_below():
    tables, _ = report(on_four_graphs(greedy=[10, 20, 30, 40], ce=[9, 18, 27, 36]), sbm_section)
    d = 2.5 / math.sqrt((500 / 3 + 135) / 2)
    assert tables["effect-sizes"] == [f"Greedy  {d:.2f}", "CE -1.00 "]
    assert tables["p-values"][1] == f"CE {2 / 16:.3f} "


def test_the_ablation_pairs_only_graphs_where_both_have_a_result():
    tables, _ = report(on_four_graphs(ce_ls=[100, 80, 70, None], msls=[100, 50, 72, 9]), ablation_section, "ablation")
    assert tables["wins"][0].startswith("CE+LS MSLS 1 1 1 30.0 2.0 2")
    assert tables["paper"][0] == "CE+LS, 3 graphs 33.3 63.9 33.3 19.4 33.3 16.7 30.0 36.1"


def test_calibration_sets_the_two_readings_of_beta_against_each_other():
    values = {(0.1, "a"): 80, (0.1, "b"): 60, (0.9, "a"): 50, (0.9, "b"): 60}
    records = [record("ce", h, g, parameters={"population": 20, "beta": beta}) for (beta, g), h in values.items()]
    tables, _ = report(records, calibration_section, "calibration")
    assert tables["alpha"] == ["CE 20 0.7000 0.5500"]
    assert tables["wins"][0].startswith("CE (beta=0.1) CE (beta=0.9) 1 1 0 30.0")
    assert tables["paper"] == ["CE, N = 20 – 0.2552 0.7000 0.2552 – 0.2235 – 0.2372"]


def test_runs_that_miss_the_target_keep_the_curve_down():
    traces = [[(0.5, 10, None), (2.0, 60, None)], [(1.0, 50, None)], [(0.1, 49, None)], [(0.1, 3, None)]]
    records = [record("msls", t[-1][1], seed=seed, target=50, trace=t) for seed, t in enumerate(traces)]
    tables, figures = report(records, ttt_section, "ttt")
    assert tables["times"] == ["MSLS 4 2 2 1.0000 2.0000 – –"]
    assert tables["paper"] == ["MSLS 50 100 – 135.1 – 363"]
    times, shares = figures["times"].axes[0].lines[0].get_data()
    assert list(shares) == [0 if time < 1 else 0.25 if time < 2 else 0.5 for time in times]
    assert 4 <= times[-1] < 6


@pytest.mark.parametrize(
    ("happy", "entropy", "expected"),
    [(70, [9, 0.09, 0.01], "0 1 5"), (70, [9, 8, 7], "0 0 –"), (100, [9, 8, 7], "1 0 8")],
)
def test_convergence_tells_settled_runs_from_complete_ones(happy, entropy, expected):
    details = {"generation": [0, 5, 8], "entropy": entropy, "kl_step": [0, 2, 1], "kl_final": [4, 1, 0]}
    tables, _ = report([record("ce", happy, details=details)], convergence_section)
    assert tables["summary"] == [f"Intermediate CE 1 {expected} {happy / 100:.3f}"]


def test_gaps_and_integrals_are_to_the_best_value_found():
    proved = record("m1", 80, solver="highs", bound=80, status="optimal", wall_s=3, trace=[(1, 40, 99), (2, 80, 80)])
    tables, figures = report([proved, record("greedy", 60)], lambda runs: comparison_section(runs, False))
    assert tables["summary"] == [
        "M1 (HiGHS) 1 1 1 3.00 <0.001 2.00 0.00 0.00 1.5000",
        "Greedy 1 0 – 4.00 <0.001 4.00 25.00 – 1.7500",
    ]
    assert [line.get_ydata()[-1] for line in figures["profile-to-best"].axes[0].lines] == [1, 0]


def proved(happy, bound, graph, **fields):
    return record("exact", happy, graph, bound=bound, status="optimal" if happy == bound else "feasible", **fields)


def test_heuristics_against_the_proved_bounds():
    bounds = [proved(100, 100, "a", rho="0.1"), proved(90, 90, "b"), proved(70, 70, "c", rho="0.9")]
    records = on_four_graphs(ce_ls=[100, 80, 70, 10], greedy=[60, 60, 70, 54])
    tables, figures = report([*records, *bounds, proved(50, 58, "d", rho="0.95")], sbm_section)
    assert tables["optimality"] == [
        "Exact 75.0 100.0 100.0 50.0 2.0 0.0 0.0 4.0 1.0 0.0 0.0 2.0",
        "Greedy 25.0 0.0 0.0 50.0 18.5 40.0 30.0 2.0 17.5 40.0 30.0 0.0",
        "CE+LS 50.0 100.0 0.0 50.0 14.5 0.0 10.0 24.0 13.5 0.0 10.0 22.0",
    ]
    assert tables["one-colour"] == ["All 4 3 1 2 1", "Mild 1 1 0 1 0", "Intermediate 1 1 0 1 0", "Tight 2 1 1 0 1"]
    assert [row.split()[0] for row in tables["alpha"]] == ["Greedy", "CE+LS"]
    assert [line.get_ydata()[0] for line in figures["gaps"].axes[0].lines] == [0.5] * 3


def test_the_classic_benchmark_beside_its_published_means():
    records = [proved(60, 60, "a", wall_s=1), proved(70, 74, "b", wall_s=3)]
    records += [record("greedy", happy, graph, time_to_best_s=0.5) for happy, graph in ((60, "a"), (54, "b"))]
    tables, _ = report([replace(each, n=500, k=10) for each in records], mhv_section)
    assert tables["optima"] == ["10 500 1/2 13.00 13.40 1.41 2.00 3.00 60.89 64.78 – –"]
    assert tables["heuristics"] == ["10 500 11.40 2.00 1/2 0.50"]


def test_an_optimum_that_takes_two_runs_to_prove_is_told_apart():
    records = [record("exact", 90, bound=90, status="optimal"), record("exact", 80, "h", bound=85)]
    with Store(None, write=True) as store, journal_style():
        store.add_many((str(key), each) for key, each in enumerate([*records, record("ce+ls", 85, "h")]))
        [finding] = optimality_section(Runs(store, store.frame(), "sbm")).findings
    assert "proved on 2 of 2 graphs from the stochastic block model. On 1 of them it takes" in finding.text


def test_the_classic_benchmark_counts_an_exact_run_without_a_bound_as_exact():
    tables, _ = report([record("m1", 60, rho="1"), record("greedy", 50, rho="1")], mhv_section)
    assert tables["optima"][0].split()[2:5] == ["0/1", "60.00", "100.00"]
    assert tables["heuristics"][0].split()[2:4] == ["50.00", "–"]
