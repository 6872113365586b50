"""What the formulations share: their sets and data, numbered from 1 as in the mathematics."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from shcopt.models.rounding import rounded
from shcopt.problem.instance import FREE, Instance, Ints
from shcopt.problem.problem import Problem
from shcopt.problem.sizes import Sizes

Value = Callable[[Any], float]  # a variable → its value in some solution


def base_model(name: str, problem: Problem) -> pyo.ConcreteModel:
    """Vertices V, colours C, precoloured vertices P with given[i], and goals G.

    Goal g has owner[g], the heads N[g] with the weights a[g][j], the need r[g] and the value v[g]. Unless there are
    layers or edges are counted, goal i is vertex i's.
    """
    model, instance = pyo.ConcreteModel(name), problem.instance
    model.given = {v + 1: c + 1 for v, c in enumerate(instance.precolour.tolist()) if c != FREE}
    model.V = pyo.RangeSet(instance.n)
    model.C = pyo.RangeSet(instance.k)
    model.P = pyo.Set(initialize=list(model.given))

    goals = rounded(problem.goals)
    first, heads, weights = goals.first.tolist(), (goals.head + 1).tolist(), goals.weights.tolist()
    model.G = range(1, len(goals) + 1)
    model.owner, model.r, model.v = from_one(goals.owner + 1), from_one(goals.need), from_one(goals.values)
    model.N = {g: heads[first[g - 1] : first[g]] for g in model.G}
    model.a = {g: dict(zip(model.N[g], weights[first[g - 1] : first[g]], strict=True)) for g in model.G}
    return model


def from_one(values: NDArray[Any]) -> dict[int, Any]:
    return dict(enumerate(values.tolist(), 1))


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


def one_hot_colours(model: pyo.ConcreteModel, value: Value) -> Ints:
    """The colouring in binary variables x[i, c]."""
    values = np.fromiter(map(value, model.x.values()), float)
    return values.reshape(len(model.V), len(model.C)).argmax(axis=1).astype(np.int32)
