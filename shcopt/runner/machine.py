"""What a record says about the machine and the software that made it."""

import platform
import subprocess
import sys
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path

import psutil

from shcopt.problem.cpus import CGROUP, cores
from shcopt.problem.errors import warn
from shcopt.runner.inheritance import installation

PAPER_THREADS = 32
PACKAGES = ("shcopt", "numpy", "numba", "pyomo", "highspy", "pulp", "ortools", "python-sat", "cplex")


def default_threads() -> int:
    """What exact methods get unless told otherwise."""
    return min(PAPER_THREADS, cores())


def warn_if_crowded(jobs: int, threads: int, available: int, where: str = "this machine") -> None:
    if jobs * threads > available:
        asked = f"{threads} threads" if jobs == 1 else f"{jobs} jobs × {threads} thread{'s' * (threads > 1)}"
        warn(
            f"{asked} asked for, but {where} has {available} core{'s' * (available > 1)}: "
            "they will compete, which spoils timings"
        )


@cache
def cpu_model() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    if sys.platform == "darwin":
        with suppress(OSError, subprocess.CalledProcessError):
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
    return platform.processor() or platform.machine()


def origin() -> tuple[str, int, str]:
    """The operating system, the bytes of memory and today's date in UTC. Nothing here names a host or a user."""
    return _system(), _memory(), datetime.now(UTC).date().isoformat()


@cache
def _system() -> str:
    name = f"{platform.system()} {platform.release().partition('-')[0]}"  # a kernel's suffix may name who built it
    if sys.platform == "darwin":
        name = f"macOS {platform.mac_ver()[0]}"
    with suppress(OSError):
        name = f"{platform.freedesktop_os_release()['PRETTY_NAME']}, {name}"
    return f"{name}, {platform.machine()}"


@cache
def _memory() -> int:
    """The machine's, or a container's limit if that is less."""
    sizes = [psutil.virtual_memory().total]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):  # cgroup versions 2 and 1
        with suppress(OSError, ValueError):
            sizes.append(int((CGROUP / name).read_text()))
    return min(sizes)


def versions() -> dict[str, str]:
    return _versions(installation())


@cache
def _versions(installed: object) -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found
