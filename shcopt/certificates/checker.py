"""Checks a Soft Happy Colouring certificate: a colouring, and a proof that none makes more vertices happy than a bound.

    python checker.py GRAPH CERTIFICATE --rho R [--sizes LEAST:MOST ...]

GRAPH is a DIMACS file. This file needs only NumPy. It takes the graph, precolouring, ρ and class sizes from its user,
believes nothing in the certificate, and doesn't search. Every test of a proof is a `require`. Arithmetic is in whole
numbers, but for `fewest_unhappy`, which states its allowance.

docs/certificates.md gives the format, and docs/exact.md proves each rule.
"""

import argparse
import gzip
import math
import sys
import zlib
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice, repeat
from typing import Any

import numpy as np

Array = Any  # of NumPy, holding 64-bit whole numbers or truth values unless it says otherwise
Sizes = Any  # two rows: the least and the most vertices of each colour
MAGIC = b"shcopt certificate 1\n"
MOST_BYTES = 1 << 31  # unpacked; it also keeps every sum below 2^63
PRESOLVE = ("merge", "fold", "border", "dominance")
IN_A_PART = ("branch", "cuts", "prices", "spectral", "pairs", "cores")
STEPS = ("end", *PRESOLVE, "part", *IN_A_PART)
COUNTER, COLOURS, CUT, COUNT, LEMMA, CORE = range(6)  # the lines of a `cores` step
RATIOS = (1, 1.25, 1.5, 2, 3, 6)  # the values of t in the mixing inequality


class Refused(Exception):
    """The certificate doesn't prove what it claims."""


def require(holds: Any, fault: str) -> None:
    if not (holds.all() if isinstance(holds, np.ndarray) else holds):
        raise Refused(fault)


class Reader:
    """A certificate is a sequence of arrays. Each is a byte for its width, 4 bytes for its length, and its numbers."""

    def __init__(self, file: Any) -> None:
        self.place, self.steps, size = "the header", 0, 0
        require(file.read(len(MAGIC)) == MAGIC, "this is not a certificate of version 1")
        stream = gzip.GzipFile(fileobj=file)
        while block := stream.read(1 << 22):  # a first pass finds damage before any slow step
            size += len(block)
            require(size <= MOST_BYTES, f"it unpacks to more than {MOST_BYTES:,} bytes")
        file.seek(len(MAGIC))
        self.stream = gzip.GzipFile(fileobj=file)

    def array(self, low: int, high: int, *shape: int) -> Array:
        """The next array. Its numbers must be from `low` to `high`, and fill the shape if one is given."""
        head = self.stream.read(5)
        require(len(head) == 5 and head[0] in (1, 2, 4, 8), "an array is missing")
        length = int.from_bytes(head[1:], "little")
        require(length == math.prod(shape) if shape else length <= 1 << 25, "an array has the wrong length")
        data = self.stream.read(length * head[0])
        require(len(data) == length * head[0], "an array is cut short")
        values = np.frombuffer(data, f"<i{head[0]}").astype(np.int64)
        require((low <= values) & (values <= high), "a number is out of range")
        return values.reshape(shape or -1)

    def number(self, low: int, high: int) -> int:
        return int(self.array(low, high, 1)[0])

    def step(self, *allowed: str) -> str:
        self.steps += 1
        self.place = f"step {self.steps}"
        name = STEPS[self.number(0, len(STEPS) - 1)]
        self.place += f" ({name})"
        require(name in allowed, "this step can't come here")
        return name


def sums(rows: Array, values: Array, count: int) -> Array:
    """For each of `count` rows, the sum of the values listed for it."""
    result = np.zeros((count, *values.shape[1:]), np.int64)
    np.add.at(result, rows, values.astype(np.int64, copy=False))
    return result


class Graph:
    """Each edge is two arcs, sorted by tail and then head. Vertex v is happy with need[v] neighbours of its colour."""

    def __init__(self, tails: Array, heads: Array, need: Array) -> None:
        self.tails, self.heads, self.need, self.n = tails, heads, need, len(need)
        self.first = np.searchsorted(tails, np.arange(self.n + 1))
        self.degree = np.diff(self.first)
        self.spare = self.degree - need

    def around(self, v: int) -> list[int]:
        return self.heads[self.first[v] : self.first[v + 1]].tolist()

    def count(self, table: Array) -> Array:
        """For each vertex and colour, the number of neighbours for which the table is true."""
        return np.stack([np.bincount(self.tails[column[self.heads]], minlength=self.n) for column in table.T], 1)

    def require_tied(self, u: int, v: int, lost: int = 0) -> None:
        """They share too many neighbours to be happy in different colours, if `lost` of their other edges disagree."""
        common = len(set(self.around(u)).intersection(self.around(v)))
        require(v in self.around(u) and common + 2 + lost > self.spare[u] + self.spare[v], "two vertices aren't tied")


class Problem:
    """The instance as presolve leaves it: a graph and a list of colours for each vertex, with an optimum as high."""

    def __init__(self, graph: Graph, given: Array, k: int, sizes: Sizes | None) -> None:
        self.whole = self.graph = graph
        self.given, self.sizes = given, None if sizes is None else np.array(sizes, np.int64)
        self.lists = (given[:, None] < 0) | (given[:, None] == np.arange(k))

    def tabulate(self) -> None:
        self.chooser = self.lists.sum(1) > 1
        self.short = self.graph.need[:, None] - self.graph.count(self.lists & ~self.chooser[:, None])
        self.hopeful = self.lists & (self.graph.count(self.lists) >= self.graph.need[:, None])
        self.sure = self.lists & (self.short <= 0)

    def merge(self, read: Reader) -> None:
        """Merging classes makes no vertex unhappy. The sizes no longer apply."""
        column = read.array(0, self.lists.shape[1] - 1, self.lists.shape[1])
        self.given, self.sizes = np.where(self.given < 0, -1, column[self.given]), None
        self.lists = (self.given[:, None] < 0) | (self.given[:, None] == np.arange(column.max() + 1))

    def fold(self, read: Reader) -> None:
        """A free leaf may as well copy its neighbour. It is then happy, and the neighbour needs one fewer."""
        graph, need, left = self.graph, self.graph.need.copy(), np.ones(self.graph.n, bool)
        for leaf in read.array(0, graph.n - 1).tolist():
            stems = [u for u in graph.around(leaf) if left[u]]
            require(self.given[leaf] < 0 and left[leaf] and len(stems) == 1, "a vertex is not a free leaf")
            left[leaf], need[leaf], need[stems] = False, 0, need[stems] - 1
        kept = left[graph.tails] & left[graph.heads]
        self.graph = Graph(graph.tails[kept], graph.heads[kept], need)

    def border(self, read: Reader) -> None:
        """A connected region of free vertices needs only the colours on its border."""
        lists, free = read.array(0, 1, *self.lists.shape) > 0, self.given < 0
        require(lists.any(1) & (free | (lists == self.lists).all(1)), "a list is empty, or changes the precolouring")
        require(~free[:, None] | lists | (self.graph.count(lists) == 0), "a list lacks a colour of a neighbour's")
        self.lists = lists

    def dominance(self, read: Reader) -> None:
        """A colour can go if it wins no more for its vertex than a colour that stays is sure to."""
        self.tabulate()
        dropped = read.array(0, 1, *self.lists.shape) > 0
        wins = self.graph.count(self.hopeful & ~self.sure) + self.hopeful
        self.lists = self.lists & ~dropped
        require(self.lists.any(1), "a vertex is left with no colour")
        require(~dropped | (wins <= (self.sure & ~dropped).any(1)[:, None]), "a dropped colour is not dominated")


class Part:
    """Bounds how many of some vertices, the goals, can be happy, by a tree whose nodes shorten the lists."""

    def __init__(self, problem: Problem, goals: Array) -> None:
        self.problem, self.goals, graph = problem, goals, problem.graph
        arcs = np.isin(graph.tails, goals) & problem.chooser[graph.heads]
        everyone = np.arange(graph.n if problem.sizes is not None else 0)
        self.vertices = np.unique(np.concatenate((goals, graph.heads[arcs], everyone)))
        self.own, self.head = (np.searchsorted(self.vertices, v) for v in (goals, graph.heads[arcs]))
        self.tail, self.ties = np.searchsorted(goals, graph.tails[arcs]), np.zeros((0, 2), np.int64)

    def bound(self, read: Reader) -> int:
        highest, nodes = -1, [(self.problem.lists[self.vertices], len(self.goals))]
        while nodes:
            lists, bound = nodes.pop()
            while (step := read.step("end", *IN_A_PART)) != "end":
                if step == "branch":
                    v, c = read.number(0, self.problem.graph.n - 1), read.number(0, lists.shape[1] - 1)
                    option = (self.vertices == v)[:, None] & (np.arange(lists.shape[1]) == c)
                    others = (self.vertices == v)[:, None] & ~option
                    require((lists & option).any() and (lists & others).any(), "there is no such choice to branch on")
                    nodes.append((lists & ~option, bound))
                    lists = lists & ~others
                elif step == "cuts":
                    self.ties = read.array(0, len(self.goals) - 1, read.number(0, len(self.tail) * 2), 2)
                    for u, v in self.goals[self.ties].tolist():
                        self.problem.graph.require_tied(u, v)
                elif step == "prices":
                    value, bounds = self.prices(read, lists)
                    struck = lists & (bounds <= min(read.number(-1, len(self.goals)), value - 1))
                    bound, lists = min(bound, value), lists & ~struck
                    highest = max(highest, min(bound, int(bounds[struck].max(initial=-1))))
                elif step == "cores":
                    bound = min(bound, len(self.goals) - Clauses(self.problem, self.goals).loss(read))
                else:
                    bound = min(bound, self.expansion(read, step))
            highest = max(highest, bound)
        return highest

    def prices(self, read: Reader, lists: Array) -> tuple[int, Array]:
        """The Lagrangian bound for these multipliers, and the bound if a vertex takes a colour."""
        goals, k, unit = len(self.goals), lists.shape[1], 1 << read.number(0, 24)
        cap, price = read.array(0, unit, goals, k), read.array(0, unit, len(self.tail), k)
        cut, size = read.array(0, 1 << 30, len(self.ties), k), read.array(-1 << 30, 1 << 30, k)
        short, helps = self.problem.short[self.goals], lists[self.head]
        profit = unit - short * cap + sums(self.tail, helps * np.maximum(cap[self.tail] - price, 0), goals)
        profit -= sums(self.ties[:, 0], cut, goals) + sums(self.ties[:, 1], cut.sum(1)[:, None] - cut, goals)
        worth, total = sums(self.head, price, len(lists)) - size, int(cut.sum())
        worth[self.own] += np.maximum(profit, 0) * (sums(self.tail, helps, goals) >= short)
        if size.any():
            require(self.problem.sizes is not None, "it rests on class sizes, but none are given")
            total += int((size * self.problem.sizes).max(0).sum())
        best = np.where(lists, worth, worth.min()).max(1)
        total += int(best.sum())
        return total // unit, (total - best[:, None] + worth) // unit

    def expansion(self, read: Reader, step: str) -> int:
        """From a bound on whole components of the original graph, less their other vertices that are always happy."""
        problem, graph = self.problem, self.problem.whole
        inside = read.array(0, 1, graph.n) > 0
        require(inside[graph.tails] == inside[graph.heads], "an edge leaves the component")
        require(0 < inside.sum() <= 1 << 14 and (graph.need[inside] > 0).all(), "the component isn't suitable")
        row, arcs = np.cumsum(inside) - 1, inside[graph.tails]
        matrix = np.zeros((row[-1] + 1,) * 2, np.float32)  # whose sums are exact below 2^24
        matrix[row[graph.tails[arcs]], row[graph.heads[arcs]]] = 1
        given, need = problem.given[inside], graph.need[inside]
        lists = (given[:, None] < 0) | (given[:, None] == np.arange(problem.lists.shape[1]))
        hopeful = lists & (matrix @ lists.astype(np.float32) >= need[:, None])
        if step == "pairs":
            able = hopeful.any(1)
            rows, spare = matrix[able], graph.spare[inside][able].astype(np.float32)
            may_differ = rows @ rows.T + 2 * rows[:, able] <= spare[:, None] + spare
            bound = max(hopeful.sum(0).max(), np.sort(may_differ.sum(1) - may_differ.diagonal())[-2:].sum())
        else:
            sizes = np.outer([0, graph.n], np.ones(lists.shape[1], int)) if problem.sizes is None else problem.sizes
            bound = spectral(read, matrix, need, given, hopeful, sizes[0] - (~inside).sum(), sizes[1])
        always = inside & (problem.sure == problem.lists).all(1)
        return int(bound - always.sum() + always[self.goals].sum() + (~inside[self.goals]).sum())


def semidefinite(matrix: Array) -> bool:
    """Of a symmetric matrix of whole numbers up to 2^50 in size, held as doubles.

    Floating point only suggests a factor L. Once that is rounded, every partial sum in L·Lᵀ is a whole number under
    2^52, by Cauchy-Schwarz, and so exact. If the rest is diagonally dominant, the matrix is semidefinite.
    """
    root = np.sqrt(np.abs(matrix.diagonal()))
    try:
        factor = np.rint(np.linalg.cholesky(matrix - np.diag((len(root) + 16) * (root + root.max()) / 2)))
    except np.linalg.LinAlgError:
        return False
    rest = matrix - factor @ factor.T
    small = (np.einsum("ij,ij->i", factor, factor) <= 2.0**51).all() and (np.abs(rest) <= 2.0**48).all()
    return bool(small and (2 * rest.diagonal().astype(np.int64) >= np.abs(rest).astype(np.int64).sum(1)).all())


def spectral(read: Reader, matrix: Array, need: Array, given: Array, hopeful: Array, least: Array, most: Array) -> int:
    """A class with a small share of the total need has unhappy vertices. A knapsack finds the cheapest classes."""
    n, total, cells, unit = len(need), int(need.sum()), read.number(1, 4096), 1 << read.number(0, 50)
    forms = []
    for sign in (1, -1):  # αR + βrrᵀ − A and α'R − β'rrᵀ + A, for r = need. With α' = β' = 0, the second is left out
        alpha, beta = read.number(0, 256 * unit), read.number(0, 256 * unit // total)
        require((alpha + beta * int(need.max())) * int(need.max()) + unit <= 1 << 50, "the matrix is too large")
        if sign > 0 or alpha or beta:
            rest = np.outer(float(beta) * need, need) - np.float64(unit) * matrix
            require(semidefinite(np.diag(float(alpha) * need) + sign * rest), "the bound on an eigenvalue doesn't hold")
            forms.append((alpha / unit, beta * total / unit))
    light = np.cumsum([0, *np.sort(need)])  # the least need that so many vertices hold
    heavy = total - light[::-1]
    unhappy, top = fewest_unhappy(forms, heavy, cells), np.arange(1, cells + 2) * total // cells
    room = np.where(hopeful.any(1), need + light[need], total + 1)  # the least need in a class where v is happy
    seeds = sums(given[given >= 0], need[given >= 0], len(most))
    caps = total - seeds.sum() + seeds - max(room.min() - seeds.max(), 0)  # beyond which no other class has a happy
    one_colour = np.minimum(hopeful.sum(0), most)[heavy[most.clip(0, n)] > caps].max(initial=0)
    loss = np.where(np.arange(cells + 1), n, 0)  # the least, by the sum of the cells of the classes so far
    for c in range(len(most)):
        cost = np.maximum(unhappy, (room[given == c, None] > top).sum(0))
        low, high = max(seeds[c], light[least.clip(0, n)[c]]), min(caps[c], heavy[most.clip(0, n)[c]])
        before, loss = loss, np.full(cells + 1, n)
        for g in range(low * cells // total, high * cells // total + 1):
            loss[g:] = np.minimum(loss[g:], before[: cells + 1 - g] + cost[g])
    return int(max(one_colour, n - loss[-len(most) :].min()))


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


class Clauses:
    """Clauses that every colouring satisfies, and cores among them. A literal's negative is its negation.

    The variables are 1 + v·k + c (v has colour c), `edges` + u·n + v (u < v have one colour), `losers` + v (v is
    unhappy), and then the outputs of counters (at least so many of some literals are true).
    """

    def __init__(self, problem: Problem, goals: Array) -> None:
        self.problem, (self.n, self.k) = problem, problem.lists.shape
        self.edges = 1 + self.n * self.k
        self.losers = self.edges + self.n**2
        self.outputs: dict[int, tuple[tuple[int, ...], int]] = {}
        self.clauses: list[frozenset[int]] = []
        self.costs: set[Any] = set((self.losers + goals).tolist())  # those true, plus the cores, are at most the loss

    def agree(self, u: int, v: int) -> int:
        return self.edges + min(u, v) * self.n + max(u, v)

    def loss(self, read: Reader) -> int:
        cores = 0
        while numbers := read.array(-1 << 62, 1 << 62).tolist():
            stream = iter(numbers)
            for kind in stream:
                literals, extra = listed(stream), listed(stream)
                known = self.losers + self.n + len(self.outputs)
                require(COUNTER <= kind <= CORE and all(0 < abs(x) < known for x in literals), "an unknown literal")
                if kind == COUNTER:
                    members = tuple(sorted(literals))
                    self.outputs |= {known + i: (members, i + 1) for i in range(len(members))}
                    continue
                if kind == CUT:
                    self.require_cut(literals)
                elif kind in (COLOURS, COUNT):
                    holds = self.by_cases(literals) if kind == COLOURS else self.by_counting(literals, len(extra))
                    require(holds, "a clause doesn't follow from the meaning of its literals")
                else:
                    require(self.by_propagation(literals, extra), "a lemma doesn't follow from its hints")
                self.clauses.append(frozenset(literals))
                if kind == CORE:  # one of its literals is true, so charge for that and let the others cost as before
                    costs = {self.outputs.get(x, x) for x in literals}
                    require(costs <= self.costs and len(costs) == len(literals), "a core has a literal that is no cost")
                    self.costs -= costs
                    self.costs |= {(tuple(sorted(literals)), t) for t in range(2, len(literals) + 1)}
                    cores += 1
        return cores

    def require_cut(self, literals: list[int]) -> None:
        """Neighbours agree or one is unhappy, unless a counter shows that few of their other edges disagree."""
        graph, (members, count) = self.problem.graph, self.outputs.get(-min(literals, default=0), ((), 0))
        u, v = divmod(min((x for x in literals if x > 0), default=0) - self.edges, self.n)
        require(0 <= u < v and {self.losers + u, self.losers + v} <= set(literals), "this is not a cut")
        others = {-self.agree(a, w) for a, b in ((u, v), (v, u)) for w in {*graph.around(a)} - {b, *graph.around(b)}}
        require(len(others.intersection(members)) == len(members), "a cut counts an edge that it may not")
        graph.require_tied(u, v, count)

    def by_cases(self, literals: list[int]) -> bool:
        """Try every colouring of the few vertices that the clause speaks of."""
        lists, facts = self.problem.lists, []
        for x in literals:
            if abs(x) < self.edges:
                facts.append((x, *divmod(abs(x) - 1, self.k), False))
            elif abs(x) < self.losers:
                facts.append((x, *divmod(abs(x) - self.edges, self.n), True))
        vertices = sorted({v for _, v, _, _ in facts} | {u for _, _, u, is_edge in facts if is_edge})
        if len(vertices) > 3 or math.prod(lists[vertices].sum(1).tolist()) > 1 << 24:
            return False
        colour = dict(zip(vertices, np.ix_(*lists[vertices]), strict=True))
        truths = [(colour[v] == (colour[u] if is_edge else u)) == (x > 0) for x, v, u, is_edge in facts]
        truths += [~self.problem.hopeful[v][colour[v]] for v in vertices if self.losers + v in literals]
        return bool(np.all(sum(truths)))

    def by_counting(self, literals: list[int], first: int) -> bool:
        """Were the clause false, its first few literals would give inequalities whose sum can't be met."""
        tally, least, graph = Counter[int](), 0, self.problem.graph
        for x in literals[:first]:
            members, count = self.outputs.get(abs(x), ((abs(x),), 1))
            if 0 <= (v := abs(x) - self.losers) < self.n:
                members, count = tuple(-self.agree(u, v) for u in graph.around(v)), int(graph.spare[v]) + 1
            tally.update(members if x < 0 else [-member for member in members])
            least += count if x < 0 else len(members) - count + 1
        false = set(literals)
        return sum(max(tally[x] * (x not in false), tally[-x] * (-x not in false)) for x in {*map(abs, tally)}) < least

    def by_propagation(self, literals: list[int], hints: list[int]) -> bool:
        """Were the clause false, each hinted clause would force a literal, until one fails."""
        false, clauses = set(literals), self.clauses
        for hint in hints:
            if not 0 <= hint < len(clauses) or len(rest := clauses[hint] - false) > 1:
                return False
            if not rest:
                return True
            false.add(-min(rest))
        return False


def listed(stream: Iterator[int]) -> list[int]:
    return list(islice(stream, max(next(stream, 0), 0)))


def check(path: Any, edges: Array, given: Array, k: int, rho: Fraction, sizes: Sizes | None) -> tuple[Array, int, int]:
    """The certificate's colouring, its happy count and the bound that is proved. Raises `Refused` otherwise.

    Vertices and colours count from 0. `edges` has a row for each edge, and `given[v]` is -1 if v is free.
    """
    n, edges, given = len(given), edges[edges[:, 0] != edges[:, 1]].astype(np.int64), given.astype(np.int64)
    arcs = np.sort(np.concatenate((edges @ [n, 1], edges @ [1, n])))
    tails, heads = np.divmod(arcs[np.diff(arcs, prepend=-1) > 0], n)
    graph = Graph(tails, heads, np.array([math.ceil(rho * d) for d in np.bincount(tails, minlength=n).tolist()]))
    read = None
    try:
        with open(path, "rb") as file:
            read = Reader(file)
            colours = read.array(0, 1 << 40)
            require(len(colours) == n and colours.max() < k, "it is for a graph with other vertices or colours")
            claimed = read.number(0, n)
            require((given < 0) | (given == colours), "the colouring changes a precoloured vertex")
            members = np.bincount(colours, minlength=k)
            require(sizes is None or (sizes[0] <= members) & (members <= sizes[1]), "the colouring breaks the sizes")
            bound = proved(read, Problem(graph, given, k, sizes))
            require(bound <= claimed, f"it claims a bound of {claimed}, but proves only {bound}")
            require(not read.stream.read(1), "something follows the last step")
    except (Refused, EOFError, zlib.error, OSError, MemoryError) as error:
        fault = error if isinstance(error, Refused) else f"it is damaged, cut short or too large ({error})"
        raise Refused(f"{read.place if read else 'the header'}: {fault}") from None
    agreeing = np.bincount(tails[colours[tails] == colours[heads]], minlength=n)
    return colours, int((agreeing >= graph.need).sum()), bound


def proved(read: Reader, problem: Problem) -> int:
    """Presolve, in the order that its proofs need, and then a bound for each part. Other vertices count if they can."""
    order = chain(PRESOLVE, repeat("dominance"))
    while (step := read.step("end", "part", next(order))) in PRESOLVE:
        getattr(problem, step)(read)
    problem.tabulate()
    bound, left = 0, np.ones(problem.graph.n, bool)
    while step == "part":
        goals = read.array(0, problem.graph.n - 1)
        require(len(goals) and left[goals].all() and (np.diff(goals) > 0).all(), "a part overlaps or isn't sorted")
        left[goals] = False
        bound += Part(problem, goals).bound(read)
        step = read.step("end", "part")
    return bound + int(problem.hopeful[left].any(1).sum())


def read_dimacs(path: str) -> tuple[Array, Array, int]:
    """`p edge n m [k]`, `e u v` and `n v colour`. Vertices count from 1 unless there is a vertex 0; so do colours."""
    rows: dict[str, list[list[int]]] = {"p": [], "e": [], "n": []}
    with (gzip.open if path.endswith(".gz") else open)(path, "rt", encoding="utf-8-sig", errors="replace") as file:
        for kind, *fields in filter(None, (line.lower().split() for line in file)):
            if kind in rows:
                rows[kind].append([-1 if field == "u" else int(field) for field in fields[kind == "p" :]])
    [(n, m, *k)] = rows["p"]
    edges, seeds = (np.array([row[:2] for row in rows[kind]], np.int64).reshape(-1, 2) for kind in "en")
    base, given = int(0 not in edges and 0 not in seeds[:, 0]), np.full(n, -1)
    vertices, colours = (seeds[seeds[:, 1] >= 0] - [base, 0 not in seeds[:, 1]]).T
    given[vertices], count = colours, k[0] if k else int(colours.max()) + 1
    within = (base <= edges).all() and (edges < n + base).all() and (vertices >= 0).all() and given.max() < count
    if len(edges) < m or not within or (given[vertices] != colours).any():
        raise ValueError("its lines contradict the header or each other")
    return edges - base, given, count


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("graph")
    parser.add_argument("certificate")
    parser.add_argument("--rho", required=True, type=Fraction)
    parser.add_argument("--sizes", nargs="+", metavar="LEAST:MOST", help="one for all classes, or one for each")
    args = parser.parse_args()
    try:
        edges, given, k = read_dimacs(args.graph)
        pairs = [[min(max(int(size), 0), len(given)) for size in pair.split(":")] for pair in args.sizes or ()]
        sizes = np.broadcast_to(pairs, (k, 2)).T if pairs else None
        if not 0 <= args.rho <= 1:
            raise ValueError("rho must be from 0 to 1")
        _, happy, bound = check(args.certificate, edges, given, k, args.rho, sizes)
    except (ValueError, IndexError, OSError, EOFError) as error:
        parser.error(f"can't read {args.graph} as DIMACS with this rho and these sizes: {error}")
    except Refused as error:
        print(f"refused at {error}")
        return 1
    print(f"optimal: {happy}" if happy == bound else f"happy: {happy}, bound: {bound}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
