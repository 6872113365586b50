"""From the best supported colouring to one that scores as much as the method's, by as few changes as can be found.

There is one move, and it has no randomness: a vertex takes the colour that gains most. A colour's gain is its support,
plus each goal's *price* times the share of its need that is then met. So a vertex that no unmet goal depends on stays
as it is, or goes back to a colour that is better supported.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shcopt.compiled.inlining import inlined
from shcopt.compiled.primitives import halted, lean_kernel
from shcopt.heuristics.anneal.landscape import CALL
from shcopt.labelling.support import Table, slowness
from shcopt.problem.goals import Goals
from shcopt.problem.instance import Instance, Ints, read_only
from shcopt.problem.weights import Wholes

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# Prices are in units of support. benchmarks/accuracy.py measures the result, which is flat around these values.
FIRST_PRICE, LAST_PRICE = 0.1, 3.0  # for a goal of mean value; the last is multiplied by the root of the arcs needed
RISE = 120.0  # what a price, and after it a pull, would gain if its goal stayed unmet for the whole climb
FADE = 0.05  # the weight of the support at the end of a climb; it starts at 1
LOOSE, TIGHT = 0.3, 10.0  # the first stiffness of the sizes, times the mean size of a class, and the last
DUAL_STEP = 0.3  # the share of a full update that a size's multiplier takes after a sweep
BARRED = 1e15  # a stiffness that no gain outweighs
WORK_A_SECOND = 3e8  # arcs and cells of the table looked at


class Network(NamedTuple):
    """The goals and the sizes, with the same types for every variant, so that one kernel serves them all."""

    free: Ints
    owned: Wholes
    owner: Ints
    first: Wholes
    head: Ints
    weight: Wholes
    need: Wholes
    value: Wholes
    serves: Wholes  # these three are `Goals.served`
    served: Ints
    served_weight: Wholes
    least: Wholes
    most: Wholes
    support: Table


class State(NamedTuple):
    """A colouring under repair."""

    colours: Ints
    agreeing: Wholes  # by goal, the weight of the arcs whose heads have the owner's colour
    counts: Wholes  # by colour
    price: Floats  # by goal
    last_price: Floats  # by goal; 0 if it is not to rise
    guide: Ints  # a colouring that meets every goal whose price may rise
    pull: Floats  # by vertex, a gain for taking the guide's colour
    awake: Flags  # by vertex, whether an unmet goal depends on it
    charge: Floats  # by colour, the Lagrange multiplier of its size
    gain: Floats  # this and the next are working space, by colour
    tally: Wholes


class Repair:
    """The search on one problem. `seconds` is nominal: it counts the work done, and never reads the clock."""

    def __init__(self, instance: Instance, goals: Goals, support: Table, halt: Ints) -> None:
        self.instance, self.goals, self.halt, self.seconds = instance, goals, halt, 0.0
        served, weight = goals.served, read_only(goals.weights, np.int64)
        least, most = instance.sizes or ((0,) * instance.k, (instance.n,) * instance.k)
        self.network = Network(
            free=instance.free,
            owned=goals.owned,
            owner=goals.owner,
            first=goals.first,
            head=goals.head,
            weight=weight,
            need=read_only(goals.need, np.int64),
            value=read_only(goals.values, np.int64),
            serves=served.first,
            served=served.goal,
            served_weight=weight if served.weight is None else served.weight,
            least=np.array(least, np.int64),
            most=np.array(most, np.int64),
            support=support,
        )

    def climb(self, start: Ints, guide: Ints, sweeps: int, seconds: float) -> Ints:
        """Sweep until the colouring is as happy as the guide and within the sizes, or the sweeps or seconds are spent.

        A goal that the guide meets and the colouring doesn't grows dearer. Once at its last price, it pulls its own
        vertices towards the guide's colours instead, which are sure to meet it. Nothing else is taken from the guide.
        """
        goals, network, wanted = self.goals, self.network, self.goals.met(guide)
        unit = len(goals) / max(goals.top, 1)  # so that a goal of mean value is worth 1
        worth = unit * network.value
        arcs_needed = goals.need * (goals.degrees / np.maximum(goals.totals, 1))
        state = self._state(start, FIRST_PRICE * worth, wanted * LAST_PRICE * worth * np.sqrt(arcs_needed), guide)
        over, under = np.zeros((2, self.instance.k))
        target, loose = goals.worth(wanted), LOOSE * self.instance.k / self.instance.n
        progress, step = 0.0, 1 / sweeps
        while progress < 1 and not self.halt[0]:
            stiffness, before = loose * (TIGHT / loose) ** progress, self.seconds
            score, _ = self._sweep(state, FADE**progress, stiffness, RISE * step * unit, reverting=False)
            fits = True
            if self.instance.sizes is not None:
                excess, lack = state.counts - network.most, network.least - state.counts
                over = np.maximum(over + DUAL_STEP * stiffness * excess, 0)
                under = np.maximum(under + DUAL_STEP * stiffness * lack, 0)
                state.charge[:], fits = over - under, max(excess.max(), lack.max()) <= 0
            if score >= target and fits:
                break
            step = max(1 / sweeps, (self.seconds - before) / seconds)
            progress += step
        return state.colours

    def revert(self, colours: Ints) -> Ints:
        """Move vertices to better supported colours, until none can without losing score or breaking the sizes."""
        # At twice its value, any goal outweighs any support.
        state = self._state(colours, 2 * self.network.value.astype(float), np.zeros(len(self.goals)), colours)
        moved = 1
        while moved:
            _, moved = self._sweep(state, 1.0, BARRED, 0.0, reverting=True)
        # The sweep knows only a goal's need of weight.
        lost = self.goals.least is not None and self.goals.score(state.colours) < self.goals.score(colours)
        return colours if lost else state.colours

    def total_support(self, colours: Ints) -> float:
        return float(self.network.support[np.arange(len(colours)), colours].sum(dtype=float))

    def _sweep(self, state: State, trust: float, stiffness: float, rise: float, reverting: bool) -> tuple[int, int]:
        score, moved, work = _sweep(self.network, state, trust, stiffness, rise, reverting, self.halt)
        self.seconds += CALL + work * slowness(self.instance) / WORK_A_SECOND
        return score, moved

    def _state(self, colours: Ints, price: Floats, last_price: Floats, guide: Ints) -> State:
        goals, n, k = self.goals, self.instance.n, self.instance.k
        agrees = np.repeat(colours[goals.owner], goals.degrees) == colours[goals.head]
        return State(
            colours=colours.astype(np.int32),
            agreeing=goals.sums(agrees * self.network.weight),
            counts=np.bincount(colours, minlength=k),
            price=price,
            last_price=last_price,
            guide=read_only(guide, np.int32),
            pull=np.zeros(n),
            awake=np.zeros(n, np.bool_),
            charge=np.zeros(k),
            gain=np.zeros(k),
            tally=np.zeros(k, np.int64),
        )


@lean_kernel
def _sweep(
    network: Network, state: State, trust: float, stiffness: float, rise: float, reverting: bool, halt: Ints
) -> tuple[int, int, int]:
    """Give each free vertex its best colour, and then press the unmet goals. Returns the score, moves and work.

    `trust` weighs the support, and `stiffness` each vertex by which a class is outside its sizes. When reverting, a
    goal pays only if it is met, and a vertex may take only a better supported colour.
    """
    free, owned, owner, first, head, weight, need, value, serves, served, served_weight, least, most, support = network
    colours, agreeing, counts, price, last_price, guide, pull, awake, charge, gain, tally = state
    score, moved, work = 0, 0, support.size + len(need)
    for v in free:
        if halted(halt):
            break
        old = colours[v]
        for c in range(len(gain)):
            others = counts[c] - (c == old)
            outside = max(others + 1 - most[c], 0) - max(least[c] - others, 0)
            gain[c] = trust * support[v, c] + pull[v] * (c == guide[v]) - charge[c] - stiffness * outside
            if reverting and c != old and support[v, c] <= support[v, old]:
                gain[c] = -math.inf
        if not awake[v] and _best(gain, old) == old:
            continue
        awake[v] = False

        # What the goals that v serves would pay, and then those that it owns.
        for a in range(serves[v], serves[v + 1]):
            g = served[a]
            colour = colours[owner[g]]
            rest = agreeing[g] - served_weight[a] * (colour == old)
            more = _paid(rest + served_weight[a], need[g], reverting) - _paid(rest, need[g], reverting)
            gain[colour] += price[g] * more
            work += 3
        for g in range(owned[v], owned[v + 1]):
            for a in range(first[g], first[g + 1]):
                tally[colours[head[a]]] += weight[a]
            for c in range(len(gain)):
                gain[c] += price[g] * _paid(tally[c], need[g], reverting)
                tally[c] = 0
            work += first[g + 1] - first[g] + len(gain)
        new = _best(gain, old)
        if new == old:
            continue

        colours[v], moved = new, moved + 1
        counts[old] -= 1
        counts[new] += 1
        for a in range(serves[v], serves[v + 1]):
            colour = colours[owner[served[a]]]
            agreeing[served[a]] += served_weight[a] * (np.int64(colour == new) - np.int64(colour == old))
        for g in range(owned[v], owned[v + 1]):
            agreeing[g] = 0
            for a in range(first[g], first[g + 1]):
                agreeing[g] += weight[a] * (colours[head[a]] == new)

    # Each unmet goal wakes its vertices, and either grows dearer or pulls them harder.
    for g in range(len(need)):
        if agreeing[g] >= need[g]:
            score += value[g]
            continue
        tug = rise * value[g] * (0 < last_price[g] <= price[g])
        price[g] += rise * value[g] * (price[g] < last_price[g])
        awake[owner[g]] = True
        pull[owner[g]] += tug
        for a in range(first[g], first[g + 1]):
            awake[head[a]] = True
            pull[head[a]] += tug * (guide[head[a]] == guide[owner[g]])
    return score, moved, work


@inlined
def _best(gain: Floats, old: int) -> np.int64:
    """The colour that gains most, and on a tie the old one."""
    new = np.int64(old)
    for c in range(len(gain)):
        if gain[c] > gain[new]:
            new = np.int64(c)
    return new


@inlined
def _paid(agreeing: int, need: int, wholly: bool) -> float:
    """The share of its price that a goal pays."""
    return 1.0 if agreeing >= need else 0.0 if wholly else agreeing / need
