"""A program's standard output and standard error, read as they come and in bounded memory."""

import os
import re
import threading
from collections.abc import Callable
from contextlib import suppress

CHUNK_BYTES = 1 << 16
LOGGED_BYTES = 1 << 20  # of each stream, a log gets this much of the beginning, and then the end
END_BYTES = 2000  # of a stream, for a record or a log
BUFFERED_BYTES = 1 << 20  # the most that the system may still hold of what a program wrote before it ended
CONTROLS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def terminal() -> tuple[int, int]:
    """The ends to read and to write. C holds back its output to a pipe, but not to a terminal, where there are any."""
    with suppress(AttributeError, ImportError, OSError):
        import tty

        reader, writer = os.openpty()
        tty.setraw(writer)  # or it would turn each \n into \r\n, one byte at a time
        return reader, writer
    return os.pipe()


def as_text(data: bytes) -> str:
    return CONTROLS.sub("", data.decode(errors="replace"))


class Stream(threading.Thread):
    """Reads a descriptor to its end, and closes it. It keeps only the last `kept` bytes."""

    def __init__(
        self, descriptor: int, log: int | None, on_data: Callable[[bytes], object] = len, kept: int = END_BYTES
    ) -> None:
        """`on_data` is given each chunk, and b"" at the end. `log` is a descriptor to copy to."""
        super().__init__(daemon=True)
        self._descriptor, self._log, self._on_data, self._kept = descriptor, log, on_data, kept
        self._tail = bytearray()
        self._count = 0
        self._most: int | None = None

    def run(self) -> None:
        try:
            with suppress(OSError):  # a terminal reports its end as an error
                while (self._most is None or self._count < self._most) and (
                    chunk := os.read(self._descriptor, CHUNK_BYTES)
                ):
                    self._tail += chunk
                    del self._tail[: -self._kept]
                    self._on_data(chunk)
                    self._copy(chunk[: max(0, LOGGED_BYTES - self._count)])
                    self._count += len(chunk)
            if (unlogged := self._count - LOGGED_BYTES) > 0:
                end = self.tail(min(unlogged, END_BYTES))
                self._copy(f"\n[{unlogged - len(end):,} bytes left out]\n".encode() + end)
        finally:
            os.close(self._descriptor)
            self._on_data(b"")

    def finish(self) -> None:
        """The program has ended, so whatever may still be writing is no part of it."""
        self._most = self._count + BUFFERED_BYTES

    def tail(self, size: int | None = None) -> bytes:
        return bytes(self._tail[-(size or self._kept) :])

    def _copy(self, data: bytes) -> None:
        with suppress(OSError):
            while data and self._log is not None:
                data = data[os.write(self._log, data) :]


class Splitter:
    """Turns chunks into lines. Blank lines are dropped, and so is one that grows past `longest`."""

    def __init__(self, longest: int) -> None:
        self._longest = longest
        self._unended: bytearray | None = bytearray()  # None within a line that is too long

    def lines(self, chunk: bytes) -> list[bytes]:
        """Those that this chunk ends."""
        first, *others = chunk.replace(b"\r", b"\n").split(b"\n")
        if self._unended is not None:
            self._unended += first
            if len(self._unended) > self._longest:
                self._unended = None
        if not others:
            return []
        ended, self._unended = [self.rest(), *others[:-1]], bytearray(others[-1])
        return list(filter(None, dict.fromkeys(ended)))  # a repeated line can bring nothing new

    def rest(self) -> bytes:
        return bytes(self._unended or b"")
