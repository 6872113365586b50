"""Formulations as users write them, right and wrong."""

import time

import pyomo.environ as pyo

import shcopt
from examples.m4 import m4

ALL = ("weights", "directions", "layers", "edges", "sizes")


@shcopt.formulation(label="M3+", takes=ALL)
def added(task, slack=0):
    """With a valid inequality and a variable of its own."""
    model = shcopt.build_model(task.instance, task.rho, "m3")
    model.met = pyo.Var(model.G, bounds=(0, 1 + slack))
    model.cover = pyo.Constraint(model.G, rule=lambda m, g: m.met[g] == sum(m.h[g, c] for c in m.C))
    return model


def _renamed(task):
    model = m4(task)
    x = model.x
    model.del_component(x)
    model.has = x
    return model


def _from_one(model):
    return [next(c for c in model.C if model.has[v, c].value == 1) for v in model.V]


def _start(model, task):
    model.has.set_values({(v, c): int(task.best[v - 1] == c - 1) for v, c in model.has})


from_one = shcopt.formulation(_renamed, colours=_from_one, start=_start)
from_zero = shcopt.formulation(_renamed, colours=lambda model: [c - 1.0 for c in _from_one(model)])
by_number = shcopt.formulation(_renamed, colours=lambda model: dict(enumerate(_from_one(model), 1)))
unreadable = shcopt.formulation(_renamed)
broken_reader = shcopt.formulation(_renamed, colours=lambda model: model.nothing)


@shcopt.formulation
def altered(task, how):
    model = m4(task)
    match how:
        case "no objective":
            model.del_component(model.happy)
        case "minimises":
            model.happy.sense = pyo.minimize
        case "product":
            model.odd = pyo.Constraint(expr=model.x[2, 1] * model.x[3, 1] <= 1)
        case "sine":
            model.odd = pyo.Constraint(expr=pyo.sin(model.x[2, 1]) <= 1)
        case "steps":
            model.odd = pyo.Var(domain=pyo.RangeSet(0, 10, 2))
            model.row = pyo.Constraint(expr=model.odd >= 1)
        case "nothing":
            return None
        case "infeasible":
            model.odd = pyo.Constraint(expr=model.x[2, 1] >= 2)
        case "forgets the precolouring":
            model.precolour.deactivate()
        case "two colours":
            model.one_colour.deactivate()
        case "overstates":
            model.happy.expr += 2
        case "cuts off":
            model.odd = pyo.Constraint(expr=sum(model.h.values()) <= 5)
            model.alone = pyo.Constraint(
                model.V, rule=lambda m, v: m.x[v, 1 + v % 2] == 1 if 20 < v < 30 else pyo.Constraint.Skip
            )
        case "slow":
            for _ in range(3000):
                time.sleep(0.01)
        case "raises":
            model.x[0, 0]
    return model
