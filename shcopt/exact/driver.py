"""`exact`: annealing raises the score while cores lower the bound, until the two meet or time is up."""

import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import partial

from shcopt.exact.prover import MOST_CLAUSES, Prover
from shcopt.heuristics import anneal
from shcopt.models.bounds import cheap_bound
from shcopt.models.presolve import used_colours
from shcopt.problem.task import Task

CLAUSES_A_SECOND = 60_000  # of the time limit: writing that many takes about a fifth of it
LEAST_CLAUSES = 50_000  # affordable whatever the limit
SEARCH_SHARE = 0.3
ALONE = 0.1  # seconds before other threads start, since most small instances are solved by then
STEPS_A_ROUND = 300  # of the prover, when the budget is in iterations


def exact(task: Task) -> None:
    annealer = anneal.Annealer(task)
    task.prove(cheap_bound(task.instance, task.need))
    if task.done():
        return
    prover = _prover(task)
    task.build_s = task.elapsed()
    threads = task.budget.threads
    if task.budget.iterations is not None:
        _count_rounds(task, annealer, prover)
        return
    if prover is not None:
        _alternate(task, annealer, prover, until=float("inf") if threads == 1 else task.elapsed() + ALONE)
    if task.done():
        return
    searches = [partial(_search, task, stream) for stream in range(2, threads)]
    _together(task, [partial(_keep_annealing, task, annealer), partial(_prove, task, prover), *searches][:threads])


def _prover(task: Task) -> Prover | None:
    """None where the graph is so large that no likely reduction would leave a model that there is time for."""
    instance = task.instance
    affordable = min(max(CLAUSES_A_SECOND * task.remaining(), LEAST_CLAUSES), MOST_CLAUSES)
    cells = (instance.n + 2 * instance.m) * len(used_colours(instance))
    return Prover(task, affordable) if cells <= 5 * affordable else None


def _count_rounds(task: Task, annealer: anneal.Annealer, prover: Prover | None) -> None:
    """Fixed amounts of each kind of work, on one thread, so that a run can be repeated exactly."""
    while not task.done() and annealer.rounds != task.budget.iterations:
        annealer.step()
        if prover is not None:
            prover.exchange()
            for _ in range(STEPS_A_ROUND):
                if not task.done():
                    prover.advance()
            prover.exchange()
    task.stop("iterations")


def _alternate(task: Task, annealer: anneal.Annealer, prover: Prover, until: float) -> None:
    """Share one thread, for as long as the prover has work."""
    searched = proving = 0.0
    while prover.busy and not task.done() and task.elapsed() < until:
        began = time.thread_time()
        if searched <= SEARCH_SHARE * (searched + proving):
            annealer.step()
            prover.exchange()
            searched += time.thread_time() - began
        else:
            prover.advance()
            proving += time.thread_time() - began
    prover.exchange()


def _prove(task: Task, prover: Prover | None) -> None:
    while prover is not None and prover.busy and not task.done():
        prover.advance()
        prover.exchange()
    _search(task, 1)


def _search(task: Task, stream: int) -> None:
    if not task.done():
        _keep_annealing(task, anneal.Annealer(task, stream))


def _keep_annealing(task: Task, annealer: anneal.Annealer) -> None:
    while not task.done():
        annealer.step()


def _together(task: Task, workers: list[Callable[[], None]]) -> None:
    """Run each on a thread of its own. Each lasts until the task stops, so one that ends sooner has failed."""
    with ThreadPoolExecutor(len(workers)) as pool:
        futures = [pool.submit(worker) for worker in workers]
        try:
            wait(futures, return_when=FIRST_EXCEPTION)
        finally:
            task.stop("error")
        for future in futures:
            future.result()


def warm_up(task: Task) -> None:
    anneal.warm_up(task)
