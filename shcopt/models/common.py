"""What the formulations share: their sets and data, numbered from 1 as in the mathematics."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shcopt.problem.instance import FREE, Instance, Ints
from shcopt.problem.sizes import Sizes
from shcopt.problem.thresholds import Rho, thresholds

Value = Callable[[Any], float]  # a variable → its value in some solution


def base_model(name: str, instance: Instance, rho: Rho) -> pyo.ConcreteModel:
    """Vertices V, colours C and precoloured vertices P; neighbours N[i], threshold r[i] and precolour given[i]."""
    model = pyo.ConcreteModel(name)
    model.given = {v + 1: c + 1 for v, c in enumerate(instance.precolour.tolist()) if c != FREE}
    model.V = pyo.RangeSet(instance.n)
    model.C = pyo.RangeSet(instance.k)
    model.P = pyo.Set(initialize=list(model.given))
    model.N = {v + 1: (instance.neighbours(v) + 1).tolist() for v in range(instance.n)}
    model.r = dict(enumerate(thresholds(instance, rho).tolist(), 1))
    return model


def bound_sizes(model: pyo.ConcreteModel, has: pyo.Var, sizes: Sizes) -> None:
    """The rows that bound the classes, where has[i, c] says that i has colour c."""
    size = {c: sum(has[i, c] for i in model.V) for c in model.C}
    model.least_size = pyo.Constraint(model.C, rule=lambda _, c: size[c] >= sizes.least[c - 1])
    model.most_size = pyo.Constraint(model.C, rule=lambda _, c: size[c] <= sizes.most[c - 1])


def edge_set(model: pyo.ConcreteModel) -> pyo.Set:
    return pyo.Set(initialize=[(i, j) for i, around in model.N.items() for j in around if i < j], dimen=2)


def edge(i: int, j: int) -> tuple[int, int]:
    return (i, j) if i < j else (j, i)


def one_hot_colours(model: pyo.ConcreteModel, value: Value) -> Ints:
    """The colouring in binary variables x[i, c]."""
    values = np.fromiter(map(value, model.x.values()), float)
    return values.reshape(len(model.V), len(model.C)).argmax(axis=1).astype(np.int32)
