"""Jobs on a Dask cluster. Each Dask worker thread supervises a process, as a local job does."""

import logging
import threading
from collections import defaultdict
from typing import Any

from shcopt.problem.cpus import usable_cores
from shcopt.problem.errors import InputError, RunError
from shcopt.problem.instance import Instance
from shcopt.problem.result import Result
from shcopt.runner import machine
from shcopt.runner.checking import result_of
from shcopt.runner.job import Job
from shcopt.runner.messages import Report
from shcopt.runner.supervisor import Supervisor
from shcopt.solvers import install_command

PACKAGE = '"dask[distributed]"'
CONNECT_S = 15
LEAST_QUEUED = 256  # so that a cluster which grows with demand sees some

_local = threading.local()


def run_on_worker(job: Job) -> Result:
    from distributed import get_worker

    worker = get_worker()
    state = worker.state.tasks.get(worker.get_current_task())
    if not hasattr(_local, "supervisor"):
        _local.supervisor = Supervisor()
    # Dask can't stop a running task; it only marks it when the coordinator cancels it or is gone.
    return _local.supervisor.run(job, lambda: state is None or state.state == "cancelled")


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
        self._slots = 0

    def check(self, threads: int, solvers: set[str]) -> None:
        slots = self._client.nthreads()
        self._slots = sum(slots.values())
        try:
            cores = self._client.run(usable_cores, on_error="ignore")
        except OSError:
            return  # a worker left just now; the advice isn't worth failing for
        hosts = defaultdict(list)
        for address in cores.keys() & slots.keys():
            hosts[address.rpartition(":")[0].partition("://")[2]].append(address)
        for host, addresses in hosts.items():
            available = len(set().union(*(cores[address] for address in addresses)))
            machine.warn_if_crowded(sum(slots[address] for address in addresses), threads, available, host)

    def capacity(self) -> int:
        return max(LEAST_QUEUED, 4 * self._slots)

    def submit(self, job: Job) -> Any:
        if self._client.status != "running":
            raise self._lost()
        return self._client.submit(run_on_worker, job, pure=False)

    def result(self, job: Job, future: Any) -> Result:
        try:
            return future.result()  # if it died with its worker, this waits for Dask to make it again
        except Exception as error:
            cut_off = isinstance(error, OSError) and future.status != "error"
            if cut_off or future.status == "cancelled" or self._client.status != "running":
                raise self._lost() from None
            # The job itself failed, as when it outlives several workers in turn.
            reason = f"the cluster could not run it: {type(error).__name__}: {error}"
            return result_of(job, job.source if isinstance(job.source, Instance) else None, Report("failed", reason))

    def _lost(self) -> RunError:
        return RunError(f"lost the scheduler at {self._address}. Finished runs are kept: run the same command again")

    def running(self) -> list[tuple[Job, Report]]:
        return []

    def interrupt(self) -> bool:
        return False

    def close(self) -> None:
        self._client.close()
