"""Forming classes of equal size with no seeds: `exact` against a direct model on CP-SAT, for 3 s on one thread.

People belong to circles of about 12. Each names five friends, each of them from that circle with probability 0.7. There
are 30 cases: five sizes, from 100 people in 4 classes to 1,000 in 30; at least 1, 2 or 3 friends in one's class; and
friends counted along the arcs or both ways. A solver *finishes* if it proves its optimum. Times are CPU seconds. Those
of `exact` are of the whole run, and those of CP-SAT leave out the building of its model.
"""

import argparse
import itertools
import math
import statistics
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from common import Targets, heading, row
from solving import exact, installed

from shcopt.problem.instance import FREE, Instance, numbered_instance, with_links
from shcopt.problem.links import make_links
from shcopt.problem.sizes import Sizes

SHAPES = ((100, 4), (150, 6), (250, 10), (500, 20), (1000, 30))  # people and classes
CIRCLE, NAMED, LOYALTY = 12, 5, 0.7
TARGETS = Targets()
BEHIND = TARGETS.add("Cases in which `exact` scores less than CP-SAT, of 30", "at most", 0)
SPEED = TARGETS.add("CP-SAT's time over that of `exact` where both finish: geometric mean", "at least", 10, digits=1)


def cases(seed: int) -> Iterator[tuple[Instance, list[set[int]]]]:
    """Each instance, and by person the friends who count."""
    rng = np.random.default_rng([31, seed])
    for (n, k), at_least, neighbours in itertools.product(SHAPES, (1, 2, 3), ("out", "both")):
        circle, friends = rng.integers(n // CIRCLE, size=n), [set() for _ in range(n)]
        for v in range(n):
            near = np.flatnonzero(circle == circle[v])
            while len(friends[v]) < NAMED:
                friends[v] |= {int(rng.choice(near) if rng.random() < LOYALTY else rng.integers(n))} - {v}
        arcs = [(v, u) for v in range(n) for u in friends[v]]
        for v, u in arcs if neighbours == "both" else ():
            friends[u].add(v)
        people = numbered_instance(neighbours, n, [], [FREE] * n, k, unseeded=True, at_least=at_least)
        people = with_links(people, make_links(*zip(*arcs, strict=True), neighbours=neighbours))
        yield replace(people, sizes=Sizes((n // k,) * k, (math.ceil(n / k),) * k)), friends


def direct(instance: Instance, friends: list[set[int]], seconds: float) -> tuple[int, int, float]:
    """CP-SAT's score, which is 0 if it finds no classes; its bound; and its time."""
    from ortools.sat.python import cp_model

    model, people, classes = cp_model.CpModel(), range(instance.n), range(instance.k)
    member = [[model.new_bool_var("") for _ in classes] for _ in people]
    happy = [model.new_bool_var("") for _ in people]
    for v in people:
        model.add_exactly_one(member[v])
        for c in classes:
            together = sum(member[u][c] for u in friends[v])
            model.add(together >= instance.at_least).only_enforce_if(happy[v], member[v][c])
    for c, least, most in zip(classes, *instance.sizes, strict=True):
        model.add_linear_constraint(sum(member[v][c] for v in people), least, most)
    model.maximize(sum(happy))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
    began = time.process_time()
    status, spent = solver.solve(model), time.process_time() - began
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return 0, instance.n, spent
    colours = [next(c for c in classes if solver.value(member[v][c])) for v in people]
    return happy_people(instance, friends, colours), math.floor(solver.best_objective_bound + 1e-6), spent


def happy_people(instance: Instance, friends: list[set[int]], colours: list[int]) -> int:
    return sum(sum(colours[u] == colours[v] for u in some) >= instance.at_least for v, some in enumerate(friends))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=2, help="of the cases; those of 0 and 1 were tuned on")
    parser.add_argument("--seconds", type=float, default=3)
    options = parser.parse_args()
    if not installed("CP-SAT"):
        return

    heading("People", "Classes", "Friends", "At least", "`exact`", "Bound", "Seconds", "CP-SAT", "Bound", "Seconds")
    behind, ratios = 0, []
    for instance, friends in cases(options.seed):
        ours = exact(instance, None, options.seconds)
        score, bound, seconds = direct(instance, friends, options.seconds)
        colours = [ours.colouring[name] for name in instance.vertices]
        if ours.happy != happy_people(instance, friends, colours) or max(ours.happy, score) > min(ours.bound, bound):
            raise SystemExit(f"a count or a bound is wrong: {ours!r}, and {score} of at most {bound} by CP-SAT")
        behind += ours.happy < score
        if ours.happy == ours.bound and score == bound:
            ratios.append(seconds / ours.cpu_s)
        shape = instance.n, instance.k, instance.name, instance.at_least
        row(*shape, ours.happy, ours.bound, f"{ours.cpu_s:.3f}", score, bound, f"{seconds:.3f}")
    print(f"\nBoth finish in {len(ratios)} cases.")
    BEHIND.measure(behind)
    if ratios:
        SPEED.measure(statistics.geometric_mean(ratios))


if __name__ == "__main__":
    TARGETS.run(main)
