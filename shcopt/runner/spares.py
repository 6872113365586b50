"""Workers kept warm between calls of the Python API. A spare serves one call at a time."""

import atexit

from shcopt.problem.cpus import cores
from shcopt.runner.inheritance import inheritance
from shcopt.runner.messages import REST
from shcopt.runner.worker_process import Kind, WorkerProcess

MOST_KINDS = 6  # each set of libraries that users' methods import takes a process of its own

_spares: dict[WorkerProcess, None] = {}  # oldest first. Whichever thread pops one has it, so they need no lock


def take(kind: Kind) -> WorkerProcess | None:
    """A spare that began just as a new worker would now, if there is one. Those that didn't are ended."""
    now = inheritance()
    for worker in reversed(list(_spares)):
        if worker.disowned or worker.inheritance != now:
            _end([worker])
        elif worker.kind == kind and _spares.pop(worker, False) is None:
            return worker
    return None


def keep(worker: WorkerProcess) -> None:
    """Calls from several threads leave several spares, but no more of a kind than can work at once."""
    worker.send(REST)
    _spares[worker] = None
    _end([other for other in list(_spares) if other.kind == worker.kind][: -cores()])
    _end(list(_spares)[: -MOST_KINDS - cores()])


@atexit.register
def end_all() -> None:
    _end(list(_spares))


def _end(workers: list[WorkerProcess]) -> None:
    for worker in workers:
        if _spares.pop(worker, False) is None:
            worker.kill()
