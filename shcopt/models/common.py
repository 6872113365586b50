"""What the formulations share: their sets and data, numbered from 1 as in the mathematics."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pyomo.environ as pyo
from numpy.typing import NDArray

from shcopt.models.formulation import Start
from shcopt.models.rounding import rounded, score_unit
from shcopt.problem.instance import FREE, Instance
from shcopt.problem.problem import Problem
from shcopt.problem.sizes import Sizes
from shcopt.problem.task import Task

ALL_VARIANTS = (
    "weights",
    "directions",
    "layers",
    "edges",
    "sizes",
    "colours",
    "at_least",
    "thresholds",
    "values",
    "start",
    "moves",
)


class Parts(NamedTuple):
    """Kept on our models, so that a formulation that adds to one has them too."""

    unit: int  # see `score_unit`
    start: Start  # sets every variable
    # The rows which say that goal g is counted only if one of these heads has the colour of its owner i.
    cover: Callable[[pyo.ConcreteModel, int, int, list[int]], list[Any]]


def built_in_parts(model: pyo.ConcreteModel) -> Parts | None:
    return getattr(model, "_parts", None)


def base_model(name: str, problem: Problem, start: Start, cover: Any) -> pyo.ConcreteModel:
    """Vertices V, colours C, precoloured vertices P with given[i], and goals G.

    Goal g has owner[g], the heads N[g] with the weights a[g][j], the need r[g] and the value v[g]. Unless there are
    layers or edges are counted, goal i is vertex i's. It may also need least[g] of its heads. With a cost on moves,
    the vertices S had the colours old[i], and each that keeps its colour earns `stay`. The score is then `offset` less.
    """
    model, instance = pyo.ConcreteModel(name), problem.instance
    model._parts = Parts(score_unit(problem.goals), start, cover)
    model.given = {v + 1: c + 1 for v, c in enumerate(instance.precolour.tolist()) if c != FREE}
    model.V = pyo.RangeSet(instance.n)
    model.C = pyo.RangeSet(instance.k)
    model.P = pyo.Set(initialize=list(model.given))

    goals = rounded(problem.goals)
    first, heads, weights = goals.first.tolist(), (goals.head + 1).tolist(), goals.weights.tolist()
    model.G = range(1, len(goals) + 1)
    # Where the score is no count, the objective is in the user's own units, even if its terms are rounded.
    exact, unit = problem.goals, score_unit(problem.goals)
    values = goals.values * unit / exact.scale if exact.scored else goals.values
    model.owner, model.r, model.v = from_one(goals.owner + 1), from_one(goals.need), from_one(values)
    model.least = {} if goals.least is None else {g: least for g, least in from_one(goals.least).items() if least}
    model.old = {} if goals.start is None else {i: c for i, c in from_one(goals.start + 1).items() if c}
    model.S, model.stay, model.offset = list(model.old), goals.cost * unit / exact.scale, exact.staying / exact.scale
    model.N = {g: heads[first[g - 1] : first[g]] for g in model.G}
    model.a = {g: dict(zip(model.N[g], weights[first[g - 1] : first[g]], strict=True)) for g in model.G}
    return model


def from_one(values: NDArray[Any]) -> dict[int, Any]:
    return dict(enumerate(values.tolist(), 1))


def less_moves(model: pyo.ConcreteModel, value: Any, stays: Callable[[int], Any]) -> Any:
    """The score, from the value of the goals that are met. stays(i) says that i keeps its old colour."""
    return value + sum(model.stay * stays(i) for i in model.S) - model.offset if model.S else value


def bound_sizes(model: pyo.ConcreteModel, has: pyo.Var, sizes: Sizes) -> None:
    """The rows that bound the classes, where has[i, c] says that i has colour c."""
    size = {c: sum(has[i, c] for i in model.V) for c in model.C}
    model.least_size = pyo.Constraint(model.C, rule=lambda _, c: size[c] >= sizes.least[c - 1])
    model.most_size = pyo.Constraint(model.C, rule=lambda _, c: size[c] <= sizes.most[c - 1])


def edge_set(instance: Instance) -> pyo.Set:
    """The pairs i < j that an arc joins, either way and in any layer."""
    return pyo.Set(initialize=list(zip(*((ends + 1).tolist() for ends in instance.edges()), strict=True)), dimen=2)


def edge(i: int, j: int) -> tuple[int, int]:
    return (i, j) if i < j else (j, i)


def best_of(task: Task) -> tuple[dict[int, int], dict[int, bool]]:
    """Each vertex's colour in the task's best colouring, and whether each goal is met."""
    assert task.best is not None
    return from_one(task.best + 1), from_one(task.goals.met(task.best))
