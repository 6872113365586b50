"""Which runs a table averages, which methods it takes to prove bounds, and whose bounds it relies on."""

from collections.abc import Iterable

from shcopt.methods import METHODS
from shcopt.problem.record import Record

NOT_MADE = ("skipped", "error")  # such runs are counted apart, and enter no mean
BORROWED = "reached_proved_optimum"  # the stop reason of a run whose bound is another run's
GIVEN_BOUNDS = (BORROWED, "all_happy")  # with these stop reasons a run has a bound that it needn't have stated


def proves(run: Record) -> bool:
    """Whether its method is an exact one of ours, or a user's that stated a bound in this run."""
    if run.method in METHODS:
        return METHODS[run.method].exact
    stated = any(bound is not None for _, _, bound in run.trace)
    return stated or (run.bound is not None and run.stop_reason not in GIVEN_BOUNDS)


def own_bound(run: Record) -> int | None:
    return None if run.stop_reason == BORROWED else run.bound


def shared_bound(runs: Iterable[Record]) -> int | None:
    """The bound that every method on this instance is measured against. A user's can't be checked, so it isn't used."""
    return min((run.bound for run in runs if run.bound is not None and run.method in METHODS), default=None)
