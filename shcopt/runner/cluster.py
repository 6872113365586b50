"""Jobs on a Dask cluster. Each Dask worker thread supervises a process, as a local job does."""

import logging
import math
import signal
import threading
import time
from collections import defaultdict
from contextlib import suppress
from typing import Any

from shcopt.problem.cpus import usable_cores
from shcopt.problem.errors import InputError, RunError
from shcopt.problem.instance import Instance
from shcopt.problem.result import Result
from shcopt.runner import machine
from shcopt.runner.checking import result_of
from shcopt.runner.job import Job
from shcopt.runner.messages import Report
from shcopt.runner.retryable import LOST_WORKERS
from shcopt.runner.supervisor import Supervisor, crash_reason
from shcopt.solvers import install_command

PACKAGE = '"dask[distributed]"'
CONNECT_S = 15
LEAST_QUEUED = 256  # so that a cluster which grows with demand sees some
QUEUED_A_SLOT = 4
RECOUNT_S = 5.0

_local = threading.local()


def run_on_worker(job: Job) -> Result:
    from distributed import get_worker

    worker = get_worker()
    state = worker.state.tasks.get(worker.get_current_task())
    if not hasattr(_local, "supervisor"):
        _local.supervisor = Supervisor()
    # Dask can't stop a running task; it only marks it when the coordinator cancels it or is gone.
    result = _local.supervisor.run(job, lambda: state is None or state.state == "cancelled")
    # A batch system ends a job by signalling all its processes, and this one may live just long enough to tell.
    if result.stop_reason == "interrupted" or result.stop_reason.startswith(crash_reason(-signal.SIGTERM)):
        return _unmade(job, Report("skipped", LOST_WORKERS))
    return result


def _unmade(job: Job, report: Report) -> Result:
    return result_of(job, job.problem if isinstance(job.problem.source, Instance) else None, report)


class ClusterPool:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(f"--scheduler needs Dask. Install it with: {install_command(PACKAGE)}") from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # what matters is raised, and said once by us
        try:
            self._client = Client(address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        self._address = address
        self._slots: dict[str, int] = {}  # Dask threads, by worker
        self._counted_at = -math.inf
        self._threads = 1
        self._crowded: set[tuple[str, int]] = set()

    def check(self, threads: int, solvers: set[str]) -> None:
        self._threads = threads
        self._count_slots()
        self._warn_if_crowded()

    def capacity(self) -> int:
        """Follows the cluster as workers come and go."""
        if time.monotonic() - self._counted_at >= RECOUNT_S and self._count_slots():
            self._warn_if_crowded()
        return max(LEAST_QUEUED, QUEUED_A_SLOT * sum(self._slots.values()))

    def _count_slots(self) -> bool:
        """Say whether any worker is new."""
        before = self._slots
        if self._client.status == "running":
            with suppress(OSError):  # a lost scheduler is noticed where results are awaited
                self._slots = self._client.nthreads()
        self._counted_at = time.monotonic()
        return bool(self._slots.keys() - before.keys())

    def _warn_if_crowded(self) -> None:
        try:
            cores = self._client.run(usable_cores, on_error="ignore")
        except OSError:
            return  # a worker left just now; the advice isn't worth failing for
        hosts = defaultdict(list)
        for address in cores.keys() & self._slots.keys():
            hosts[address.rpartition(":")[0].partition("://")[2]].append(address)
        for host, addresses in hosts.items():
            jobs = sum(self._slots[address] for address in addresses)
            available = len(set().union(*(cores[address] for address in addresses)))
            if (host, self._threads) not in self._crowded and jobs * self._threads > available:
                self._crowded.add((host, self._threads))
                machine.warn_if_crowded(jobs, self._threads, available, host)

    def submit(self, job: Job) -> Any:
        if self._client.status != "running":
            raise self._lost()
        return self._client.submit(run_on_worker, job, pure=False)

    def result(self, job: Job, future: Any) -> Result:
        from distributed import KilledWorker

        try:
            return future.result()  # if it died with its worker, this waits for Dask to make it again
        except KilledWorker:  # Dask gives up on a task that several workers in turn have died with
            return _unmade(job, Report("skipped", LOST_WORKERS))
        except Exception as error:
            cut_off = isinstance(error, OSError) and future.status != "error"
            if cut_off or future.status == "cancelled" or self._client.status != "running":
                raise self._lost() from None
            return _unmade(job, Report("failed", f"the cluster could not run it: {type(error).__name__}: {error}"))

    def _lost(self) -> RunError:
        return RunError(f"lost the scheduler at {self._address}. Finished runs are kept: run the same command again")

    def running(self) -> list[tuple[Job, Report]]:
        return []

    def interrupt(self) -> bool:
        return False

    def close(self) -> None:
        self._client.close()
