"""Whatever line of a `cores` step the checker accepts is true, by the meanings that docs/certificates.md gives."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np

from shcopt.certificates import checker
from shcopt.certificates.checker import CLASS, COLOURS, COUNT, COUNTER, ORDER
from shcopt.exact.bounds.cores.search import CoreBound
from shcopt.exact.presolve import presolve
from shcopt.problem.sizes import Sizes
from tests.certificates.proofs import checked, proof_by
from tests.networks import random_network
from tests.oracles import all_colourings, goals_of


def in_order(instance, colours):
    """Whether colours that could be swapped first appear in rising order."""
    first = [[*colours, c].index(c) for c in range(instance.k)]
    unused = [c for c in range(instance.k) if c not in instance.precolour]
    sizes = list(zip(*instance.sizes, strict=True))
    return all(first[c] <= first[d] for c in unused for d in unused if c < d and sizes[c] == sizes[d])


class Truth:
    """The value of each variable in every colouring, of an instance with sizes."""

    def __init__(self, instance, rho):
        rows, goals = np.array([c for c in all_colourings(instance) if in_order(instance, c)]), goals_of(instance, rho)
        self.variables = [None, *(rows[:, v] == c for v in range(instance.n) for c in range(instance.k))]
        self.variables += [rows[:, u] == rows[:, v] for u in range(instance.n) for v in range(instance.n)]
        self.variables += list(np.transpose([~goals.met(row) for row in rows]))

    def of(self, literal):
        return self.variables[abs(literal)] == (literal > 0)

    def define(self, literals, extra):
        size = len(literals)
        total = sum(weight * self.of(x) for x, weight in zip(literals, extra[:size] or [1] * size, strict=True))
        self.variables += [total >= level for level in extra[size:] or range(1, size + 1)]


def mutant(rng, literals, extra, variables):
    literals, extra, i = list(literals), list(extra), rng.randrange(len(literals))
    if extra and rng.random() < 0.25:
        extra[rng.randrange(len(extra))] = rng.randrange(3)
        return literals, extra + [0] * rng.randrange(2)
    near = min(max(abs(literals[i]) + rng.choice([-2, -1, 1, 2]), 1), variables) * (1 if literals[i] > 0 else -1)
    literals[i : i + 1] = rng.choice([[], [-literals[i]], [near], [near], [rng.randint(1, variables)]])
    return literals, extra


def test_no_mutant_of_a_line_is_accepted_unless_it_is_true(tmp_path, monkeypatch):
    rng, honest, outcomes = random.Random(0), checker.Clauses.lines, Counter()
    monkeypatch.setattr(checker.Reader, "spend", lambda *given: None)

    def lines(clauses):
        for kind, literals, extra in honest(clauses):
            if kind == COUNTER:
                truth.define(literals, extra)
            for _ in range({COLOURS: 2, COUNT: 6, CLASS: 12, ORDER: 24}.get(kind, 0)):
                line = kind, *mutant(rng, literals, extra, len(truth.variables) - 1)
                clauses.lines = lambda line=line: [line]
                try:
                    clauses.loss()
                except checker.Refused:
                    outcomes[kind, "refused"] += 1
                    continue
                assert line[1] and np.any([truth.of(x) for x in line[1]], axis=0).all(), (instance, line)
                clauses.clauses.pop()
                outcomes[kind, "accepted"] += 1
            yield kind, literals, extra

    monkeypatch.setattr(checker.Clauses, "lines", lines)
    for seed in range(60):
        kind = ["", "weights", "out", "layers", "weights out layers"][seed % 5]
        network = random_network(seed, kind, n=6, sizes=True, density=0.5, precoloured=seed % 3, rho="0.4")
        instance = network.instance if seed % 3 == 2 else replace(network.instance, sizes=Sizes((1, 1, 1), (3, 3, 3)))
        if presolve(instance, goals_of(instance, network.rho)).parts():
            truth = Truth(instance, network.rho)
            checked(tmp_path / "c", instance, network.rho, proof_by(CoreBound, instance, network.rho)[1])
    assert len(outcomes) == 8 and min(outcomes.values()) > 10, outcomes
