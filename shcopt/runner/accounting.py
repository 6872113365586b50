"""CPU time and peak memory, over all threads and child processes."""

import os
import time
from contextlib import suppress

import psutil

from shcopt.runner.processes import descendants, has_children

_children_peak = 0  # the most bytes that a method has seen its children use, since the last meter was made


def cpu_seconds(processes: list[psutil.Process]) -> float:
    """User and system time of these processes, and of the children that they have waited for."""
    total = 0.0
    for process in processes:
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])
    return total


def tree_cpu_seconds(pid: int) -> float:
    """The CPU time of another process and its descendants so far, to the clock tick."""
    try:
        return cpu_seconds([psutil.Process(pid), *descendants(pid)])
    except psutil.Error:
        return 0.0


def peak_bytes(pid: int) -> int:
    # VmHWM, because ru_maxrss is inherited from the parent. Without /proc, the current size is all there is.
    with suppress(OSError, IndexError), open(f"/proc/{pid}/status", "rb", buffering=0) as status:
        return 1024 * int(status.read().split(b"VmHWM:")[1].split()[0])
    with suppress(psutil.Error):
        return psutil.Process(pid).memory_info().rss
    return 0


def count_children_peak(size: int) -> None:
    """For a method that watches its child processes more closely than a meter does."""
    global _children_peak
    _children_peak = max(_children_peak, size)


def _waited_for_seconds() -> float:
    try:
        import resource
    except ImportError:  # Windows keeps no account of finished children
        return 0.0
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def own_cpu_seconds() -> float:
    """Of this process, and of the children that it has waited for."""
    return time.process_time() + _waited_for_seconds()


class Meter:
    """Measures this process and its descendants from the moment it is made."""

    def __init__(self) -> None:
        global _children_peak
        _children_peak = 0
        with suppress(OSError), open("/proc/self/clear_refs", "wb", buffering=0) as control:
            control.write(b"5")  # resets VmHWM, so that an earlier run's peak doesn't count
        self._peak = 0
        self.cpu_before = self._cpu_total()

    def cpu_s(self) -> float:
        return self._cpu_total() - self.cpu_before

    def peak_memory_mb(self) -> float:
        """The largest total seen so far. A child counts if it lives now, or by `count_children_peak`."""
        children = sum(peak_bytes(child.pid) for child in self._children())
        self._peak = max(self._peak, peak_bytes(os.getpid()) + max(children, _children_peak))
        return self._peak / 1e6

    def _cpu_total(self) -> float:
        return own_cpu_seconds() + cpu_seconds(self._children())

    @staticmethod
    def _children() -> list[psutil.Process]:
        return descendants(os.getpid()) if has_children() else []
