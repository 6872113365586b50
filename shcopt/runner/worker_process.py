"""A worker as its supervisor sees it: a child process, and a pipe each way."""

import json
import os
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import psutil

from shcopt.runner.inheritance import error_stream, inheritance
from shcopt.runner.messages import Holds, Report, Sender, received
from shcopt.runner.processes import kill_tree, own_group

POLL_S = 0.1
ANSWER_S = 20.0  # how long a worker may take to get ready for another run, before a new one takes its place
# An idle BLAS thread pool spins, and that would be counted as the method's CPU time. VECLIB is Apple's Accelerate.
BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

# Not `multiprocessing`, which would import the caller's script again and so demand a __main__ guard.
# Ctrl-C is the supervisor's to handle. A handler that does nothing, unlike SIG_IGN, isn't passed on to CBC.
BOOT = (
    "import json, signal, sys; signal.signal(signal.SIGINT, lambda *details: None); "
    "sys.path[:], *how = json.loads(sys.argv[1]); from shcopt.runner.worker import Worker; Worker(*how).main()"
)

Kind = tuple[str, ...] | None  # None for our methods; for users', the libraries that the worker has loaded ahead

_living: set["WorkerProcess"] = set()
_starting = threading.Lock()  # held across a fork, so that the child knows of every pipe that it inherits


class WorkerProcess:
    def __init__(self, kind: Kind) -> None:
        self.kind, self.forks, self.inheritance = kind, kind is not None and hasattr(os, "fork"), inheritance()
        self.scratch = tempfile.mkdtemp(prefix="shcopt-")
        self.reports: queue.SimpleQueue[Report | bool | None] = queue.SimpleQueue()  # None once the pipe has closed
        self.disowned = False  # it belongs to the process that this one was forked from
        environment = {**dict.fromkeys(BLAS_THREADS, "1"), **os.environ, "TMPDIR": self.scratch}
        how = json.dumps([[str(path) for path in sys.path], self.scratch, self.forks])
        with _starting:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", BOOT, how],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=None if error_stream() else subprocess.DEVNULL,
                env=environment,
                **own_group(),
            )
            _living.add(self)
        assert self.process.stdin is not None
        self._send = Sender(self.process.stdin)
        threading.Thread(target=self._read, daemon=True).start()
        self.send(kind)

    def _read(self) -> None:
        try:
            with self.process.stdout as pipe:  # type: ignore[union-attr]
                for report in received(pipe):  # type: ignore[arg-type]
                    self.reports.put(report)
                    del report  # or an idle worker's last colouring would stay in memory
        except Exception as error:
            self.reports.put(Report("failed", f"the run's report can't be read: {type(error).__name__}: {error}"))
        self.reports.put(None)

    def send(self, message: object) -> None:
        with suppress(OSError):  # a dead worker is noticed where its reports are awaited
            self._send(message)

    def holds(self, key: tuple[str, str], interrupted: Callable[[], bool]) -> bool | None:
        """Only the worker knows which problem it has. None if it doesn't answer, or a cleaner has taken its folder."""
        self.send(Holds(key))
        deadline = time.perf_counter() + ANSWER_S
        while os.path.isdir(self.scratch) and time.perf_counter() < deadline:
            try:
                return answer if isinstance(answer := self.reports.get(timeout=POLL_S), bool) else None
            except queue.Empty:
                if interrupted() or self.died():
                    break
        return None

    def died(self) -> bool:
        """Found without waiting for the process, which would discard the account of its CPU time."""
        try:
            return psutil.Process(self.process.pid).status() == psutil.STATUS_ZOMBIE
        except psutil.Error:
            return True

    def kill(self) -> int:
        """End the process tree and return the worker's exit code."""
        if self.process.returncode is not None:  # ended already, or disowned
            return self.process.returncode
        kill_tree(self.process.pid)
        with suppress(OSError):
            assert self.process.stdin is not None
            self.process.stdin.close()
        _living.discard(self)
        code = self.process.wait()
        shutil.rmtree(self.scratch, ignore_errors=True)
        return code


def _disown_after_fork() -> None:
    """A worker ends when its pipe closes, so a forked child must not hold that open."""
    _starting.release()
    with open(os.devnull, "r+b") as nothing:
        for worker in _living:
            worker.disowned, worker.process.returncode = True, 0
            for pipe in (worker.process.stdin, worker.process.stdout):
                # Not `close`, which waits for a lock that a thread of the parent may have held.
                if pipe is not None and not pipe.closed:
                    os.dup2(nothing.fileno(), pipe.fileno(), inheritable=False)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_starting.acquire, after_in_parent=_starting.release, after_in_child=_disown_after_fork)
