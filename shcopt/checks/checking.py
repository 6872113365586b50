"""A whole check: the time limit on ever larger cases, then the small cases, up to the first fault."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from shcopt.checks.faults import Kind, why_unchecked
from shcopt.checks.generation import cases, large_case
from shcopt.checks.shrinking import shrunk
from shcopt.checks.trials import LONG_S, Trial, Trials
from shcopt.methods import Method
from shcopt.problem.declaration import Declaration, features_named, names_of
from shcopt.problem.errors import InputError
from shcopt.problem.features import Features
from shcopt.problem.variants import in_words
from shcopt.runner.job import Job
from shcopt.runner.supervisor import Supervisor

PLAIN = "plain"
TIGHT_LIMIT_S = 0.5  # long enough for a method's own setting up, on a case that is only just too large for it
# The vertices of the cases for that limit. Those past ENOUGH are only for a method that has not reached it by then.
LARGE, ENOUGH = (4, 50, 200, 800, 3200), 200
PATIENCE = 3  # runs in a row that take a long limit and give nothing to check
GAVE_UP = f"not run, after {PATIENCE} in a row ran out of time. Raise --time-limit"


@dataclass
class Findings:
    takes: Features
    cases: int = 0
    checked: int = 0
    by_variant: Counter[str] = field(default_factory=Counter)  # of the cases checked. One may count for several
    unchecked: Counter[str] = field(default_factory=Counter)  # by the reason
    optimal: int = 0  # runs that found an optimal colouring
    proved: int = 0  # and that also gave the bound
    timed: Trial | None = None  # the largest on which the method reached its limit, with no fault
    first: Trial | None = None  # with a fault
    smallest: Trial | None = None
    out_of_time: bool = False  # while shrinking

    @property
    def problems(self) -> list[str]:
        return [PLAIN, *names_of(self.takes)]

    @property
    def verdict(self) -> str:
        if self.smallest:
            return "failed"
        whole = all(map(self.by_variant.get, self.problems)) and GAVE_UP not in self.unchecked
        return "passed" if whole else "inconclusive"

    def add(self, trial: Trial) -> bool:
        """Count a run that has no fault, and say whether it had anything to check."""
        assert trial.optimum is not None
        if why := why_unchecked(trial.result):
            self.unchecked[why] += 1
            return False
        self.checked += 1
        self.by_variant.update(names_of(trial.job.problem.features) or [PLAIN])
        self.optimal += trial.result.score == trial.optimum.score
        self.proved += trial.result.status == "optimal"
        return True


def declares_variants(method: Method) -> bool:
    return not method.own or isinstance(method.bare(), Declaration)


def variants_to_check(method: Method, names: list[str] | None) -> Features:
    if names is None:
        return method.takes if declares_variants(method) else Features.NONE
    if lacking := features_named(names) & ~method.takes:
        raise InputError(f"{method.name} doesn't take {in_words(lacking)}, so --takes can't name that")
    return features_named(names)


def check(job: Job, takes: Features, fixed_limit: bool, progress: Callable[[int, int], object]) -> Findings:
    """`job` has all but the problem, and its seed also draws the cases. With `fixed_limit`, all runs get its limit."""
    supervisor, findings = Supervisor(), Findings(takes)
    try:
        trials = Trials(supervisor, job, fixed_limit)
        large = _try_limit(trials, findings, None if fixed_limit else TIGHT_LIMIT_S, job.seed)
        # Any other fault is better shown on a small case, if one has it.
        if not (large and large.fault and large.fault.kind == Kind.OVERRUN):
            findings.first = _try_small(trials, findings, job.seed, progress)
        if findings.first:
            findings.smallest, finished = shrunk(findings.first, trials.small)
            findings.out_of_time = not finished
        else:
            findings.first = findings.smallest = large
    finally:
        supervisor.close()
    return findings


def _try_limit(trials: Trials, findings: Findings, time_limit: float | None, seed: int) -> Trial | None:
    for n in LARGE:
        trial = trials.run(large_case(n, seed), time_limit, enumerable=n == LARGE[0])
        if trial.fault:
            return trial
        if trial.reached_limit:
            findings.timed = trial
            if n >= ENOUGH:
                break
    return None


def _try_small(trials: Trials, findings: Findings, seed: int, progress: Callable[[int, int], object]) -> Trial | None:
    every, in_vain = list(cases(findings.takes, seed)), 0
    findings.cases = len(every)
    for done, case in enumerate(every):
        progress(done, len(every))
        if in_vain == PATIENCE:
            findings.unchecked[GAVE_UP] = len(every) - done
            break
        trial = trials.small(case)
        if trial.fault:
            return trial
        was_long = trial.reached_limit and (trial.result.time_limit or 0) >= LONG_S
        in_vain = 0 if findings.add(trial) else in_vain + was_long
    return None
