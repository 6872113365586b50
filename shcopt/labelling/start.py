"""What a start asks of every method: to begin there, and of equally good colourings to prefer one with few moves."""

from dataclasses import replace

import numpy as np

from shcopt.compiled.primitives import seeded
from shcopt.heuristics.anneal.cooling import cool
from shcopt.heuristics.anneal.fitting import fit
from shcopt.heuristics.anneal.landscape import Landscape, Solution
from shcopt.heuristics.anneal.recombine import recombine
from shcopt.heuristics.anneal.schedule import Schedule, draw_schedule
from shcopt.heuristics.anneal.starts import completed_start, pick
from shcopt.labelling.renaming import renamed
from shcopt.problem.anchors import anchored, with_anchors
from shcopt.problem.features import Features
from shcopt.problem.instance import FREE, Instance, Ints
from shcopt.problem.scoring import size_violations
from shcopt.problem.task import Task

# These were fitted to classes of equal size and to real networks, after a change to 1% to 3% of their edges.
SWEEPS, LENGTHENING = 32, 1.05  # of the first cooling, and from each to the next
HOT, FALL = 0.2, 0.5  # cool enough to keep the classes from melting
LEAST_COST, MOST_COST = 1 / 30, 1 / 3  # of a move in a cooling's energy, in goals
PATIENCE, PATIENT_SWEEPS = 0.2, 400  # the search ends once so many nominal seconds and sweeps have gained nothing


def first_colouring(task: Task) -> Ints:
    """The start, made whole and brought within the precolouring and the sizes."""
    colours = completed_start(task.instance)
    if not size_violations(task.instance, colours):
        return colours
    landscape = Landscape(task.instance, replace(task.goals, start=None))
    return fit(landscape, landscape.point(colours), task.halt).colours


def with_fewer_moves(task: Task, colours: Ints, seconds: float) -> Ints:
    """A colouring that scores more, or as much with no more moves. `seconds` limits the counted work.

    With a cost, the method has searched for few moves already, so vertices only go back where that loses nothing.
    """
    instance, goals, halt = task.instance, task.goals, task.halt
    assert instance.start is not None
    if _free_moves(instance, colours):
        colours = renamed(instance, colours, instance.start)
    if not _free_moves(instance, colours):
        return colours

    # The same problem, scaled as far as doubles stay exact, and with one more point as the cost of a move.
    factor = 2**52 // (goals.top + instance.n)
    costly = replace(goals, value=goals.values * factor, start=instance.start, cost=goals.cost * factor + 1)
    problem = anchored(task.problem, replace(costly, features=goals.features | Features.MOVES))
    landscape = Landscape(problem.instance, problem.goals)
    start, best = landscape.point(completed_start(problem.instance)), landscape.point(with_anchors(colours, instance.k))
    while (nearer := recombine(landscape, best, start, halt)).happy > best.happy and landscape.fits(nearer.colours):
        best = nearer

    if not goals.cost:
        best = _anneal(landscape, best, fit(landscape, start, halt), seconds, task)
    found = renamed(instance, best.colours[: instance.n], instance.start)
    return found if goals.score(found) >= goals.score(colours) else colours


def _anneal(landscape: Landscape, best: Solution, start: Solution, seconds: float, task: Task) -> Solution:
    """Cool in turn the start, the best colouring that has come from the start alone, and the best of all.

    The true cost of a move is too small to guide a cooling, so each has a larger one. Only the true one judges.
    """
    random, rng, halt = np.random.default_rng(task.seed), seeded(task.seed), task.halt
    values = landscape.goals.values
    values = values[values > 1] if values.max() > 1 else values[values > 0]  # a move's is 1
    patience = max(PATIENCE, PATIENT_SWEEPS * landscape.sweep_seconds)
    near, gained, turn = start, landscape.work, 0
    while (
        landscape.work < min(seconds, gained + patience)
        and not halt[0]
        and _free_moves(landscape.instance, best.colours)
    ):
        value = float(pick(random, values))
        cost = value * LEAST_COST * (MOST_COST / LEAST_COST) ** random.random()
        schedule = draw_schedule([Schedule()], random, landscape.sized)
        schedule = schedule._replace(hot=HOT, fall=FALL, first_value=value, last_value=cost)
        found = cool(landscape, (start, near, best)[turn % 3], schedule, SWEEPS * LENGTHENING**turn, rng, halt)
        if turn % 3 < 2:
            found = near = recombine(landscape, near, found, halt)
        before, best, turn = best.happy, recombine(landscape, best, found, halt), turn + 1
        gained = landscape.work if best.happy > before else gained
    return best


def _free_moves(instance: Instance, colours: Ints) -> int:
    """Those that the precolouring doesn't force."""
    return int(np.count_nonzero((instance.precolour == FREE) & (instance.start != FREE) & (instance.start != colours)))
