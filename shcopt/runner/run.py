"""One run inside a worker: its clock, and its reports to the supervisor."""

import importlib
import os
import pickle
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from shcopt.compiled.rehearsals import side_by_side
from shcopt.problem.errors import InputError, RunError, Skip
from shcopt.problem.instance import Ints
from shcopt.problem.problem import Problem
from shcopt.problem.scoring import as_numbers
from shcopt.problem.task import Task
from shcopt.runner.accounting import Meter
from shcopt.runner.claims import as_count, as_json, as_seconds, as_text
from shcopt.runner.logs import printing_to
from shcopt.runner.messages import Order, Report, Sender
from shcopt.runner.processes import has_children
from shcopt.runner.retryable import AGAIN, missing_library
from shcopt.user_code.modules import is_library, place_of

FIRST_REPORT_S, REPORT_EVERY_S = 0.05, 0.5
MOST_EDGES_FORKED = 300_000  # beside a larger graph, processes that help to compile would double the memory in use


class Run:
    """One order, from warm-up to its last report."""

    def __init__(self, order: Order, problem: Problem, send: Sender, cpu_elsewhere: float = 0.0) -> None:
        """`cpu_elsewhere` is what the rest of the worker's process tree has used."""
        self.order, self.send, self._cpu_elsewhere = order, send, cpu_elsewhere
        self.task = Task.on(problem, order.budget, order.seed)
        self.task._logging = order.log is not None
        self._sent_colours: Ints | None = None
        self._sent_points = 0
        self._versions: dict[str, str] = {}
        self._worker_pid = os.getpid()

    def execute(self, loading: Callable[[], AbstractContextManager[None]] = nullcontext) -> None:
        """Libraries and kernels are loaded inside `loading()`."""
        pid, stream, modules = os.getpid(), sys.stderr, set(sys.modules) if self.order.own_code else None
        try:
            os.chdir(self.order.folder or tempfile.gettempdir())
            with loading():
                function = self._prepared()
            with printing_to(self.order.log):
                report = self._timed(function)
            report.libraries = () if modules is None else _libraries_besides(modules)
        except BaseException as error:
            report = _explained(Report("failed"), error)
        if os.getpid() != pid:  # the method forked, and both processes returned
            os._exit(0)
        with suppress(Exception):  # the method may have closed it
            stream.flush()
        self.send(report)

    def _prepared(self) -> Callable[[Task], Any]:
        """Import and compile, outside the clock."""
        method, parameters = self.order.method, self.order.parameters
        if self.order.own_code is not None:
            function, parameters = pickle.loads(self.order.own_code)
            method = replace(method, function=function)
        function = method.load()
        with side_by_side(self.order.cores if self.task.instance.m <= MOST_EDGES_FORKED else 1):
            method.warm_up()(self.task, **parameters)
        if method.uses_solver:
            self._versions = importlib.import_module(f"shcopt.solvers.{parameters['solver']}").versions()
        return partial(function, **parameters)

    def _timed(self, function: Callable[[Task], Any]) -> Report:
        task, over, failure, colouring = self.task, threading.Event(), None, None
        meter = Meter()
        first = self._measured(meter)
        self.send(replace(first, wall_s=0.0, began=(time.perf_counter(), self._cpu_elsewhere + meter.cpu_before)))
        heartbeat = threading.Thread(target=self._keep_reporting, args=(meter, over), daemon=True)
        heartbeat.start()
        with task:
            cpu_before = meter.cpu_s()
            try:
                colouring = function(task)
            except BaseException as error:
                failure = error
            wall_s, cpu_s = task.elapsed(), meter.cpu_s() - cpu_before
        over.set()
        heartbeat.join()

        report = replace(self._measured(meter), wall_s=wall_s, cpu_s=cpu_s, reusable=not has_children())
        try:
            if colouring is not None:
                task.offer(colouring)
            report = replace(self._with_claims(report), details=as_json(task.details), proof=task._proof)
            report.state, report.reason = "finished", as_text(task.stop_reason or "finished")
        except BaseException as error:  # converting the method's objects runs its code
            failure = failure or error
        # A returned colouring was found by the time the method returned, though it is counted only afterwards.
        report.trace = [(min(seconds, wall_s), happy, bound) for seconds, happy, bound in report.trace]
        if failure is None:
            return report
        # Whatever an exception leaves behind in a forked process ends with that process.
        failed = _explained(report, failure)
        return failed if os.getpid() == self._worker_pid else replace(failed, reusable=report.reusable)

    def _keep_reporting(self, meter: Meter, over: threading.Event) -> None:
        pause = FIRST_REPORT_S
        while not over.wait(pause):
            with suppress(Exception):  # the last report meets the same fault if it lasts, and names it
                self.send(self._with_claims(self._measured(meter)))
            pause = REPORT_EVERY_S

    def _measured(self, meter: Meter) -> Report:
        wall_s, cpu_s, memory = self.task.elapsed(), meter.cpu_s(), meter.peak_memory_mb()
        return Report("running", wall_s=wall_s, cpu_s=cpu_s, peak_memory_mb=memory, versions=self._versions)

    def _with_claims(self, report: Report) -> Report:
        task = self.task
        with task._lock:
            best, happy, bound, points = task.best, task.happy, task.bound, task.trace[self._sent_points :]
        report = replace(
            report,
            colours=None if best is None or best is self._sent_colours else as_numbers(task.instance, best),
            happy=as_count("happy", happy),
            bound=as_count("bound", bound),
            trace=[(as_seconds("trace", s), as_count("happy", h), as_count("bound", b)) for s, h, b in points],
            samples=as_count("samples", task.samples),
            nodes=as_count("nodes", task.nodes),
            build_s=None if task.build_s is None else as_seconds("build_s", task.build_s),
            model_facts=dict(task._model_facts),
            solver_says=task._solver_says,
        )
        self._sent_colours, self._sent_points = best, self._sent_points + len(points)
        return report


def _libraries_besides(known: set[str]) -> tuple[str, ...]:
    new = [(name, module) for name, module in list(sys.modules.items()) if name not in known]
    return tuple(name for name, module in new if is_library(str(getattr(module, "__dict__", {}).get("__file__"))))


def _explained(report: Report, error: BaseException) -> Report:
    if reason := missing_library(error):
        return replace(report, state="skipped", reason=reason)
    if isinstance(error, Skip | InputError | RunError):
        return replace(report, state="skipped" if isinstance(error, Skip) else "failed", reason=as_text(error))
    place = as_text(place_of(error))
    return replace(report, state="failed", reason=f"{type(error).__name__}: {as_text(error)} ({place})", reusable=False)


def our_failure(error: BaseException) -> Report:
    """For an error of the worker's own, outside any method."""
    return Report("failed", f"an error in shcopt's worker: {_explained(Report('failed'), error).reason}. {AGAIN}")
