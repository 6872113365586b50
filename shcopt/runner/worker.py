"""The process in which methods run, one after another, under a supervisor."""

import gc
import importlib
import io
import os
import queue
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress

import psutil

from shcopt.methods import IN_WORKER, Method
from shcopt.problem.instance import short_path
from shcopt.problem.problem import Problem, pose
from shcopt.problem.task import Budget, Task
from shcopt.runner.accounting import own_cpu_seconds
from shcopt.runner.footprint import Footprint
from shcopt.runner.messages import INTERRUPT, Holds, Order, Sender, received
from shcopt.runner.processes import adopt_orphans, kill_tree
from shcopt.runner.run import Run, our_failure
from shcopt.user_code.modules import is_library
from shcopt.user_code.sending import StaleBytecodeRemover

RUN_MADE = 86  # the exit code of a forked process that has reported. Not 0, with which a method may end it


class Worker:
    """The main thread makes the runs. Another listens, so that an interrupt or the supervisor's death is noticed."""

    def __init__(self, scratch: str, forks: bool) -> None:
        # Take the pipes for ourselves: what a method or a solver prints goes to standard error.
        self._messages, self._send = received(os.fdopen(os.dup(0), "rb")), Sender(os.fdopen(os.dup(1), "wb"))
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        sys.meta_path.insert(0, StaleBytecodeRemover)
        os.environ[IN_WORKER] = "1"
        adopt_orphans()
        self._scratch, self._forks = scratch, forks
        self._inbox: queue.SimpleQueue[Holds | Order | str] = queue.SimpleQueue()
        self._problem: Problem | None = None
        self._ending = threading.RLock()  # so that one thread can't end the process while the other kills its children
        self._interrupt: Callable[[], object] = lambda: None

    def main(self) -> None:
        threading.Thread(target=self._to_the_end, args=(self._listen,), daemon=True).start()
        self._to_the_end(self._serve)

    def _to_the_end(self, loop: Callable[[], None]) -> None:
        """When either thread's loop ends, so do this process and all that it started. An error is reported first."""
        try:
            loop()
        except BaseException as error:
            self._send(our_failure(error))
        finally:
            self._ending.acquire()
            with suppress(OSError):
                os.chdir(os.path.dirname(self._scratch))  # Windows can't delete a folder that a process is in
            shutil.rmtree(self._scratch, ignore_errors=True)
            kill_tree(os.getpid())

    def _listen(self) -> None:
        """The pipe closes when the supervisor dies, however it dies."""
        for message in self._messages:
            if message == INTERRUPT:
                self._interrupt()
            else:
                self._inbox.put(message)
            del message  # or an idle worker would keep its last graph

    def _serve(self) -> None:
        libraries = self._inbox.get()
        if self._forks:
            self._preload(libraries)  # type: ignore[arg-type]
        self._footprint = Footprint()
        while self._handle(self._inbox.get()):
            self._interrupt = lambda: None

    def _preload(self, libraries: tuple[str, ...]) -> None:
        """Do once what each forked process would otherwise do again."""
        importlib.import_module("numpy.random")
        order = Order(None, Method("", "", lambda task: None, ""), {}, None, Budget(), 0, None)
        Run(order, pose(short_path(), 1), Sender(io.BytesIO())).execute()
        threads = {thread.id for thread in psutil.Process().threads()} if libraries else None
        for name in libraries:
            with suppress(Exception):  # some modules exist only by another's doing
                importlib.import_module(name)
        if threads and {thread.id for thread in psutil.Process().threads()} - threads:
            raise RuntimeError("a library has started a thread, which a fork would lose")

    def _handle(self, message: Holds | Order | str) -> bool:
        """Say whether to go on."""
        if isinstance(message, Holds):
            self._send(self._problem is not None and self._problem.key == message.key)
        elif isinstance(message, Order):
            self._problem = message.problem or self._problem
            assert self._problem is not None
            (self._run_forked if self._forks else self._run)(message, self._problem.afresh())
        else:
            self._problem = None
            os.chdir(os.path.dirname(self._scratch))
            return self._footprint.shrink()
        return True

    def _run(self, order: Order, problem: Problem) -> None:
        run = Run(order, problem, self._send)
        self._interrupt = lambda: run.task.stop("interrupted")
        run.execute(self._footprint.loading)

    def _run_forked(self, order: Order, problem: Problem) -> None:
        """A user's method could leave anything behind, so its process and its temporary folder are thrown away."""
        if order.method.ties == "seeds":
            with self._footprint.loading(), suppress(Exception):  # the run will meet the same fault, and report it
                order.method.warm_up()(Task.on(problem.afresh(), order.budget))
        run = Run(order, problem, self._send, own_cpu_seconds())
        folder, (reader, writer) = tempfile.mkdtemp(), os.pipe()
        self._interrupt = lambda: os.write(writer, b"!")
        if (pid := os.fork()) == 0:
            try:
                _start_afresh(folder)
                threading.Thread(target=_interrupt_when_told, args=(run.task, reader), daemon=True).start()
                run.execute()
                os._exit(RUN_MADE)
            finally:
                os._exit(1)
        code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        if code != RUN_MADE:
            self._ending.acquire()
            _crash_likewise(code)
        self._interrupt = lambda: None
        os.close(reader)
        os.close(writer)
        shutil.rmtree(folder, ignore_errors=True)


def _crash_likewise(code: int) -> None:
    """For the supervisor to see. A negative code is a signal."""
    if code < 0:
        with suppress(OSError):  # SIGKILL has no handler to reset
            signal.signal(-code, signal.SIG_DFL)
        signal.raise_signal(-code)
    os._exit(code)


def _interrupt_when_told(task: Task, pipe: int) -> None:
    with suppress(OSError):  # the method may close it
        if os.read(pipe, 1):
            task.stop("interrupted")


def _start_afresh(folder: str) -> None:
    gc.freeze()  # or the first collection would copy every page, on the run's clock
    adopt_orphans()
    os.environ["TMPDIR"] = tempfile.tempdir = folder
    sys.modules["numpy.random"].seed()  # or all runs would draw the same numbers
    for path in sys.path:
        if not is_library(path + os.sep):
            sys.path_importer_cache.pop(path, None)
