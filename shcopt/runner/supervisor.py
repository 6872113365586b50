"""Runs jobs in a worker process, with a deadline of its own, so that a hang or a crash costs one run."""

import math
import queue
import signal
import time
from collections.abc import Callable
from dataclasses import replace

import cloudpickle

from shcopt.problem.errors import InputError
from shcopt.problem.instance import Instance
from shcopt.problem.result import Result
from shcopt.runner import spares
from shcopt.runner.accounting import tree_cpu_seconds
from shcopt.runner.checking import result_of
from shcopt.runner.job import Job
from shcopt.runner.messages import INTERRUPT, Order, Report
from shcopt.runner.surroundings import current_folder
from shcopt.runner.worker_process import WorkerProcess

PREPARING_LIMIT_S = 600.0
GRACE_S, GRACE_SHARE = 3.0, 0.1  # how far past its time limit a run may go before it is killed
INTERRUPT_GRACE_S = 1.5
POLL_S = 0.1


def crash_reason(code: int) -> str:
    return f"the worker crashed ({f'exit code {code}' if code >= 0 else signal.strsignal(-code)})"


class Supervisor:
    """Keeps one worker from run to run, since starting one takes far longer than a short run.

    With `warm`, the worker is a spare from an earlier call if there is one, and `release` makes it a spare again.
    """

    def __init__(self, warm: bool = False) -> None:
        self._warm = warm
        self.current: tuple[Job, Report] | None = None  # for progress displays in other threads
        self._worker: WorkerProcess | None = None
        self._built: tuple[str, Instance] | None = None

    def close(self) -> int | None:
        worker, self._worker = self._worker, None
        return worker.kill() if worker else None

    def release(self) -> None:
        """Call only when no run is under way."""
        if self._warm and self._worker is not None:
            worker, self._worker = self._worker, None
            spares.keep(worker)
        self.close()

    def run(self, job: Job, interrupted: Callable[[], bool]) -> Result:
        """Once `interrupted()` holds, the run is asked to stop, and its result has the stop reason "interrupted"."""
        try:
            method = cloudpickle.dumps(job.method)
        except Exception as error:
            raise InputError(f"the method {job.method.name!r} can't be sent to a worker process: {error}") from None
        self.current = (job, Report("preparing"))
        try:
            instance = self._instance(job)
            if self._worker is not None and self._worker.died():
                self.close()
            worker = self._worker = self._worker or (self._warm and spares.take()) or WorkerProcess()
            parameters = dict(job.parameters) | ({"solver": job.solver} if job.solver else {})
            unsent = None if worker.instance_hash == instance.content_hash else instance
            worker.send(Order(unsent, job.rho, method, parameters, job.budget, job.seed, current_folder()))
            worker.instance_hash = instance.content_hash
            began_ns = time.time_ns()
            report = self._watch(worker, job, interrupted)
            if self._warm:
                worker.surroundings.watch(report.imported, began_ns)
            return result_of(job, instance, report)
        except BaseException:
            self.close()  # it may be in the middle of the run
            raise
        finally:
            self.current = None

    def _instance(self, job: Job) -> Instance:
        if isinstance(job.source, Instance):
            return job.source
        if self._built is None or self._built[0] != job.source.content_hash:
            self._built = (job.source.content_hash, job.source.build())
        return self._built[1]

    def _watch(self, worker: WorkerProcess, job: Job, interrupted: Callable[[], bool]) -> Report:
        report, limit = Report("preparing"), job.budget.time_limit or math.inf
        started, deadline, stopping = 0.0, time.perf_counter() + PREPARING_LIMIT_S, False
        while True:
            try:
                news = worker.reports.get(timeout=POLL_S)
                dead = news is None
            except queue.Empty:
                news, dead = None, worker.died()
            now = time.perf_counter()
            if news is not None:
                if report.state == "preparing":
                    started, deadline = now, now + limit * (1 + GRACE_SHARE) + GRACE_S
                colours = report.colours if news.colours is None else news.colours
                report = replace(news, colours=colours, trace=report.trace + news.trace)
                self.current = (job, report)
                if report.state != "running":
                    if not report.reusable:
                        self.close()
                    return report
            if not stopping and interrupted():
                worker.send(INTERRUPT)
                stopping, deadline = True, now + (INTERRUPT_GRACE_S if report.state == "running" else 0)
            if dead or now >= deadline:
                return self._abandon(worker, report, now - started, dead, stopping)

    def _abandon(self, worker: WorkerProcess, report: Report, wall_s: float, dead: bool, stopping: bool) -> Report:
        """Kill the worker, and make a last report from what it had sent and what the system says that it used."""
        ran = report.state == "running"
        if ran:
            cpu_s = max(report.cpu_s, tree_cpu_seconds(worker.process.pid) - report.cpu_before)
            report = replace(report, wall_s=wall_s, cpu_s=cpu_s)
        code = self.close() or 0
        if stopping:
            return replace(report, state="finished", reason="interrupted")
        if dead:
            return replace(report, state="failed", reason=crash_reason(code))
        if not ran:
            return replace(report, state="failed", reason=f"killed: not ready to start in {PREPARING_LIMIT_S:.0f} s")
        if report.colours is None:
            return replace(report, state="failed", reason="killed: overran the time limit with no colouring")
        return replace(report, state="finished", reason="killed_past_time_limit")
