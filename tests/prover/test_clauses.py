import itertools

import pytest
from pysat.solvers import Solver

from shcopt.prover.bounds.cores import clauses
from shcopt.prover.bounds.cores.clauses import FALSE, TRUE, Counter, EdgeModel, Formula
from tests.prover.cases import both_forms, choices


@pytest.fixture(params=["spelled out", "counted"])
def encoding(request, monkeypatch):
    if request.param == "counted":
        monkeypatch.setattr(clauses, "DIRECT", 1)


def assignments(literals):
    for values in itertools.product((False, True), repeat=len(literals)):
        yield sum(values), [literal if value else -literal for literal, value in zip(literals, values, strict=True)]


@pytest.mark.parametrize("size", range(1, 8))
def test_a_counter_must_reach_just_the_counts_up_to_the_true_one(size):
    with Solver() as solver:
        formula = Formula(solver.add_clause)
        literals = [formula.variable() for _ in range(size)]
        counter = Counter(formula, literals)
        for count in range(1, size + 1):
            output = counter.reaches(count)
            for true, assumed in assignments(literals):
                assert solver.solve([*assumed, -output]) == (true < count)


@pytest.mark.parametrize("most", range(-1, 8))
def test_at_most_counts_constants_and_can_be_waived(most, encoding):
    with Solver() as solver:
        formula = Formula(solver.add_clause)
        waiver, *literals = [formula.variable() for _ in range(6)]
        formula.at_most(most, [TRUE, *literals, FALSE], unless=waiver)
        for true, assumed in assignments(literals):
            assert solver.solve([*assumed, -waiver]) == (true + 1 <= most)
            assert solver.solve([*assumed, waiver])


def test_under_every_choice_the_clauses_count_the_happy_goals_and_no_others(encoding):
    for case, reduction in itertools.islice(both_forms(), 300):
        for part in reduction.parts():
            with Solver() as solver:
                model = EdgeModel(reduction, part, Formula(solver.add_clause))
                list(model.write())
                for choice, happy in choices(reduction, part):
                    chosen = [model.takes[v][c] for v, c in zip(part.choosers, choice, strict=True)]
                    assert solver.solve(chosen + [model.happy[v] for v in happy]), case
                    assert model.choice(solver.get_model()) == list(choice)
                    for v in model.happy.keys() - happy:
                        assert not solver.solve([*chosen, model.happy[v]]), case
