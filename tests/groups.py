"""Small problems with every variant, and their scores in plain Python from the numbers as typed."""

import random
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from shcopt.problem.by_vertex import ByVertex
from tests.networks import KINDS, Network, random_network
from tests.oracles import all_colourings, with_random_sizes, within_sizes

ASKS = ("colours", "sizes", "at_least", "thresholds", "values", "start", "moves")


@dataclass(frozen=True)
class Groups(Network):
    thresholds: dict
    values: dict

    def counter(self):
        """A function from any colouring to its goals met, its score and its moves."""
        instance, arcs = self.instance, self.arcs()
        start, cost = [] if instance.start is None else instance.start.tolist(), instance.move_cost or 0
        if "layers" not in self.kind:
            arcs = {(v, 0): {} for v in range(instance.n)} | arcs

        def count(colours):
            moves, met = sum(old not in (-1, colours[v]) for v, old in enumerate(start)), []
            for (v, _), around in arcs.items():
                same = {u: w for u, w in around.items() if colours[u] == colours[v]}
                if "edges" in self.kind:
                    met += [w for u, w in same.items() if v < u or "out" in self.kind or "in" in self.kind]
                elif len(same) >= min(instance.at_least or 0, len(around)):
                    enough = sum(same.values()) >= self.thresholds.get(v, self.rho) * sum(around.values())
                    met += [self.values.get(v, 1)] * enough
            return len(met), sum(met) - cost * moves, moves

        return count

    def scorer(self):
        count = self.counter()
        return lambda colours: count(colours)[1]

    def score(self, colours):
        colours = [int(c) for c in colours]
        assert within_sizes(self.instance, colours)
        assert all(given in (-1, c) for given, c in zip(self.instance.precolour.tolist(), colours, strict=True))
        return self.scorer()(colours)

    def fewest_moves(self):
        """Of the optimal colourings."""
        return -max((score, -moves) for _, score, moves in map(self.counter(), all_colourings(self.instance)))[1]


def random_groups(seed, asks=None, kind=None, n=7, k=3):
    """`asks` has some of ASKS, and `kind` is as for `random_network`. By default the seed picks both."""
    rng = random.Random(f"groups {seed}")
    asks = [ask for ask in ASKS if rng.random() < 0.45] if asks is None else asks.split()
    kind = rng.choice(("", "", "", *KINDS)) if kind is None else kind
    network = random_network(seed, kind, n, k)
    instance, rho, rows, by_vertex = network.instance, network.rho, network.rows, {"thresholds": {}, "values": {}}
    if "edges" in kind and "weights" in kind and rng.random() < 0.6:
        unit = Fraction(rng.choice(["0.1", "0.25", "1/3"]))
        rows = [(u, v, str(Fraction(weight) * unit), layer) for u, v, weight, layer in rows]
        if instance.links is not None:
            instance = replace(instance, links=replace(instance.links, unit=instance.links.unit * unit))
    if "colours" in asks:
        seeded = rng.randrange(k)
        precolour = np.where(instance.precolour < seeded, instance.precolour, -1)
        instance = replace(instance, precolour=precolour, unseeded=True)
    if "sizes" in asks:
        instance = with_random_sizes(instance, rng.randrange(10**6))
    if "edges" not in kind:
        if "at_least" in asks:
            instance, rho = replace(instance, at_least=rng.randint(1, 3)), rng.choice([rho, rho, Fraction(0)])
        for name, typed in (("thresholds", "0 0.28 0.5 2/3 1"), ("values", "0 0.1 0.5 2 3 7/3")):
            if name in asks:
                by_vertex[name] = {v: Fraction(rng.choice(typed.split())) for v in rng.sample(range(n), n // 2 + 1)}
                instance = replace(instance, **{name: ByVertex.of(n, by_vertex[name])})
    if "start" in asks or "moves" in asks:
        lowest = rng.choice([-1, 0])
        instance = replace(instance, start=np.array([rng.randrange(lowest, k) for _ in range(n)]))
    if "moves" in asks:
        instance = replace(instance, move_cost=Fraction(rng.choice(["0.1", "0.5", "1/3", "1", "2"])))
    return Groups(instance, rho, rows, network.kind, **by_vertex)
