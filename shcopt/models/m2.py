"""M2: a binary for each vertex and colour, and for each edge and colour. models/m2.md has the mathematics."""

from typing import Any

import pyomo.environ as pyo

from shcopt.models.common import ALL_VARIANTS, base_model, best_of, bound_sizes, edge, edge_set, less_moves
from shcopt.models.formulation import formulation
from shcopt.problem.task import Task


@formulation(label="M2", takes=ALL_VARIANTS)
def m2(task: Task) -> pyo.ConcreteModel:
    instance = task.instance
    m = base_model("M2", task.problem, start, cover)
    m.E = edge_set(instance)

    m.x = pyo.Var(m.V, m.C, domain=pyo.Binary)  # i has colour c
    m.y = pyo.Var(m.G, domain=pyo.Binary)  # g is not met
    m.z = pyo.Var(m.E, m.C, domain=pyo.Binary)  # i and j both have colour c

    met = sum(m.v.values()) - sum(m.v[g] * m.y[g] for g in m.G)
    m.happy = pyo.Objective(expr=less_moves(m, met, lambda i: m.x[i, m.old[i]]), sense=pyo.maximize)
    m.precolour = pyo.Constraint(m.P, rule=lambda m, i: m.x[i, m.given[i]] == 1)
    m.one_colour = pyo.Constraint(m.V, rule=lambda m, i: sum(m.x[i, c] for c in m.C) == 1)
    m.first_end = pyo.Constraint(m.E, m.C, rule=lambda m, i, j, c: m.z[i, j, c] <= m.x[i, c])
    m.second_end = pyo.Constraint(m.E, m.C, rule=lambda m, i, j, c: m.z[i, j, c] <= m.x[j, c])
    m.threshold = pyo.Constraint(
        [g for g in m.G if m.N[g]],  # an isolated vertex's row would read 0 ≥ 0
        rule=lambda m, g: (
            sum(a * m.z[*edge(m.owner[g], j), c] for j, a in m.a[g].items() for c in m.C)
            >= m.r[g] - sum(m.a[g].values()) * m.y[g]
        ),
    )
    if m.least:
        m.at_least = pyo.Constraint(
            list(m.least),
            rule=lambda m, g: (
                sum(m.z[*edge(m.owner[g], j), c] for j in m.N[g] for c in m.C) >= m.least[g] * (1 - m.y[g])
            ),
        )
    if instance.sizes:
        bound_sizes(m, m.x, instance.sizes)
    return m


def cover(m: pyo.ConcreteModel, g: int, i: int, heads: list[int]) -> list[Any]:
    return [sum(m.z[*edge(i, j), c] for j in heads for c in m.C) >= 1 - m.y[g]]


def start(m: pyo.ConcreteModel, task: Task) -> None:
    colour, met = best_of(task)
    m.x.set_values({(i, c): int(colour[i] == c) for i, c in m.x})
    m.y.set_values({g: int(not met[g]) for g in m.y})
    m.z.set_values({(i, j, c): int(colour[i] == colour[j] == c) for i, j, c in m.z})
