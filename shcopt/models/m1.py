"""M1: an integer colour for each vertex and a binary for each edge. models/m1.md has the mathematics."""

from typing import Any

import pyomo.environ as pyo

from shcopt.models.common import ALL_VARIANTS, base_model, best_of, bound_sizes, edge, edge_set, less_moves
from shcopt.models.formulation import formulation
from shcopt.problem.task import Task


@formulation(label="M1", takes=ALL_VARIANTS)
def m1(task: Task) -> pyo.ConcreteModel:
    instance, k = task.instance, task.instance.k
    m = base_model("M1", task.problem, start, cover)
    m.E = edge_set(instance)

    m.x = pyo.Var(m.V, domain=pyo.Integers, bounds=(1, k))  # the colour of i
    m.y = pyo.Var(m.G, domain=pyo.Binary)  # g is not met
    m.w = pyo.Var(m.E, domain=pyo.Binary)  # i and j share a colour
    if m.S:
        m.s = pyo.Var(m.S, domain=pyo.Binary)  # i keeps its old colour
        m.not_above_old = pyo.Constraint(m.S, rule=lambda m, i: m.x[i] - m.old[i] <= k * (1 - m.s[i]))
        m.not_below_old = pyo.Constraint(m.S, rule=lambda m, i: m.old[i] - m.x[i] <= k * (1 - m.s[i]))

    met = sum(m.v.values()) - sum(m.v[g] * m.y[g] for g in m.G)
    m.happy = pyo.Objective(expr=less_moves(m, met, lambda i: m.s[i]), sense=pyo.maximize)
    m.precolour = pyo.Constraint(m.P, rule=lambda m, i: m.x[i] == m.given[i])
    m.not_above = pyo.Constraint(m.E, rule=lambda m, i, j: m.x[i] - m.x[j] <= k * (1 - m.w[i, j]))
    m.not_below = pyo.Constraint(m.E, rule=lambda m, i, j: m.x[j] - m.x[i] <= k * (1 - m.w[i, j]))
    m.threshold = pyo.Constraint(
        [g for g in m.G if m.N[g]],  # an isolated vertex's row would read 0 ≥ 0
        rule=lambda m, g: (
            sum(a * m.w[edge(m.owner[g], j)] for j, a in m.a[g].items()) >= m.r[g] - sum(m.a[g].values()) * m.y[g]
        ),
    )
    if m.least:
        m.at_least = pyo.Constraint(
            list(m.least), rule=lambda m, g: sum(m.w[edge(m.owner[g], j)] for j in m.N[g]) >= m.least[g] * (1 - m.y[g])
        )
    if instance.sizes:
        m.b = pyo.Var(m.V, m.C, domain=pyo.Binary)  # i has colour c
        m.one_colour = pyo.Constraint(m.V, rule=lambda m, i: sum(m.b[i, c] for c in m.C) == 1)
        m.indicator = pyo.Constraint(m.V, rule=lambda m, i: sum(c * m.b[i, c] for c in m.C) == m.x[i])
        bound_sizes(m, m.b, instance.sizes)
    return m


def cover(m: pyo.ConcreteModel, g: int, i: int, heads: list[int]) -> list[Any]:
    return [sum(m.w[edge(i, j)] for j in heads) >= 1 - m.y[g]]


def start(m: pyo.ConcreteModel, task: Task) -> None:
    colour, met = best_of(task)
    m.x.set_values(colour)
    m.y.set_values({g: int(not met[g]) for g in m.y})
    m.w.set_values({(i, j): int(colour[i] == colour[j]) for i, j in m.E})
    if m.S:
        m.s.set_values({i: int(colour[i] == m.old[i]) for i in m.S})
    if hasattr(m, "b"):
        m.b.set_values({(i, c): int(colour[i] == c) for i, c in m.b})
