"""A run's log: all that it prints, a solver's own log included, and then how it went."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from shcopt.problem.errors import RunError, warn
from shcopt.problem.result import Result

SUMMARY = ("instance", "rho", "method", "solver", "parameters", "seed", "status", "stop_reason", "happy", "bound")


@contextmanager
def printing_to(path: Path | None) -> Iterator[None]:
    """In a worker. The file is written as the run goes, so it can be followed, and it outlasts a crash."""
    if path is None:
        yield
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        log = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND, 0o666)
    except OSError as error:
        raise RunError(f"{path}: can't write the log: {error.strerror}") from None
    usual = os.dup(2)
    _switch(log)
    try:
        yield
    finally:
        _switch(usual)


def _switch(descriptor: int) -> None:
    with suppress(Exception):  # the method may have closed the stream, and Windows has no C library to find in this way
        sys.stderr.flush()
        ctypes.CDLL(None).fflush(None)
    with suppress(OSError):
        for standard in (1, 2):
            os.dup2(descriptor, standard)
        os.close(descriptor)


def finish_log(path: Path | None, result: Result) -> Result:
    """In the coordinator. The record that comes back names the file in `details`."""
    if path is None:
        return result
    lines = ["", f"{'seconds':>12} {'happy':>12} {'bound':>12}"]
    lines += [f"{seconds:12.4f} {happy!s:>12} {bound!s:>12}" for seconds, happy, bound in result.trace]
    lines += ["", *(f"{name}: {getattr(result, name)}" for name in (*SUMMARY, "wall_s", "cpu_s")), ""]
    try:
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write("\n".join(lines))
    except OSError as error:  # the run itself is good, and is kept
        warn(f"{path}: can't write the log: {error.strerror}")
        return result
    return replace(result, details=result.details | {"log": path.name})
