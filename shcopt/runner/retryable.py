"""Stored runs that say nothing about their method or instance. A resume makes them again without being asked."""

from shcopt.methods import METHODS
from shcopt.problem.errors import AGAIN
from shcopt.problem.result import Result
from shcopt.solvers import install_command

LOST_WORKERS = f"it lost its workers on the cluster. Start new ones if need be. {AGAIN}"
LOST_IN_OLD_STORES = "the cluster could not run it: KilledWorker"  # as an error
# Old stores blame a user's method, in these words, for a worker that had ended before the run began.
NEVER_BEGUN_IN_OLD_STORES = ("the worker crashed (Killed)", "the worker crashed (exit code 1)")

# What pyproject.toml leaves out on platforms with no wheel for it: module → name and package.
LIBRARIES = {"numba": ("Numba", "numba"), "ortools": ("OR-Tools", "ortools"), "pysat": ("PySAT", "python-sat")}


def missing_library(error: BaseException) -> str | None:
    """The reason to skip a run, if this error is the lack of a library that not every platform has."""
    module = (error.name or "").partition(".")[0] if isinstance(error, ModuleNotFoundError) else ""
    if module not in LIBRARIES:
        return None
    name, package = LIBRARIES[module]
    return (
        f"it needs {name}, which is not installed: some platforms and Python versions have no wheel for it. "
        f"Use another method, or try: {install_command(package)}. {AGAIN}"
    )


def is_setback(result: Result) -> bool:
    if result.stop_reason in NEVER_BEGUN_IN_OLD_STORES and result.method not in METHODS:
        return result.wall_s == 0 and result.peak_memory_mb is None
    return result.stop_reason.endswith(AGAIN) or result.stop_reason.startswith(LOST_IN_OLD_STORES)
