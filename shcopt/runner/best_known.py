"""Setting finished runs beside the benchmark library. The coordinator does this, so no value goes near a worker."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from shcopt.library.cells import Cell, cell_of, cell_of_record
from shcopt.problem.description import at_rho
from shcopt.problem.errors import warn
from shcopt.problem.result import Result
from shcopt.runner.job import Job
from shcopt.storage.store import Store


def with_best_known(job: Job, result: Result) -> Result:
    cell = None if job.method.constrained else _cell(job, result)
    return result if cell is None else replace(result, best_known=cell.best_known)


def announce_if_better(job: Job, result: Result, store: Store) -> None:
    """A colouring that keeps a user's further constraints is still one of the cell, and so counts."""
    cell = _cell(job, result)
    if cell and result._colours is not None and (result.happy or 0) > cell.best_known:
        from shcopt.library.improvements import announce

        announce(cell, result.label or result.method, result._colours, store.folder or Path())


def review_stored(jobs: Iterable[Job], store: Store) -> None:
    """Do for stored runs what is done for a new one, since they may be older than the library or its values."""
    known = [(job, cell) for job in jobs if not job.method.constrained and (cell := cell_of(job.problem))]
    if not known:
        return
    store.set_field("best_known", {job.key: cell.best_known for job, cell in known})
    by_key = {job.key: job for job, _ in known}
    for job, cell in {job.problem.key: (job, cell) for job, cell in known}.values():
        place = job.problem.source.content_hash, cell.rho_exact
        for key in store.keys_above(*place, cell.best_known):
            if key in by_key and (result := store.get(key)):
                announce_if_better(by_key[key], result, store)
        warn_of_false_bounds(store, job, *place)


def warn_of_false_bounds(store: Store, job: Job, instance_hash: str, rho_exact: str) -> None:
    cell = job.problem.name + at_rho(job.problem.rho)
    for reason in store.refute_bounds(instance_hash, rho_exact):
        warn(f"{cell}: {reason}. The run with the false bound is now recorded as an error")


def _cell(job: Job, result: Result) -> Cell | None:
    """The record's hash serves where the job has only a recipe."""
    return cell_of_record(result.instance_hash, result.rho_exact) or cell_of(job.problem)
