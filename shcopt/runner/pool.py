"""Where jobs run: here, on this machine's cores. `cluster.py` is the other place."""

import queue
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol

from shcopt.problem.cores import cores
from shcopt.problem.result import Result
from shcopt.runner import machine
from shcopt.runner.job import Job
from shcopt.runner.messages import Report
from shcopt.runner.supervisor import Supervisor
from shcopt.solvers import check_installed


class Pool(Protocol):
    def check(self, threads: int, solvers: set[str]) -> None:
        """Refuse or warn about jobs with these needs, before any starts."""

    def capacity(self) -> int:
        """How many jobs to have submitted at a time."""

    def submit(self, job: Job) -> Any:
        """A future, with `add_done_callback`."""

    def result(self, job: Job, future: Any) -> Result: ...

    def running(self) -> list[tuple[Job, Report]]: ...

    def interrupt(self) -> bool:
        """Stop what is running, and say whether each future will still deliver a result promptly."""

    def close(self) -> None: ...


class LocalPool:
    """One supervisor, and so one worker process, for each job at a time."""

    def __init__(self, size: int) -> None:
        self._supervisors = [Supervisor() for _ in range(size)]
        self._idle: queue.LifoQueue[Supervisor] = queue.LifoQueue()  # the last one used has a warm worker
        for supervisor in self._supervisors:
            self._idle.put(supervisor)
        self._threads = ThreadPoolExecutor(size)
        self._interrupted = threading.Event()

    def check(self, threads: int, solvers: set[str]) -> None:
        for solver in solvers:
            check_installed(solver)
        machine.warn_if_crowded(len(self._supervisors), threads, cores())

    def capacity(self) -> int:
        return len(self._supervisors)

    def submit(self, job: Job) -> Future[Result]:
        return self._threads.submit(self._run, job)

    def _run(self, job: Job) -> Result:
        supervisor = self._idle.get()
        try:
            return supervisor.run(job, self._interrupted.is_set)
        finally:
            self._idle.put(supervisor)

    def result(self, job: Job, future: Future[Result]) -> Result:
        return future.result()

    def running(self) -> list[tuple[Job, Report]]:
        return [current for supervisor in self._supervisors if (current := supervisor.current)]

    def interrupt(self) -> bool:
        self._interrupted.set()
        return True

    def close(self) -> None:
        self.interrupt()
        try:
            self._threads.shutdown()
        finally:
            for supervisor in self._supervisors:
                supervisor.close()
