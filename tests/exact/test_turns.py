"""The course of `exact` on a graph so large that one pass over it takes about a second, in counted work alone."""

from types import SimpleNamespace

import numpy as np
import pytest

from shcopt.exact import driver, sharing
from shcopt.exact.bounds import CoreBound
from shcopt.exact.bounds.lagrangian import pdhg, tree
from shcopt.heuristics.anneal import landscape
from shcopt.problem.instance import FREE, numbered_instance
from shcopt.problem.task import Budget, Task

N = 20_000


def planted(n):
    """Five edges a vertex, 15% of them to any of the 10 communities, and a tenth precoloured."""
    random = np.random.default_rng(0)
    tails, heads = random.integers(n, size=(2, 5 * n))
    heads = np.where(random.random(5 * n) < 0.15, heads, heads - heads % 10 + tails % 10)
    return numbered_instance(
        "planted", n, np.c_[tails, heads], np.where(random.random(n) < 0.1, np.arange(n) % 10, FREE), 10
    )


def course(monkeypatch, n, limit, threads):
    """A small graph stands for one of n vertices: each step counts as so much longer. Gives the turns."""
    smaller = [
        (driver, "CELLS_A_SECOND"),
        (driver, "MOST_ANNEALED"),
        (landscape, "WORK_A_SECOND"),
        (landscape, "CACHED"),
    ]
    for module, name in [*smaller, (tree, "CACHED"), (pdhg, "PAUSE_WORK"), (pdhg, "WORK_A_THREAD")]:
        monkeypatch.setattr(module, name, getattr(module, name) * N // n)
    for name in ("size_a_second", "most_size"):
        monkeypatch.setattr(CoreBound, name, getattr(CoreBound, name) * N / n)
    for name in ("VECTOR_SECONDS", "CELL_SECONDS", "ARC_SECONDS"):
        monkeypatch.setattr(tree, name, getattr(tree, name) * n / N)
    task, teams = Task(planted(N), 1, Budget(limit, threads=threads)), []
    task.remaining = lambda: max(limit - sum(max(seconds for seconds, _ in team) for team in teams if team), 0)

    def watched(turn):
        def watch(activity, seconds, threads):
            before = activity.work
            turn(activity, seconds, threads)
            teams[-1].append((activity.work - before, min(threads, activity.busy_threads)))

        return watch

    for kind in (driver.Annealing, driver.Presolving, driver.Bounding):
        monkeypatch.setattr(kind, "turn", watched(kind.turn))
    monkeypatch.setattr(sharing, "sorted", lambda *given, key: (teams.append([]), sorted(*given, key=key))[1], False)
    driver.exact(task)
    return task, teams


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(("n", "limit"), [(500_000, 20), (2_000_000, 60), (8_000_000, 240)])
def test_no_turn_is_long_no_thread_is_left_idle_and_the_bound_comes_in_time(monkeypatch, n, limit, threads):
    task, teams = course(monkeypatch, n, limit, threads)
    lengths = [max(seconds for seconds, _ in team) for team in teams]
    assert max(lengths) < 0.06 * limit
    assert sum(seconds * used for team in teams for seconds, used in team) > 0.85 * threads * sum(lengths)
    assert task.bound - task.happy <= 0.02 * N


def test_an_annealer_takes_up_news_that_came_in_the_middle_of_a_round(monkeypatch):
    begun = []

    class Slow:
        ceiling, work, best = 1000, 0.0, SimpleNamespace(happy=0)

        def __init__(self, task, stream):
            self.searching, self.absorbing, self.polishing = map(
                self.taking_three_steps, ("search", "absorb", "polish")
            )

        def taking_three_steps(self, name):
            def steps(colours=None):
                begun.append(name)
                for _ in range(3):
                    self.work += 1
                    yield

            return steps

        def report(self):
            pass

    monkeypatch.setattr(driver.anneal, "Annealer", Slow)
    run = driver.Run(Task(planted(1000), 1, Budget()), False)
    annealing, guesses = run.activities[0], [np.zeros(1000, np.int32)]
    for turn in range(5):
        if turn == 1:
            run.task.offer(run.task.instance.precolour.clip(0))
            run.prover = SimpleNamespace(guess=lambda: guesses.pop() if guesses else None)
        annealing.prepare()
        annealing.turn(2, 1)
        annealing.annealer.best.happy = run.task.happy if "absorb" in begun else 0
    assert begun == ["search", "absorb", "polish", "search"]
