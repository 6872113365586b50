"""From what a program prints, or writes to {out}, to colourings that are checked, recounted and offered."""

import time
from contextlib import suppress
from pathlib import Path

from shcopt.problem.errors import InputError, RunError
from shcopt.problem.instance import Ints
from shcopt.problem.limits import check_limit
from shcopt.problem.task import Task
from shcopt.programs.formats import Adapter, colours_in, colours_read
from shcopt.programs.output import as_text

SHOWN = 60  # characters of a line, in a message
CLOCK_STEP_S = 0.02  # a file that was written this recently may be written again under the same time stamp


class Colourings:
    def __init__(self, task: Task, read: Adapter | None) -> None:
        self._task, self._read = task, read
        self.takes = read.takes if read else "line"
        self.by_default = read is None
        self.count = 0
        self.passed_over: str | None = None  # why the last that may have been half written was not valid
        self._longest_other = b""

    def take(self, data: bytes | Path, seconds: float, *, complete: bool = True) -> bool:
        """Offer the colouring in this data, as of when it arrived. Say whether there is nothing wrong with it.

        One that is invalid fails the run, unless the data may be only the first part of what the program had to say.
        """
        try:
            colours = self._colours(data)
        except Exception as error:  # `read` may raise anything
            what = "{out}" if isinstance(data, Path) else _shown(data)
            if isinstance(error, InputError):
                reason = f"the colouring in {what} is invalid: {error}"
            else:
                reason = f"read failed on {what}: {type(error).__name__}: {error}"
            if complete:
                raise RunError(reason) from None
            self.passed_over = reason
            return False
        if colours is not None:
            self._offer(colours, seconds)
        elif isinstance(data, bytes) and len(data) > len(self._longest_other):
            self._longest_other = data
        return True

    def _colours(self, data: bytes | Path) -> Ints | None:
        instance = self._task.instance
        if self._read is None:
            assert isinstance(data, bytes)
            return colours_in(data, instance)
        found = self._read(self._task, data if isinstance(data, Path) else data.decode(errors="replace"))
        return None if found is None else colours_read(found, instance)

    def _offer(self, colours: Ints, seconds: float) -> None:
        task, happy = self._task, self._task.goals.score(colours)
        self.count += 1
        with task._lock:  # so that no report takes the point before it has its time of arrival
            earliest = task.trace[-1][0] if task.trace else 0.0
            if task.offer(colours, happy):
                task.trace[-1] = (max(earliest, seconds), *task.trace[-1][1:])

    def why_none(self) -> str:
        if self.passed_over:
            return self.passed_over
        wanted = f"a colouring is a line of {self._task.instance.n:,} colours, from 1"
        rule = wanted if self.by_default else "read found none"
        if not (other := self._longest_other.strip()):
            return "the program gave no colouring" + (f": {rule}" if self.takes == "path" else ", and no other output")
        return f"the program gave no colouring: {rule}. The nearest has {len(other.split()):,} words: {_shown(other)}"


class OutFile:
    """The file {out}. The program may write it once, write it afresh with each colouring, or add to it."""

    def __init__(self, path: Path, task: Task, colourings: Colourings, longest: int) -> None:
        self._path, self._task, self._colourings, self._longest = path, task, colourings, longest
        self._state: object = None
        self._taken: set[bytes] = set()
        self._next_s = 0.0

    def poll(self) -> None:
        """Read it if it has changed. The pause after a reading is as long as the reading took."""
        if (began := self._task.elapsed()) < self._next_s:
            return
        with suppress(OSError):
            status = self._path.stat()
            check_limit("file_bytes", status.st_size, "the program's {out}")
            if (state := (status.st_ino, status.st_size, status.st_mtime_ns)) != self._state:
                self._state = state if abs(time.time() - status.st_mtime) > CLOCK_STEP_S else None
                self.read(None, complete=False)
        self._next_s = 2 * self._task.elapsed() - began

    def read(self, ended_s: float | None, *, complete: bool) -> None:
        """Its colourings count from now, or from when the program ended."""
        colourings = self._colourings
        if not self._path.is_file() or not (content := self._end()):
            return
        seconds = self._task.elapsed() if ended_s is None else ended_s
        pieces = list(filter(None, content.splitlines())) if colourings.takes == "line" else [content]
        if colourings.by_default and len(pieces) > 1:
            pieces.append(content)  # one colouring over many lines
        complete |= ended_s is not None and colourings.takes == "line" and content.endswith(b"\n")
        before, self._taken = self._taken, set()
        for piece in dict.fromkeys(pieces):
            if piece in before or colourings.take(self._given(piece), seconds, complete=complete):
                self._taken.add(piece)

    def _given(self, piece: bytes) -> bytes | Path:
        """A `read` that takes a path gets a copy, which the program can't change while it is being read."""
        if self._colourings.takes != "path":
            return piece
        copy = self._path.with_name(f"copy-of-{self._path.name}")
        copy.write_bytes(piece)
        return copy

    def _end(self) -> bytes:
        with self._path.open("rb") as file:
            start = max(0, file.seek(0, 2) - self._longest)
            file.seek(start)
            content = file.read(self._longest)
        return content.partition(b"\n")[2] if start else content


def _shown(data: bytes) -> str:
    text = " ".join(as_text(data[: 4 * SHOWN]).split())
    return repr(text if len(text) <= SHOWN else text[:SHOWN] + "...")
