"""One run to be made, and its identity."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from shcopt.methods import SOLVER_OPTIONS, Function, Method, find_method
from shcopt.problem.errors import InputError, unknown
from shcopt.problem.problem import Problem
from shcopt.problem.task import Budget, check_whole
from shcopt.solvers import SOLVERS

LEAST_LP_LIMIT_S = 60.0  # a relaxation is outside the timed run, so a short limit on that needn't cut it off


@dataclass(frozen=True, eq=False)
class Job:
    """Make one with `make_job`, which checks the arguments. `dataclasses.replace` is the quick way to vary one."""

    problem: Problem
    method: Method
    budget: Budget
    seed: int = 0
    parameters: Mapping[str, Any] = field(default_factory=dict)  # defaults included
    solver: str | None = None
    target_proved: bool = False  # the budget's target is an optimum that another run proved
    certificate: Path | None = None  # where to write one; see `certifying.py`
    # These add to what is known of a run, and don't change it, so they are no part of its key.
    logs: Path | None = None  # the folder for its log
    lp_bound: bool = False

    @cached_property
    def key(self) -> str:
        """Equal for jobs with the same problem, method, parameters, limits and seed, whatever the file's name."""
        limits = [None if value is None else float(value) for value in astuple(self.budget)]
        identity: list[Any] = [*self.problem.key, self.method.name, self.solver]
        identity += [dict(self.parameters), self.method.revision, limits, self.target_proved, self.seed]
        # Each of these enters only when it is on, so that runs stored without it keep their keys.
        identity += ["ties=seeds"] * (self.method.ties == "seeds") + ["certify"] * self.method.certify
        text = json.dumps(identity, sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:32]

    @property
    def log(self) -> Path | None:
        method = "-".join(filter(None, (_in_file_name(self.method.name, "method"), self.solver)))
        return self.logs and self.logs / f"{self.file_stem(method)}.log"

    def file_stem(self, *more: str) -> str:
        """For a file of this run's own."""
        problem = "edges" if self.problem.rho is None else f"rho{float(self.problem.rho):g}"
        return "-".join((_in_file_name(self.problem.name, "graph"), problem, *more, f"seed{self.seed}", self.key[:8]))

    def relaxation(self) -> "Job":
        """The job that finds a formulation's `lp_bound`, which is the same whatever the seed, start and options."""
        parameters = {name: self.parameters[name] for name in self.parameters.keys() - {"warm_start", SOLVER_OPTIONS}}
        budget = Budget(max(self.budget.time_limit or 0, LEAST_LP_LIMIT_S), None, self.budget.threads)
        return Job(self.problem, replace(self.method, relaxed=True, ties=None), budget, 0, parameters, self.solver)


def _in_file_name(text: str, otherwise: str) -> str:
    return re.sub(r"\W+", "-", text)[:40].strip("-") or otherwise


def make_job(
    problem: Problem,
    method: str | Function | Method,
    budget: Budget,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    solver: str = "highs",
) -> Job:
    found = find_method(method)
    check_whole("the seed", seed, 0)
    if solver not in SOLVERS:
        raise unknown("solver", solver, SOLVERS)
    settings = found.settings(parameters or {})
    try:
        json.dumps(settings, allow_nan=False)
    except (TypeError, ValueError):
        raise InputError(f"the parameters of {found.name} must be JSON values, since records keep them") from None
    return Job(problem, found, budget, int(seed), settings, solver if found.uses_solver else None)
