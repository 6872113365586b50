"""M3: binaries for vertices and colours only, with none for edges. models/m3.md has the mathematics."""

import pyomo.environ as pyo

from shcopt.models.common import base_model, bound_sizes, one_hot_colours
from shcopt.problem.instance import Instance
from shcopt.problem.thresholds import Rho

colours = one_hot_colours


def build(instance: Instance, rho: Rho) -> pyo.ConcreteModel:
    m = base_model("M3", instance, rho)

    m.x = pyo.Var(m.V, m.C, domain=pyo.Binary)  # i has colour c
    m.h = pyo.Var(m.V, m.C, domain=pyo.Binary)  # i is happy in colour c

    m.happy = pyo.Objective(expr=sum(m.h.values()), sense=pyo.maximize)
    m.precolour = pyo.Constraint(m.P, rule=lambda m, i: m.x[i, m.given[i]] == 1)
    m.one_colour = pyo.Constraint(m.V, rule=lambda m, i: sum(m.x[i, c] for c in m.C) == 1)
    m.own_colour = pyo.Constraint(m.V, m.C, rule=lambda m, i, c: m.h[i, c] <= m.x[i, c])
    m.threshold = pyo.Constraint(
        [i for i in m.V if m.r[i]],  # a vertex that needs nobody is happy in any colour
        m.C,
        rule=lambda m, i, c: sum(m.x[j, c] for j in m.N[i]) >= m.r[i] * m.h[i, c],
    )
    if instance.sizes:
        bound_sizes(m, m.x, instance.sizes)
    return m


def assign(m: pyo.ConcreteModel, colour: dict[int, int], happy: dict[int, bool]) -> None:
    m.x.set_values({(i, c): int(colour[i] == c) for i, c in m.x})
    m.h.set_values({(i, c): int(colour[i] == c and happy[i]) for i, c in m.h})
