import os

import pytest

from shcopt.generators.sbm import SbmRecipe
from shcopt.problem.errors import InputError, RunError
from shcopt.solvers import cbc, cbc_path
from tests.oracles import run_here

HARD = SbmRecipe(66, 7, 0.5, 0.08, 1, 1).build()


def put_on_path(folder, monkeypatch, text):
    (folder / "cbc").write_text(text)
    (folder / "cbc").chmod(0o755)
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)


def test_a_stop_well_before_the_limit_is_not_called_the_time_limit(tmp_path, monkeypatch):
    # The real CBC, made to think that its time is up after 0.2 s.
    put_on_path(tmp_path, monkeypatch, f'#!/bin/sh\nshift 6\nexec "{cbc_path()}" -import model.lp -sec 0.2 "$@"\n')
    task = run_here("m1", HARD, 0.5, solver="cbc", time_limit=60)
    assert task.stop_reason == "solver_stopped_early"


def test_an_interrupt_during_preprocessing_is_not_forgotten(monkeypatch):
    def interrupted_early(command, request, log=cbc._log):
        for line in log(command, request):
            if line.startswith("Continuous objective"):
                request.task.stop("interrupted")
            yield line

    monkeypatch.setattr(cbc, "_log", interrupted_early)
    task = run_here("m1", HARD, 0.5, solver="cbc", time_limit=30)
    assert task.stop_reason == "interrupted" and task.elapsed() < 25


def test_a_cbc_for_another_machine(tmp_path, monkeypatch):
    put_on_path(tmp_path, monkeypatch, "\0not for this processor")
    with pytest.raises(RunError, match=r"can't run here .* Put a cbc for this machine on PATH"):
        run_here("m1", HARD, 0.5, solver="cbc", time_limit=60)


def test_preprocessing_that_is_cut_short_is_no_error(tmp_path, monkeypatch):
    # What CBC writes when its own clock runs out in preprocessing, which can be before ours does.
    says = "echo Pre-processing says infeasible or unbounded\necho Integer infeasible - objective value 0 >solution.txt"
    put_on_path(tmp_path, monkeypatch, f"#!/bin/sh\nsleep 1\n{says}\n")
    assert run_here("m1", HARD, 0.5, solver="cbc", time_limit=1.8).best is None
    with pytest.raises(InputError, match="called the model infeasible"):
        run_here("m1", HARD, 0.5, solver="cbc", time_limit=60)
