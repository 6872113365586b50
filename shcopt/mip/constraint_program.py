"""The vertex model in CP-SAT, which counts in whole numbers. models/cpsat.md has it in mathematics."""

from collections.abc import Iterator

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import LinearExpr
from scipy.sparse import csr_array

from shcopt.problem.goals import Goals
from shcopt.problem.instance import FREE, Instance, Ints


class VertexModel:
    """`x[v][c]`: the free vertex v has colour c. `h[g]`: goal g is counted, for a goal that is still in doubt."""

    def __init__(self, instance: Instance, goals: Goals) -> None:
        self.instance, self.goals = instance, goals
        self.model = cp_model.CpModel()
        self.x: dict[int, list[cp_model.IntVar]] = {}
        self.h: dict[int, cp_model.IntVar] = {}

        free, given = instance.precolour == FREE, instance.precolour[:, None] == np.arange(instance.k)
        allowed = (given | free[:, None])[goals.owner]
        certain, possible = np.ones(len(goals), bool), allowed
        # For each need, the arcs' weights, and short[g, c]: the weight that free heads must add for g to have it in
        # colour c, or 0 if its owner can't take c.
        self.needs = []
        counted = [] if goals.least is None else [(np.ones_like(goals.weights), goals.least)]
        for weights, need in [(goals.weights, goals.need), *counted]:
            arcs = csr_array((weights, goals.head, goals.first), shape=(len(goals), instance.n))
            self.needs.append((weights, short := (need[:, None] - arcs @ given).clip(min=0) * allowed))
            certain, possible = certain & ~short.any(axis=1), possible & (short <= (arcs @ free)[:, None])
        self.in_doubt = ~certain & possible.any(axis=1)
        self.certain = goals.worth(certain)  # which the objective leaves out
        self.bound = goals.worth(certain | self.in_doubt)

    def write(self) -> Iterator[None]:
        """Write the model, pausing often so that the caller can watch the clock."""
        instance, goals, model, x, h = self.instance, self.goals, self.model, self.x, self.h
        for v in instance.free.tolist():
            x[v] = [model.new_bool_var("") for _ in range(instance.k)]
            model.add_exactly_one(x[v])
            yield
        for g in np.flatnonzero(self.in_doubt).tolist():
            h[g], owner, arcs = model.new_bool_var(""), int(goals.owner[g]), slice(goals.first[g], goals.first[g + 1])
            free = instance.precolour[goals.head[arcs]] == FREE
            heads = goals.head[arcs][free].tolist()
            for weights, shorts in self.needs:
                weighing = weights[arcs][free].tolist()
                for c, short in enumerate(shorts[g].tolist()):
                    if short:
                        agreeing = LinearExpr.weighted_sum([x[u][c] for u in heads], weighing)
                        model.add(agreeing >= short).only_enforce_if([h[g], x[owner][c]] if owner in x else [h[g]])
                        yield
        model.maximize(LinearExpr.weighted_sum(list(h.values()), goals.values[self.in_doubt].tolist()))
        for c, (least, most) in enumerate(zip(*instance.sizes or (), strict=True)):
            size = LinearExpr.sum([takes[c] for takes in x.values()]) + int(np.count_nonzero(instance.precolour == c))
            model.add_linear_constraint(size, least, most)
            yield

    def colouring(self, solution: cp_model.CpSolverSolutionCallback) -> Ints:
        colours = self.instance.precolour.copy()
        for v, row in self.x.items():
            colours[v] = next(c for c, takes in enumerate(row) if solution.boolean_value(takes))
        return colours
