"""A program's processes: starting, measuring and ending them all."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil

from shcopt.runner.accounting import count_children_peak, peak_bytes
from shcopt.runner.processes import descendants, has_children, own_group

POSIX = os.name == "posix"
SEARCH_SHARE = 0.01  # the most of a run's time that goes on reading the system's table of processes
FIRST_SEARCH_S = 0.02
KILLING_S = 1.0  # a process that outlasts this is stuck in the system, or another user's
POLL_S = 0.002
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024
RSS_MARGIN = 1.05  # the system's counters of resident memory are approximate


class ProcessTree:
    """The program leads a process group of its own. A worker adopts orphans, so none of its processes gets away."""

    def __init__(self, command: list[str], on_exit: Callable[[], object], **how: Any) -> None:
        self.exit_code: int | None = None  # negative for a signal
        self.cpu_s = 0.0  # of the processes that have been waited for
        self.peak_bytes = 0
        self._waited_for = 0
        self._others = set(descendants(os.getpid()) if has_children() else ())
        # In the worker's session, by which the supervisor finds it if the worker crashes.
        how |= {"process_group": 0} if POSIX else own_group()
        self._leader = subprocess.Popen(command, **how)
        self._inherited = RSS_MARGIN * peak_bytes(os.getpid())
        self._members: set[psutil.Process] = set()  # without the leader
        self._next_search = time.perf_counter() + FIRST_SEARCH_S
        self._counting = threading.Lock()
        self._saw(peak_bytes(self._leader.pid))
        threading.Thread(target=self._wait, args=(on_exit,), daemon=True).start()

    def _wait(self, on_exit: Callable[[], object]) -> None:
        if POSIX:
            with suppress(ChildProcessError):  # if this process ignores SIGCHLD
                _, status, usage = os.wait4(self._leader.pid, 0)
                self._count(usage)
                self._leader.returncode = os.waitstatus_to_exitcode(status)
        self.exit_code = self._leader.wait()
        on_exit()

    def _count(self, usage: Any) -> None:
        with self._counting:
            self.cpu_s += usage.ru_utime + usage.ru_stime
            self._waited_for += 1
        # A new process inherits ru_maxrss from its parent, so only a figure above that is its own.
        if (peak := usage.ru_maxrss * MAXRSS_BYTES) > self._inherited:
            self._saw(peak)

    def _saw(self, peak: int) -> None:
        with self._counting:
            self.peak_bytes = max(self.peak_bytes, peak)
            count_children_peak(peak)

    def sample(self) -> None:
        """Note the memory in use. It is cheap enough to call often."""
        if (began := time.perf_counter()) >= self._next_search:
            cpu_s = time.thread_time()
            self._search()
            self._next_search = began + max(FIRST_SEARCH_S, (time.thread_time() - cpu_s) / SEARCH_SHARE)
        pids = [member.pid for member in self._members] + [self._leader.pid] * (self.exit_code is None)
        self._saw(sum(map(peak_bytes, pids)))

    def _search(self) -> None:
        if not POSIX:
            found = descendants(self._leader.pid) if self.exit_code is None else []
        else:  # what `read` may start stays in this process's group
            found = [one for one in descendants(os.getpid()) if not _in_our_group(one)] if has_children() else []
        known = (self._members | set(found)) - self._others
        self._members = {one for one in known if one.pid != self._leader.pid and self._lives(one)}

    def _lives(self, process: psutil.Process) -> bool:
        """An orphan that has ended is waited for here, which adds its CPU time to this process's account."""
        if not process.is_running():
            return False
        if POSIX:
            with suppress(ChildProcessError):  # it has another parent
                pid, _, usage = os.wait4(process.pid, os.WNOHANG)
                if pid:
                    self._count(usage)
                return not pid
        with suppress(psutil.Error):
            return process.status() != psutil.STATUS_ZOMBIE
        return False

    def ended(self) -> bool:
        self._members = set(filter(self._lives, self._members))
        if self.exit_code is None or self._members:
            return False
        waited_for = -1
        while not self._members and waited_for != self._waited_for:  # one that just ended may have left a child
            waited_for = self._waited_for
            self._search()
        return not self._members

    def terminate(self) -> None:
        self._signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGTERM))  # the first is Windows's

    def kill(self) -> None:
        """Also those that left the group, and those that they start meanwhile."""
        give_up = time.perf_counter() + KILLING_S
        while not self.ended() and time.perf_counter() < give_up:
            if POSIX:
                self._signal(signal.SIGKILL)
            self._search()
            for member in self._members:
                with suppress(psutil.Error):
                    member.kill()
            if self.exit_code is None:
                with suppress(psutil.Error):
                    psutil.Process(self._leader.pid).kill()
            time.sleep(POLL_S)

    def _signal(self, number: int) -> None:
        with suppress(OSError):
            (os.killpg if POSIX else os.kill)(self._leader.pid, number)


def _in_our_group(process: psutil.Process) -> bool:
    with suppress(OSError):
        return os.getpgid(process.pid) == os.getpgrp()
    return False
