"""Growth against every outcome that its three rules allow."""

from collections import Counter
from functools import cache

import pytest

from shcopt.problem.instance import numbered_instance
from tests.oracles import needs, neighbour_lists, random_instance, run_here

FREE = -1


def allowed(instance, rho):
    around, need = neighbour_lists(instance), needs(instance, rho)

    def painted(colours, vertices, colour):
        return tuple(colour if v in vertices else c for v, c in enumerate(colours))

    @cache
    def outcomes(colours):
        if FREE not in colours:
            return {colours}
        first, second, third = [], [], []
        for v, own in enumerate(colours):
            blank = [u for u in around[v] if colours[u] == FREE]
            counts = Counter(colours[u] for u in around[v] if colours[u] != FREE)
            if own != FREE and 0 < need[v] - counts[own] <= len(blank):
                first.append(painted(colours, blank[: need[v] - counts[own]], own))
            for c, count in counts.items():
                if own == FREE and count == max(counts.values()):
                    (second if need[v] - count <= len(blank) else third).append(painted(colours, [v], c))
        fresh = [painted(colours, [colours.index(FREE)], c) for c in range(instance.k)]
        return set().union(*map(outcomes, first or second or third or fresh))

    return outcomes(tuple(instance.precolour.tolist()))


@pytest.mark.parametrize("rho", ["0.3", "0.6", "1"])
def test_growth_keeps_to_its_rules(rho):
    for seed in range(40):
        instance = random_instance(seed, 10)
        outcomes = allowed(instance, rho)
        for run in range(5):
            assert tuple(run_here("growth", instance, rho, run).best.tolist()) in outcomes


def test_a_vertex_gets_just_enough_neighbours():
    # Vertex 0 needs two of 1 to 4. The other two are left to the colour that surrounds them.
    edges = [(centre, v) for centre in (0, 5, 6) for v in (1, 2, 3, 4)] + [(5, 6), (5, 7), (6, 7), (5, 8), (6, 8)]
    edges += [(5, 9), (6, 9)]
    instance = numbered_instance("just enough", 10, edges, [0, -1, -1, -1, -1, 1, 1, 1, 1, 1], 2)
    assert run_here("growth", instance, "0.5").best.tolist()[1:5] == [0, 0, 1, 1]
