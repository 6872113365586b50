"""One run to be made, and its identity."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from shcopt.methods import Function, Method, find_method
from shcopt.problem.errors import InputError, unknown
from shcopt.problem.problem import Problem
from shcopt.problem.task import Budget, check_whole
from shcopt.solvers import SOLVERS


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
