"""Methods that are right, until `mistake` names one thing for them to get wrong."""

import itertools
import math
import os
import time
from fractions import Fraction

import numpy as np
import pyomo.environ as pyo

import shcopt
from shcopt.problem.errors import Skip

ALL = ("weights", "directions", "layers", "edges", "sizes")

THRESHOLDS = {
    "floor": lambda rho, total: math.floor(rho * total),
    "round": lambda rho, total: round(rho * total),
    "floor plus one": lambda rho, total: math.floor(rho * total) + 1 if total and 0 < rho < 1 else rho * total,
    "float product": lambda rho, total: math.ceil(float(rho) * total),
    "float complement": lambda rho, total: total - math.floor((1 - float(rho)) * total),
    "fraction of a float": lambda rho, total: math.ceil(Fraction(float(rho)) * total),
    "rho to two places": lambda rho, total: math.ceil(round(rho, 2) * total),
    "needs one at rho 0": lambda rho, total: max(math.ceil(rho * total), min(total, 1)),
    "never needs all": lambda rho, total: math.ceil(min(rho, Fraction(999, 1000)) * total - (rho == 1)),
}
PLAIN = (
    *THRESHOLDS,
    "isolated are unhappy",
    "precoloured are happy",
    "precoloured are not counted",
    "counts itself",
    "M is k",
    "M is 30",
    "M is the mean degree",
    "as many colours as seeds",
    "at most 4 colours",
    "every colour is used",
    "the first free vertex has the first colour",
    "colours are ordered by size",
    "unseeded colours come first",
    "unhappy are uncoloured",
    "only the happy help",
    "happy neighbours agree",
    "a happy vertex has a happy neighbour",
    "a vertex shares a neighbour's colour",
    "a leaf follows its neighbour",
    "the hub is happy",
    "someone is unhappy",
    "no colour has over three quarters",
    "several colours",
    "forgets the precolouring",
    "forgets the last vertex",
    "relaxed happiness",
    "assumes two colours",
    "assumes connected",
)
VARIED = {
    "ignores weights": ("weights",),
    "rounds weights": ("weights",),
    "M is the degree": ("weights",),
    "M is 100": ("weights",),
    "ignores the unit": ("weights", "edges"),
    "ignores edge weights": ("weights", "edges"),
    "ignores directions": ("directions",),
    "always out": ("directions",),
    "always in": ("directions",),
    "merges mutual arcs": ("directions", "edges"),
    "merges layers": ("layers",),
    "absent is happy": ("layers",),
    "two layers at most": ("layers",),
    "merges layers of edges": ("layers", "edges"),
    "edges count twice": ("edges",),
    "ignores least": ("sizes",),
    "ignores most": ("sizes",),
    "strict most": ("sizes",),
    "sizes of the free alone": ("sizes",),
    "the first colour's sizes": ("sizes",),
    "sizes of seeded colours alone": ("sizes",),
    "no sizes with layers": ("layers", "sizes"),
    "no directions with weights": ("weights", "directions"),
}


def goals_from_links(task, mistake):
    """Each goal's owner, arcs, need and value, from the graph itself and not from `task.goals`."""
    graph, links = task.instance, task.instance.links
    tails, heads = (ends.tolist() for ends in ((links.tails, links.heads) if links else graph.edges()))
    weighted, layered = (
        links is not None and one is not None for one in (links and links.weights, links and links.layers)
    )
    weights = links.weights.tolist() if weighted else [1] * len(tails)
    layers = links.layers.tolist() if layered else [0] * len(tails)
    if mistake in ("merges layers", "merges layers of edges"):
        layers = [0] * len(tails)
    if mistake == "two layers at most":
        layers = [min(layer, 1) for layer in layers]
    if graph.objective == "edges":
        unit = (
            (1 if mistake == "ignores the unit" else links.unit.numerator) / links.unit.denominator if weighted else 1
        )
        values = [1 if mistake == "ignores edge weights" else weight * unit for weight in weights]
        ends = zip(tails, heads, strict=True)
        ends = [tuple(sorted(pair)) for pair in ends] if mistake == "merges mutual arcs" else ends
        edges = dict(zip(zip(ends, layers, strict=True), values, strict=True))
        return [(u, {v: 1}, 1, value * (1 + (mistake == "edges count twice"))) for ((u, v), _), value in edges.items()]

    if mistake == "ignores weights":
        weights = [1] * len(tails)
    if mistake == "rounds weights" and weighted:
        weights = [round(weight * links.unit) for weight in weights]
    way = links.neighbours if links else "both"
    if way != "both":
        way = {"ignores directions": "both", "always out": "out", "always in": "in"}.get(mistake, way)
        way = "both" if weighted and mistake == "no directions with weights" else way
    everywhere = not layered or mistake == "absent is happy"
    arcs = {(v, layer): {} for v in range(graph.n) for layer in set(layers) if everywhere}
    for u, v, weight, layer in zip(tails, heads, weights, layers, strict=True):
        for owner, head in {"out": [(u, v)], "in": [(v, u)], "both": [(u, v), (v, u)]}[way]:
            arcs.setdefault((owner, layer), {})[head] = weight
    need = THRESHOLDS.get(mistake, lambda rho, total: math.ceil(rho * total))
    return [(v, heads, int(need(task.rho, sum(heads.values()))), 1) for (v, _), heads in arcs.items()]


@shcopt.formulation(takes=ALL)
def big_m(task, mistake=None):
    graph, goals, m = task.instance, goals_from_links(task, mistake), pyo.ConcreteModel()
    m.V, m.C, m.rows = pyo.RangeSet(graph.n), pyo.RangeSet(graph.k), pyo.ConstraintList()
    m.x = pyo.Var(m.V, m.C, domain=pyo.Binary)
    m.y = pyo.Var(range(len(goals)), domain=pyo.UnitInterval if mistake == "relaxed happiness" else pyo.Binary)
    m.score = pyo.Objective(expr=sum(goal[3] * m.y[g] for g, goal in enumerate(goals)), sense=pyo.maximize)
    given = {v: c + 1 for v, c in enumerate(graph.precolour.tolist(), 1) if c >= 0}
    for v in m.V:
        colours = sum(m.x[v, c] for c in m.C)
        if mistake == "unhappy are uncoloured":
            m.rows.add(pyo.inequality(0, colours, 1))
            m.rows.add(colours >= m.y[v - 1])
        else:
            m.rows.add(colours >= 1 if mistake == "several colours" else colours == 1)
        if v in given and mistake != "forgets the precolouring":
            m.rows.add(m.x[v, given[v]] == 1)
    for g, (owner, heads, need, _) in enumerate(goals):
        v = owner + 1
        if (mistake, v in given) == ("precoloured are happy", True) or (mistake, v) == (
            "forgets the last vertex",
            graph.n,
        ):
            continue
        mean = -(-2 * graph.m // graph.n)
        big = {"M is k": graph.k, "M is 30": 30, "M is 100": 100, "M is the mean degree": mean}
        big = (big | {"M is the degree": len(heads)}).get(mistake, need)
        for c in m.C if need > 0 else ():
            agreeing = sum(weight * m.x[head + 1, c] for head, weight in heads.items())
            if mistake == "counts itself":
                agreeing += m.x[v, c]
            m.rows.add(agreeing >= need * m.x[v, c] - big * (1 - m.y[g]))
    if task.sizes:
        _bound_sizes(m, task, given, mistake)
    if not graph.features:
        for row in _invalid_rows(m, task, given, mistake):
            m.rows.add(row)
    return m


@shcopt.formulation
def stuck(task):
    """It waits in a call that can't be interrupted."""
    time.sleep(10)
    return big_m(task)


def _bound_sizes(m, task, given, mistake):
    if mistake == "no sizes with layers" and task.goals.layer is not None:
        return
    for c in set(given.values()) if mistake == "sizes of seeded colours alone" else m.C:
        least, most = (ends[0 if mistake == "the first colour's sizes" else c - 1] for ends in task.sizes)
        size = sum(m.x[v, c] for v in m.V if not (mistake == "sizes of the free alone" and v in given))
        if mistake != "ignores least":
            m.rows.add(size >= least)
        if mistake != "ignores most":
            m.rows.add(size <= most - (mistake == "strict most"))


def _invalid_rows(m, task, given, mistake):
    graph, x = task.instance, m.x
    happy, free = {v: m.y[v - 1] for v in m.V}, [v for v in m.V if v not in given]
    around = {v: (graph.neighbours(v - 1) + 1).tolist() for v in m.V}
    need = dict(enumerate(task.need.tolist(), 1))
    size = {c: sum(x[v, c] for v in m.V) for c in m.C}
    unseeded = [c for c in m.C if c not in given.values()]
    match mistake:
        case "isolated are unhappy":
            return [happy[v] == 0 for v in m.V if not around[v]]
        case "precoloured are not counted":
            return [happy[v] == 0 for v in given]
        case "as many colours as seeds":
            return [x[v, c] == 0 for v in free for c in m.C if c > len(given)]
        case "at most 4 colours":
            return [x[v, c] == 0 for v in free for c in m.C if c > 4]
        case "every colour is used":
            return [size[c] >= 1 for c in m.C]
        case "the first free vertex has the first colour":
            return [x[free[0], 1] == 1]
        case "colours are ordered by size":
            return [size[c] >= size[c + 1] for c in range(1, graph.k)]
        case "unseeded colours come first":
            return [size[c] >= size[c + 1] for c in unseeded if c < graph.k]
        case "only the happy help":
            return [sum(happy[u] for u in around[v]) >= need[v] * happy[v] for v in m.V if need[v]]
        case "happy neighbours agree":  # which is valid at ρ = 1
            return [x[u, c] - x[v, c] <= 2 - happy[u] - happy[v] for v in m.V for u in around[v] for c in m.C]
        case "a happy vertex has a happy neighbour":
            return [sum(happy[u] for u in around[v]) >= happy[v] for v in m.V if need[v]]
        case "a vertex shares a neighbour's colour":
            return [x[v, c] <= sum(x[u, c] for u in around[v]) for v in m.V if around[v] for c in m.C]
        case "a leaf follows its neighbour":  # which is valid for a free leaf
            return [x[v, c] == x[around[v][0], c] for v in m.V if len(around[v]) == 1 for c in m.C]
        case "the hub is happy":
            return [happy[max(free, key=lambda v: len(around[v]))] == 1]
        case "someone is unhappy":
            return [sum(happy.values()) <= graph.n - 1] * (len(set(given.values())) > 1 and task.rho > 0)
        case "no colour has over three quarters":
            return [4 * size[c] <= 3 * graph.n for c in m.C if graph.k > 1]
        case "assumes two colours":
            return [x[1, 1] + x[1, 2] <= 1]
        case "assumes connected":  # so that at ρ = 1 the border between two colours has two unhappy vertices
            return [sum(happy.values()) <= graph.n - 2] * (len(set(given.values())) > 1 and task.rho == 1)
    return []


WHOLE = {
    "M is k - 2": "optimum cut off",
    "M is 10": "optimum cut off",
    "one side": "overstated score",
    "colours are continuous": "invalid colouring",
}


@shcopt.formulation(takes=ALL[:-1])
def whole(task, mistake=None):
    """x[v] is the colour of v, and the rest comes from `task.goals`."""
    graph, goals, m = task.instance, task.goals, pyo.ConcreteModel()
    big = {"M is k - 2": max(graph.k - 2, 1), "M is 10": 10}.get(mistake, graph.k - 1)
    domain, lowest = (pyo.Reals, 0.5) if mistake == "colours are continuous" else (pyo.Integers, 1)
    m.x = pyo.Var(pyo.RangeSet(graph.n), domain=domain, bounds=(lowest, graph.k))
    m.same, m.met = (pyo.Var(range(len(each)), domain=pyo.Binary) for each in (goals.head, goals.owner))
    m.score = pyo.Objective(expr=sum(int(value) * m.met[g] for g, value in enumerate(goals.values)), sense=pyo.maximize)
    m.rows = pyo.ConstraintList()
    for v in np.flatnonzero(graph.precolour >= 0).tolist():
        m.x[v + 1].fix(int(graph.precolour[v]) + 1)
    for g in np.flatnonzero(goals.need).tolist():
        arcs = range(goals.first[g], goals.first[g + 1])
        m.rows.add(sum(int(goals.weights[a]) * m.same[a] for a in arcs) >= int(goals.need[g]) * m.met[g])
        for a, sign in itertools.product(arcs, (1,) if mistake == "one side" else (1, -1)):
            m.rows.add(sign * (m.x[int(goals.owner[g]) + 1] - m.x[int(goals.head[a]) + 1]) <= big * (1 - m.same[a]))
    return m


FUNCTIONS = {
    "proves a local optimum": "false bound",
    "proves one too few": "false bound",
    "writes off precoloured neighbours": "false bound",
    "counts with floor": "false score",
    "moves the precoloured": "invalid colouring",
    "leaves the isolated free": "invalid colouring",
    "counts colours from 1": "invalid colouring",
    "divides by the degree": "crash",
}


def search(task, mistake=None):
    """Local search, with a bound from the goals that no colouring can meet."""
    graph, goals, given = task.instance, task.goals, task.instance.precolour
    if mistake == "exits" and graph.k > 2:
        os._exit(3)
    if mistake == "skips" or (mistake == "skips some" and graph.k > 2) or (mistake == "skips sizes" and task.sizes):
        raise Skip("not for me")
    if mistake == "divides by the degree":
        task.details["shares"] = [1 / degree for degree in graph.degrees.tolist()]
    colours = given.clip(0)
    for v in range(graph.n) if mistake == "moves the precoloured" else graph.free[:20]:
        options = [np.where(np.arange(graph.n) == v, c, colours) for c in (colours[v], *range(graph.k))]
        colours = max(options, key=goals.score)
        if task.done():
            break
    owners, heads = given[np.repeat(goals.owner, goals.degrees)], given[goals.head]
    apart = (owners >= 0) & (heads >= 0) & (owners != heads)
    hopeful = goals.sums(goals.weights * ~apart) >= goals.need
    task.prove(goals.worth(goals.sums(apart) == 0 if mistake == "writes off precoloured neighbours" else hopeful))
    match mistake:
        case "proves a local optimum":
            task.prove(goals.score(colours))
        case "proves one too few":
            task.prove(goals.top - 1)
        case "counts with floor":
            agreeing = [np.sum(colours[graph.neighbours(v)] == colours[v]) for v in range(graph.n)]
            task.offer(
                colours, sum(a >= math.floor(task.rho * d) for a, d in zip(agreeing, graph.degrees, strict=True))
            )
        case "leaves the isolated free":
            return np.where(graph.degrees > 0, colours, given)
        case "counts colours from 1":
            return colours + 1
    return colours


def sampling(task, mistake=None):
    """It uses all its time."""
    given, rng = task.instance.precolour, np.random.default_rng(task.seed)
    if mistake == "slow to start" and task.instance.n > 100:
        time.sleep(10)
    if mistake == "a bound":
        search(task)
    if mistake == "slow once" and not os.path.exists("slept"):
        open("slept", "w").close()
        time.sleep(1)
    if mistake == "unfinished when stopped" and task.instance.n > 100:
        time.sleep(task.remaining())
        return given
    while not task.done() or mistake == "never stops":
        if mistake != "silent":
            task.offer(np.where(given >= 0, given, rng.integers(task.instance.k, size=len(given))))
    return None
