"""How exact breaks ties when nobody chose: by the seeds, unless it is being measured against other methods."""

from collections.abc import Callable
from dataclasses import replace

from shcopt.problem.errors import warn
from shcopt.problem.result import Result
from shcopt.runner.job import Job
from shcopt.runner.session import Session


def with_default_ties(session: Session, jobs: list[Job], resumes: Callable[[Result], bool] = bool) -> list[Job]:
    """The jobs with ties broken by the seeds, if all are of exact and nobody chose.

    They stay as they are if the store has one that was run with no choice of ties, and `resumes` that result. So
    nothing is run again, and no table mixes the two kinds.
    """
    if any(job.method.ties is not None or job.method.name != "exact" for job in jobs):
        return jobs
    seeded = [replace(job, method=job.method.with_ties("seeds")) for job in jobs]
    for job, twin in zip(jobs, seeded, strict=True):
        stored = session.result(job)
        if stored and "ties" not in stored.parameters and resumes(stored) and not session.result(twin):
            warn("this resumes a stored run that didn't break ties by the seeds. For better labels, add --ties seeds")
            return jobs
    return seeded


def predates_ties(stored: Result) -> bool:
    """Whether this run of exact is from the first release, the only one whose `solve` didn't break ties.

    Every later one records which bound it ended with.
    """
    return stored.happy is not None and not stored.details.keys() & {"closed_by", "bounded_by"}
