"""Workers kept warm between calls of the Python API. A spare serves one call at a time."""

import atexit
from collections import deque
from collections.abc import Iterator
from contextlib import suppress

from shcopt.problem.cpus import cores
from shcopt.runner.worker_process import WorkerProcess

_spares: deque[WorkerProcess] = deque()  # whose `append` and `pop` are atomic, so threads need no lock


def take() -> WorkerProcess | None:
    """A spare that would do just what a new worker would, if there is one. Those that wouldn't are ended."""
    for worker in _latest_first():
        if not worker.inherited and worker.surroundings.unchanged() and worker.wakes():
            return worker
        worker.kill()
    return None


def keep(worker: WorkerProcess) -> None:
    """Calls from several threads leave several spares, but no more than can work at once."""
    if len(_spares) >= cores():
        worker.kill()
    else:
        worker.rest()
        _spares.append(worker)


@atexit.register
def end_all() -> None:
    for worker in _latest_first():
        worker.kill()


def _latest_first() -> Iterator[WorkerProcess]:
    with suppress(IndexError):
        while True:
            yield _spares.pop()
