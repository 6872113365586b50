"""What a run is credited with: what it had at its time limit, plus a grace. Every table and figure uses this."""

from dataclasses import replace
from typing import Any, TypeVar

from shcopt.problem.description import Description
from shcopt.problem.record import NOT_MADE, Record

# Time to notice the limit and hand over an answer. CBC, which reports only as it ends, takes up to about 0.2 s for
# that on the bundled networks, and larger instances, which take longer, come with longer limits.
GRACE_S, GRACE_SHARE = 0.2, 0.02
GRACE = f"{GRACE_S:g} s + {GRACE_SHARE:.0%}"

# How earlier releases stored, as an error, a run whose time ran out with no colouring.
OLD_KILLED = "killed: overran the time limit with no colouring"
OLD_CBC = "cbc called the model infeasible"

R = TypeVar("R", bound=Record)


def deadline(time_limit: Any) -> Any:
    """The last moment at which an answer counts, for one limit or an array of them."""
    return time_limit * (1 + GRACE_SHARE) + GRACE_S


def at_limit(run: Record) -> tuple[Any, Any]:
    """The score and the bound that the run had by its deadline."""
    if run.time_limit is None or run.status in NOT_MADE:
        return run.score, run.bound
    trace: list[Any] = run.trace or [(run.time_to_best_s or 0.0, run.score, run.bound)]
    timely = [point for point in trace if point[0] <= deadline(run.time_limit)]
    if len(timely) == len(trace):
        return run.score, run.bound
    _, score, bound = timely[-1] if timely else (0.0, None, None)
    return score, score if score == Description.of(run).most else bound


def is_late(run: Record) -> bool:
    """Whether its score or its bound came after its deadline."""
    return at_limit(run) != (run.score, run.bound)


def credited(run: R) -> R:
    """The run as it stood at its deadline, but with all the time that it really took."""
    if _ran_out_of_time(run):
        return replace(run, status="no_solution", stop_reason="time_limit")
    if not is_late(run):
        return run
    score, bound = at_limit(run)
    trace = [point for point in run.trace if point[0] <= deadline(run.time_limit)]
    of_colouring: dict[str, Any] = {}
    if score != run.score:  # only the last colouring is kept
        found_at = next((seconds for seconds, best, _ in trace if score is not None and best == score), None)
        of_colouring = {"time_to_best_s": found_at, "acd": None, "largest_class": None, "_colours": None}
        of_colouring |= {"happy": None if Description.of(run).scored else score, "moves": None}
    status: Any = "no_solution" if score is None else "optimal" if score == bound else "feasible"
    return replace(run, status=status, stop_reason="time_limit", score=score, bound=bound, trace=trace, **of_colouring)


def _ran_out_of_time(run: Record) -> bool:
    if run.status != "error" or run.time_limit is None:
        return False
    # CBC's preprocessing, which may get only half of the limit, says "infeasible" when it is cut short.
    return run.stop_reason == OLD_KILLED or (run.stop_reason.startswith(OLD_CBC) and 2 * run.wall_s >= run.time_limit)
