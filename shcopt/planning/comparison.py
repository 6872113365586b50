"""A comparison: every method on every instance and ρ, the exact methods first so that heuristics know when to stop."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from shcopt.io.files import PathLike
from shcopt.methods import Function, Method, find_method, share_parameters
from shcopt.planning.certificates import certified_in, folder_for
from shcopt.planning.solver_options import check_used, with_options
from shcopt.problem.description import Description
from shcopt.problem.errors import InputError, unknown, warn
from shcopt.problem.precolouring import require_precolouring
from shcopt.problem.problem import Problem
from shcopt.problem.result import Result
from shcopt.problem.task import Budget, check_whole
from shcopt.runner.job import Job, make_job
from shcopt.runner.machine import PAPER_THREADS, default_threads
from shcopt.runner.session import Session

DEFAULT_METHODS = ("m1", "m2", "ce+ls")
DEFAULT_TIME_LIMIT = 60.0
PAPER_EXACT_LIMIT = 3600.0
PROTOCOLS = ("default", "paper")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What the user asked for. None leaves the choice to the protocol."""

    time_limit: float | None = None
    heuristic_time_limit: float | None = None
    iterations: int | None = None
    threads: int | None = None
    heuristic_threads: int | None = None
    protocol: str = "default"
    solvers: Sequence[str] = ("highs",)
    seed: int = 0
    runs: int = 1
    parameters: Mapping[str, Any] = field(default_factory=dict)
    solver_options: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        if self.protocol not in PROTOCOLS:
            raise unknown("protocol", self.protocol, PROTOCOLS)
        check_whole("runs", self.runs, 1, 100_000)
        check_whole("the seed", self.seed, 0)
        # Checked even where no method would use them, so that a mistake never passes in silence.
        Budget(self.time_limit, self.iterations, 1 if self.threads is None else self.threads)
        Budget(self.heuristic_time_limit, None, 1 if self.heuristic_threads is None else self.heuristic_threads)

    def budget(self, method: Method) -> Budget:
        paper = self.protocol == "paper"
        if method.exact:
            limit = self.time_limit or (PAPER_EXACT_LIMIT if paper else DEFAULT_TIME_LIMIT)
            return Budget(limit, None, self.threads or (PAPER_THREADS if paper else default_threads()))
        # A run counted in iterations is repeatable only if no clock cuts it short. A user's method may not count them.
        default = None if self.iterations and not method.own else DEFAULT_TIME_LIMIT
        return Budget(
            self.heuristic_time_limit or self.time_limit or default, self.iterations, self.heuristic_threads or 1
        )


def plan_comparison(
    problems: Sequence[Problem],
    methods: Iterable[str | Function | Method],
    settings: Settings,
) -> list[Job]:
    """Each method takes those of the settings' parameters that it has."""
    found = _named_apart(methods)
    for problem in problems:
        require_precolouring(problem.instance)
    shares = share_parameters(found, settings.parameters)
    if (settings.threads or 1) > 1 and not settings.heuristic_threads and not any(method.exact for method in found):
        warn("in a comparison --threads is for exact methods; heuristics get one, or --heuristic-threads")
    models = [
        with_options(make_job(problem, method, settings.budget(method), 0, own, solver), settings.solver_options)
        for problem in problems[:1]
        for method, own in zip(found, shares, strict=True)
        for solver in (settings.solvers if method.uses_solver else settings.solvers[:1])
    ]
    check_used(settings.solver_options, models)
    seeds = range(settings.seed, settings.seed + settings.runs)
    jobs = (replace(job, problem=one, seed=int(seed)) for one, job, seed in itertools.product(problems, models, seeds))
    return list({(job.problem.name, job.key): job for job in jobs}.values())


def varied(jobs: list[Job], ties: str | None, certificates: PathLike | None) -> list[Job]:
    """The jobs with this choice of ties, and with those of exact writing certificates into this folder."""
    if ties is not None:
        methods = {id(job.method): job.method for job in jobs}  # a study's many jobs share a few
        chosen = {key: method.with_ties(ties) for key, method in methods.items()}
        jobs = [replace(job, method=chosen[id(job.method)]) for job in jobs]
    return jobs if certificates is None else certified_in(jobs, certificates)


def observed(jobs: list[Job], logs: PathLike | None, lp_bound: bool | None) -> list[Job]:
    """The jobs, keeping their logs in this folder, and with the formulations' linear relaxations solved too."""
    if lp_bound not in (None, True, False):
        raise InputError(f"lp_bound must be true or false, not {lp_bound!r:.60}")
    if lp_bound and not any(job.method.uses_solver for job in jobs):
        raise InputError("an LP bound needs a formulation, such as m2, among the methods")
    if logs is None and not lp_bound:
        return jobs
    folder = None if logs is None else folder_for("logs", logs).absolute()
    return [replace(job, logs=folder, lp_bound=bool(lp_bound) and job.method.uses_solver) for job in jobs]


def labelled_apart(methods: Sequence[Method]) -> list[Method]:
    """A label that two methods have is followed by each one's name, unless it is that method's usual one."""
    names: dict[str, set[str]] = {}
    for method in methods:
        names.setdefault(method.label, set()).add(method.name)
    return [
        replace(one, label=f"{one.label} ({one.name})") if len(names[one.label]) > 1 and one.given_label else one
        for one in methods
    ]


def _named_apart(methods: Iterable[str | Function | Method]) -> list[Method]:
    """Two lambdas share a name, and the name is what keeps their runs apart."""
    found: dict[str, Method] = {}
    for method in map(find_method, methods):
        if found.get(method.name, method) != method:
            name = f"{method.name} #{len(found) + 1}"
            method = replace(method, name=name, label=method.given_label or name)
        found[method.name] = method
    return labelled_apart(list(found.values()))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a comparison, with the results that were finished."""

    def __init__(self, results: list[Result]) -> None:
        self.results = results


def run_comparison(session: Session, jobs: Sequence[Job], stop_at_optimum: bool = True) -> list[Result]:
    """The results, in the order of the jobs."""
    session.expected = len({job.key for job in jobs})
    # On one worker go cell by cell, so that an interrupted table has whole rows. On many, keep them all busy.
    alone = session.jobs == 1 and session.scheduler is None
    as_run: list[Job] = []
    try:
        for _, group in itertools.groupby(jobs, lambda job: job.problem.key if alone else None):
            batch = list(group)
            session.run(job for job in batch if job.method.exact)
            as_run += with_targets(session, batch) if stop_at_optimum else batch
            session.run(as_run[-len(batch) :])
    except KeyboardInterrupt:
        raise Interrupted(_stored(session, [*as_run, *jobs[len(as_run) :]])) from None
    return _stored(session, as_run)


def _stored(session: Session, jobs: Iterable[Job]) -> list[Result]:
    return [result for job in jobs if (result := session.result(job))]


def with_targets(session: Session, jobs: Sequence[Job]) -> list[Job]:
    """The jobs, with each heuristic set to stop at any optimum that one of our exact methods has proved."""
    optima = {}
    for job in jobs:
        if job.method.exact and not job.method.own and (result := session.result(job)) and result.status == "optimal":
            # A target is in points.
            points = job.problem.score(result.colouring or {}) if Description.of(result).scored else result.happy
            optima[job.problem.key] = points
    return [
        job
        if job.method.exact or job.problem.key not in optima
        else replace(job, budget=replace(job.budget, target=optima[job.problem.key]), target_proved=True)
        for job in jobs
    ]
