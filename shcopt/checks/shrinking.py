"""From a failing case to a smaller one with the same fault, as in delta debugging."""

import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from shcopt.checks.case import Case
from shcopt.checks.trials import Trial
from shcopt.checks.variants import GENERATORS, problem_of

SHRINKING_S = 7.0  # after which no more runs begin

Step = Callable[[Case], Case]


def shrunk(failing: Trial, attempt: Callable[[Case], Trial]) -> tuple[Trial, bool]:
    """The smallest that was found, and whether every step from it has been tried."""
    fault, end, before = failing.fault, time.monotonic() + SHRINKING_S, None
    assert fault is not None
    passed: set[tuple[str, str]] = set()
    while before is not failing:
        before = failing
        for step in _steps(lambda: failing.case):  # noqa: B023
            problem = problem_of(case := step(failing.case))
            if problem is None or case == failing.case or problem.key in passed:
                continue
            if time.monotonic() > end:
                return failing, False
            trial = attempt(case)
            if trial.fault and trial.fault.is_like(fault):
                failing = trial
            else:
                passed.add(problem.key)
    return failing, True


def _steps(current: Callable[[], Case]) -> Iterator[Step]:
    """Those that take away most come first. Each kind is listed for the case as the kinds before it have left it."""
    yield from (partial(Case.without_variant, feature=feature) for feature in current().variants)
    yield from (partial(Case.without_vertices, gone=some) for some in _pieces(lambda: current().vertices))
    yield from (partial(Case.without_colour, gone=colour) for colour in reversed(current().colours))
    yield from (partial(Case.without_edges, gone=some) for some in _pieces(lambda: current().edges))
    for feature, data in current().variants.items():
        yield from (partial(Case.with_variant, feature=feature, data=one) for one in GENERATORS[feature].simpler(data))


def _pieces(remaining: Callable[[], Iterable[int]]) -> Iterator[list[int]]:
    """Halves, then quarters, and so on down to single items."""
    size = len(list(remaining()))
    while size > 1:
        items = list(remaining())
        size = -(-min(size, len(items)) // 2)
        yield from (items[start : start + size] for start in range(0, len(items), size))
