"""Time to target: many seeds on one dense graph, each stopping at a target that pilot runs choose."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import median_low

from shcopt.generators.sbm import SbmRecipe
from shcopt.problem.credit import credited
from shcopt.problem.errors import RunError
from shcopt.problem.problem import Problem
from shcopt.problem.result import Result
from shcopt.problem.task import check_whole
from shcopt.runner.job import Job
from shcopt.runner.session import Session
from shcopt.studies.plan import MOST_SEED, Options, Plan

PILOTS = 5  # runs of each method
PILOT_SEEDS = 2 * MOST_SEED  # added to a pilot's seed: a run that set the target mustn't also be judged by it
PAPER_N = 2876


@dataclass(frozen=True)
class TimeToTarget(Plan):
    """`jobs` holds the pilots, and the timed runs, which are given their target once the pilots have ended."""

    def _run(self, session: Session) -> list[str | None]:
        statuses = self._run_claimed(session, [job for job in self.jobs if job.seed >= PILOT_SEEDS])
        timed = [job for job in self._aimed(session) if job.seed < PILOT_SEEDS]
        if timed[0].budget.target is None:
            raise RunError("no pilot run found a colouring within its limit, so there is no target to time")
        return statuses + self._run_claimed(session, timed)

    def _aimed(self, session: Session) -> list[Job]:
        pilots = [job for job in self.jobs if job.seed >= PILOT_SEEDS]
        timed = [job for job in self.jobs if job.seed < PILOT_SEEDS]
        results = [result for result in map(session.result, pilots) if result is not None]

        def aimed_at(target: int | None) -> list[Job]:
            return [session.as_stored(replace(job, budget=replace(job.budget, target=target))) for job in timed]

        # Earlier releases let late colourings set the target. A study that they began keeps it, and so its runs.
        target = pilot_target(results)
        if not any(session.store.statuses([job.key for job in aimed_at(target)])):
            target = pilot_target(map(credited, results))
        return pilots + aimed_at(target)


def pilot_target(pilots: Iterable[Result]) -> int | None:
    """The highest value that two methods each reached in most of their pilots; or one, if there is only one.

    What only the best method reaches, or only a lucky run, would leave little of the other curves to compare.
    """
    values: dict[str, list[int]] = {}
    for result in pilots:
        if result.happy is not None:
            values.setdefault(result.method, []).append(result.happy)
    return sorted(map(median_low, values.values()))[-2:][0] if values else None


def plan_ttt(name: str, options: Options) -> Plan:
    first = options.seed or 0
    check_whole("the largest n", options.max_n, 14 * 5)
    graph = SbmRecipe(min(PAPER_N, options.max_n or PAPER_N), 14, 0.785, 0.039, 5, first)
    seeds = [*range(PILOT_SEEDS + first, PILOT_SEEDS + first + PILOTS), *options.seeds]
    return TimeToTarget(
        name, options, options.jobs(((Problem(graph, Fraction(4, 5)), seed) for seed in seeds), len(seeds))
    )
