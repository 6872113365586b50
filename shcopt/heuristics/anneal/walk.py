"""A colouring on the move, and the change of one vertex's colour, from which every move is made."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shcopt.compiled.inlining import inlined
from shcopt.heuristics.anneal.landscape import (
    UNIT,
    VISIT,
    Arcs,
    Indices,
    Landscape,
    Offsets,
    Solution,
    level_of,
    lower_level,
)
from shcopt.heuristics.anneal.prospects import Flags
from shcopt.problem.instance import Ints

WEIGHT = 1 << 12  # a goal's weight at rest
LOST, WORK = 0, 1  # the cells of `Walk.counters`


class Walk(NamedTuple):
    """The fields down to `unhappy` are the landscape's. Here *unmet* leaves out the goals that can never be met."""

    indptr: Offsets
    indices: Indices
    free: Flags
    unhappy: Flags
    unit: float  # the energy of an unmet goal of the mean value, at rest
    energy: Ints  # by level
    weights: Ints  # by goal; the energy of the colouring is the sum of value · weight · energy[level]
    value: Any  # by goal, as the energy has it; None if they are plain
    colours: Ints
    levels: Indices
    slack: Any  # by goal, and then by goal again if there are two needs; None if they are plain
    counters: NDArray[np.int64]  # the value of the goals that are unmet in the best colouring; the work done
    group: Indices  # the vertices of the group move on trial
    former: Ints  # and their colours before it


def begin(landscape: Landscape, start: Solution, energy: Ints) -> Walk:
    weights = np.empty(len(start.levels), np.int32)
    weights.fill(WEIGHT)
    return Walk(
        *landscape.graph,
        landscape.free,
        landscape.unhappy,
        UNIT * WEIGHT * landscape.mean_value,
        energy,
        weights,
        None if landscape.arcs is None else landscape.arcs.value,
        start.colours.copy(),
        start.levels.copy(),
        None if start.slack is None else start.slack.copy(),
        np.array([landscape.ceiling - start.happy, 0], np.int64),
        np.empty(len(start.colours), np.uint32),
        np.empty_like(start.colours),
    )


def charge(landscape: Landscape, walk: Walk, calls: int = 0) -> None:
    """Move the walk's work so far to the landscape's account."""
    landscape.spend(int(walk.counters[WORK]), calls)
    walk.counters[WORK] = 0


def end(landscape: Landscape, walk: Walk) -> Solution:
    """Where the walk stands. Its work is charged to the landscape."""
    charge(landscape, walk, calls=2)
    return landscape.point(walk.colours, walk.levels, walk.slack)


@inlined
def recolour(walk: Walk, arcs: Arcs | None, v: int, new: int, commit: bool) -> float:
    """The change in energy when v takes a new colour, which it does only if `commit`."""
    change = _change_plain(walk, v, new, commit) if arcs is None else _change_goals(walk, arcs, v, new, commit)
    if commit:
        walk.colours[v] = new
    return change


@inlined
def _change_plain(walk: Walk, v: int, new: int, commit: bool) -> int:
    """The arcs that v serves mirror its own, so one pass does for both."""
    colours, levels, energy, weights = walk.colours, walk.levels, walk.energy, walk.weights
    old, change, own = colours[v], 0, np.int64(levels[v])
    for e in range(walk.indptr[v], walk.indptr[v + 1]):
        u = walk.indices[e]
        shift = np.int64(colours[u] == new) - np.int64(colours[u] == old)  # a branch here could not be predicted
        level = np.uint32(levels[u] + shift)
        change += weights[u] * (energy[level] - energy[levels[u]])
        own += shift
        if commit:
            levels[u] = level
    change += weights[v] * (energy[np.uint32(own)] - energy[levels[v]])
    if commit:
        levels[v] = own
    return change


@inlined
def _change_goals(walk: Walk, arcs: Arcs, v: int, new: int, commit: bool) -> float:
    """The goals that v serves, and then those that it owns."""
    colours, old, change = walk.colours, walk.colours[v], 0.0
    for e in range(arcs.served_first[v], arcs.served_first[v + 1]):
        colour = colours[arcs.served_owner[e]]
        sign = np.int64(colour == new) - np.int64(colour == old)
        if sign:
            change += _shift(walk, arcs, arcs.served_goal[e], sign * arcs.served_weight[e], sign, commit)
    for goal in range(np.int64(arcs.owned[v]), np.int64(arcs.owned[v + 1])):
        shift, count = np.int64(0), np.int64(0)
        for e in range(arcs.first[goal], arcs.first[goal + 1]):
            colour = colours[arcs.head[e]]
            sign = np.int64(colour == new) - np.int64(colour == old)
            shift += sign * arcs.weight[e]
            count += sign
        change += _shift(walk, arcs, np.uint32(goal), shift, count, commit)
    return change


@inlined
def _shift(walk: Walk, arcs: Arcs, goal: int, shift: int, count: int, commit: bool) -> float:
    """The change in a goal's energy when `count` more arcs agree, which weigh `shift`.

    Where energies are 0 or 1 and weights at rest, sums are exact.
    """
    slack = walk.slack[goal] + shift
    level = level_of(arcs, goal, slack)
    if arcs.second:
        second = np.uint32(arcs.second + goal)
        level = lower_level(arcs, level, second, walk.slack[second] + count)
        if commit:
            walk.slack[second] += count
    change = float(walk.value[goal]) * (walk.weights[goal] * (walk.energy[level] - walk.energy[walk.levels[goal]]))
    if commit:
        walk.slack[goal], walk.levels[goal] = slack, level
    return change


@inlined
def enlist(walk: Walk, arcs: Arcs | None, v: int, new: int, size: int) -> float:
    """Recolour v as one more member of the group, and return the change in energy."""
    walk.group[size], walk.former[size] = v, walk.colours[v]
    return recolour(walk, arcs, v, new, True)


@inlined
def undo(walk: Walk, arcs: Arcs | None, size: int) -> None:
    """Give the group its former colours back."""
    for i in range(size):
        recolour(walk, arcs, walk.group[i], walk.former[i], True)


@inlined
def group_work(walk: Walk, size: int) -> np.int64:
    """Of making a group move and undoing it."""
    work = np.int64(0)
    for v in walk.group[:size]:
        work += 2 * (np.int64(walk.indptr[v + 1] - walk.indptr[v]) + VISIT)
    return work
