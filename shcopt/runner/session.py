"""The coordinator: runs the jobs that a store lacks, and is the only one to write to it."""

import os
import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, Self

from shcopt.methods import Method
from shcopt.problem.description import at_rho
from shcopt.problem.errors import InputError, warn
from shcopt.problem.record import NOT_MADE, OVERSTATED
from shcopt.problem.result import Result
from shcopt.problem.task import check_whole
from shcopt.runner.best_known import announce_if_better, review_stored, warn_of_false_bounds, with_best_known
from shcopt.runner.certifying import keep_certificate, lacks_certificate
from shcopt.runner.cluster import ClusterPool
from shcopt.runner.job import Job
from shcopt.runner.logs import finish_log
from shcopt.runner.messages import Report
from shcopt.runner.pool import LocalPool, Pool
from shcopt.runner.retryable import is_setback
from shcopt.storage.history import note_versions
from shcopt.storage.store import Store
from shcopt.user_code.revisions import revision

TICK_S = 0.2
Keep = Callable[[Job, Result], None]


@dataclass(frozen=True)
class Progress:
    done: int
    total: int
    running: list[tuple[Job, Report]]


@contextmanager
def _interruptible() -> Iterator[None]:
    """Have Ctrl-C raise as usual under asyncio, whose own handler waits for the event loop that this call holds up."""
    asyncio, handler = sys.modules.get("asyncio"), signal.getsignal(signal.SIGINT)
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not (asyncio and in_main_thread and callable(handler) and asyncio._get_running_loop()):
        yield
        return
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


class Session:
    """A store (in memory if `out` is None) and a place to run jobs: `jobs` local workers, or a Dask scheduler.

    With `warm`, local workers outlive the session, to serve the next warm session of this process.
    """

    def __init__(
        self,
        out: str | os.PathLike[str] | None = None,
        *,
        jobs: int = 1,
        scheduler: str | None = None,
        retry_failed: bool = False,
        progress: Callable[[Progress], None] | None = None,
        warm: bool = False,
    ) -> None:
        check_whole("jobs", jobs, 1, 1024)
        if scheduler is not None and jobs > 1:
            raise InputError("--jobs is for this machine and --scheduler for a cluster: give one of them")
        self.jobs, self.scheduler = jobs, scheduler
        self.ran = self.reused = 0
        self.expected = 0  # the number of jobs over all calls of `run`, where the caller knows it
        self.cut_short: list[Result] = []  # what interrupted runs had found; these are never stored
        self._redo = (None, *NOT_MADE) if retry_failed else (None,)
        self._progress, self._warm = progress, warm
        self._pool: Pool | None = None
        self._checked: set[tuple[int, frozenset[str]]] = set()
        self._seen: set[str] = set()
        self._warned_of_logs = False
        self._lasting = out is not None
        self._as_defined: dict[int, tuple[Method, Method]] = {}  # by the id of the first
        self.store = Store(out, write=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            if self._pool is not None:
                self._pool.close()
        finally:
            self.store.close()

    def as_stored(self, job: Job) -> Job:
        """The job under the key that it has in this store, which doesn't answer for a user's method since edited."""
        method = job.method
        if not (method.own and self._lasting):
            return job
        if id(method) not in self._as_defined:
            defined = replace(method, revision=revision(method.name, method.version(), self.store))
            self._as_defined |= {id(method): (method, defined), id(defined): (defined, defined)}
        return replace(job, method=self._as_defined[id(method)][1])

    def result(self, job: Job) -> Result | None:
        """The stored result, under the name that the instance has in this job."""
        result = self.store.get(self.as_stored(job).key)
        return result and replace(result, instance=job.problem.name)

    def run(self, jobs: Iterable[Job]) -> None:
        """Run the jobs that the store lacks, committing each as it ends. After Ctrl-C, finished runs are kept."""
        new: dict[str, Job] = {}
        for job in map(self.as_stored, jobs):
            if job.key not in self._seen:
                new.setdefault(job.key, job)
        self._seen.update(new)
        note_versions(self.store, {key: job.method for key, job in new.items()})
        self.store.set_field("label", {key: job.method.given_label for key, job in new.items()})
        missing = list(compress(new.values(), due := self.due(new.values())))
        review_stored((job for job, again in zip(new.values(), due, strict=True) if not again), self.store)
        self.reused += len(new) - len(missing)
        self._execute(missing, self._keep)
        self._add_lp_bounds([job for job in new.values() if job.lp_bound])
        unlogged = {job.key for job in new.values() if job.log and not job.log.exists()} - {job.key for job in missing}
        if unlogged and not self._warned_of_logs:
            self._warned_of_logs = True
            warn("a run that comes from the store isn't made again, and so gets no new log")

    def _add_lp_bounds(self, jobs: list[Job]) -> None:
        """Each relaxation is solved once, apart from the timed runs, for all the stored runs that lack its value."""
        relaxations: dict[str, tuple[Job, list[str]]] = {}
        for job in jobs:
            if (stored := self.store.get(job.key)) and stored.lp_bound is None and stored.status not in NOT_MADE:
                relaxation = job.relaxation()
                relaxations.setdefault(relaxation.key, (relaxation, []))[1].append(job.key)

        def keep(job: Job, result: Result) -> None:
            self.store.set_field("lp_bound", dict.fromkeys(relaxations[job.key][1], result.lp_bound))
            if result.lp_bound is None and result.stop_reason != "interrupted":
                why = result.stop_reason if result.status in NOT_MADE else f"it takes over {result.time_limit:g} s"
                warn(f"no LP bound for {result.method} on {result.instance}{at_rho(result.rho)}: {why}")

        self._execute([job for job, _ in relaxations.values()], keep)

    def due(self, jobs: Iterable[Job]) -> list[bool]:
        """Whether each job would be run, and not taken from the store."""
        jobs = list(map(self.as_stored, jobs))
        return list(map(self._is_due, jobs, self.store.statuses([job.key for job in jobs])))

    def _is_due(self, job: Job, status: str | None) -> bool:
        if status in self._redo:
            return True
        if status in NOT_MADE and (stored := self.store.get(job.key)):
            return is_setback(stored)
        return lacks_certificate(job, self.store)

    def _pool_for(self, jobs: list[Job]) -> Pool:
        if self._pool is None:
            self._pool = LocalPool(self.jobs, self._warm) if self.scheduler is None else ClusterPool(self.scheduler)
        threads, solvers = max(job.budget.threads for job in jobs), {job.solver for job in jobs if job.solver}
        if (threads, frozenset(solvers)) not in self._checked:
            self._checked.add((threads, frozenset(solvers)))
            self._pool.check(threads, solvers)
        return self._pool

    def _execute(self, jobs: list[Job], keep: Keep) -> None:
        if not jobs:
            return
        pending: dict[Any, Job] = {}
        with _interruptible():
            pool = self._pool_for(jobs)
            try:
                # A call, since in Python 3.11 a Ctrl-C can escape a `try` whose first statement is a loop.
                self._feed(pool, jobs[::-1], pending, keep)
            except KeyboardInterrupt:
                prompt = pool.interrupt()
                for future, job in pending.items():
                    if (prompt or future.done()) and not future.cancelled():
                        keep(job, pool.result(job, future))
                raise

    def _feed(self, pool: Pool, waiting: list[Job], pending: dict[Any, Job], keep: Keep) -> None:
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        while waiting or pending:
            while waiting and len(pending) < pool.capacity():
                future = pool.submit(waiting[-1])
                pending[future] = waiting.pop()
                future.add_done_callback(finished.put)
            self._show(pool)
            try:
                future = finished.get(timeout=TICK_S)
            except queue.Empty:
                continue
            keep(pending[future], pool.result(pending[future], future))
            del pending[future]
        self._show(pool)

    def _keep(self, job: Job, result: Result) -> None:
        result = with_best_known(job, finish_log(job.log, keep_certificate(job, result)))
        if result.stop_reason == "interrupted":
            self.cut_short.append(result)
            announce_if_better(job, result, self.store)
            return
        self.store.add(job.key, result)
        self.ran += 1
        announce_if_better(job, result, self.store)
        cell = result.instance + at_rho(result.rho)
        if result.status == "error":
            warn(f"{result.method} failed on {cell}: {result.stop_reason}")
        elif is_setback(result):
            warn(f"{result.method} was skipped: {result.stop_reason}")
        elif result.stop_reason == OVERSTATED:
            warn(f"{result.method} overstates the score on {cell}: {result.bound} for a colouring of {result.score}")
        warn_of_false_bounds(self.store, job, result.instance_hash, result.rho_exact)

    def _show(self, pool: Pool) -> None:
        if self._progress is not None:
            self._progress(Progress(self.ran + self.reused, max(self.expected, len(self._seen)), pool.running()))
