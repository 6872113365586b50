"""Building goals from a graph and what the variants say."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from shcopt.problem.arrays import Ints
from shcopt.problem.by_vertex import ByVertex
from shcopt.problem.features import Features
from shcopt.problem.goals import Goals
from shcopt.problem.limits import check_points
from shcopt.problem.links import arc_order, run_starts
from shcopt.problem.weights import Wholes


def vertex_goals(draft: "Draft") -> Goals:
    """A goal for each vertex; or with layers, for each vertex and layer in which it has an arc."""
    n, rho, features = draft.n, draft.rho, draft.features
    assert rho is not None
    ways = [(draft.tails, draft.heads)] * draft.forwards + [(draft.heads, draft.tails)] * draft.backwards
    tail, head = map(np.concatenate, zip(*ways, strict=True))
    layer = None if draft.layers is None else np.tile(draft.layers, len(ways))
    order = arc_order(tail, head, layer)
    tail, head = tail[order], head[order]
    if layer is None:
        owner, first = np.arange(n, dtype=np.int32), np.searchsorted(tail, np.arange(n + 1))
    else:
        starts = run_starts(tail, layer[order])
        owner, first, layer = tail[starts], np.append(starts, len(tail)), layer[order][starts]
    goals = Goals(n, owner, first, head, np.zeros(len(owner)), None, None, layer, features)

    weight = None
    if draft.weights is not None and len(head):
        weight, degrees = np.tile(draft.weights, len(ways))[order], goals.degrees
        weight //= np.repeat(np.gcd.reduceat(weight, first[:-1][degrees > 0]), degrees[degrees > 0])
    totals = goals.degrees if weight is None else goals.sums(weight)
    if draft.thresholds is None:
        need = _shares(totals, rho)
    else:
        need, codes, shares = np.zeros(len(goals), np.int64), draft.thresholds.codes[owner], draft.thresholds.over(rho)
        for some in (
            np.split(order := np.argsort(codes), np.flatnonzero(np.diff(codes[order])) + 1) if len(codes) else ()
        ):
            need[some] = _shares(totals[some], shares[codes[some[0]]])
    goals = replace(goals, need=need, weight=None if weight is None or weight.max() == 1 else weight)
    goals = _with_least(goals, np.minimum(goals.degrees, draft.at_least)) if draft.at_least else goals
    if draft.values is None:
        return goals
    values = draft.values.over(Fraction(1))
    scale, counts = (
        math.lcm(*(value.denominator for value in values)),
        np.bincount(draft.values.codes[owner] % len(values), minlength=len(values)),
    )
    points = [int(value * scale) if count else 0 for value, count in zip(values, counts.tolist(), strict=True)]
    check_points(max(sum(map(int.__mul__, points, counts.tolist())), scale), scale, "the values")
    return replace(goals, value=np.array(points, np.int64)[draft.values.codes[owner]], scale=scale)


def _shares(totals: Wholes, rho: Fraction) -> Wholes:
    """⌈ρ × total⌉, exactly."""
    distinct, which = np.unique(totals, return_inverse=True)
    return np.array([-(-total * rho.numerator // rho.denominator) for total in distinct.tolist()], np.int64)[which]


def _with_least(goals: Goals, least: Wholes) -> Goals:
    """Each goal also needs so many of its arcs. Where one of its two needs implies the other, only that one stays."""
    if goals.weight is None:
        return replace(goals, need=np.maximum(goals.need, least))
    degrees = goals.degrees
    goal = np.repeat(np.arange(len(goals)), degrees)
    rising, rank = goals.weight[np.lexsort((goals.weight, goal))], np.arange(len(goal)) - goals.first[goal]
    by_number = goals.sums(rising * (rank < least[goal])) >= goals.need  # even the lightest arcs are enough
    by_weight = goals.sums(rising * (rank > (degrees - least)[goal])) < goals.need  # one fewer can't be
    weight, both = np.where(by_number[goal], 1, goals.weight), ~(by_number | by_weight)
    goals = replace(goals, need=np.where(by_number, least, goals.need), weight=weight if weight.max() > 1 else None)
    return (
        replace(goals, least=(least * both).astype(np.int32), features=goals.features | Features.TWO_NEEDS)
        if both.any()
        else goals
    )


def _with_cost(goals: Goals, start: Ints, cost: Fraction) -> Goals:
    scale = math.lcm(goals.scale, cost.denominator)
    factor, points = scale // goals.scale, int(cost * scale)
    total = goals.top * factor + points * max(int(np.count_nonzero(start >= 0)), 1)
    check_points(max(total, scale), scale, "the cost of a move and the values")
    return replace(goals, value=goals.values * factor, start=start, cost=points, scale=scale)


@dataclass(frozen=True, eq=False)
class Draft:
    """What goals are built from. Each variant changes its part, and then `goals` is called. Arrays are by link."""

    n: int
    rho: Fraction | None
    features: Features
    tails: Ints
    heads: Ints
    forwards: bool = True  # a link's head counts for its tail
    backwards: bool = True  # and its tail for its head
    weights: Wholes | None = None
    unit: Fraction = Fraction(1)  # of the weights
    layers: Ints | None = None
    at_least: int = 0
    thresholds: ByVertex | None = None
    values: ByVertex | None = None
    start: Ints | None = None
    move_cost: Fraction = Fraction(0)
    finish: Callable[["Draft"], Goals] = vertex_goals

    def goals(self) -> Goals:
        goals = self.finish(self)
        return goals if self.start is None else _with_cost(goals, self.start, self.move_cost)
