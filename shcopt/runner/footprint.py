"""Bringing a worker's memory back down between calls, to what its libraries and compiled kernels need."""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import psutil

SLACK_BYTES = 32_000_000

# glibc keeps freed memory for itself until asked. Other C libraries have no such call.
_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


class Footprint:
    def __init__(self) -> None:
        self._process = psutil.Process()
        self._needed = self._bytes()

    @contextmanager
    def loading(self) -> Iterator[None]:
        """What is allocated in here is worth keeping."""
        before = self._bytes()
        yield
        self._needed += max(0, self._bytes() - before)

    def shrink(self) -> bool:
        """Give back what runs have left behind, and say whether that worked."""
        left = self._trimmed()
        if left > self._needed + SLACK_BYTES:
            gc.collect()  # too slow to do after every call
            left = self._trimmed()
        self._needed = min(self._needed, left)
        return left <= self._needed + SLACK_BYTES

    def _trimmed(self) -> int:
        if _trim is not None:
            _trim(0)
        return self._bytes()

    def _bytes(self) -> int:
        """Resident memory, less the pages of library files where the system tells them apart."""
        memory = self._process.memory_info()
        return memory.rss - getattr(memory, "shared", 0)
