"""A user's settings file may stop a solver early, but never make a bound false."""

import os

import pyomo.environ as pyo
import pytest

import shcopt
from shcopt.io.networks import load_network
from shcopt.mip.custom import CustomModel
from shcopt.problem.errors import RunError
from shcopt.problem.task import Budget, Task
from shcopt.solvers import SOLVERS, cbc_path
from tests.oracles import run_here

KARATE, OPTIMUM = load_network("karate"), 24  # at 0.9


@pytest.fixture
def run_with(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)

    def run(solver, setting):
        if solver == "gurobi":
            (tmp_path / "gurobi.env").write_text(setting + "\n")
        elif solver == "cplex":
            (tmp_path / "cplex_config.py").write_text(f"context.cplex_parameters.{setting}\n")
        else:
            (tmp_path / "cbc").write_text(f'#!/bin/sh\nexec "{cbc_path()}" {setting} "$@"\n')
            (tmp_path / "cbc").chmod(0o755)
            monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
        return run_here("m3", KARATE, 0.9, solver=solver, time_limit=60)

    return run


@pytest.mark.parametrize(
    ("solver", "setting"),
    [
        *(("gurobi", line) for line in ("MIPGapAbs 5", "MIPGap 0.5", "Cutoff -30", "IntFeasTol 0.1", "IgnoreNames 1")),
        *(
            ("cplex", f"mip.tolerances.{line}")
            for line in ("absmipgap = 9", "objdifference = 9", "uppercutoff = -30", "integrality = 0.5")
        ),
        ("cplex", "simplex.limits.iterations = 3"),
        *(("cbc", flags) for flags in ("-allowableGap 9", "-increment 9", "-cutoff -30")),
    ],
)
def test_a_loose_tolerance_is_overruled(run_with, solver, setting):
    task = run_with(solver, setting)
    assert task.happy == task.bound == OPTIMUM


@pytest.mark.parametrize(
    ("solver", "setting"),
    [
        *(("gurobi", line) for line in ("SolutionLimit 1", "BestObjStop -1", "WorkLimit 0", "IterationLimit 0")),
        *(("cplex", line) for line in ("mip.limits.solutions = 1", "dettimelimit = 0.01")),
        ("cbc", "-maxSolutions 1"),
    ],
)
def test_a_limit_leaves_a_true_bound(run_with, solver, setting):
    task = run_with(solver, setting)
    assert (task.happy or 0) <= OPTIMUM < task.bound and task.stop_reason == "solver_stopped_early"


def test_cplexs_own_parameter_file_is_overruled_too(tmp_path, monkeypatch):
    lines = ["CPLEX Parameter File Version 22.1.0", "CPXPARAM_MIP_Tolerances_ObjDifference 9"]
    (tmp_path / "mine.prm").write_text("\n".join([*lines, "CPXPARAM_MIP_Tolerances_UpperCutoff -30", ""]))
    monkeypatch.setenv("ILOG_CPLEX_PARAMETER_FILE", str(tmp_path / "mine.prm"))
    task = run_here("m3", KARATE, 0.9, solver="cplex")
    assert task.happy == task.bound == OPTIMUM


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_free_variable_in_the_objective_leaves_a_model_infeasible_or_unbounded(solver):
    def solved(feasible):
        model = shcopt.build_model(KARATE, 1, "m3")
        model.free = pyo.Var()
        model.happy.expr += model.free
        model.sum = pyo.Constraint(expr=2 * model.x[2, 1] + 2 * model.x[3, 1] == (2 if feasible else 1))
        with Task(KARATE, 1, Budget()) as task:
            CustomModel(model, False)(task, solver)
        return task

    assert solved(False).stop_reason == "infeasible"
    with pytest.raises(RunError, match=r"(?i)unbounded"):
        solved(True)
