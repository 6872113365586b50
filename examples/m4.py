"""M4, a formulation written as any user's would be: M3 with its threshold rows disaggregated.

M3 lets a neighbour j help i in colour c by all of x[j, c], however little i is happy in c. Here that help is a variable
of its own, at most h[i, c], which gives the convex hull of each threshold.

    shcopt compare --network lesmis --rho 0.7 --method m3 examples/m4.py:m4 --lp-bound
"""

import pyomo.environ as pyo

import shcopt


@shcopt.formulation(label="M4")
def m4(task):
    graph, m = task.instance, pyo.ConcreteModel("M4")
    m.V, m.C = pyo.RangeSet(graph.n), pyo.RangeSet(graph.k)
    neighbours = {i: (graph.neighbours(i - 1) + 1).tolist() for i in m.V}
    need = dict(enumerate(task.need.tolist(), 1))
    given = {i: c + 1 for i, c in enumerate(graph.precolour.tolist(), 1) if c >= 0}
    arcs = [(i, j) for i in m.V if need[i] for j in neighbours[i]]

    m.x = pyo.Var(m.V, m.C, domain=pyo.Binary)  # i has colour c
    m.h = pyo.Var(m.V, m.C, domain=pyo.Binary)  # i is happy in colour c
    m.z = pyo.Var(arcs, m.C, bounds=(0, 1))  # j helps i to be happy in colour c

    m.happy = pyo.Objective(expr=sum(m.h.values()), sense=pyo.maximize)
    m.precolour = pyo.Constraint(list(given), rule=lambda m, i: m.x[i, given[i]] == 1)
    m.one_colour = pyo.Constraint(m.V, rule=lambda m, i: sum(m.x[i, c] for c in m.C) == 1)
    m.own_colour = pyo.Constraint(m.V, m.C, rule=lambda m, i, c: m.h[i, c] <= m.x[i, c])
    m.helper_has_colour = pyo.Constraint(arcs, m.C, rule=lambda m, i, j, c: m.z[i, j, c] <= m.x[j, c])
    m.helped_is_happy = pyo.Constraint(arcs, m.C, rule=lambda m, i, j, c: m.z[i, j, c] <= m.h[i, c])
    m.threshold = pyo.Constraint(
        [i for i in m.V if need[i]],
        m.C,
        rule=lambda m, i, c: sum(m.z[i, j, c] for j in neighbours[i]) >= need[i] * m.h[i, c],
    )
    return m
