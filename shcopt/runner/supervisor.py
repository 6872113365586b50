"""Runs jobs in a worker process, with a deadline of its own, so that a hang or a crash costs one run."""

import math
import os
import queue
import signal
import time
from collections.abc import Callable
from dataclasses import replace

from shcopt.methods import TIES_MODULE, Method
from shcopt.problem.errors import InputError
from shcopt.problem.instance import Instance
from shcopt.problem.problem import Problem
from shcopt.problem.result import Result
from shcopt.runner import spares
from shcopt.runner.accounting import tree_cpu_seconds
from shcopt.runner.checking import result_of
from shcopt.runner.job import Job
from shcopt.runner.messages import INTERRUPT, Order, Report
from shcopt.runner.worker_process import POLL_S, Kind, WorkerProcess
from shcopt.user_code.sending import pickled

PREPARING_LIMIT_S = 600.0
OVERRUN_S, OVERRUN_SHARE = 3.0, 0.1  # how far past its time limit a run may go before it is killed
INTERRUPT_GRACE_S = 1.5
# A run is killed only after this many polls in vain. A caller that was paused wakes up past the deadline, and must
# first read what the worker sent meanwhile.
LAST_POLLS = 10

# The installed modules that each user's method has imported. Its later runs get a worker that has loaded just those,
# so that no method meets another's. None if they can't be loaded before a fork.
_libraries: dict[object, tuple[str, ...] | None] = {}


def crash_reason(code: int) -> str:
    return f"the worker crashed ({f'exit code {code}' if code >= 0 else signal.strsignal(-code)})"


class Supervisor:
    """Keeps a worker of each kind from run to run, since starting one takes far longer than a short run.

    With `warm`, the worker is a spare from an earlier call if there is one, and `release` makes it a spare again.
    """

    def __init__(self, warm: bool = False, cores: int = 1) -> None:
        self._warm, self._cores = warm, cores
        self.current: tuple[Job, Report] | None = None  # for progress displays in other threads
        self._workers: dict[Kind, WorkerProcess] = {}  # least recently used first
        self._built: tuple[object, Problem] | None = None  # the last one that came as a recipe, and its key

    def close(self) -> None:
        while self._workers:
            self._workers.popitem()[1].kill()

    def release(self) -> None:
        """Call only when no run is under way."""
        while self._warm and self._workers:
            spares.keep(self._workers.popitem()[1])
        self.close()

    def run(self, job: Job, interrupted: Callable[[], bool]) -> Result:
        """Once `interrupted()` holds, the run is asked to stop, and its result has the stop reason "interrupted"."""
        method, own_code, own = job.method, None, False
        parameters = dict(job.parameters) | ({"solver": job.solver} if job.solver else {})
        if method.own or callable(method.function):
            try:
                own_code, imports_own = pickled((method.function, parameters))
            except Exception as error:
                raise InputError(f"the method {method.name!r} can't be sent to a worker process: {error}") from None
            own = imports_own or not getattr(method.function, "is_data", False)
            method, parameters = replace(method, function="", own=True), {}
        self.current = (job, Report("preparing"))
        try:
            problem = self._problem(job)
            worker, holds = self._worker(job.method if own else None, problem, interrupted)
            how = (method, parameters, own_code, job.budget, job.seed, _current_folder(), self._cores, job.log)
            worker.send(Order(None if holds else problem, *how))
            report = self._watch(worker, job, interrupted)
            if worker.forks and (known := _libraries.get(_key(job.method), ())) is not None:
                _libraries[_key(job.method)] = tuple(dict.fromkeys(known + report.libraries))
            if not report.reusable or (own and not worker.forks):  # with no fork, as on Windows, it ran in the worker
                self._workers.pop(worker.kind).kill()
            return result_of(job, problem, report)
        except BaseException:
            self.close()  # it may be in the middle of the run
            raise
        finally:
            self.current = None

    def _worker(
        self, own: Method | None, problem: Problem, interrupted: Callable[[], bool]
    ) -> tuple[WorkerProcess, bool]:
        """A worker that is ready, and whether it holds the problem. Whatever befell it before costs no run."""
        while True:
            kind = None if own is None else (TIES_MODULE,) * (own.ties == "seeds") + (_libraries.get(_key(own)) or ())
            used = self._workers.pop(kind, None) or (spares.take(kind) if self._warm else None)
            if len(self._workers) >= spares.MOST_KINDS:
                self._workers.pop(next(iter(self._workers))).kill()
            worker = self._workers[kind] = used or WorkerProcess(kind)
            loads_ahead = own is not None and _libraries.get(_key(own))
            holds = worker.holds(problem.key, interrupted) if used or loads_ahead else False
            if holds is not None or interrupted():
                return worker, bool(holds)
            self._workers.pop(kind).kill()
            if own and not used:
                _libraries[_key(own)] = None

    def _problem(self, job: Job) -> Problem:
        if isinstance(job.problem.source, Instance):
            return job.problem
        if self._built is None or self._built[0] != job.problem.key:
            self._built = (job.problem.key, job.problem.built())
        return self._built[1]

    def _watch(self, worker: WorkerProcess, job: Job, interrupted: Callable[[], bool]) -> Report:
        report, limit = Report("preparing"), job.budget.time_limit or math.inf
        alive_at = time.perf_counter()
        deadline, polls, stopping = alive_at + PREPARING_LIMIT_S, 0, False
        while True:
            try:
                news = worker.reports.get(timeout=POLL_S)
                dead = news is None
            except queue.Empty:
                news, now, dead = None, time.perf_counter(), worker.died()
                alive_at = alive_at if dead else now
                polls = polls + 1 if now > deadline - LAST_POLLS * POLL_S else 0
            if isinstance(news, Report):
                began = news.began if report.state == "preparing" else report.began
                if report.state == "preparing" and not stopping:
                    deadline = began[0] + limit * (1 + OVERRUN_SHARE) + OVERRUN_S
                colours = report.colours if news.colours is None else news.colours
                report = replace(news, colours=colours, trace=report.trace + news.trace, began=began)
                self.current = (job, report)
                if report.state != "running":
                    unasked = report.reason == "interrupted" and not stopping  # the method's own word for its end
                    return replace(report, reason="stopped") if unasked else report
            if not stopping and interrupted():
                worker.send(INTERRUPT)
                stopping, deadline = True, time.perf_counter() + INTERRUPT_GRACE_S
            overdue = polls >= LAST_POLLS and alive_at >= deadline
            if dead or overdue or (stopping and report.state == "preparing"):
                return self._abandon(worker, report, alive_at, dead, stopping)

    def _abandon(self, worker: WorkerProcess, report: Report, alive_at: float, dead: bool, stopping: bool) -> Report:
        """Kill the worker, and make a last report from what it had sent and what the system says that it used."""
        ran = report.state == "running"
        if ran:
            wall_s, cpu_s = alive_at - report.began[0], tree_cpu_seconds(worker.process.pid) - report.began[1]
            report = replace(report, wall_s=max(report.wall_s, wall_s), cpu_s=max(report.cpu_s, cpu_s))
        code = worker.kill()
        if stopping:
            return replace(report, state="finished", reason="interrupted")
        if dead:
            return replace(report, state="failed", reason=crash_reason(code) + ("" if ran else " before the run began"))
        if not ran:
            return replace(report, state="failed", reason=f"killed: not ready to start in {PREPARING_LIMIT_S:.0f} s")
        return replace(report, state="finished", reason="killed_past_time_limit")


def _key(method: Method) -> object:
    """The code tells apart functions of one name, such as lambdas."""
    return method.name, method.ties, getattr(method.function, "__code__", None)


def _current_folder() -> str | None:
    try:
        return os.getcwd()
    except OSError:
        return None
