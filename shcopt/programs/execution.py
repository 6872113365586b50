"""A program under way. Its own threads read its output and keep its limit, however long a recount takes."""

import os
import queue
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack
from errno import ENOENT, ENOEXEC
from pathlib import Path
from typing import NamedTuple, Self

from shcopt.problem.credit import GRACE_S, deadline
from shcopt.problem.errors import RunError
from shcopt.problem.task import Task
from shcopt.programs.output import Splitter, Stream, terminal
from shcopt.programs.tree import POLL_S, ProcessTree

# Shares of the grace after the time limit. A program that was told its limit may still be printing its answer, so it
# gets SIGTERM only after the first. The rest of the grace after the second is for reading what it printed.
TERMINATE_SHARE, KILL_SHARE = 0.5, 0.9
BACKLOG = 8  # chunks of output that may await their recount, before the program has to wait
SILENCE_S = 0.5  # after the program has ended, this long without output means that something else holds the stream
# Memory is sampled at intervals of this share of the time so far, within these bounds.
SAMPLE_SHARE, LEAST_SAMPLE_S, MOST_SAMPLE_S = 0.05, 0.001, 0.1


class Arrival(NamedTuple):
    seconds: float
    lines: list[bytes]


class Execution:
    """As a context, it leaves none of the program's processes behind."""

    def __init__(
        self, task: Task, command: list[str], folder: Path, stdin: Path | None, *, longest: int, knows_limit: bool
    ) -> None:
        """`longest` is the most output that is kept, both of one line and of its end."""
        self._task, self._knows_limit = task, knows_limit
        self.was_stopped = False  # it had not ended by itself when the run was told to stop
        self.was_signalled = False
        self.last_output_s = 0.0
        self.ended_s: float | None = None
        self.splitter = Splitter(longest)
        self._arrivals: queue.Queue[Arrival | None] = queue.Queue(BACKLOG)
        self._wake, self._abandoned = threading.Event(), threading.Event()
        (out, out_end), (errors, errors_end) = terminal(), os.pipe()
        self.stdout = Stream(out, 1 if task._logging else None, self._arrive, longest)
        self.stderr = Stream(errors, 2 if task._logging else None)
        self.stdout.start()
        self.stderr.start()
        # With TERM=dumb a terminal gets no colours. OpenMP would otherwise take every core.
        environment = {"OMP_NUM_THREADS": str(task.budget.threads), **os.environ, "TERM": "dumb"}
        with ExitStack() as ends:
            ends.callback(os.close, out_end)
            ends.callback(os.close, errors_end)
            source = subprocess.DEVNULL if stdin is None else ends.enter_context(stdin.open("rb"))
            how = {"stdin": source, "stdout": out_end, "stderr": errors_end, "cwd": folder, "env": environment}
            try:
                self.tree = ProcessTree(command, self._wake.set, **how)
            except OSError as error:
                raise RunError(_cannot_start(command[0], folder, error)) from None
        task.on_stop(self._wake.set)
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._abandoned.set()
        self._wake.set()
        while not self._arrivals.empty():  # the reader may be waiting for room
            self._arrivals.get()
        self._watcher.join()
        self.stdout.join(SILENCE_S)
        self.stderr.join(SILENCE_S)

    def arrivals(self, tick_s: float) -> Iterator[Arrival]:
        """Its lines as they come, and none at every tick, until it has ended and all have been read."""
        silent_s = 0.0
        while silent_s < SILENCE_S:
            had_ended = self.ended_s is not None
            try:
                if (arrival := self._arrivals.get(timeout=tick_s)) is None:
                    break
                silent_s = 0.0
            except queue.Empty:
                arrival = Arrival(self._task.elapsed(), [])
                silent_s += tick_s if had_ended else 0.0
            yield arrival
        while self._watcher.is_alive():  # it may have closed its output and gone on
            yield Arrival(self._task.elapsed(), [])
            self._watcher.join(tick_s)

    def _arrive(self, chunk: bytes) -> None:
        if chunk:
            self.last_output_s = self._task.elapsed()
        lines = self.splitter.lines(chunk)
        # Even with no lines, so that an endless line doesn't look like silence.
        if not self._abandoned.is_set() and (lines or not chunk or self._arrivals.empty()):
            self._arrivals.put(Arrival(self.last_output_s, lines) if chunk else None)

    def _watch(self) -> None:
        task, tree = self._task, self.tree
        try:
            while not self._wake.wait(min(MOST_SAMPLE_S, max(LEAST_SAMPLE_S, SAMPLE_SHARE * task.elapsed()))):
                tree.sample()
            self.was_stopped = task.stop_reason is not None and tree.exit_code is None
            terminate_s, kill_s = self._schedule()
            if not self._ends_by(terminate_s):
                self.was_signalled = True
                tree.terminate()
                self._ends_by(kill_s)
        finally:
            tree.kill()
            self.stdout.finish()
            self.stderr.finish()
            self.ended_s = task.elapsed()

    def _schedule(self) -> tuple[float, float]:
        """When to send SIGTERM and SIGKILL, on the run's clock. What the program leaves running gets them too."""
        now, limit = self._task.elapsed(), self._task.budget.time_limit
        if limit is None or not self.was_stopped or self._task.stop_reason != "time_limit":
            return now, now + GRACE_S
        grace = deadline(limit) - limit
        return limit + TERMINATE_SHARE * grace * self._knows_limit, max(now, limit + KILL_SHARE * grace)

    def _ends_by(self, seconds: float) -> bool:
        while not self.tree.ended():
            self.tree.sample()
            if self._task.elapsed() >= seconds or self._abandoned.is_set():
                return False
            time.sleep(POLL_S)
        return True


def _cannot_start(executable: str, folder: Path, error: OSError) -> str:
    if not folder.is_dir():
        return f"the program's folder {folder} is missing"
    if error.errno == ENOENT and os.path.exists(executable):
        return f"{executable} can't be started: the interpreter or loader that it names is missing"
    hint = ". It is for another kind of machine, or a script with no #! line" * (error.errno == ENOEXEC)
    return f"{executable} can't be started: {error.strerror}{hint}"
