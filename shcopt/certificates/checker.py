"""Checks a Soft Happy Colouring certificate: a colouring, and a proof that none scores more than a bound.

GRAPH is a DIMACS file. This file needs only NumPy. It takes the problem from its user, believes nothing in the
certificate, and doesn't search. Every test of a proof is a `require`. Arithmetic is in whole numbers, but for
`semidefinite` and `fewest_unhappy`, which say why theirs is safe.

docs/certificates.md gives the format and the limits, and docs/exact.md proves each rule. Start reading at `check`.
"""

import argparse
import gzip
import io
import json
import math
import re
import sys
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice, product, repeat
from typing import Any, NamedTuple

import numpy as np

Array = Any  # of NumPy, holding 64-bit whole numbers or truth values unless it says otherwise

MAGIC, MAGIC_2, MAGIC_3 = HEADERS = [b"shcopt certificate %d\n" % version for version in (1, 2, 3)]
PRESOLVE = ("merge", "fold", "border", "dominance")
PLAIN_ONLY = ("cuts", "spectral", "pairs")
IN_A_PART = ("branch", "cuts", "prices", "spectral", "pairs", "cores", "orbit")
STEPS = ("end", *PRESOLVE, "part", *IN_A_PART)
COUNTER, COLOURS, CUT, COUNT, LEMMA, CORE, CLASS, ORDER = range(8)  # the lines of a `cores` step
RATIOS = (1, 1.25, 1.5, 2, 3, 6)  # the values of t in the mixing inequality

MOST_VERTICES, MOST_COLOURS, MOST_CELLS, MOST_POINTS, MOST_BYTES = 1 << 25, 1 << 16, 10**9, 10**12, 1 << 31
# Work is counted in cells of a table. So much is allowed in any case, for each cell of the graph's tables, and for
# each byte of the file. Gzip packs at most about 1024 cells into a byte.
FREE_WORK, WORK_A_CELL, WORK_A_BYTE = 1 << 26, 256, 1024
ARRAY_WORK, NUMBER_WORK, KEPT_WORK = 4096, 64, 128  # to read an array; to handle a number in Python; and to keep one


class Refused(Exception):
    """The certificate doesn't prove what it claims."""


def require(holds: Any, fault: str) -> None:
    if not (holds.all() if isinstance(holds, np.ndarray) else holds):
        raise Refused(fault)


def sums(rows: Array, values: Array, count: int) -> Array:
    """For each of `count` rows, the sum of the values listed for it. A value may itself be a row of a table."""
    width = math.prod(values.shape[1:])
    result = np.zeros(count * width, np.int64)
    cells = rows if width == 1 else (rows[:, None] * width + np.arange(width)).ravel()
    np.add.at(result, cells, values.astype(np.int64, copy=False).ravel())
    return result.reshape(count, *values.shape[1:])


def weighted_sums(rows: Array, weights: Array, table: Array, sources: Array, count: int) -> Array:
    """The `sums` of weights × table[sources], by blocks so that memory doesn't grow with arcs × colours."""
    result = np.zeros((count, table.shape[1]), np.int64)
    width = max((1 << 20) // max(len(rows), count, 1), 1)
    for start in range(0, table.shape[1], width):
        block = slice(start, start + width)
        result[:, block] = sums(rows, weights[:, None] * table[:, block].take(sources, axis=0), count)
    return result


# The problem


class Network(NamedTuple):
    """A problem as its user gave it. Vertices and colours count from 0. Rows may repeat, or be loops."""

    given: Array  # each vertex's colour, or -1 if it is free
    k: int
    tails: Array
    heads: Array
    weights: Array | None = None  # whole multiples of `unit`, at most 10^18 in all
    unit: Fraction = Fraction(1)
    layers: Array | None = None
    neighbours: str = "both"
    at_least: int = 0
    thresholds: dict[int, Fraction] | None = None  # a ρ of their own for some vertices
    values: dict[int, Fraction] | None = None  # of some vertices' goals, in place of 1
    start: dict[int, int] | None = None  # a colour for some vertices, each of which pays `move_cost` to leave it
    move_cost: Fraction = Fraction(0)


class Goals:
    """A goal is met if its arcs whose heads have its owner's colour weigh at least its need. It then scores its value.

    A goal whose `least` is positive has a second need: those arcs must also number that many. Values are in points.
    Arc a belongs to goal[a], and arcs are sorted by goal and then head. In a plain problem, a vertex's first goal
    is its happiness, and its arcs go to all its neighbours.
    """

    def __init__(
        self, owner: Array, value: Array, need: Array, least: Array, goal: Array, head: Array, weight: Array
    ) -> None:
        self.owner, self.value, self.need, self.least = owner, value, need, least
        self.two_needs = bool((least > 0).any())
        self.goal, self.head, self.weight = goal, head, weight
        self.first = np.searchsorted(goal, np.arange(len(owner) + 1))
        self.total = sums(goal, weight, len(owner))
        self.slack = self.total - need
        self._around: dict[int, frozenset[int]] = {}

    def __len__(self) -> int:
        return len(self.owner)

    def score(self, colours: Array) -> int:
        agrees = colours[self.owner[self.goal]] == colours[self.head]
        weight, number = (sums(self.goal, amounts, len(self)) for amounts in (self.weight * agrees, agrees))
        return int(self.value[(weight >= self.need) & (number >= self.least)].sum())

    def arcs(self, chosen: Array) -> tuple[Array, Array]:
        """The arcs of the chosen goals, and for each arc the position of its goal among them."""
        degrees = self.first[chosen + 1] - self.first[chosen]
        position = np.repeat(np.arange(len(chosen)), degrees)
        return np.arange(len(position)) + (self.first[chosen] + degrees - np.cumsum(degrees))[position], position

    def around(self, g: int) -> frozenset[int]:
        if g not in self._around:
            self._around[g] = frozenset(self.head[self.first[g] : self.first[g + 1]].tolist())
        return self._around[g]


def runs(*columns: Array) -> Array:
    """For each row of a sorted table, whether it differs from the row before."""
    return np.any([np.diff(column, prepend=-1) != 0 for column in columns], axis=0)


def links_of(network: Network) -> tuple[Array, Array, Array, Array]:
    """Tails, layers, heads and weights, sorted in that order. Loops and weights of 0 go, and repeated rows add up."""
    tails, heads = network.tails, network.heads
    if network.neighbours == "both":
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    layers = np.zeros_like(tails) if network.layers is None else network.layers
    weights = np.ones_like(tails) if network.weights is None else network.weights
    rows = np.stack((tails, layers, heads, weights)).astype(np.int64)[:, (tails != heads) & (weights > 0)]
    tails, layers, heads, weights = rows[:, np.lexsort(rows[2::-1])]
    new = runs(tails, layers, heads)
    weights = weights[new] if network.weights is None else sums(np.cumsum(new) - 1, weights, int(new.sum()))
    return tails[new], layers[new], heads[new], weights


def scale_of(network: Network, rho: Fraction | None) -> int:
    """The points to a score of 1: the least number that makes the cost of a move and every value whole."""
    values = list((network.values or {}).values())
    if rho is None and network.unit.denominator > 1:
        values = [network.unit * max(int(np.gcd.reduce(links_of(network)[3])), 1)]
    return math.lcm(network.move_cost.denominator, *{value.denominator for value in values})


def require_few(points: Any) -> None:
    require(points <= MOST_POINTS, "the values and costs add up to more than 10^12 points")


def edge_goals(network: Network) -> Goals:
    """Happy edges: a goal for each link, owned by its tail, that needs its head and is worth its weight."""
    (tails, _, heads, weights), scale = links_of(network), scale_of(network, None)
    require_few(int(weights.sum()) * network.unit * scale)
    divisor, ones = int(np.gcd.reduce(weights)), np.ones_like(tails)
    value = weights // max(divisor, 1) * int(network.unit * divisor * scale)
    return Goals(tails, value, ones, 0 * ones, np.arange(len(tails)), heads, ones)


def vertex_goals(network: Network, rho: Fraction) -> Goals:
    """A goal for each vertex; or with layers, for each vertex and layer in which it has an arc."""
    forwards = np.stack(links_of(network))
    backwards = forwards[[2, 1, 0, 3]]
    arcs = np.hstack({"out": [forwards], "in": [backwards], "both": [forwards, backwards]}[network.neighbours])
    tails, layers, heads, weights = arcs[:, np.lexsort(arcs[2::-1])]
    new = runs(tails, layers)
    run = np.cumsum(new) - 1
    weights = weights // np.gcd.reduceat(weights, np.flatnonzero(new))[run]
    owner, goal = (np.arange(len(network.given)), tails) if network.layers is None else (tails[new], run)
    totals, which = np.unique(sums(goal, weights, len(owner)), return_inverse=True)
    need = np.array([math.ceil(rho * total) for total in totals.tolist()], np.int64)[which]
    if own := network.thresholds:
        for g in np.flatnonzero(np.isin(owner, list(own))).tolist():
            need[g] = math.ceil(own[int(owner[g])] * int(totals[which[g]]))
    scale = scale_of(network, rho)
    points = {v: int(value * scale) for v, value in (network.values or {}).items()}
    value = [points.get(v, scale) for v in owner.tolist()]
    require_few(sum(value))
    goals = Goals(owner, np.array(value, np.int64), need, 0 * need, goal, heads, weights)
    return with_least(goals, network.at_least) if network.at_least else goals


def with_least(goals: Goals, at_least: int) -> Goals:
    """Each goal also needs so many arcs, or all if it has fewer. If one need implies the other, only that one stays."""
    goal, degree = goals.goal, np.diff(goals.first)
    least = np.minimum(degree, at_least)
    rising, rank = goals.weight[np.lexsort((goals.weight, goal))], np.arange(len(goal)) - goals.first[goal]
    by_number = sums(goal, rising * (rank < least[goal]), len(goals)) >= goals.need  # the lightest are enough
    by_weight = sums(goal, rising * (rank > (degree - least)[goal]), len(goals)) < goals.need  # one fewer can't be
    need, weight = np.where(by_number, least, goals.need), np.where(by_number[goal], 1, goals.weight)
    return Goals(goals.owner, goals.value, need, least * ~(by_number | by_weight), goal, goals.head, weight)


def with_anchors(goals: Goals, start: dict[int, int], n: int, cost: int) -> Goals:
    """Vertex n + c is fixed in colour c. A vertex that starts in c has a last goal, worth `cost`, that needs it."""
    require_few(int(goals.value.sum()) + cost * max(len(start), 1))
    stayers, colours = np.array(sorted(start.items()), np.int64).reshape(-1, 2).T
    at = np.searchsorted(goals.owner, stayers, "right")
    columns = (goals.owner, stayers), (goals.value, cost), (goals.need, 1), (goals.least, 0), (np.diff(goals.first), 1)
    owner, value, need, least, degree = (np.insert(old, at, new) for old, new in columns)
    head, weight = np.insert(goals.head, goals.first[at], n + colours), np.insert(goals.weight, goals.first[at], 1)
    return Goals(owner, value, need, least, np.repeat(np.arange(len(owner)), degree), head, weight)


# The certificate


class Reader:
    """A certificate is a sequence of arrays. Each is a byte for its width, 4 bytes for its length, and its numbers.

    It also keeps the account of work. Whatever a certificate can ask for again and again is paid for before it is done.
    """

    def __init__(self, file: Any, cells: int) -> None:
        self.place, self.steps = "the header", 0
        header = file.read(len(MAGIC))
        require(header in HEADERS, "this is not a certificate of version 1, 2 or 3")
        self.version = 1 + HEADERS.index(header)
        packed = file.read()
        self.work_left = FREE_WORK + WORK_A_CELL * cells + WORK_A_BYTE * len(packed)
        size, stream = 0, gzip.GzipFile(fileobj=io.BytesIO(packed))
        while block := stream.read(1 << 22):  # a first pass finds damage before any slow step
            size += len(block)
            require(size <= MOST_BYTES, f"it unpacks to more than {MOST_BYTES:,} bytes")
        self.stream = gzip.GzipFile(fileobj=io.BytesIO(packed))

    def spend(self, work: int) -> None:
        self.work_left -= work
        require(self.work_left >= 0, "it asks for more work than is allowed for a graph and a file of these sizes")

    def _numbers(self, fewest: int, most: int, work_each: int) -> Array:
        head = self.stream.read(5)
        require(len(head) == 5 and head[0] in (1, 2, 4, 8), "an array is missing")
        width, length = head[0], int.from_bytes(head[1:], "little")
        require(fewest <= length <= most, "an array has the wrong length")
        self.spend(ARRAY_WORK + work_each * length)
        data = self.stream.read(length * width)
        require(len(data) == length * width, "an array is cut short")
        return np.frombuffer(data, f"<i{width}").astype(np.int64)

    def table(self, low: int, high: Any, *shape: int) -> Array:
        """The next array, which must have this shape, and numbers from `low` to `high`."""
        values = self._numbers(math.prod(shape), math.prod(shape), 1).reshape(shape)
        require((low <= values) & (values <= high), "a number is out of range")
        return values

    def listing(self, low: int, high: int, longest: int, work_each: int = 1) -> Array:
        """The same, for an array of any length up to `longest`."""
        values = self._numbers(0, longest, work_each)
        require((low <= values) & (values <= high), "a number is out of range")
        return values

    def number(self, low: int, high: int) -> int:
        return int(self.table(low, high, 1)[0])

    def step(self, *allowed: str) -> str:
        self.steps += 1
        self.place = f"step {self.steps}"
        name = STEPS[self.number(0, len(STEPS) - 1)]
        self.place += f" ({name})"
        require(name in allowed and (name != "orbit" or self.version > 2), "this step can't come here")
        return name


# Presolve


class Problem:
    """The problem as presolve leaves it: goals, and a list of colours for each vertex, with an optimum as high.

    Each rule turns any colouring into one that obeys it and scores no less. `merge` comes first and lifts the sizes,
    so no rule has to keep them. `sizes` has two rows: the least and the most vertices of each colour.
    """

    def __init__(self, read: Reader, goals: Goals, given: Array, k: int, sizes: Array | None, plain: bool) -> None:
        self.read, self.original, self.goals, self.plain = read, goals, goals, plain
        self.given, self.n, self.k, self.sizes = given, len(given), k, sizes
        self.stale = np.ones(len(goals), bool)  # the goals whose rows `tabulate` has yet to fill
        self.shift = 16 if (goals.weight > 1).any() else 0  # the bits that a cap has beyond those of a price
        self.expansion_left = 32 * self.n + 1024

    @cached_property
    def lists(self) -> Array:
        """By vertex and colour. It is made on first use, since `merge` may lower k a long way."""
        require(max(self.n, len(self.goals)) * self.k <= MOST_CELLS, f"a table has more than {MOST_CELLS:,} cells")
        return first_lists(self.given, self.k)

    def tabulate(self) -> None:
        """By goal and colour, for the present lists. A chooser has several colours on its list; the rest are fixed.

        short: the need, less the weight of the arcs to fixed vertices of that colour.
        few: likewise for the second need and the number of those arcs, if any goal has one.
        feasible: false if the goal can't be met in that colour.
        sure: true if the goal must be met when its owner takes that colour.
        """
        goals, lists, stale = self.goals, self.lists, np.flatnonzero(self.stale)
        if self.stale.all():
            self.short, self.feasible, self.sure = (np.zeros((len(goals), self.k), t) for t in (np.int64, bool, bool))
            self.few = np.zeros((len(goals), self.k if goals.two_needs else 1), np.int64)
        arcs, row = goals.arcs(stale)
        self.read.spend((len(stale) + len(arcs)) * self.k)
        self.chooser = lists.sum(1) > 1
        fixed = lists & ~self.chooser[:, None]
        self.fixed_count = fixed.sum(0)
        weights, heads = goals.weight[arcs], goals.head[arcs]
        need, own = goals.need[stale, None], lists[goals.owner[stale]]
        self.short[stale] = need - weighted_sums(row, weights, fixed, heads, len(stale))
        self.feasible[stale] = own & (weighted_sums(row, weights, lists, heads, len(stale)) >= need)
        self.sure[stale] = own & (self.short[stale] <= 0)
        if goals.two_needs:
            least, ones = goals.least[stale, None], np.ones_like(weights)
            self.few[stale] = least - weighted_sums(row, ones, fixed, heads, len(stale))
            self.feasible[stale] &= weighted_sums(row, ones, lists, heads, len(stale)) >= least
            self.sure[stale] &= self.few[stale] <= 0
        if self.sizes is not None and self.read.version > 1:
            self.feasible &= self.has_room()
        self.stale[:] = False

    def implied_sizes(self) -> tuple[Array, Array]:
        """A class holds its fixed vertices and what the others can't, and no more than the others leave."""
        assert self.sizes is not None
        least, most = np.maximum(self.sizes[0], self.fixed_count), self.sizes[1]
        return np.maximum(least, self.n - (most.sum() - most)), np.minimum(most, self.n - (least.sum() - least))

    def has_room(self) -> Array:
        """By goal and colour: whether the class can hold the owner, and enough choosers to make up what is short."""
        room = self.implied_sizes()[1] - self.fixed_count - self.chooser[self.goals.owner, None]
        heaviest = np.ones(len(self.goals), np.int64)
        np.maximum.at(heaviest, self.goals.goal, self.goals.weight)
        return room >= np.maximum(-(-self.short // heaviest[:, None]), np.maximum(self.few, 0))

    @cached_property
    def active(self) -> Array:
        """After presolve: the choosers, and the fixed vertices that own a goal or are the head of an arc."""
        return self.chooser | np.isin(np.arange(self.n), np.append(self.goals.owner, self.goals.head))

    def require_twins(self, c: int, d: int) -> None:
        """The choosers can swap these colours, and every colouring keeps its score, its lists and its sizes."""
        self.read.spend(1024 + 4 * self.n)
        alike = ((self.lists[:, c] == self.lists[:, d]) | ~self.active).all()
        if self.sizes is not None:
            alike &= (self.sizes[:, c] - self.fixed_count[c] == self.sizes[:, d] - self.fixed_count[d]).all()
        require(alike, "two colours can't be swapped")

    def merge(self) -> None:
        """When classes are merged, every arc that agreed still does."""
        renamed = self.read.table(0, self.k - 1, self.k)
        self.given = np.where(self.given < 0, -1, renamed[self.given])
        self.k, self.sizes = int(renamed.max()) + 1, None

    def fold(self) -> None:
        """A free leaf may as well copy its one neighbour. Every arc between the two then agrees."""
        goals, n = self.goals, self.n
        leaves = self.read.listing(0, n - 1, n)
        turn = np.full(n, n)  # when a vertex is removed
        turn[leaves] = np.arange(len(leaves))
        tail_turn, head_turn = turn[goals.owner[goals.goal]], turn[goals.head]
        earlier, later = np.minimum(tail_turn, head_turn), np.maximum(tail_turn, head_turn)
        gone = earlier < n
        stems = np.where(head_turn == later, goals.head, goals.owner[goals.goal])
        pairs = np.unique(earlier[gone] * n + stems[gone])  # a leaf's turn, with a neighbour that is left by then
        one_each = np.array_equal(pairs // n, np.arange(len(leaves)))
        require(one_each and (self.given[leaves] < 0).all(), "a vertex is not a free leaf")
        need = goals.need - sums(goals.goal, goals.weight * gone, len(goals))
        least, stays = goals.least - sums(goals.goal, gone, len(goals)), turn[goals.owner] == n
        arcs = goals.goal[~gone], goals.head[~gone], goals.weight[~gone]
        self.goals = Goals(goals.owner, goals.value, need * stays, least * stays, *arcs)

    def border(self) -> None:
        """A connected region of free vertices needs only the colours on its border, whichever way its arcs run.

        Its vertices of other colours agree only with each other, so all of them can take one colour on the list.
        """
        before, free = self.lists, self.given < 0
        self.lists = lists = self.read.table(0, 1, self.n, self.k) > 0
        require(lists.any(1) & (free | (lists == before).all(1)), "a list is empty, or changes the precolouring")
        bits, ends = np.packbits(lists, axis=1), (self.goals.owner[self.goals.goal], self.goals.head)
        for u, v in (ends, ends[::-1]):
            require(~free[u] | ~(bits[v] & ~bits[u]).any(1), "a list lacks a colour of a neighbour's")

    def dominance(self) -> None:
        """A colour can go if leaving it loses no more than a colour that stays is sure to gain.

        When v leaves c, only its own goals and those with an arc *to* v can be lost. Vertices are moved one at a time
        and stay within the old lists, so the tables hold for every move.
        """
        self.tabulate()
        goals, dropped = self.goals, self.read.table(0, 1, self.n, self.k) > 0
        self.read.spend(4 * ARRAY_WORK + len(goals.head) // 16 + len(goals) // 4)
        self.lists = self.lists & ~dropped
        require(self.lists.any(1), "a vertex is left with no colour")

        moves = dropped.any(1)
        movers, arcs, own = (np.flatnonzero(flags) for flags in (moves, moves[goals.head], moves[goals.owner]))
        served, values = goals.goal[arcs], goals.value[own, None]
        self.stale[served] = self.stale[own] = True
        at_head, at_owner = np.searchsorted(movers, goals.head[arcs]), np.searchsorted(movers, goals.owner[own])
        touched, row = np.unique(served, return_inverse=True)
        at_stake = self.feasible[touched] & ~self.sure[touched]
        wins = weighted_sums(at_head, goals.value[served], at_stake, row, len(movers))
        wins += sums(at_owner, values * self.feasible[own], len(movers))
        gain = (sums(at_owner, values * self.sure[own], len(movers)) * self.lists[movers]).max(1, keepdims=True)
        require(~dropped[movers] | (wins <= gain), "a dropped colour is not dominated")

    def require_tied(self, g: int, h: int, lost: int = 0) -> None:
        """Their owners share too many neighbours to be happy in different colours, if `lost` other edges disagree.

        A goal to stay never passes, since its one head is an anchor, which owns no goal.
        """
        around_u, around_v, slack = self.goals.around(g), self.goals.around(h), self.goals.slack
        self.read.spend(NUMBER_WORK + 2 * min(len(around_u), len(around_v)))
        common, owner = len(around_u & around_v), self.goals.owner
        adjacent = int(owner[h]) in around_u and int(owner[g]) in around_v
        require(adjacent and common + 2 + lost > slack[g] + slack[h], "two vertices aren't tied")


def first_lists(given: Array, k: int) -> Array:
    """A precoloured vertex has one colour on its list, and a free vertex has all."""
    return (given[:, None] < 0) | (given[:, None] == np.arange(k))


# A part, and its Lagrangian bound


class Part:
    """Bounds the value of those of some goals that are met, by a tree whose nodes shorten the lists."""

    def __init__(self, problem: Problem, chosen: Array) -> None:
        self.problem, self.read, self.chosen = problem, problem.read, chosen
        goals = problem.goals
        self.value, self.top = goals.value[chosen, None], int(goals.value[chosen].sum())
        arcs, row = goals.arcs(chosen)
        self.all_arcs, to_chooser = len(arcs), problem.chooser[goals.head[arcs]]
        arcs, self.goal = arcs[to_chooser], row[to_chooser]
        self.weight = goals.weight[arcs, None]
        # Weights are divided by this before they multiply a cap, which keeps the product under 2^60.
        self.divisor = 1 + (problem.original.total[chosen, None] >> 20) * (problem.shift > 0)

        owners, heads = goals.owner[chosen], goals.head[arcs]
        linked = heads if problem.sizes is None else np.flatnonzero(problem.chooser)
        self.vertices = np.union1d(owners, linked)
        self.read.spend(len(self.vertices) * problem.k + (0 if problem.sizes is None else problem.n // 16))
        self.owner, self.head = np.searchsorted(self.vertices, owners), np.searchsorted(self.vertices, heads)
        self.lists = problem.lists[self.vertices]  # at the node in hand
        self.chooser = problem.chooser[self.vertices, None]
        self.removed: list[Array] = []  # the cells of `lists` that were cleared on the way to that node
        self.tied = np.zeros((0, 2), np.int64)

    def bound(self) -> int:
        """The highest bound at any leaf, or of any colour that is struck out."""
        highest, bound, waiting = -1, self.top, []
        while True:
            step = self.read.step("end", *IN_A_PART)
            require(self.problem.plain or step not in PLAIN_ONLY, "this step holds only for a plain problem")
            if step in ("branch", "orbit"):
                option, others = self.choice(step == "orbit")
                if len(option) <= len(others):  # or the second child has no colour left
                    waiting.append((len(self.removed), option, bound))
                self.remove(others)
            elif step == "cuts":
                self.cuts()
            elif step == "prices":
                value, bounds = self.prices()
                struck = self.lists & (bounds <= min(self.read.number(-1, self.top), value - 1))
                self.remove(np.flatnonzero(struck))
                bound = min(bound, value)
                highest = max(highest, min(bound, int(bounds[struck].max(initial=-1))))
            elif step == "cores":
                bound = min(bound, self.top - Clauses(self.problem, self.chosen).loss())
            elif step != "end":
                bound = min(bound, expansion(self.problem, self.chosen, step))
            elif waiting:  # on to the second child of the last branch
                highest = max(highest, bound)
                depth, option, bound = waiting.pop()
                while len(self.removed) > depth:
                    self.lists.flat[self.removed.pop()] = True
                self.remove(option)
            else:
                return max(highest, bound)

    def remove(self, cells: Array) -> None:
        self.lists.flat[cells] = False
        self.removed.append(cells)

    def choice(self, with_twins: bool) -> tuple[Array, Array]:
        """The cells that the second child clears, and those that the first does, which keeps only the colour c.

        A colouring in which the vertex has a twin of c is, once the two are swapped, in the first child.
        """
        k = self.problem.k
        v, c = self.read.number(0, self.problem.n - 1), self.read.number(0, k - 1)
        self.read.spend(k)
        row = min(int(np.searchsorted(self.vertices, v)), len(self.vertices) - 1)
        colours = np.flatnonzero(self.lists[row])
        require(self.vertices[row] == v and c in colours and len(colours) > 1, "there is no such choice to branch on")
        twins = self.read.listing(0, k - 1, k).tolist() if with_twins else []
        for d in twins:
            self.problem.require_twins(c, d)
            require(self.lists[:, c] == self.lists[:, d], "two colours can't be swapped at this node")
        return row * k + np.unique([c, *twins]), row * k + colours[colours != c]

    def cuts(self) -> None:
        self.tied = self.read.table(0, len(self.chosen) - 1, self.read.number(0, 2 * self.all_arcs), 2)
        for g, h in self.chosen[self.tied].tolist():
            self.problem.require_tied(g, h)

    def multipliers(self) -> tuple[int, Array, Array, Array, Array]:
        """The unit, and in that unit the caps, the prices, and the multipliers of the cuts and of the sizes."""
        read, k, unit = self.read, self.problem.k, 1 << self.read.number(0, 24)
        require(self.top * unit <= 1 << 56, "its sums could overflow")
        most_price = unit if read.version == 1 else 2 * unit * self.value[self.goal]
        most_size = 1 << 30 if read.version == 1 else 32 * (self.top + 1) * unit
        cap = read.table(0, unit << self.problem.shift, len(self.chosen), k)
        price = read.table(0, most_price, len(self.goal), k)
        cut = read.table(0, 1 << (30 if read.version < 3 else 50), len(self.tied), k)
        return unit, cap, price, cut, read.table(-most_size, most_size, k)

    def prices(self) -> tuple[int, Array]:
        """The Lagrangian bound at this node, and by vertex and colour the bound if the vertex takes that colour.

        A goal that is met in c does without arcs that weigh at most `slack`, so `refund` covers what they are charged.
        Its profit and the prices of the arcs that do agree therefore add up to its value, at least. A cap is a share of
        that value.
        """
        problem, count = self.problem, len(self.chosen)
        unit, cap, price, cut, size = self.multipliers()
        self.read.spend(self.lists.size)
        require(problem.sizes is not None or not size.any(), "it rests on class sizes, but none are given")
        least, most = (0, 0) if problem.sizes is None else problem.sizes
        places = np.where(size > 0, most, least) - problem.fixed_count  # for choosers, on the side that is priced

        helps = self.lists[self.head]
        slack = sums(self.goal, helps * self.weight, count) - problem.short[self.chosen]
        refund = (np.maximum(slack, 0) // self.divisor * cap) >> problem.shift
        capped = (self.weight // self.divisor[self.goal] * cap[self.goal]) >> problem.shift
        charge = np.minimum(price, self.value[self.goal] * capped)
        if self.read.version > 1:  # an arc that the goal can't do without is charged in full; any other's product fits
            charge = np.where(self.weight > slack[self.goal], price, charge)

        income, largest = self.value * (unit + refund), self.value[:, 0] @ (refund.max(1) + float(unit))
        largest += price.max(1).sum(dtype=float) + 2 * cut.sum(dtype=float)
        largest += np.abs(size) @ np.abs(places).astype(float) + 2.0 * self.chooser.sum() * np.abs(size).max()
        require(largest <= 2.0**61, "its sums could overflow")

        profit = income - sums(self.goal, helps * charge, count)
        profit -= sums(self.tied[:, 0], cut, count) + sums(self.tied[:, 1], cut.sum(1, keepdims=True) - cut, count)
        profit = np.maximum(profit, 0) * (problem.feasible[self.chosen] & (slack >= 0))
        if problem.goals.two_needs:  # the second isn't priced, but a goal that can't meet it earns nothing
            profit *= sums(self.goal, helps, count) >= problem.few[self.chosen]
        worth = sums(self.head, price, len(self.lists)) + sums(self.owner, profit, len(self.lists))
        worth -= size * self.chooser
        best = np.where(self.lists, worth, worth.min()).max(1, keepdims=True)
        total = int(best.sum() + cut.sum() + size @ places)
        return total // unit, (total - best + worth) // unit


# Bounds from expansion, for a plain problem


class Component(NamedTuple):
    """Whole components of the original graph, with the colours as merged."""

    matrix: Array  # of adjacency, in single precision, whose sums are exact below 2^24
    need: Array
    given: Array
    feasible: Array  # by vertex and colour, for the first lists


def expansion(problem: Problem, chosen: Array, step: str) -> int:
    """A bound on the happy vertices of a set, less its other vertices that are always happy, plus the goals outside."""
    graph, read, k = problem.original, problem.read, problem.k
    require(
        np.array_equal(graph.owner, np.arange(problem.n)) and (graph.value == 1).all(),
        "it counts vertices, but there are values or moves",
    )
    inside = read.table(0, 1, problem.n) > 0
    members = np.flatnonzero(inside)
    problem.expansion_left -= len(members) + 4 * k + 128
    require(problem.expansion_left >= 0, "it has more steps of expansion than are allowed for a graph of this size")
    arcs, row = graph.arcs(members)
    require(inside[graph.head[arcs]], "an edge leaves the component")
    given, need = problem.given[members], graph.need[members]
    require(0 < len(members) <= 1 << 14 and (need > 0).all(), "the component isn't suitable")

    matrix = np.zeros((len(members), len(members)), np.float32)
    matrix[row, np.searchsorted(members, graph.head[arcs])] = 1
    lists = first_lists(given, k)
    component = Component(matrix, need, given, lists & (matrix @ lists.astype(np.float32) >= need[:, None]))
    if step == "pairs":
        bound = one_colour(component, graph.slack[members])
    else:
        least, most = (np.zeros(k, np.int64), np.full(k, problem.n)) if problem.sizes is None else problem.sizes
        bound = spectral(read, component, least - (problem.n - len(members)), most)
    always = members[(problem.sure[members] == problem.lists[members]).all(1)]
    return bound - len(np.setdiff1d(always, chosen)) + int((~inside[chosen]).sum())


def one_colour(component: Component, slack: Array) -> int:
    """All happy vertices have one colour, or else each is a partner of one of two that are happy and differ."""
    able = component.feasible.any(1)
    rows, slack = component.matrix[able], slack[able].astype(np.float32)
    may_differ = rows @ rows.T + 2 * rows[:, able] <= slack[:, None] + slack
    partners = may_differ.sum(1) - may_differ.diagonal()
    return int(max(component.feasible.sum(0).max(), np.sort(partners)[-2:].sum()))


def spectral(read: Reader, component: Component, least: Array, most: Array) -> int:
    """A class with a small share of the total need has unhappy vertices. A knapsack finds the cheapest classes."""
    _, need, given, feasible = component
    n, k, total, cells = len(need), len(most), int(need.sum()), read.number(1, 4096)
    light = np.cumsum([0, *np.sort(need)])  # the least need that so many vertices hold
    heavy = total - light[::-1]  # and the most
    unhappy = fewest_unhappy(proved_forms(read, component), heavy, cells)

    room = np.where(feasible.any(1), need + light[need], total + 1)  # the least need in a class where v is happy
    seeds = sums(given[given >= 0], need[given >= 0], k)
    caps = total - seeds.sum() + seeds - max(room.min() - seeds.max(), 0)  # past which no other class has a happy one
    by_size = heavy[most.clip(0, n)]
    alone = np.minimum(feasible.sum(0), most)[by_size > caps].max(initial=0)
    low, high = np.maximum(seeds, light[least.clip(0, n)]), np.minimum(caps, by_size)

    cell_top = np.arange(1, cells + 2) * total // cells
    loss = np.where(np.arange(cells + 1), n, 0)  # the fewest unhappy, by the sum of the cells of the classes so far
    for c in range(k):
        cost = np.maximum(unhappy, (room[given == c, None] > cell_top).sum(0))
        before, loss = loss, np.full(cells + 1, n)
        for g in range(low[c] * cells // total, high[c] * cells // total + 1):
            loss[g:] = np.minimum(loss[g:], before[: cells + 1 - g] + cost[g])
    return int(max(alone, n - loss[-k:].min()))


def proved_forms(read: Reader, component: Component) -> list[tuple[float, float]]:
    """(α, β) with αR + βrrᵀ − A semidefinite, for r the needs; and unless both are 0, the same for α′R − β′rrᵀ + A."""
    need, unit, forms = component.need, 1 << read.number(0, 50), []
    total, greatest = int(need.sum()), int(need.max())
    for sign in (1, -1):
        alpha, beta = read.number(0, 256 * unit), read.number(0, 256 * unit // total)
        require((alpha + beta * greatest) * greatest + unit <= 1 << 50, "the matrix is too large")
        if sign > 0 or alpha or beta:
            rest = np.outer(float(beta) * need, need) - np.float64(unit) * component.matrix
            require(semidefinite(np.diag(float(alpha) * need) + sign * rest), "the bound on an eigenvalue doesn't hold")
            forms.append((alpha / unit, beta * total / unit))
    return forms


def semidefinite(matrix: Array) -> bool:
    """Of a symmetric matrix of whole numbers up to 2^50 in size, held as doubles.

    Floating point only suggests a factor L. Once that is rounded, every partial sum in L·Lᵀ is a whole number under
    2^52, by Cauchy-Schwarz, and so exact. If the rest is diagonally dominant, the matrix is semidefinite.
    """
    root = np.sqrt(np.abs(matrix.diagonal()))
    margin = (len(root) + 16) * (root + root.max()) / 2  # for the rounding of L
    try:
        factor = np.rint(np.linalg.cholesky(matrix - np.diag(margin)))
    except np.linalg.LinAlgError:
        return False
    rest = matrix - factor @ factor.T
    small = (np.einsum("ij,ij->i", factor, factor) <= 2.0**51).all() and (np.abs(rest) <= 2.0**48).all()
    return bool(small and (2 * rest.diagonal().astype(np.int64) >= np.abs(rest).astype(np.int64).sum(1)).all())


def fewest_unhappy(forms: list[tuple[float, float]], heavy: Array, cells: int) -> Array:
    """For each g, a lower bound on the unhappy vertices in a class with g/cells to (g + 1)/cells of the total need.

    Each inequality is convex in the class's share s and its unhappy share u, but for a square that `bulge` covers, so
    it fails throughout a box if it fails at the corners. No term exceeds 10^5, so rounding errors stay below 10^-9.
    """
    counts = [0]
    while counts[-1] < len(heavy) - 1:
        counts.append(min(counts[-1] + 1 + counts[-1] // 64, len(heavy) - 1))
    s, u = np.arange(cells + 2)[:, None] / cells, heavy[[0, *counts]] / heavy[-1]
    h, (alpha, beta) = s - u, forms[0]
    impossible = np.zeros((cells + 1, len(counts)), bool)
    for t, low, curve in [(1.0, 0.0, 0.0)] + [(t, *form) for form in forms[1:] for t in RATIOS]:
        slack = alpha * ((t + 1) ** 2 * h + u) + beta * (t * h + s) ** 2 - 4 * t * h
        slack += low * ((t - 1) ** 2 * h + u) - curve * (t * h - s) ** 2
        bulge = curve * ((t - 1) / cells + t * np.diff(u)) ** 2 / 4
        slack = np.maximum(slack[:-1], slack[1:])
        impossible |= np.maximum(slack[:, :-1], slack[:, 1:]) + bulge < -1e-9
    return np.array([0, *np.add(counts, 1)])[np.cumprod(impossible, 1).sum(1)]


# Bounds from cores


class Clauses:
    """Clauses that every colouring satisfies once its colours are put in order, and cores among them.

    A literal's negative is its negation. The variables are 1 + v·k + c (v has colour c), `edges` + u·n + v (u < v have
    one colour), `losers` + g (goal g isn't met), and then the outputs of counters. An output (group, level) says that
    the true literals of `groups[group]` weigh at least `level`.
    """

    def __init__(self, problem: Problem, chosen: Array) -> None:
        self.problem, self.read, self.n, self.k = problem, problem.read, problem.n, problem.k
        self.read.spend(8 * len(chosen))
        self.edges = 1 + self.n * self.k
        self.losers = self.edges + self.n**2
        self.counters = self.losers + len(problem.goals)
        self.clauses: list[frozenset[int]] = []
        self.outputs: dict[int, tuple[int, int]] = {}
        self.groups: list[tuple[tuple[int, int], ...]] = [()]  # of literals, each with its weight
        self.totals = [0]  # what each group weighs
        # By literal or output. The costs of those that are true, and of the cores, add up to at most the value lost.
        self.costs = Counter[Any](
            dict(zip((self.losers + chosen).tolist(), problem.goals.value[chosen].tolist(), strict=True))
        )
        # What has been worked out before, so that naming a long group again costs nothing.
        self._numbers: dict[tuple[tuple[int, int], ...], int] = {(): 0}
        self._meanings: dict[tuple[int, int | None, bool], tuple[int, int]] = {}
        self._classes: dict[int, tuple[int, int, int]] = {}
        self._tallies: dict[tuple[int, ...], tuple[Counter[int], int]] = {}

    def takes(self, v: Any, c: int) -> Any:
        return 1 + v * self.k + c

    def agree(self, u: int, v: int) -> int:
        return self.edges + min(u, v) * self.n + max(u, v)

    def group(self, literals: list[int], weights: list[int] | None = None) -> int:
        """A number that is the same for the same literals and weights, in any order."""
        members = tuple(sorted(zip(literals, weights or repeat(1), strict=False)))
        if members not in self._numbers:
            self._numbers[members] = len(self.groups)
            self.groups.append(members)
            self.totals.append(sum(weight for _, weight in members))
        return self._numbers[members]

    def lines(self) -> Iterator[tuple[int, list[int], list[int]]]:
        """Each line's kind, literals and extra numbers."""
        while numbers := self.read.listing(-1 << 62, 1 << 62, 1 << 25, NUMBER_WORK).tolist():
            stream = iter(numbers)
            for kind in stream:
                literals, extra = counted(stream), counted(stream)
                self.read.spend(KEPT_WORK * (4 + len(literals)))
                known, last = self.counters + len(self.outputs), CORE if self.read.version == 1 else ORDER
                require(COUNTER <= kind <= last and all(0 < abs(x) < known for x in literals), "an unknown literal")
                yield kind, literals, extra

    def loss(self) -> int:
        """A value that every colouring loses, in goals that aren't met."""
        lost = 0
        for kind, literals, extra in self.lines():
            if kind == COUNTER:
                self.define(literals, extra if self.read.version > 1 else [])
                continue
            if kind == CUT:
                self.require_cut(literals)
            elif kind == CLASS:
                require(self.by_size(literals, extra), "a clause doesn't follow from the size of its class")
            elif kind == ORDER:
                self.require_order(literals, extra)
            elif kind in (COLOURS, COUNT):
                holds = self.by_cases(literals) if kind == COLOURS else self.by_counting(literals, extra)
                require(holds, "a clause doesn't follow from the meaning of its literals")
            else:
                require(self.by_propagation(literals, extra), "a lemma doesn't follow from its hints")
            self.clauses.append(frozenset(literals))
            if kind == CORE:
                lost += self.relax(literals)
        return lost

    def define(self, literals: list[int], extra: list[int]) -> None:
        """An output for each level. The extra numbers are weights and then levels, or none for a plain count."""
        weights, levels = extra[: len(literals)], extra[len(literals) :] if extra else range(1, len(literals) + 1)
        require(not extra or (levels and min(extra) > 0), "a counter lacks a positive weight or level")
        self.read.spend(KEPT_WORK * len(extra))
        first, group = self.counters + len(self.outputs), self.group(literals, weights)
        self.outputs |= {first + i: (group, level) for i, level in enumerate(levels)}

    def relax(self, core: list[int]) -> int:
        """One of a core's literals is true, so their least cost is lost. Each further one costs as before."""
        members, group = {self.outputs.get(x, x) for x in core}, self.group(core)
        cost = min((self.costs[x] for x in members), default=1)
        require(cost > 0 and len(members) == len(core), "a core has a literal that is no cost")
        self.costs.subtract(dict.fromkeys(members, cost))
        self.costs.update({(group, count): cost for count in range(2, len(core) + 1)})
        return cost

    def require_cut(self, literals: list[int]) -> None:
        """Neighbours agree or one is unhappy, unless a counter shows that few of their other edges disagree."""
        require(self.problem.plain, "a cut holds only for a plain problem")
        u, v = divmod(min((x for x in literals if x > 0), default=0) - self.edges, self.n)
        g, h = self.problem.goals.owner.searchsorted((u, v)).tolist()  # their first goals; an anchor has none
        unhappy = {self.losers + g, self.losers + h}
        require(0 <= u < v and h < len(self.problem.goals) and unhappy <= set(literals), "this is not a cut")
        group, count = self.outputs.get(-min(literals), (0, 0))
        if members := self.groups[group]:
            at_u, at_v = self.problem.goals.around(g), self.problem.goals.around(h)
            self.read.spend(8 * (len(at_u) + len(at_v)))
            others = {(-self.agree(u if w in at_u else v, w), 1) for w in (at_u ^ at_v) - {u, v}}
            require(len(others.intersection(members)) == len(members), "a cut counts an edge that it may not")
        self.problem.require_tied(g, h, count)

    def require_order(self, literals: list[int], extra: list[int]) -> None:
        """Colours that can be swapped may as well first appear among the choosers in rising order.

        So if v has the later colour d, some earlier vertex has c.
        """
        lists = self.problem.lists
        v, d = divmod(-literals[0] - 1, self.k) if literals else (-1, 0)
        c = extra[0] if len(extra) == 1 else -1
        require(0 <= v < self.n and 0 <= c < d, "this is not an order of colours")
        self.problem.require_twins(c, d)
        require(lists[v, c] == lists[v, d], "a fixed vertex can't change its colour")
        earlier = self.takes(np.flatnonzero(lists[:v, c]), c)
        require(len(earlier) < len(literals) and {*earlier.tolist()} <= {*literals}, "an order leaves out a vertex")

    def by_cases(self, literals: list[int]) -> bool:
        """Whether no colours of the few vertices that the clause speaks of make it false."""
        self.read.spend(1024 + self.k // 8)
        takes = [(*divmod(abs(x) - 1, self.k), x > 0) for x in literals if abs(x) < self.edges]
        pairs = {(*divmod(abs(x) - self.edges, self.n), x > 0) for x in literals if self.edges <= abs(x) < self.losers}
        vertices = {v for v, _, _ in takes} | {v for pair in pairs for v in pair[:2]}
        if len(vertices) > 3:
            return False
        # The colours that each vertex could have, were the clause false.
        options = {v: self.problem.lists[v].copy() for v in vertices}
        for g in {x - self.losers for x in literals if self.losers <= x < self.counters}:
            if (owner := int(self.problem.goals.owner[g])) in options:
                self.read.spend(NUMBER_WORK + self.k // 8)
                options[owner] &= self.problem.feasible[g]
        for v, c, positive in takes:
            if positive:
                options[v][c] = False
            else:
                options[v][:c] = options[v][c + 1 :] = False
        for u, v, positive in 2 * list(pairs):  # twice, to reach along a path of two
            if not positive:
                options[u] = options[v] = options[u] & options[v]
        # Three options are enough for a vertex to differ from two others.
        for colours in product(*(row.nonzero()[0][:3].tolist() for row in options.values())):
            colour = dict(zip(options, colours, strict=True))
            if not any((colour[u] == colour[v]) == positive for u, v, positive in pairs):
                return False
        return True

    def meaning(self, variable: int, c: int | None, second: bool) -> tuple[int, int]:
        """Any variable as an output. A goal isn't met if its arcs that disagree weigh more than it can spare.

        Given its owner's colour c, those are the arcs whose heads don't take c. The `second` need counts the arcs.
        """
        if variable in self.outputs:
            return self.outputs[variable]
        if variable < self.losers:
            return self.group([variable]), 1
        if (variable, c, second) not in self._meanings:
            goals, g = self.problem.goals, variable - self.losers
            heads, weights = (array[goals.first[g] : goals.first[g + 1]] for array in (goals.head, goals.weight))
            self.read.spend(ARRAY_WORK + KEPT_WORK * len(heads))
            if c is None:
                lost, slack = [-self.agree(u, int(goals.owner[g])) for u in heads.tolist()], int(goals.slack[g])
                if second and goals.least[g] > 0:
                    weights, slack = np.ones_like(weights), len(heads) - int(goals.least[g])
            else:
                able = self.problem.chooser[heads] & self.problem.lists[heads, c]
                lost, weights = (-self.takes(heads[able], c)).tolist(), weights[able]
                slack = int(weights.sum()) - int(self.problem.short[g, c])
            self._meanings[variable, c, second] = self.group(lost, weights.tolist()), slack + 1
        return self._meanings[variable, c, second]

    def by_size(self, literals: list[int], extra: list[int]) -> bool:
        """As `by_counting`, with the least or the greatest size of a class c as one more inequality."""
        problem = self.problem
        if problem.sizes is None or len(extra) < 2 or not 0 <= extra[0] < self.k:
            return False
        c, greatest, first, false = extra[0], extra[1], len(extra) - 2, set(literals)
        for x in literals[:first]:  # a goal is read in c, so its owner must have c if the clause is false
            if self.losers <= abs(x) < self.counters:
                v = int(problem.goals.owner[abs(x) - self.losers])
                if -self.takes(v, c) not in false and (problem.chooser[v] or not problem.lists[v, c]):
                    return False
        if c not in self._classes:
            self.read.spend(ARRAY_WORK + KEPT_WORK * self.n + self.k)
            members = self.takes(np.flatnonzero(problem.chooser & problem.lists[:, c]), c).tolist()
            least, most = (int(size[c] - problem.fixed_count[c]) for size in problem.implied_sizes())
            self._classes[c] = self.group(members), least, most
        group, least, most = self._classes[c]
        return self.by_counting(literals, extra[2:], c, (group, most + 1, False) if greatest else (group, least, True))

    def by_counting(self, literals: list[int], extra: list[int], c: int | None = None, *known: Any) -> bool:
        """Were the clause false, a literal for each extra number would give inequalities whose sum can't be met.

        Each inequality says whether a group reaches a level, and more may be `known`.
        """
        first, second, summed, least = literals[: len(extra)], any(extra), [], 0
        if any(self.losers <= -x < self.counters and self.problem.goals.least[-x - self.losers] > 0 for x in first):
            return False  # a goal that isn't met may still meet either one of two needs
        for group, level, reached in [*known, *((*self.meaning(abs(x), c, second), x < 0) for x in first)]:
            summed.append(group if reached else -group)
            least += level if reached else self.totals[group] - level + 1
        tally, most = self.tally(tuple(summed))
        false = set(literals)
        for x in {abs(x) for x in false}:
            most += max(tally[x] * (x not in false), tally[-x] * (-x not in false)) - max(tally[x], tally[-x])
        return most < least

    def tally(self, summed: tuple[int, ...]) -> tuple[Counter[int], int]:
        """What each literal weighs in these groups, and the most that can be true. A minus negates a group's own."""
        if summed not in self._tallies:
            self.read.spend(NUMBER_WORK * sum(len(self.groups[abs(group)]) for group in summed))
            tally = Counter[int]()
            for group in summed:
                for x, weight in self.groups[abs(group)]:
                    tally[x if group > 0 else -x] += weight
            self._tallies[summed] = tally, sum(max(tally[x], tally[-x]) for x in set(map(abs, tally)))
        return self._tallies[summed]

    def by_propagation(self, literals: list[int], hints: list[int]) -> bool:
        """Were the clause false, each hinted clause would force a literal, until one fails."""
        if not hints or min(hints) < 0 or max(hints) >= len(self.clauses):
            return False
        false, hinted = set(literals), [self.clauses[hint] for hint in hints]
        self.read.spend(sum(map(len, hinted)))
        for clause in hinted:
            if len(rest := clause - false) != 1:
                return not rest
            [forced] = rest
            false.add(-forced)
        return False


def counted(stream: Iterator[int]) -> list[int]:
    """A count, and then that many numbers."""
    count = next(stream, -1)
    numbers = list(islice(stream, max(count, 0)))
    require(len(numbers) == count, "a line is cut short")
    return numbers


# The whole proof


def check(path: Any, network: Network, rho: Fraction | None, sizes: Any = None) -> tuple[Array, Fraction, Fraction]:
    """The certificate's colouring, its score and the bound that is proved. Raises `Refused` otherwise.

    ρ is None for happy edges. `sizes` has two rows: the least and the most vertices of each colour.
    """
    given, n, k, read = np.asarray(network.given, np.int64), len(network.given), network.k, None
    plain = rho is not None and network.weights is None and network.layers is None and network.neighbours == "both"
    sizes = None if sizes is None else np.array(sizes, np.int64)
    try:
        with open(path, "rb") as file:
            read = Reader(file, (n + 2 * len(network.tails)) * k)
        require(plain or read.version > 1, "version 1 knows no weights, directions, layers or happy edges")
        scale = scale_of(network, rho)
        older = scale == 1 and not (network.values or network.move_cost or network.at_least or network.thresholds)
        require(older or read.version > 2, "only version 3 knows needs of their own, values, moves and fractions")
        colours = read.listing(0, 1 << 40, max(n, 1 << 20))
        require(len(colours) == n and colours.max() < k, "it is for a graph with other vertices or colours")
        require((given < 0) | (given == colours), "the colouring changes a precoloured vertex")
        members = np.bincount(colours, minlength=k)
        require(sizes is None or (sizes[0] <= members) & (members <= sizes[1]), "the colouring breaks the sizes")

        goals = edge_goals(network) if rho is None else vertex_goals(network, rho)
        start, cost, anchors = (
            network.start or {},
            int(network.move_cost * scale),
            np.arange(k if network.move_cost else 0),
        )
        if cost:
            goals, sizes = with_anchors(goals, start, n, cost), None if sizes is None else sizes + 1
        points = goals.score(np.append(colours, anchors)), read.number(0, int(goals.value.sum()))
        most = proved(Problem(read, goals, np.append(given, anchors), k, sizes, plain))
        score, claimed, bound = (Fraction(amount - cost * len(start), scale) for amount in (*points, most))
        require(bound <= claimed, f"it claims a bound of {claimed}, but proves only {bound}")
        require(score <= bound, f"its own colouring scores {score}, which is above its bound of {bound}")
        require(not read.stream.read(1), "something follows the last step")
        return colours, score, bound
    except Refused as error:
        fault = str(error)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        fault = f"it is damaged or cut short ({error})"
    except OSError as error:
        fault = f"it can't be read: {error.strerror}"
    except MemoryError:
        fault = "there is not enough memory to check it"
    raise Refused(f"{read.place if read else 'the header'}: {fault}")


def proved(problem: Problem) -> int:
    """Presolve, in the order that its proofs need, and then a bound for each part. Other goals count if they can."""
    read, order = problem.read, chain(PRESOLVE, repeat("dominance"))
    while (step := read.step("end", "part", next(order))) in PRESOLVE:
        getattr(problem, step)()
    problem.tabulate()
    bound, left = 0, np.ones(len(problem.goals), bool)
    while step == "part":
        chosen = read.listing(0, len(left) - 1, len(left))
        require(len(chosen) and left[chosen].all() and (np.diff(chosen) > 0).all(), "a part overlaps or isn't sorted")
        left[chosen] = False
        bound += Part(problem, chosen).bound()
        step = read.step("end", "part")
    return bound + int(problem.goals.value[left & problem.feasible.any(1)].sum())


# The graph file and the command line

WHOLE = r"([0-9]{1,18})"
NUMBER = r"[-+]?(?:[0-9]+/[0-9]+|(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?)"
HEADER = re.compile(rf"p(?:\s+[a-z]+)?\s+{WHOLE}\s+{WHOLE}(?:\s+{WHOLE})?")
EDGE = re.compile(rf"([ea])[ \t]+{WHOLE}[ \t]+{WHOLE}((?:[ \t]+{NUMBER})*)(?:[ \t]\s*)?")
SEED = re.compile(rf"n\s+{WHOLE}\s+(?:{WHOLE}|u|-1)")
# Above the header, other lines are passed over, unless they look like data or like the start of another format.
DATA = re.compile(r"p(\s|$)|[ean]\s+[-+]?\d")
FOREIGN = re.compile(r"[<{]|\[\s*[\[{\"]|\*vertices|dl\b|(section\s+)?graph\s*$|(.*\s)?graph\s*\[")
ROW = re.compile(rf"{WHOLE}(?:\s*,\s*|\s+)(\S+)")  # of a table by vertex
COLUMNS = "c shcopt columns "  # and then, in JSON, what the user called the weights and the layers


class Unreadable(Exception):
    """The graph or the command line isn't wholly understood."""


def expect(holds: Any, fault: str) -> None:
    if not holds:
        raise Unreadable(fault)


def lines_of(path: str) -> Iterator[tuple[int, str]]:
    """The lines that aren't blank, with their numbers. The file may be gzipped."""
    with open(path, "rb") as file:
        data = file.read(1 << 12)
        expect(data.startswith(b"\x1f\x8b") or b"\0" not in data, "it isn't text in UTF-8, plain or gzipped")
        data += file.read()
    if data.startswith(b"\x1f\x8b"):
        most = (1 << 22) + 64 * len(data)
        stream = gzip.GzipFile(fileobj=io.BytesIO(data))
        data = b"".join(islice(iter(lambda: stream.read(1 << 20), b""), (most >> 20) + 1))
        expect(len(data) <= most, "it unpacks to over 64 times its size. Unpack it first")
    expect(b"\0" not in data, "it isn't text in UTF-8, plain or gzipped")
    text = data.decode("utf-8-sig", errors="replace").removesuffix("\x1a")
    if text.startswith("```"):  # pasted with its fence
        text = "\n" + text.partition("\n")[2].rstrip().removesuffix("```")
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        if not line.isspace():
            yield number, line.strip(" \t\n")


class Dimacs:
    """`p edge n m [k]`, `e u v [weight [layer]]`, `a u v [weight [layer]]` and `n v colour`, as they are numbered."""

    def __init__(self, path: str, colours: int | None = None) -> None:
        self.colours = colours  # in place of the header's
        self.header: list[int] = []
        self.ends: list[int] = []  # two for each row
        self.is_arc: list[bool] = []
        self.values: list[str] = []  # what follows each row's ends
        self.seeds: list[tuple[int, int]] = []  # vertex and colour, or -1 for none
        self.columns: list[str] = []
        for number, line in lines_of(path):
            expect(self.take(line), f"line {number} is out of place, or not understood: {line[:60]!a}")
        expect(self.header, "there is no line 'p edge VERTICES EDGES [COLOURS]'")

    def take(self, typed: str) -> bool:
        """Whether the line is understood."""
        line = typed.strip().lower()
        if typed.strip().startswith(COLUMNS):
            self.columns.append(typed.strip().removeprefix(COLUMNS))
        if line[0] in "c#%":
            return not re.match(r"%+\s*matrixmarket", line)
        if not self.header:
            if found := HEADER.fullmatch(line):
                self.header = [int(field) for field in found.groups() if field]
            return bool(found) or not (DATA.match(line) or FOREIGN.match(line))
        if found := EDGE.fullmatch(typed.lower()):  # which may hold no space but blanks and tabs
            self.is_arc.append(found[1] == "a")
            self.ends += int(found[2]), int(found[3])
            self.values.append(found[4])
        elif found := SEED.fullmatch(line):
            self.seeds.append((int(found[1]), int(found[2] or -1)))
        return bool(found)

    def column(self, position: int, name: str) -> list[str]:
        """One of the fields that follow the ends, from every row."""
        cells = [values.split()[position : position + 1] for values in self.values]
        if [] in cells:
            row = cells.index([])
            raise Unreadable(f"the edge {self.ends[2 * row]} {self.ends[2 * row + 1]} has no {name}")
        return [cell for [cell] in cells]

    def own_names(self) -> dict[str | None, str]:
        """From the user's names for the two columns to ours."""
        try:
            [names] = map(json.loads, self.columns or ["[]"])
        except (ValueError, RecursionError):
            names = None
        expect(isinstance(names, list) and {*map(type, names)} <= {str}, f"its line '{COLUMNS}...' is damaged")
        return dict(zip(names, ("weight", "layer"), strict=False))

    def simple(self) -> Network:
        """Vertices count from 1 unless there is a vertex 0, and colours from 1 unless there is a colour 0."""
        n, m, *stated = self.header
        ends, seeds = (np.array(rows, np.int64).reshape(-1, 2) for rows in (self.ends, self.seeds))
        named = np.append(ends, seeds[:, 0])
        self.base, self.first_colour = base, first_colour = int(0 not in named), int(0 not in seeds[:, 1])
        vertices, colours = (seeds[seeds[:, 1] >= 0] - [base, first_colour]).T
        k = self.colours if self.colours is not None else stated[0] if stated else int(colours.max(initial=-1)) + 1
        expect(0 < n <= MOST_VERTICES, f"it must have from 1 to {MOST_VERTICES:,} vertices, not {n:,}")
        expect(0 < k <= MOST_COLOURS, f"it must have from 1 to {MOST_COLOURS:,} colours, not {k:,}")
        expect((named < n + base).all(), f"a vertex is outside {base} to {n - 1 + base}")
        expect((colours < k).all(), f"a colour is outside the {k} in the header")
        given = np.full(n, -1)
        given[vertices] = colours
        expect((given[vertices] == colours).all(), "a vertex has two colours")
        network = Network(given, k, ends[:, 0] - base, ends[:, 1] - base)
        expect(len(ends) >= m, f"it ends after {len(ends):,} of the {m:,} edges in its header")
        expect(len(ends) == m or len(links_of(network)[0]) <= m, f"it has more edges than the {m:,} in its header")
        return network

    def network(self, weight: str | None, neighbours: str, layer: str | None) -> Network:
        network, rows = self.simple(), np.arange(len(self.values))
        tails, heads = network.tails, network.heads
        if neighbours != "both":  # an `e` line runs both ways
            expect(any(self.is_arc) or not self.is_arc, f"--neighbours {neighbours} needs arcs, but it has no 'a' line")
            back = np.flatnonzero(np.logical_not(self.is_arc))
            tails, heads, rows = np.append(tails, heads[back]), np.append(heads, tails[back]), np.append(rows, back)
        network = network._replace(tails=tails, heads=heads, neighbours=neighbours)
        own = self.own_names()  # a file that was exported with `--weight repeats` has the counts as its weights
        weight, layer = own.get(weight, weight), own.get(layer, layer)
        expect(weight != "layer" and layer != "weight", f"its line '{COLUMNS}...' swaps two names. Delete it")
        if layer:
            names = self.column(1, "layer")
            expect(all(re.fullmatch("0|[1-9][0-9]{0,17}", name) for name in names), "a layer is not a whole number")
            network = network._replace(layers=np.array(list(map(int, names)), np.int64)[rows])
        if weight:
            typed = self.column(0, "weight") if weight == "weight" else ["1"] * len(self.values)
            weights, unit = in_units([typed[row] for row in rows.tolist()], tails != heads)
            network = network._replace(weights=weights, unit=unit)
        return network

    def table(self, path: str | None) -> dict[int, Fraction]:
        """Lines of a vertex, numbered as in the graph, and a number. The first may name the two columns."""
        found: dict[int, Fraction] = {}
        with reading(path):
            for i, (number, line) in enumerate(lines_of(path) if path is not None else ()):
                if row := ROW.fullmatch(line.lower()):
                    v = int(row[1]) - self.base
                    expect(0 <= v < self.header[0] and v not in found, f"line {number}: an unknown or repeated vertex")
                    found[v] = exact_number(row[2], f"line {number}: the second field")
                expect(row or not (i or re.search("[0-9]", line)), f"line {number} is not a vertex and a number")
        return found


@contextmanager
def reading(path: str | None) -> Iterator[None]:
    try:
        yield
    except (Unreadable, OSError, EOFError, zlib.error, MemoryError) as error:
        fault = getattr(error, "strerror", None) or str(error) or "there is not enough memory"
        raise Unreadable(f"can't read {path}: {fault}") from None


def exact_number(text: str, name: str) -> Fraction:
    """A decimal or a fraction, as it was typed."""
    known = len(text) <= 400 and re.fullmatch(NUMBER, text) and not re.search("/0+$", text)
    expect(known and Fraction(text) >= 0, f"{name} must be a number that isn't negative, not {text[:60]!a}")
    return Fraction(text)


def in_units(typed: list[str], counts: Array) -> tuple[Array, Fraction]:
    """The weights as whole multiples of a unit, and that unit. Rows that don't count get 0.

    The unit is their greatest common divisor, if they then add up to at most 10^18. Otherwise it is the least power of
    ten in which they add up to at most 10^17, and each is rounded to the nearest multiple: halves up, and never to 0.
    """
    exact = {text: exact_number(text, "a weight") for text in set(typed)}
    used, denominator = Counter(text for text, kept in zip(typed, counts.tolist(), strict=True) if kept), 1
    for other in {exact[text].denominator for text in used}:
        denominator = math.lcm(denominator, other)
        expect(denominator <= 10**2000, "the weights have too many different denominators")
    scaled = {text: int(exact[text] * denominator) for text in used}
    total = Fraction(sum(scaled[text] * times for text, times in used.items()), denominator)
    unit = Fraction(math.gcd(*scaled.values()) or 1, denominator)
    if total > 10**18 * unit:
        unit = Fraction(10) ** (len(str(total.numerator)) - len(str(total.denominator)) - 19)
        while total > 10**17 * unit:
            unit *= 10
    amounts = {text: max(math.floor(exact[text] / unit + Fraction(1, 2)), 1) for text in used if exact[text]}
    return np.array([amounts.get(text, 0) for text in typed], np.int64) * counts, unit


def sizes_of(pairs: list[str], n: int, k: int) -> Array:
    found = [re.fullmatch(f"{WHOLE}:{WHOLE}", pair) for pair in pairs]
    expect(all(found), "each of --sizes must be LEAST:MOST, in whole numbers")
    expect(len(pairs) in (1, k), f"--sizes takes one LEAST:MOST for all classes, or one for each of the {k}")
    bounds = [(int(pair[1]), min(int(pair[2]), n)) for pair in found if pair]
    expect(all(least <= most for least, most in bounds), "in --sizes, a least is above its most or above n")
    return np.broadcast_to(bounds, (k, 2)).T


def problem_of(args: argparse.Namespace) -> tuple[Network, Fraction | None, Array | None]:
    edges = args.objective == "edges"
    of_vertices = {args.rho, args.at_least, args.thresholds, args.values} - {None}
    expect(not (edges and of_vertices), "happy edges have no --rho, --at-least, --thresholds or --values")
    expect(edges or args.rho is not None or args.at_least is not None, "--rho is needed")
    rho = None if edges else exact_number("0" if args.rho is None else args.rho.strip().lower(), "--rho")
    expect(rho is None or rho <= 1, "--rho must be from 0 to 1")
    at_least, cost = args.at_least or 0, exact_number(args.move_cost.strip().lower(), "--move-cost")
    expect(0 <= at_least < 1 << 31, "--at-least must be a number of neighbours")
    expect(args.start or not cost, "--move-cost needs --start")
    with reading(args.graph):
        graph = Dimacs(args.graph, args.colours)
        network = graph.network(args.weight, args.neighbours, args.layer)
    thresholds, values, old = map(graph.table, (args.thresholds, args.values, args.start))
    expect(all(share <= 1 for share in thresholds.values()), "each of --thresholds must be from 0 to 1")
    start = {v: int(c) - graph.first_colour for v, c in old.items() if c.denominator == 1}
    expect(len(start) == len(old) and {*start.values()} <= {*range(network.k)}, "--start has an unknown colour")
    network = network._replace(at_least=at_least, thresholds=thresholds, values=values, start=start, move_cost=cost)
    return network, rho, args.sizes and sizes_of(args.sizes, len(network.given), network.k)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("graph", metavar="GRAPH")
    parser.add_argument("certificate", metavar="CERTIFICATE")
    parser.add_argument("--rho", help="a share from 0 to 1, unless the objective is edges")
    parser.add_argument("--sizes", nargs="+", metavar="LEAST:MOST", help="one for all classes, or one for each")
    parser.add_argument("--weight", choices=("weight", "repeats"), help="use the rows' weights, or count the rows")
    parser.add_argument("--neighbours", choices=("out", "in", "both"), default="both", help="whose colours count")
    parser.add_argument("--layer", choices=("layer",), help="keep the layers apart")
    parser.add_argument("--objective", choices=("vertices", "edges"), default="vertices", help="what is counted")
    parser.add_argument("--colours", type=int, metavar="K", help="the number of classes, in place of the graph's")
    parser.add_argument("--at-least", type=int, metavar="N", help="a vertex also needs N neighbours, or all it has")
    for name, what in (("thresholds", "its own rho"), ("values", "its value"), ("start", "its old colour")):
        parser.add_argument(f"--{name}", metavar="FILE", help=f"lines of a vertex and {what}")
    parser.add_argument("--move-cost", default="0", metavar="X", help="for each vertex that leaves its old colour")
    args = parser.parse_args()
    try:
        network, rho, sizes = problem_of(args)
        _, score, bound = check(args.certificate, network, rho, sizes)
    except Unreadable as error:
        parser.exit(2, f"{parser.prog}: error: {error}\n")
    except Refused as error:
        print(f"refused at {error}")
        return 1
    counted = "score" if network.values or network.move_cost or scale_of(network, rho) > 1 else "happy"
    print(f"optimal: {score}" if score == bound else f"{counted}: {score}, bound: {bound}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
