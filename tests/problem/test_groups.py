import numpy as np

from shcopt.problem.anchors import anchored, with_anchors
from shcopt.problem.features import Features
from shcopt.problem.instance import adjacency
from shcopt.problem.problem import pose
from tests.groups import random_groups


def test_goals_and_anchored_goals_score_as_the_definitions_say():
    rng, two_needs = np.random.default_rng(0), 0
    for seed in range(200):
        groups = random_groups(seed) if seed % 5 else random_groups(seed, "at_least moves", "weights")
        problem, count = pose(groups.instance, groups.rho), groups.counter()
        goals, inner = problem.goals, anchored(problem).goals if groups.instance.move_cost else None
        two_needs += Features.TWO_NEEDS in goals.features
        for colours in rng.integers(rng.integers(1, 4, (12, 1)), size=(12, 7), dtype=np.int32):
            met, score, moves = count(colours.tolist())
            moves = None if groups.instance.start is None else moves
            assert problem.counts(colours) == {
                "happy": met if goals.scored else score,
                "score": float(score),
                "moves": moves,
            }
            assert inner is None or (inner.score(with_anchors(colours, 3)), inner.top) == (
                goals.score(colours),
                goals.top,
            )
    assert two_needs > 5


def test_the_anchored_graph_joins_each_started_vertex_to_its_anchor():
    for seed in range(20):
        groups = random_groups(seed, "moves")
        instance, inner = groups.instance, anchored(pose(groups.instance, groups.rho)).instance
        stays = [(v, 7 + c) for v, c in enumerate(instance.start.tolist()) if c >= 0]
        indptr, indices = adjacency(10, *zip(*zip(*instance.edges(), strict=True), *stays, strict=True))
        assert (inner.indptr.tolist(), inner.indices.tolist()) == (indptr.tolist(), indices.tolist())
