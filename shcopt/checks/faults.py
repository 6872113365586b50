"""What is wrong with a run, if anything."""

import re
from enum import StrEnum
from typing import NamedTuple

from shcopt.problem.record import NOT_MADE, OVERSTATED
from shcopt.problem.result import Result
from shcopt.runner.retryable import is_setback


class Kind(StrEnum):
    INVALID = "invalid colouring"
    FALSE_SCORE = "false score"
    FALSE_BOUND = "false bound"
    CUTS_OFF = "optimum cut off"
    OVERSTATES = "overstated score"
    CRASH = "crash"
    OVERRUN = "overrun limit"


class Fault(NamedTuple):
    kind: Kind
    detail: str

    def is_like(self, other: "Fault") -> bool:
        """Crashes are alike if they differ only in numbers other than the line's."""
        one, two = (re.sub(r"\d+(?!\d*\)$)", "", fault.detail) for fault in (self, other))
        return self.kind == other.kind and (self.kind != Kind.CRASH or one == two)


# A failed run has only its stop reason to say why. Any that begins otherwise is a crash.
REASONS = {
    Kind.FALSE_BOUND: r"CONTRADICTION",
    Kind.FALSE_SCORE: r"the method claimed",
    Kind.CUTS_OFF: r"\w+ called the model infeasible",
    Kind.OVERSTATES: r"\w+ called the model unbounded",
    Kind.INVALID: r"(the|a) colouring |vertex \S+ has colour|a solution of the model|\S+ is \S+ in a solution",
}


def fault_of(result: Result, optimum: float | None) -> Fault | None:
    """Any but an overrun. Without the optimum, a run can only contradict itself."""
    is_model, reason = result.solver is not None, result.stop_reason
    too_low = Kind.CUTS_OFF if is_model else Kind.FALSE_BOUND
    if result.status == "error" and not is_setback(result):
        kind = next((kind for kind, start in REASONS.items() if re.match(start, reason)), Kind.CRASH)
        return Fault(too_low if kind == Kind.FALSE_BOUND else kind, reason.removeprefix("CONTRADICTION: "))
    if optimum is not None and result.bound is not None and result.bound < optimum:
        claim = "the model allows at most" if is_model else "the method claimed a bound of"
        return Fault(too_low, f"{claim} {result.bound}, but the optimum is {optimum}")
    if is_model and reason == OVERSTATED:
        return Fault(Kind.OVERSTATES, f"the model counts at least {result.bound} for a colouring of {result.score}")
    return None


def why_unchecked(result: Result) -> str | None:
    """For a run with no fault: why it is no pass either."""
    if result.status in NOT_MADE:
        return f"skipped: {result.stop_reason}"
    if result.solver is not None and result.status != "optimal":
        return f"the model was not solved ({result.stop_reason})"
    if result.happy is None and result.bound is None:
        return f"no colouring and no bound ({result.stop_reason})"
    return None
