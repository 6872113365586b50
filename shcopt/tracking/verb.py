"""`shcopt.track`."""

import os
from collections.abc import Mapping
from typing import Any

from shcopt.arguments import FOR_RUNS, GRAPH_KEYWORDS, explaining_variants, rho_is_optional
from shcopt.io.snapshots.graphs import FILE_OPTIONS
from shcopt.io.snapshots.sources import series_of
from shcopt.methods import Function, find_method
from shcopt.problem.errors import warn
from shcopt.problem.thresholds import Rho
from shcopt.problem.variants.start import TRACKING_COST
from shcopt.reporting.progress import notebook_progress
from shcopt.runner.session import Session
from shcopt.tracking.following import Course
from shcopt.tracking.history import Tracking


@explaining_variants
def track(
    snapshots: Any,
    rho: Rho | None = None,
    method: str | Function = "exact",
    *,
    move_cost: Rho | None = TRACKING_COST,
    time: Any = None,
    window: Any = None,
    until: Any = None,
    changes: Any = None,
    origin: Any = None,
    date_order: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    solver: str = "highs",
    solver_options: Mapping[str, Any] | None = None,
    ties: str | None = None,
    out: str | os.PathLike[str] | None = None,
    retry_failed: bool = False,
    **keywords: Any,
) -> Tracking:
    """Colour each snapshot of a network from the one before, paying `move_cost` for each vertex that changes colour.

    `snapshots` is a sequence, generator or mapping of NetworkX graphs, Instances or paths. Or it is a path or a data
    frame of rows with times, which `time` to `date_order` describe as the flags of `shcopt track` do.
    `keywords` are those of `read_instance` and `solve`, and hold for every snapshot; `start` is for the first.
    The limits are for each snapshot. With `out`, the same call resumes.

    A snapshot that fails has a result with the status "error", and the next begins from the colours before it.
    On Ctrl-C the finished snapshots are returned.
    """
    options = {"time": time, "window": window, "until": until, "changes": changes, "origin": origin}
    options |= {"date_order": date_order, "move_cost": TRACKING_COST if move_cost is None else move_cost}
    options |= {name: keywords.pop(name) for name in (*FOR_RUNS, *GRAPH_KEYWORDS, *FILE_OPTIONS) if name in keywords}
    how = {"time_limit": time_limit, "iterations": iterations, "threads": threads, "seed": seed}
    found = find_method(method)
    found.settings(keywords)  # a misspelt keyword is refused before anything is read
    course = Course(
        0 if rho is None and rho_is_optional(options) else rho,
        found,
        keywords,
        how | {"solver": solver, "solver_options": solver_options, "ties": ties},
    )
    series = series_of(snapshots, options)
    with (
        notebook_progress() as show,
        Session(out, retry_failed=retry_failed, progress=course.counting(show), warm=True) as session,
    ):
        tracking = course.follow(series, options, session)
    if tracking.interrupted:
        warn(f"interrupted: {len(tracking):,} snapshots were finished")
    return tracking
