"""M3: binaries for vertices and goals, by colour. models/m3.md has the mathematics.

For happy edges each goal is an edge, and this is the usual formulation of multiway cut: see models/multiway-cut.md.
"""

from typing import Any

import pyomo.environ as pyo

from shcopt.models.common import ALL_VARIANTS, base_model, best_of, bound_sizes, less_moves
from shcopt.models.formulation import formulation
from shcopt.problem.task import Task


@formulation(label="M3", takes=ALL_VARIANTS)
def m3(task: Task) -> pyo.ConcreteModel:
    instance = task.instance
    m = base_model("M3", task.problem, start, cover)

    m.x = pyo.Var(m.V, m.C, domain=pyo.Binary)  # i has colour c
    m.h = pyo.Var(m.G, m.C, domain=pyo.Binary)  # g is met in colour c

    met = sum(m.v[g] * m.h[g, c] for g, c in m.h)
    m.happy = pyo.Objective(expr=less_moves(m, met, lambda i: m.x[i, m.old[i]]), sense=pyo.maximize)
    m.precolour = pyo.Constraint(m.P, rule=lambda m, i: m.x[i, m.given[i]] == 1)
    m.one_colour = pyo.Constraint(m.V, rule=lambda m, i: sum(m.x[i, c] for c in m.C) == 1)
    m.own_colour = pyo.Constraint(m.G, m.C, rule=lambda m, g, c: m.h[g, c] <= m.x[m.owner[g], c])
    m.threshold = pyo.Constraint(
        [g for g in m.G if m.r[g]],  # a goal that needs nobody is met in any colour
        m.C,
        rule=lambda m, g, c: sum(a * m.x[j, c] for j, a in m.a[g].items()) >= m.r[g] * m.h[g, c],
    )
    if m.least:
        m.at_least = pyo.Constraint(
            list(m.least), m.C, rule=lambda m, g, c: sum(m.x[j, c] for j in m.N[g]) >= m.least[g] * m.h[g, c]
        )
    if instance.sizes:
        bound_sizes(m, m.x, instance.sizes)
    return m


def cover(m: pyo.ConcreteModel, g: int, i: int, heads: list[int]) -> list[Any]:
    return [sum(m.x[j, c] for j in heads) >= m.h[g, c] for c in m.C]


def start(m: pyo.ConcreteModel, task: Task) -> None:
    colour, met = best_of(task)
    m.x.set_values({(i, c): int(colour[i] == c) for i, c in m.x})
    m.h.set_values({(g, c): int(colour[m.owner[g]] == c and met[g]) for g, c in m.h})
