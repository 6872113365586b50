"""From the solver options that a user gives to each job's own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from shcopt.methods import SOLVER_OPTIONS
from shcopt.problem.errors import InputError, warn
from shcopt.runner.job import Job
from shcopt.solvers import SOLVERS, check_installed
from shcopt.solvers.options import as_limits, checked_options


def with_options(job: Job, given: Mapping[str, Any] | None) -> Job:
    """An option named "highs.presolve" is for that solver alone. One that sets a limit goes into the budget."""
    if job.solver is None or not given:
        return job
    check_installed(job.solver)
    own = {name: value for solver, name, value in _scoped(given) if solver in (None, job.solver)}
    limits, options = as_limits(job.solver, checked_options(job.solver, own))
    if limits.get("time_limit", 0) > (job.budget.time_limit or float("inf")):
        warn(f"the time limit of {job.budget.time_limit:g} s holds, though {job.solver}'s own option allows longer")
        del limits["time_limit"]
    parameters = {**job.parameters, **({SOLVER_OPTIONS: options} if options else {})}
    return replace(job, budget=replace(job.budget, **limits), parameters=parameters)


def check_used(given: Mapping[str, Any] | None, jobs: Sequence[Job]) -> None:
    """Refuse an option that no job would get."""
    solvers = {job.solver for job in jobs if job.solver}
    for solver, name, _ in _scoped(given or {}):
        if not solvers:
            raise InputError(f"the solver option {name!r} needs a formulation, such as m2, among the methods")
        if solver not in (None, *solvers):
            raise InputError(f"the solver option {name!r} is for {solver}, which isn't among the solvers")


def flattened(given: Mapping[str, Any]) -> dict[str, Any]:
    """Tables within tables, as TOML makes of dotted keys, become dotted names."""
    if not isinstance(given, Mapping):
        raise InputError(f"solver_options takes a mapping from names to values, not {given!r:.60}")
    flat: dict[str, Any] = {}
    for name, value in given.items():
        inner = flattened(value) if isinstance(value, Mapping) else None
        flat |= {str(name): value} if inner is None else {f"{name}.{rest}": one for rest, one in inner.items()}
    return flat


def _scoped(given: Mapping[str, Any]) -> Iterator[tuple[str | None, str, Any]]:
    for name, value in flattened(given).items():
        solver, dot, rest = name.partition(".")
        yield (solver, rest, value) if dot and solver in SOLVERS else (None, name, value)
