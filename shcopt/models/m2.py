"""M2: a binary for each vertex and colour, and for each edge and colour. models/m2.md has the mathematics."""

import pyomo.environ as pyo

from shcopt.models.common import base_model, bound_sizes, edge, edge_set, one_hot_colours
from shcopt.problem.instance import Instance
from shcopt.problem.thresholds import Rho

colours = one_hot_colours


def build(instance: Instance, rho: Rho) -> pyo.ConcreteModel:
    m = base_model("M2", instance, rho)
    m.E = edge_set(m)

    m.x = pyo.Var(m.V, m.C, domain=pyo.Binary)  # i has colour c
    m.y = pyo.Var(m.V, domain=pyo.Binary)  # i is unhappy
    m.z = pyo.Var(m.E, m.C, domain=pyo.Binary)  # i and j both have colour c

    m.happy = pyo.Objective(expr=instance.n - sum(m.y.values()), sense=pyo.maximize)
    m.precolour = pyo.Constraint(m.P, rule=lambda m, i: m.x[i, m.given[i]] == 1)
    m.one_colour = pyo.Constraint(m.V, rule=lambda m, i: sum(m.x[i, c] for c in m.C) == 1)
    m.first_end = pyo.Constraint(m.E, m.C, rule=lambda m, i, j, c: m.z[i, j, c] <= m.x[i, c])
    m.second_end = pyo.Constraint(m.E, m.C, rule=lambda m, i, j, c: m.z[i, j, c] <= m.x[j, c])
    m.threshold = pyo.Constraint(
        [i for i in m.V if m.N[i]],  # an isolated vertex's row would read 0 ≥ 0
        rule=lambda m, i: sum(m.z[*edge(i, j), c] for j in m.N[i] for c in m.C) >= m.r[i] - len(m.N[i]) * m.y[i],
    )
    if instance.sizes:
        bound_sizes(m, m.x, instance.sizes)
    return m


def assign(m: pyo.ConcreteModel, colour: dict[int, int], happy: dict[int, bool]) -> None:
    m.x.set_values({(i, c): int(colour[i] == c) for i, c in m.x})
    m.y.set_values({i: int(not happy[i]) for i in m.V})
    m.z.set_values({(i, j, c): int(colour[i] == colour[j] == c) for i, j, c in m.z})
