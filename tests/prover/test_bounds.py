import numpy as np

from shcopt.problem.instance import FREE, numbered_instance
from shcopt.prover.bounds.counting import cheap_bound
from shcopt.prover.presolve import Reduction
from tests.prover.cases import small_cases


def test_the_cheap_bound_holds_and_counts_every_hopeless_vertex():
    disputes = 0
    for case in small_cases():
        bound, hopeful = cheap_bound(case.instance, case.need), Reduction(case.instance, case.need).bound
        assert case.optimum <= bound <= hopeful, case
        disputes += bound < hopeful
    assert disputes > 10


def test_of_rivals_for_one_vertex_only_one_colour_wins():
    star = numbered_instance("star", 6, [(0, v) for v in range(1, 6)], [FREE, 0, 0, 0, 1, 2], 3)
    assert cheap_bound(star, np.array([5, 1, 1, 1, 1, 1], np.int32)) == 3


def test_a_vertex_with_a_precoloured_ally_is_not_pinned():
    # Vertices 1 and 2 each have a neighbour of their own colour, so neither needs vertex 0.
    instance = numbered_instance("allies", 5, [(0, 1), (0, 2), (1, 3), (2, 4)], [FREE, 0, 1, 0, 1], 2)
    assert cheap_bound(instance, np.ones(5, np.int32)) == 5
