"""One run on its own, as `solve` makes it."""

from collections.abc import Mapping
from typing import Any

from shcopt.io.files import PathLike
from shcopt.methods import Function, Method, find_method
from shcopt.planning.certificates import certified
from shcopt.planning.comparison import Settings, observed
from shcopt.planning.default_ties import predates_ties, with_default_ties
from shcopt.planning.solver_options import check_used, with_options
from shcopt.problem.errors import warn
from shcopt.problem.precolouring import require_precolouring
from shcopt.problem.problem import Problem
from shcopt.problem.result import Result, described
from shcopt.runner.job import Job, make_job
from shcopt.runner.session import Session


def plan_single(
    problem: Problem,
    method: str | Function | Method,
    parameters: Mapping[str, Any],
    *,
    time_limit: float | None,
    iterations: int | None,
    threads: int | None,
    seed: int,
    solver: str,
    ties: str | None = None,
    certificate: PathLike | None = None,
    solver_options: Mapping[str, Any] | None = None,
    logs: PathLike | None = None,
    lp_bound: bool | None = None,
) -> Job:
    """Unlike in a comparison, a heuristic gets the threads asked for, and a model past the size limit is refused."""
    found = find_method(method).with_ties(ties)
    found.settings(parameters)  # first, since a misspelt keyword may be why there is no precolouring
    require_precolouring(problem.instance)
    found.check_size(problem)
    if found.exact and iterations is not None:
        warn(f"{found.name} doesn't count iterations: it runs until it has a proof or its time is up")
    settings = Settings(time_limit=time_limit, iterations=iterations, threads=threads, heuristic_threads=threads)
    job = make_job(problem, found, settings.budget(found), seed, parameters, solver)
    check_used(solver_options, [job])
    [job] = observed([with_options(job, solver_options)], logs, lp_bound)
    return job if certificate is None else certified(job, certificate)


def run_single(session: Session, job: Job) -> Result:
    """After Ctrl-C, the result is the best found by then, if there is any, with the stop reason "interrupted"."""
    [chosen] = with_default_ties(session, [job], resumes=predates_ties)
    return described(_run(session, chosen), job.problem)


def _run(session: Session, job: Job) -> Result:
    try:
        session.run([job])
    except KeyboardInterrupt:
        if session.cut_short and session.cut_short[0].happy is not None:
            return session.cut_short[0]
        raise
    result = session.result(job)
    assert result is not None
    return result
