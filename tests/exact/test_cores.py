"""The search for cores alone, on every variant and under sizes, with its certificates."""

import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from shcopt.certificates import checker
from shcopt.exact.bounds.cores import classes, counters
from shcopt.exact.bounds.cores.clauses import EdgeModel
from shcopt.exact.bounds.cores.search import CoreBound
from shcopt.exact.presolve import presolve
from shcopt.io.networks import load_network
from shcopt.problem.instance import FREE, numbered_instance
from shcopt.problem.sizes import Sizes
from tests.certificates.proofs import checked, proof_by
from tests.exact.test_searches import solve
from tests.networks import KINDS, random_network
from tests.oracles import brute_force, goals_of, random_instance, score, sized_instance

VARIANTS = [kind for kind in KINDS if "edges" not in kind]


@pytest.fixture
def lines(monkeypatch):
    """How many lines of each kind the checker has read."""
    kinds, read = Counter(), checker.Clauses.lines
    monkeypatch.setattr(checker.Clauses, "lines", lambda self: (kinds.update(line[:1]) or line for line in read(self)))
    return kinds


def check(path, instance, rho, scorer, optimum):
    if (reduction := presolve(instance, goals_of(instance, rho))).parts():
        colours, final, lowest = solve(CoreBound, reduction)
        assert scorer(colours) == final == lowest == optimum, instance
    bound, proof = proof_by(CoreBound, instance, rho)
    assert checked(path, instance, rho, proof) == bound == optimum, instance


@pytest.mark.parametrize("sizes", [False, True])
@pytest.mark.parametrize("kind", VARIANTS)
def test_variants_against_brute_force(tmp_path, lines, kind, sizes):
    for seed in range(15):
        network = random_network(seed, kind, sizes=sizes)
        check(tmp_path / "c", network.instance, network.rho, network.score, network.optimum())
    assert lines[checker.CORE] > 3 and (lines[checker.CLASS] > 0) == sizes


def test_what_rounding_lets_pass_is_forbidden_afterwards(tmp_path, monkeypatch):
    monkeypatch.setattr(counters, "LEVELS", 2)
    forbid, found = EdgeModel.forbid_miscounts, []
    monkeypatch.setattr(EdgeModel, "forbid_miscounts", lambda *given: found.append(forbid(*given)) or found[-1])
    for seed in range(25):
        network = random_network(seed, "weights", density=0.5, sizes=seed % 2)
        check(tmp_path / "c", network.instance, network.rho, network.score, network.optimum())
    assert sum(found) > 10


@pytest.mark.parametrize("direct", [0, counters.DIRECT])
def test_sizes_against_brute_force(tmp_path, monkeypatch, lines, direct):
    monkeypatch.setattr(counters, "DIRECT", direct)
    for seed in range(40):
        instance, rho = sized_instance(seed, 9), ["0.3", "0.5", "0.7", "0.4", "0.6"][seed % 5]
        check(tmp_path / "c", instance, rho, lambda c, i=instance, r=rho: score(i, r, c), brute_force(instance, rho))
    assert lines[checker.CLASS] > 30


def test_colours_with_no_precoloured_vertex_are_put_in_order(tmp_path, lines):
    for seed in range(16):
        instance = random_instance(seed, 7, 3, density=0.6, precoloured=seed % 2)
        instance = replace(instance, sizes=Sizes((2, 2, 2 - seed // 2 % 2), (3, 3, 3)))
        check(tmp_path / "c", instance, "0.4", lambda c, i=instance: score(i, "0.4", c), brute_force(instance, "0.4"))
    assert lines[checker.ORDER] > 10


def test_sizes_that_are_left_out_give_a_true_bound_and_no_false_score(monkeypatch):
    monkeypatch.setattr(classes, "MOST_CLAUSES", -1)
    gaps = 0
    for seed in range(30):
        instance = sized_instance(seed)
        reduction = presolve(instance, goals_of(instance, "0.5"))
        search, optimum = (
            CoreBound(reduction, reduction.whole()),
            brute_force(instance, "0.5") - reduction.certain.sum(),
        )
        list(search.run())
        assert search.score <= optimum <= search.bound
        gaps += optimum < search.bound
    assert gaps


def test_a_dense_graph_under_sizes_takes_little_work():
    """Two classes of 12 in a clique that lacks a matching. A vertex needs 11, so its partner must be in the other."""
    edges = [(u, v) for u, v in itertools.combinations(range(24), 2) if v - u != 12]
    given = np.full(24, FREE)
    given[[0, 12, 1]] = 0, 0, 1
    instance = replace(numbered_instance("dense", 24, edges, given, 2), sizes=Sizes((12, 12), (12, 12)))
    reduction = presolve(instance, goals_of(instance, "0.5"))
    search = CoreBound(reduction, reduction.whole())
    assert all(search.work < 1 for _ in search.run())
    assert search.score == search.bound == 20


@pytest.mark.parametrize("certify", [False, True])
def test_a_search_repeats_itself_and_pauses_often(certify):
    instance = load_network("football")
    reduction, courses = presolve(instance, goals_of(instance, "0.7")), []
    for _ in range(2):
        search = CoreBound(reduction, reduction.whole(), certify)
        course = itertools.takewhile(lambda _, search=search: search.work < 0.3, search.run())
        courses.append(([(search.work, search.nodes, search.bound) for _ in course], certify and search.proof()))
    assert courses[0] == courses[1]
    work, nodes, bounds = np.transpose(courses[0][0])
    assert nodes[-1] > 0 and bounds[-1] < bounds[0] and (certify or np.diff(work).max() < 0.03)
