"""Where jobs run: here, on this machine's cores. `cluster.py` is the other place."""

import threading
from collections import deque
from concurrent.futures import Future
from itertools import chain
from typing import Any, Protocol

from shcopt.problem.cpus import cores
from shcopt.problem.result import Result
from shcopt.runner import machine
from shcopt.runner.job import Job
from shcopt.runner.messages import Report
from shcopt.runner.supervisor import Supervisor
from shcopt.solvers import check_installed

QUEUED = 64  # jobs for each worker to choose among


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
        """Stop what is running, and say whether each future will be cancelled or deliver a result promptly."""

    def close(self) -> None: ...


class LocalPool:
    """One supervisor, and so one worker process, for each job at a time.

    Building a graph and sending it to a worker can take longer than a short run, so each supervisor keeps to one graph
    while there are jobs on it, and then takes one that no other has.
    """

    def __init__(self, size: int, warm: bool = False) -> None:
        self._supervisors = [Supervisor(warm, max(1, cores() // size)) for _ in range(size)]
        self._graphs: list[str | None] = [None] * size  # the one that each supervisor ran last
        self._waiting: dict[str, deque[tuple[Job, Future[Result]]]] = {}
        self._lock = threading.Lock()
        # Not an executor, which takes no more work once the main thread has ended.
        self._threads: dict[int, threading.Thread] = {}
        self._idle = list(range(size))
        self._interrupted = threading.Event()

    def check(self, threads: int, solvers: set[str]) -> None:
        for solver in solvers:
            check_installed(solver)
        machine.warn_if_crowded(len(self._supervisors), threads, cores())

    def capacity(self) -> int:
        """A lone worker is given nothing ahead, so that not even the storing of a result goes on beside a run."""
        return 1 if len(self._supervisors) == 1 else QUEUED * len(self._supervisors)

    def submit(self, job: Job) -> Future[Result]:
        future: Future[Result] = Future()
        with self._lock:
            self._waiting.setdefault(job.problem.source.content_hash, deque()).append((job, future))
            if self._idle:
                slot = self._idle.pop()
                thread = threading.Thread(target=self._serve, args=(slot,), daemon=True)
                thread.start()
                self._threads[slot] = thread
        return future

    def _serve(self, slot: int) -> None:
        while taken := self._take(slot):
            job, future = taken
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(self._supervisors[slot].run(job, self._interrupted.is_set))
                except Exception as error:
                    future.set_exception(error)

    def _take(self, slot: int) -> tuple[Job, Future[Result]] | None:
        with self._lock:
            if not self._waiting:
                self._idle.append(slot)
                return None
            graph = min(self._waiting, key=lambda graph: (graph != self._graphs[slot], self._graphs.count(graph)))
            self._graphs[slot], taken = graph, self._waiting[graph].popleft()
            if not self._waiting[graph]:
                del self._waiting[graph]
            return taken

    def result(self, job: Job, future: Future[Result]) -> Result:
        return future.result()

    def running(self) -> list[tuple[Job, Report]]:
        return [current for supervisor in self._supervisors if (current := supervisor.current)]

    def interrupt(self) -> bool:
        with self._lock:
            for _, future in chain.from_iterable(self._waiting.values()):
                future.cancel()
            self._waiting.clear()
        self._interrupted.set()
        return True

    def close(self) -> None:
        self.interrupt()
        try:
            for thread in self._threads.values():
                thread.join()
            for supervisor in self._supervisors:
                supervisor.release()
        finally:
            for supervisor in self._supervisors:
                supervisor.close()
