"""What a new process would inherit from this one. A warm worker is reused only while that is what it inherited."""

import os
import sys
import threading
from contextlib import suppress

import psutil

from shcopt.problem.cpus import usable_cores
from shcopt.user_code.modules import PACKAGE_FOLDERS

_reading_umask = threading.Lock()


def inheritance() -> tuple[object, ...]:
    return dict(os.environ), list(sys.path), installation(), error_stream(), usable_cores(), _resources()


def installation() -> tuple[int, ...]:
    """Changes whenever a package is installed or removed."""
    edited = []
    for folder in sys.path:
        if str(folder).endswith(PACKAGE_FOLDERS):
            with suppress(OSError):
                edited.append(os.stat(folder).st_mtime_ns)
    return tuple(edited)


def error_stream() -> tuple[int, int] | None:
    """Which file standard error is. A program with no console, as under pythonw on Windows, has none."""
    if sys.__stderr__ is None:  # descriptor 2 may since have gone to some other file
        return None
    try:
        status = os.fstat(2)
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _resources() -> list[object]:
    """The priority, the umask and every limit."""
    if sys.platform == "win32":
        return [psutil.Process().nice()]
    import resource

    limits = [resource.getrlimit(kind) for name, kind in vars(resource).items() if name.startswith("RLIMIT_")]
    return [os.getpriority(os.PRIO_PROCESS, 0), _umask(), *limits]


def _umask() -> object:
    with suppress(OSError, IndexError), open("/proc/self/status", "rb") as status:
        return status.read().split(b"Umask:")[1].split()[0]
    with _reading_umask:  # elsewhere it can be read only by setting it
        os.umask(mask := os.umask(0o077))
        return mask
