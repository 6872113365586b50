"""Starting, finding and ending a worker's whole process tree."""

import ctypes
import os
import signal
import subprocess
import sys
from contextlib import suppress
from typing import Any

import psutil

PR_SET_CHILD_SUBREAPER = 36
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def own_group() -> dict[str, Any]:
    """Popen's arguments for a new process group: one group to kill, and out of reach of the terminal's Ctrl-C."""
    if sys.platform == "win32":  # which ignores start_new_session
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def has_children() -> bool:
    """Whether this process has any child. One system call, where `descendants` reads the whole process table."""
    if not hasattr(os, "waitid"):
        return bool(descendants(os.getpid()))
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


def adopt_orphans() -> None:
    """On Linux, keep grandchildren in this process's tree when their parent exits, to be counted and ended."""
    if _prctl is not None:
        _prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _session(leader: int) -> list[psutil.Process]:
    """The other processes of its session. Once the leader has crashed, they are no longer its descendants."""
    members = []
    for pid in psutil.pids() if hasattr(os, "getsid") else ():
        with suppress(OSError, psutil.Error):
            if pid not in (0, leader) and os.getsid(pid) == leader:
                members.append(psutil.Process(pid))
    return members


def kill_tree(pid: int) -> None:
    """Kill the leader of a session, its group, and any descendants that left the group."""
    for _ in range(2):  # a process is missed if its parent ends while the table is read, but is then the leader's child
        for process in [*descendants(pid), *_session(pid)]:
            with suppress(psutil.Error):
                process.kill()
    if hasattr(os, "killpg"):
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    with suppress(psutil.Error):
        psutil.Process(pid).kill()
