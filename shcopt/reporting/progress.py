"""Runs in progress as lines of text, and their display in a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shcopt.problem.problem import Problem
    from shcopt.runner.session import Progress

FIRST_S, EVERY_S = 1.0, 0.5


def describe(progress: "Progress") -> list[str]:
    """A line for each run under way."""
    lines = []
    for job, report in progress.running:
        what = f"{job.method.name} on {job.problem.name}" + (
            "" if job.problem.rho is None else f" at ρ={float(job.problem.rho)}"
        )
        if report.state == "preparing":
            lines.append(f"{what}: loading and compiling (not timed)")
            continue
        points = report.solver_says or (report.happy, report.bound)
        best, bound = ("–" if value is None else _as_score(job.problem, value) for value in points)
        limit = f" of {job.budget.time_limit:g}" if job.budget.time_limit else ""
        lines.append(f"{what}: best {best}, bound {bound}, {report.wall_s:.0f}{limit} s")
    return lines


def _as_score(problem: "Problem", points: int) -> float:
    """Workers report points. A recipe's problem is plain, so there they are the score."""
    from shcopt.problem.instance import Instance

    varied = isinstance(problem.source, Instance) and problem.features
    return problem.goals.as_score(points) if varied else points


@contextmanager
def notebook_progress() -> Iterator[Callable[["Progress"], None] | None]:
    """A callback for `Session` that keeps one line up to date during a long call; None outside a Jupyter kernel."""
    ipython: Any = sys.modules.get("IPython")  # a kernel has imported it, so it is no dependency of ours
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        yield None
        return
    due, handle = time.monotonic() + FIRST_S, None

    def show(progress: "Progress") -> None:
        nonlocal due, handle
        if time.monotonic() < due:
            return
        due = time.monotonic() + EVERY_S
        count = f"[{progress.done}/{progress.total} runs] " if progress.total > 1 else ""
        line = {"text/plain": count + "; ".join(describe(progress))}
        if handle is None:
            handle = ipython.display.display(line, raw=True, display_id=True)
        else:
            handle.update(line, raw=True)

    try:
        yield show
    finally:
        if handle is not None:
            handle.update({"text/plain": ""}, raw=True)
