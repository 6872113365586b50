import gc
import itertools
import pickle
import random
import weakref
from fractions import Fraction

import networkx as nx
import pytest

import shcopt
from shcopt import InputError, ShcoptWarning

pytestmark = pytest.mark.filterwarnings("ignore::shcopt.ShcoptWarning")
SEEDS = {0: "red", 5: "blue"}
ONE = {"threads": 1}


def triangles(*more, without=()):
    graph = nx.Graph([(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), *more])
    graph.remove_nodes_from(without)
    return graph


def moved():
    """Vertex 2 has gone over to the other triangle."""
    return nx.Graph([(0, 1), (3, 4), (4, 5), (5, 3), (2, 3), (2, 4)])


@pytest.mark.parametrize(("method", "seed"), [*(("exact", seed) for seed in range(6)), ("cpsat", 6), ("m2", 7)])
def test_each_snapshot_is_optimal_given_the_last_colours(method, seed):
    rng, graphs = random.Random(seed), []
    for chance in (0.5, 0.4, 0, 0.6, 0.5):
        graph = nx.empty_graph(rng.sample(range(8), 6))
        pairs = itertools.combinations(graph, 2)
        graph.add_weighted_edges_from([(u, v, rng.randint(1, 3)) for u, v in pairs if rng.random() < chance])
        graphs.append(graph)
    cost, values, thresholds = Fraction(rng.choice((1, 3, 5)), 4), {1: 3, 6: 0}, {2: 1, 3: Fraction(1, 4)}
    last, least, expected_moves = {4: "green", 7: "red"}, seed % 3, []
    how = {"precolouring": SEEDS, "colours": ["red", "green", "blue"], "values": values, "thresholds": thresholds}
    how |= {"start": dict(last), "at_least": least, "max_size": "50%", "weight": "weight", "move_cost": cost}
    results = shcopt.track(iter(graphs), 0.5, method, **how, **ONE)

    def score(graph, colour):
        total = -cost * sum(last.get(v, c) != c for v, c in colour.items())
        for v in graph:
            alike = [graph[v][u]["weight"] for u in graph[v] if colour[u] == colour[v]]
            enough = sum(alike) >= thresholds.get(v, 0.5) * graph.degree(v, "weight")
            total += values.get(v, 1) * (enough and len(alike) >= min(least, len(graph[v])))
        return total

    for time, (graph, result) in enumerate(zip(graphs, results, strict=True)):
        choices = [[SEEDS[v]] if v in SEEDS else how["colours"] for v in graph]
        allowed = [one for one in itertools.product(*choices) if max(map(one.count, one)) <= 3]
        found = result.labels()
        assert tuple(found[v] for v in graph) in allowed
        best = max(score(graph, dict(zip(graph, one, strict=True))) for one in allowed)
        assert (result.status, result.score, score(graph, found)) == ("optimal", best, best)
        moves = [[v, time, last[v], c] for v, c in found.items() if last.get(v, c) != c]
        assert result.moves == len(moves)
        expected_moves += moves
        last |= found
    assert results.moves().to_numpy().tolist() == expected_moves


def test_a_vertex_keeps_its_colour_while_it_is_absent():
    back = triangles(without=[2])
    back.add_node(2)
    graphs = {"a": triangles(), "b": triangles(without=[2, 0]), "c": back, "d": nx.Graph(), "e": moved()}
    with pytest.warns(ShcoptWarning, match="1 of the 5 snapshots had no colouring.*at d: it has no vertices"):
        results = shcopt.track(graphs, 0.5, precolouring=SEEDS, move_cost=0.5, **ONE)
    assert results.by_vertex().loc[2].to_dict() == {"a": "red", "b": None, "c": "red", "d": None, "e": "blue"}
    assert results.moves().to_numpy().tolist() == [[2, "e", "red", "blue"]]
    assert [(one.happy, one.score, one.k) for one in results[3:]] == [(None, None, 2), (6, 5.5, 2)]
    assert results.summary().time.tolist() == results.times == list(graphs)
    assert pickle.loads(pickle.dumps(results))[-1].labels() == results[-1].labels()
    dear = shcopt.track(graphs, 0.5, precolouring=SEEDS, move_cost=2, **ONE)
    assert (dear[-1].happy, dear[-1].moves) == (5, 0)


def test_seeds_come_from_attributes_instances_or_communities():
    graphs = [triangles(without=[3, 4, 5]), triangles(), moved()]
    for graph in graphs[:2]:
        nx.set_node_attributes(graph, {0: 10, 5: 20}, "seed")
    expected = {0: 10, 1: 10, 2: 20, 3: 20, 4: 20, 5: 20}
    instances = [shcopt.from_networkx(graph, precolouring="seed") for graph in graphs[:2]]
    groups = {v: 10 if v < 3 else 20 for v in range(6)}
    for results in (
        shcopt.track(graphs, 0.5, precolouring="seed", **ONE),
        shcopt.track([*instances, graphs[2]], 0.5, **ONE),
        shcopt.track(iter(graphs), 0.5, precolouring="seed", colours=[10, 20], **ONE),
        shcopt.track(iter(graphs), 0.5, communities=groups, **ONE),
    ):
        assert (results[-1].labels(), [one.k for one in results]) == (expected, [2, 2, 2])
    assert [one.acd for one in results] == [1, 1, pytest.approx(5 / 6)]
    late = shcopt.track(iter(graphs), 0.5, precolouring="seed", **ONE)
    assert [one.status for one in late] == ["optimal", "error", "optimal"]
    assert "name all in --colours" in late[1].stop_reason


def test_sizes_that_a_snapshot_cannot_meet_are_loosened_no_further_than_needed():
    graphs = [triangles(), triangles(without=[1, 2]), triangles((6, 0), (7, 0), (8, 0))]
    with pytest.warns(ShcoptWarning, match="2 of the 3 snapshots had looser sizes"):
        results = shcopt.track(graphs, 0.5, colours=2, min_size=3, max_size=4, **ONE)
    assert [one.instance_meta["sizes"]["1"] for one in results] == [[3, 4], [2, 4], [3, 5]]
    assert [bool(note) for note in results.summary().note] == [False, True, True]
    assert sorted(map(sorted, results[0].classes())) == [[0, 1, 2], [3, 4, 5]]


def test_directions_layers_and_happy_edges_hold_in_every_snapshot():
    graphs = [nx.DiGraph(graph.edges) for graph in (triangles(), moved())]
    for graph in graphs:
        nx.set_edge_attributes(graph, {edge: {"kind": sum(edge) % 2, "w": 0.5} for edge in graph.edges})
    graphs.append(nx.empty_graph(6, nx.DiGraph))
    for rho, how in ((0.5, {"neighbours": "out", "layer": "kind"}), (None, {"objective": "edges", "weight": "w"})):
        results = shcopt.track(graphs, rho, precolouring=SEEDS, move_cost=0.25, **how, **ONE)
        alone = shcopt.solve(graphs[1], rho, precolouring=SEEDS, start=results[0], move_cost=0.25, **how, **ONE)
        assert [one.status for one in results] == ["optimal"] * 3
        assert (results[1].score, results[1].instance_hash) == (alone.score, alone.instance_hash)


def fails_on_five(task):
    if task.instance.n == 5:
        raise RuntimeError("no good")
    known = task.instance.precolour if task.instance.start is None else task.instance.start
    return known.clip(0)


def test_a_failed_snapshot_is_reported_and_the_rest_go_on():
    graphs = [triangles(), triangles(without=[1]), moved()]
    with pytest.warns(ShcoptWarning, match="1 of the 3 snapshots had no colouring.*no good"):
        results = shcopt.track(graphs, 0.5, fails_on_five, precolouring=SEEDS)
    assert [one.status for one in results] == ["feasible", "error", "feasible"]
    assert results[2].labels() == results[0].labels()
    assert "no good" in results.to_latex()


def test_ctrl_c_keeps_what_is_done_and_a_store_resumes(tmp_path):
    def graphs():
        yield from (triangles(), moved())
        raise KeyboardInterrupt

    with pytest.warns(ShcoptWarning, match="interrupted: 2 snapshots"):
        some = shcopt.track(graphs(), 0.5, precolouring=SEEDS, out=tmp_path, **ONE)
    more = shcopt.track([triangles(), moved(), triangles((9, 0))], 0.5, precolouring=SEEDS, out=tmp_path, **ONE)
    assert [one.wall_s for one in more[:2]] == [one.wall_s for one in some]
    assert (some.interrupted, more.interrupted, len(more)) == (True, False, 3)


def test_a_generators_graphs_are_not_kept(monkeypatch):
    from shcopt.problem.instance import Instance

    alive, counts, original = weakref.WeakSet(), [], Instance.__post_init__
    monkeypatch.setattr(Instance, "__post_init__", lambda self: (alive.add(self), original(self))[1])

    def graphs():
        for extra in range(10, 18):
            gc.collect()
            counts.append(len({one.name for one in alive}))
            yield triangles((0, extra))

    shcopt.track(graphs(), 0.5, precolouring=SEEDS, **ONE)
    assert max(counts) <= 1


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({}, "no vertex is precoloured"),
        ({"precolouring": {0: "a", 9: "b"}}, "no snapshot has the vertex '9'.*--skip-unknown"),
        ({"precolouring": "club"}, "neither a file nor"),
        ({"precolouring": SEEDS, "move_cost": -1}, "--move-cost"),
        ({"precolouring": SEEDS, "method": "greedy"}, "can't begin from.*anneal"),
        ({"precolouring": SEEDS, "min_size": 4, "max_size": 3}, "needs more vertices than it may have"),
        ({"precolouring": SEEDS, "thresholds": {1: 2}}, "vertex '1'.*from 0 to 1"),
        ({"precolouring": SEEDS, "windw": 2}, "windw"),
        ({"precolouring": SEEDS, "time_limit": -1}, "time limit"),
    ],
)
def test_bad_arguments_are_refused(how, message):
    with pytest.raises(InputError, match=message):
        shcopt.track([triangles(), moved()], 0.5, **how)
