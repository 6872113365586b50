"""One method's runs on one case after another, supervised as any run is, and judged."""

import time
from dataclasses import dataclass, replace

from shcopt.checks.case import Case
from shcopt.checks.enumeration import Optimum, optimum_of
from shcopt.checks.faults import Fault, Kind, fault_of
from shcopt.checks.variants import problem_of
from shcopt.problem.credit import GRACE, deadline
from shcopt.problem.result import Result
from shcopt.runner.job import Job
from shcopt.runner.supervisor import Supervisor

LONG_S = 2.0  # many times what an exact method needs for a small case
# Once a heuristic has used all of that, it gets so many times what its slowest score or bound took, or SHORT_S.
SHORT_S, SHORT_FACTOR = 0.05, 3
REPEATS = 2  # of a run that overran, all of which must overrun too. One is enough if the run had to be killed
SPIN_S = 0.1  # of CPU time, which is many of the scheduler's slices


@dataclass(frozen=True)
class Trial:
    case: Case
    job: Job
    result: Result
    optimum: Optimum | None  # None if the case is too large to enumerate
    fault: Fault | None

    @property
    def reached_limit(self) -> bool:
        """A solver's clock may run out a moment before ours."""
        return self.result.stop_reason == "time_limit" or self.result.wall_s >= (self.result.time_limit or 0)


class Trials:
    """`job` has all but the problem. Unless its time limit is `fixed`, a heuristic's is shortened."""

    def __init__(self, supervisor: Supervisor, job: Job, fixed: bool) -> None:
        self._supervisor, self._job = supervisor, job
        self._may_shorten = not (fixed or job.method.exact)
        self._short: float | None = None
        self._needed = 0.0  # seconds

    def small(self, case: Case) -> Trial:
        if self._short:
            trial = self.run(case, self._short)
            if not _was_too_short(trial):
                return trial
            self._needed = max(self._needed, trial.result.wall_s)
        trial = self.run(case)
        if self._may_shorten and trial.result.trace:
            self._needed = max(self._needed, trial.result.trace[-1][0])
            if self._short or trial.reached_limit:
                self._short = min(max(SHORT_S, round(SHORT_FACTOR * self._needed, 2)), LONG_S)
        return trial

    def run(self, case: Case, time_limit: float | None = None, enumerable: bool = True) -> Trial:
        problem, budget = problem_of(case), self._job.budget
        assert problem is not None
        job = replace(self._job, problem=problem, budget=replace(budget, time_limit=time_limit or budget.time_limit))
        result, optimum = self._result(job), optimum_of(problem) if enumerable else None
        fault = fault_of(result, optimum.score if optimum else None) or self._overrun(job, result)
        return Trial(case, job, result, optimum, fault)

    def _result(self, job: Job) -> Result:
        return self._supervisor.run(job, lambda: False)

    def _overrun(self, job: Job, result: Result) -> Fault | None:
        repeats = 1 if result.stop_reason == "killed_past_time_limit" else REPEATS
        if not (_overran(result) and all(_overran(self._result(job)) for _ in range(repeats))):
            return None
        took = f"it took {result.wall_s:.2f} s, with a limit of {result.time_limit:g} s and a grace of {GRACE}"
        return Fault(Kind.OVERRUN, f"{took}, and overran in {repeats + 1} runs of {repeats + 1}")


def _was_too_short(trial: Trial) -> bool:
    overran = trial.fault is not None and trial.fault.kind == Kind.OVERRUN
    return overran or (trial.reached_limit and trial.result.happy is None)


def _overran(result: Result) -> bool:
    """On a busy machine the grace is longer, by as much as a process now has to wait for a core.

    A formulation answers only for building its model. A solver may be late with any, as CBC is in a long first LP.
    """
    assert result.time_limit is not None
    seconds = result.build_s if result.solver and result.build_s is not None else result.wall_s
    over, grace = seconds - result.time_limit, deadline(result.time_limit) - result.time_limit
    return over > grace and over > grace * _slowdown()


def _slowdown() -> float:
    wall, cpu = time.perf_counter(), time.thread_time()
    while time.thread_time() < cpu + SPIN_S:
        pass
    return (time.perf_counter() - wall) / SPIN_S
