"""Runs of `exact` and of the solvers that it is compared with, through the public API."""

from importlib.util import find_spec

from common import lacking

import shcopt
from shcopt import Instance, Result

RIVALS = {  # the method, its solver, and the package that it needs
    "CP-SAT": ("cpsat", "highs", "ortools"),
    "M2, HiGHS": ("m2", "highs", "highspy"),
    "M3, HiGHS": ("m3", "highs", "highspy"),
    "M3, SCIP": ("m3", "scip", "pyscipopt"),
}


def exact(
    instance: Instance, rho: object, seconds: float, threads: int = 1, ties: str = "any", **more: object
) -> Result:
    """One supervised run, whose colouring the runner recounts. By default ties are left alone, to measure search."""
    result = shcopt.solve(instance, rho, time_limit=seconds, threads=threads, ties=ties, **more)
    if result.happy is None or result.bound is None or result.stop_reason == "interrupted":
        raise SystemExit(f"exact failed on {instance.name}: {result.stop_reason}")
    return result


def installed(*rivals: str) -> list[str]:
    """Those of the rivals that can run here. It says what the others lack."""
    missing = [name for name in rivals if not find_spec(RIVALS[name][2])]
    for name in missing:
        lacking(f"the package {RIVALS[name][2]} for {name}")
    return [name for name in rivals if name not in missing]


def rival(name: str, instance: Instance, rho: object, seconds: float, seed: int = 0) -> Result:
    method, solver, _ = RIVALS[name]
    result = shcopt.solve(instance, rho, method, solver=solver, time_limit=seconds, threads=1, seed=seed)
    if result.stop_reason == "interrupted":
        raise SystemExit(f"{name} was interrupted on {instance.name}")
    return result


def gap(result: Result) -> int:
    """A run with no colouring or no bound has the trivial one."""
    return (result.top if result.bound is None else result.bound) - (result.happy or 0)


def require_consistent(*runs: Result) -> None:
    """Of runs on one problem, none may have a colouring that beats another's bound."""
    if max(run.happy or 0 for run in runs) > min(run.top if run.bound is None else run.bound for run in runs):
        raise SystemExit(f"a colouring beats a bound: {runs!r}")


def beaten(ours: Result, others: list[Result]) -> bool:
    """Whether another run has a better value or a better bound."""
    return any((one.happy or 0) > ours.happy or (one.bound is not None and one.bound < ours.bound) for one in others)


def source(result: Result) -> str:
    return result.details.get("closed_by") or result.details.get("bounded_by", "")
