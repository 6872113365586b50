"""Bounds, statuses and logs, whatever the options. Knapsacks with several rows make every solver branch."""

import random
from functools import cache

import numpy as np
import pytest
from scipy.optimize import linprog

import shcopt
from shcopt.mip.milp import back_end
from shcopt.problem.errors import InputError
from shcopt.problem.instance import short_path
from shcopt.problem.task import Budget, Task
from shcopt.solvers import SOLVERS
from shcopt.solvers.options import as_limits, checked_options
from shcopt.solvers.request import Request

SLACK = 1e-3  # which a bound gets before it is rounded
GROUPS = 8
GAPS = {
    "highs": ("mip_rel_gap", "mip_abs_gap"),
    "cbc": ("ratioGap", "allowableGap"),
    "scip": ("limits/gap", "limits/absgap"),
    "cplex": ("mip.tolerances.mipgap", "mip.tolerances.absmipgap"),
    "gurobi": ("MIPGap", "MIPGapAbs"),
}
LIMITS = {  # the first of each stops after the root
    "highs": "mip_max_nodes=1 mip_max_nodes=0 mip_max_leaves=1 mip_max_improving_sols=1 objective_target=-700",
    "cbc": "maxNodes=0 maxNodes=3 maxSolutions=1",
    "scip": "limits/nodes=1 limits/totalnodes=3 limits/stallnodes=2 limits/solutions=1 limits/bestsol=1 "
    "limits/memory=0 limits/primal=-700 limits/dual=-760",
    "cplex": "mip.limits.nodes=0 mip.limits.solutions=1 dettimelimit=0.5 mip.limits.treememory=0 "
    "mip.limits.lowerobjstop=-700",
    "gurobi": "NodeLimit=1 SolutionLimit=1 IterationLimit=5 WorkLimit=0 SoftMemLimit=1e-6 BestObjStop=-700 "
    "BestBdStop=-760",
}


class Knapsack:
    def __init__(self, weights, profits):
        self.weights, self.profits, self.room = weights, profits, weights.sum(1) // 2

    def text(self, whole):
        def total(row):
            return " ".join(f"{a:+d} x{j}" for j, a in enumerate(row))

        names = [f" x{j}" for j in range(len(self.profits))]
        rows = [f"c{i}: {total(row)} <= {self.room[i]}" for i, row in enumerate(self.weights)]
        ends = ["bounds", *(f" 0 <={name} <= 1" for name in names), *(["binary", *names] if whole else []), "end", ""]
        return "\n".join(["min", f"obj: {total(-self.profits)}", "s.t.", *rows, *ends])

    def relaxed(self):
        return linprog(-self.profits, self.weights, self.room, bounds=(0, 1)).fun


def small(seed):
    rng = random.Random(seed)
    weights = np.array([[rng.randrange(20, 100) for _ in range(20)] for _ in range(4)])
    return Knapsack(weights, weights.sum(0) // 4 + [rng.randrange(25) for _ in range(20)])


@cache
def enumerated(knapsack):
    def subset_sums(row):
        sums = np.zeros(1, np.int16)
        for a in row.tolist():
            sums = np.concatenate([sums, sums + a])
        return sums

    fits = np.all([subset_sums(row) <= room for row, room in zip(knapsack.weights, knapsack.room, strict=True)], 0)
    return -int(subset_sums(knapsack.profits)[fits].max())


SMALL = small(0)


@pytest.fixture
def solve(tmp_path):
    def run(solver, knapsack=SMALL, options=None, whole=True, logging=False, stopped=False, seconds=60):
        """The answer, and the highest of all the bounds that were reported."""
        path, bounds = tmp_path / "model.lp", [-np.inf]
        path.write_text(knapsack.text(whole))
        (tmp_path / "solution.txt").unlink(missing_ok=True)
        with Task(short_path(), 1, Budget(seconds)) as task:
            task._logging = logging
            if stopped:
                task.stop("interrupted")
            options = checked_options(solver, options or {})
            request = Request(path, task, None, lambda values: None, bounds.append, lambda *news: None, options)
            answer = back_end(solver).solve(request)
        return answer, max(bound for bound in (*bounds, answer.bound, answer.root_bound) if bound is not None)

    return run


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_root_bound_lies_between_the_relaxation_and_the_optimum(solve, solver):
    answer, _ = solve(solver)
    assert answer.status == "optimal" and answer.nodes > 1
    assert SMALL.relaxed() + 0.1 < answer.root_bound < answer.bound - 1
    assert answer.bound == pytest.approx(enumerated(SMALL), abs=SLACK)
    at_root, _ = solve(solver, options=dict([LIMITS[solver].split()[0].split("=")]))
    assert at_root.root_bound == at_root.bound == pytest.approx(answer.root_bound, abs=1)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_linear_program(solve, solver):
    answer, _ = solve(solver, whole=False)
    assert answer.status == "optimal" and answer.bound == pytest.approx(SMALL.relaxed(), abs=1e-8)
    assert answer.nodes in (0, 1)


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("highs", {"simplex_iteration_limit": 1}),
        ("scip", {"limits/nodes": 0}),
        ("cplex", {"dettimelimit": 0}),
        ("gurobi", {"IterationLimit": 1}),
        ("highs", None),
        ("gurobi", None),
    ],
)
def test_a_linear_program_that_is_cut_short_has_no_bound(solve, solver, options):
    answer, _ = solve(solver, options=options, whole=False, stopped=not options)
    assert (answer.status, answer.bound, answer.root_bound) == ("stopped", None, None)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_gap_that_is_left_is_not_optimal(solve, solver):
    for options in ({GAPS[solver][0]: 0.05}, {GAPS[solver][1]: 30}):
        answer, highest = solve(solver, options=options)
        found = -sum(profit * round(answer.values.get(f"x{j}", 0)) for j, profit in enumerate(SMALL.profits))
        assert answer.status == "stopped" and highest < enumerated(SMALL) <= found < 0.94 * answer.bound
    answer, _ = solve(solver, options={GAPS[solver][1]: 1e-7})
    assert answer.status == "optimal"


def test_cbc_hides_a_gap_that_it_leaves_after_a_restart(solve, capfd):
    for seed in range(20):
        rng = random.Random(seed)
        rows = np.array([[rng.randrange(20, 1000) for _ in range(120)] for _ in range(4)])
        knapsack = Knapsack(rows[:3], rows[3])
        optimum = solve("cbc", knapsack)[0].bound
        answer, highest = solve("cbc", knapsack, {"allowableGap": 100}, logging=True)
        log = capfd.readouterr().err
        assert highest <= optimum + SLACK
        if "Exiting as integer gap" in log and "within gap tolerance" not in log:
            assert answer.status == "stopped" and optimum - 100 <= answer.bound < optimum
            return
    pytest.fail("this CBC hid no gap, so nothing was tested")


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_limit_stops_cleanly_and_silently(solve, solver, capfd):
    for setting in LIMITS[solver].split():
        answer, highest = solve(solver, options=dict([setting.split("=")]))
        assert answer.status == "stopped" and highest < enumerated(SMALL) and answer.nodes is not None, setting
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", SOLVERS)
def test_no_switch_makes_a_bound_false(solve, solver, tmp_path, monkeypatch):
    """Each option that has a few values, at its first and its last, in groups."""
    monkeypatch.chdir(tmp_path)
    switches = [
        (option.name, list(option.words.values()) or [int(option.least), int(option.most)])
        for option in back_end(solver).options()
        if option.words or (option.kind is not float and option.most - option.least < 9)
    ]
    for end in (0, -1):
        settings = [(name, values[end]) for name, values in switches if is_allowed(solver, name, values[end])]
        assert len(settings) > 20
        for first in range(GROUPS):
            options = dict(settings[first::GROUPS])
            answer, highest = solve(solver, options=options, seconds=0.5)
            assert highest <= enumerated(SMALL) + SLACK, options
            assert answer.status == "stopped" or answer.bound > enumerated(SMALL) - 1, options
    assert {path.name for path in tmp_path.iterdir()} <= {"model.lp", "solution.txt"}


def is_allowed(solver, name, value):
    try:
        return bool(as_limits(solver, checked_options(solver, {name: value}))[1])
    except InputError:
        return False


@pytest.mark.parametrize(
    ("solver", "last_words"),
    [
        ("highs", "LP iterations"),
        ("cbc", "Total time"),
        ("scip", "Gap   "),
        ("cplex", "Total (root+branch&cut)"),
        ("gurobi", "Best objective"),
    ],
)
def test_the_log_is_whole_and_changes_nothing(solve, solver, last_words, capfd):
    silent = solve(solver)
    assert capfd.readouterr() == ("", "")
    assert solve(solver, logging=True) == silent
    assert last_words in "".join(capfd.readouterr())


def test_a_gap_from_end_to_end(tmp_path):
    options = {f"{solver}.{names[0]}": 0.5 for solver, names in GAPS.items()}
    frame = shcopt.compare("karate", 0.9, "m3", solver=list(SOLVERS), solver_options=options, threads=1, logs=tmp_path)
    assert (frame.happy <= 24).all() and (frame.bound >= 24).all() and (frame.root_bound >= 24 - SLACK).all()
    left = frame[frame.happy < frame.bound]
    assert len(left) >= 3 and set(left.status) == {"feasible"} and set(left.stop_reason) == {"solver_stopped_early"}
    logs = [path.read_text() for path in tmp_path.iterdir()]
    for banner in ("Running HiGHS", "CBC MILP Solver", "SCIP Status", "CPXPARAM_MIP", "Gurobi Optimizer"):
        assert sum(banner in log for log in logs) == 1
