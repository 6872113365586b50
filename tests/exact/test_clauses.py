import itertools
import random

import pytest

from shcopt.certificates.checker import CUT
from shcopt.exact.bounds.cores import clauses, counters, solver
from shcopt.exact.bounds.cores.clauses import EdgeModel
from shcopt.exact.bounds.cores.counters import Counters
from shcopt.exact.bounds.cores.solver import Oracle
from shcopt.exact.presolve import Reduction
from tests.exact.cases import both_forms, choices
from tests.oracles import goals_of, random_instance


@pytest.fixture(params=["spelled out", "counted", "many colours"])
def encoding(request, monkeypatch):
    if request.param == "counted":
        monkeypatch.setattr(counters, "DIRECT", 0)
    if request.param == "many colours":
        monkeypatch.setattr(clauses, "MOST_EXCLUSIVE", 0)
        monkeypatch.setattr(clauses, "FEW_COLOURS", 0)


def assignments(literals, weights):
    """Each with the weight of its true literals."""
    for values in itertools.product((False, True), repeat=len(literals)):
        assumed = [literal if value else -literal for literal, value in zip(literals, values, strict=True)]
        yield sum(itertools.compress(weights, values)), assumed


@pytest.mark.parametrize("size", range(1, 8))
def test_a_counter_must_reach_just_the_counts_up_to_the_true_one(size):
    oracle = Oracle()
    literals, made = tuple(oracle.variable(0) for _ in range(size)), Counters(oracle)
    for count in range(1, size + 1):
        output = made.reaches(made.counting(literals), count)
        for true, assumed in assignments(literals, [1] * size):
            assert oracle.solver.solve([*assumed, -output]) == (true < count)


@pytest.mark.parametrize("heaviest", [3, 1000, 10**17])
def test_a_weighted_counter_never_counts_too_much_and_is_exact_with_few_sums(heaviest):
    rng = random.Random(heaviest)
    for size in range(1, 9):
        oracle, weights = Oracle(), [rng.randint(1, heaviest) for _ in range(size)]
        literals, made, top = [oracle.variable(0) for _ in weights], Counters(oracle), rng.randint(1, sum(weights))
        output = made.reaches(made.weighing(literals, weights, top), top)
        for true, assumed in assignments(literals, weights):
            if true < top or heaviest == 3 or true >= 1.25 * top:
                assert oracle.solver.solve([*assumed, -output]) == (true < top)


def test_a_weighted_counter_has_a_bounded_number_of_clauses_for_each_literal():
    rng, oracle = random.Random(0), Oracle()
    weights, made = sorted((rng.randint(1, 10**15) for _ in range(300)), reverse=True), Counters(oracle)
    made.reaches(made.weighing([oracle.variable(0) for _ in weights], weights, sum(weights) // 2), sum(weights) // 2)
    assert oracle.counts()["clauses"] < 300 * counters.LEVELS**2 / 4


def check_every_choice(reduction):
    """The clauses let just the happy goals be counted."""
    for part in reduction.parts():
        oracle, choosers = Oracle(), part.choosers.tolist()
        model, solve = EdgeModel(reduction, part, oracle), oracle.solver.solve
        list(model.write())
        for choice, happy in choices(reduction, part):
            colours = zip(map(model.takes, choosers), choice, strict=True)
            chosen = [takes if c == mine else -takes for row, mine in colours for c, takes in row.items()]
            assert solve(chosen + [-model.unhappy[v] for v in happy]), reduction.instance
            assert [model.colour(v, oracle.values()) for v in choosers] == list(choice)
            for v in model.unhappy.keys() - happy:
                assert not solve([*chosen, -model.unhappy[v]]), reduction.instance


def test_under_every_choice_the_clauses_count_the_happy_goals_and_no_others(encoding):
    for _, reduction in itertools.islice(both_forms(), 200):
        check_every_choice(reduction)


def test_cuts_that_count_other_edges_lose_no_colouring(monkeypatch):
    add, cuts = Oracle.add, []
    monkeypatch.setattr(Oracle, "add", lambda *given: cuts.append((len(given[1]), given[2])) or add(*given))
    for seed in range(12):
        instance = random_instance(seed, 11, 2, density=0.7, precoloured=3)
        check_every_choice(Reduction(instance, goals_of(instance, f"0.{3 + seed % 3}")))
    assert cuts.count((4, CUT)) > 20


def pigeons():
    """14 pigeons in 13 holes, which would take hours."""
    oracle = Oracle()
    holes = [[oracle.variable(0) for _ in range(13)] for _ in range(14)]
    for pigeon in holes:
        oracle.add(pigeon, 0)
    for hole in zip(*holes, strict=True):
        for one, other in itertools.combinations(hole, 2):
            oracle.add([-one, -other], 0)
    return oracle


def test_a_call_ends_when_its_budget_is_spent():
    oracle = pigeons()
    assert [oracle.solve([], 10_000) for _ in range(5)] == [None] * 5
    assert 50_000 <= oracle.counts()["propagations"] < 52_000


def test_an_alarm_ends_a_call_whose_budget_is_ignored(monkeypatch):
    """As on Windows, where PySAT may read the budget as unlimited."""
    monkeypatch.setattr(solver, "BUDGETS_HOLD", False)
    monkeypatch.setattr(solver, "LONGEST_CALL", 0.05)
    oracle = pigeons()
    monkeypatch.setattr(oracle.solver, "prop_budget", lambda effort: None)
    assert [oracle.solve([], 1) for _ in range(3)] == [None] * 3
