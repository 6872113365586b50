"""The spectral and one-colour bounds, each alone."""

import itertools
from collections import deque
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from shcopt.exact.bounds.expansion import component, eigenvalues
from shcopt.exact.bounds.expansion.eigenvalues import Spectrum
from shcopt.exact.bounds.expansion.one_colour import OneColourBound
from shcopt.exact.bounds.expansion.spectral import SpectralBound
from shcopt.exact.presolve import Reduction, presolve
from shcopt.generators.sbm import SbmRecipe
from shcopt.problem.instance import FREE, numbered_instance
from shcopt.problem.sizes import Sizes
from tests.exact.cases import dense
from tests.oracles import brute_force, goals_of, run_here, score, with_random_sizes

KINDS = [SpectralBound, OneColourBound]


@pytest.fixture(autouse=True)
def any_gain_is_proved(monkeypatch):
    monkeypatch.setattr(component, "WORTHWHILE", 0)


def reduced(instance, rho, form=Reduction):
    return form(instance, goals_of(instance, rho))


def bound(kind, reduction):
    total = int(reduction.certain.sum())
    for part in reduction.parts():
        search = kind(reduction, part)
        deque(search.run())
        total += search.bound
    return total


def finished(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def graph_instance(graph, seeds):
    precolour = [seeds.get(v, FREE) for v in range(len(graph))]
    return numbered_instance("made", len(graph), graph.edges, precolour, max(seeds.values()) + 1)


@pytest.mark.parametrize("sized", [False, True])
def test_against_brute_force(monkeypatch, sized):
    monkeypatch.setattr(Reduction, "_has_room", lambda self: True)  # which would leave these bounds little to do
    bites = dict.fromkeys(KINDS, 0)
    for seed in range(60):
        instance = dense(seed, 13, 9, 2) if seed % 2 else dense(seed, 11, 6, 3)
        instance, rho = with_random_sizes(instance, seed) if sized else instance, f"0.{4 + seed // 2 % 5}"
        optimum, reduction = brute_force(instance, rho), reduced(instance, rho, presolve)
        for kind in KINDS:
            value = bound(kind, reduction)
            assert optimum <= value, (seed, kind)
            bites[kind] += value < reduction.bound
    assert bites[SpectralBound] >= 15 and bites[OneColourBound] >= 5, bites


@pytest.mark.parametrize(("kind", "rho"), [(SpectralBound, "0.66"), (OneColourBound, "0.8")])
@pytest.mark.parametrize("seed", range(2))
def test_against_m3(kind, rho, seed):
    instance = SbmRecipe(27, 3, 0.95, 0.75, 2, seed).build()
    task, reduction = run_here("m3", instance, rho), reduced(instance, rho)
    assert task.happy == task.bound <= bound(kind, reduction) < reduction.bound


def test_a_second_eigenvalue_just_under_rho_leaves_the_communities_their_colours():
    """Two cliques with 3 matchings between them have λ₂ = 26/32, and are all happy apart up to ρ = 29/32."""
    graph = nx.disjoint_union(nx.complete_graph(30), nx.complete_graph(30))
    graph.add_edges_from((v, 30 + (v + shift) % 30) for v in range(30) for shift in range(3))
    instance = graph_instance(graph, {0: 0, 1: 0, 45: 1, 46: 1})
    for rho in ("0.8126", "0.85", "29/32"):
        assert score(instance, rho, [0] * 30 + [1] * 30) == 60
        assert [bound(kind, reduced(instance, rho)) for kind in KINDS] == [60, 60]
    assert run_here("greedy", instance, "30/32").happy <= bound(SpectralBound, reduced(instance, "30/32")) < 60


@pytest.mark.parametrize("rho", ["0.5", "0.6", "0.8"])
def test_a_bipartite_graph_whose_least_eigenvalue_is_minus_one(rho):
    instance = graph_instance(nx.complete_bipartite_graph(7, 8), {0: 0, 1: 1, 7: 0, 14: 1})
    optimum, values = brute_force(instance, rho), [bound(kind, reduced(instance, rho)) for kind in KINDS]
    assert optimum <= min(values) < 15


def test_a_small_clique_hidden_in_an_expander_keeps_its_colour():
    graph = nx.random_regular_graph(40, 200, seed=0)
    plain = graph_instance(graph, {0: 0, 1: 0, 2: 0, 199: 1, 198: 1})
    assert bound(SpectralBound, reduced(plain, "0.8")) == 198
    graph.add_edges_from([*itertools.combinations(range(200, 207), 2), *((200 + v, 10 * v) for v in range(7))])
    hidden = graph_instance(graph, {0: 0, 1: 0, 2: 0, 205: 1, 206: 1})
    assert score(hidden, "0.8", [0] * 200 + [1] * 7) == 207
    assert [bound(kind, reduced(hidden, "0.8")) for kind in KINDS] == [207, 207]


def test_known_sizes_lower_the_bound_a_great_deal():
    instance = SbmRecipe(200, 4, 0.6, 0.4, 1).build()
    equal = replace(instance, sizes=Sizes((50,) * 4, (50,) * 4))
    found = run_here("anneal", equal, "0.6", iterations=3).happy
    assert found <= bound(SpectralBound, reduced(equal, "0.6")) < 100 < bound(SpectralBound, reduced(instance, "0.6"))


@pytest.mark.parametrize("sign", [1, -1])
def test_an_eigenvalue_is_proved_just_if_it_is_true(monkeypatch, sign):
    monkeypatch.setattr(eigenvalues, "PANEL", 32)
    reduction = reduced(SbmRecipe(150, 3, 0.5, 0.2).build(), "0.7")
    spectrum = Spectrum(whole := component.component_of(reduction, np.ones(150, bool)))
    form = finished(spectrum.estimate(sign, finished(spectrum.rough_ends())[sign < 0]))
    rest = sign * (whole.graph.toarray() - form.beta / form.unit * np.outer(whole.need, whole.need))
    true = np.linalg.eigvalsh(rest / np.sqrt(np.outer(whole.need, whole.need)))[-1]
    assert not finished(spectrum.proves(form._replace(alpha=int((true - 1e-9) * form.unit))))
    assert finished(spectrum.proves(form._replace(alpha=int((true + 1e-4) * form.unit))))


def test_an_estimate_that_is_too_low_gives_no_false_bound(monkeypatch):
    estimate = Spectrum.estimate

    def too_low(*given):
        form = yield from estimate(*given)
        return form._replace(alpha=form.alpha // 4)

    monkeypatch.setattr(Spectrum, "estimate", too_low)
    monkeypatch.setattr(Spectrum, "rough_ends", lambda spectrum: (yield) or (0.1, 0.1))
    instance = SbmRecipe(120, 2, 0.9, 0.1, 2).build()
    assert bound(SpectralBound, reduced(instance, "0.7")) == score(instance, "0.7", instance.communities) == 120


def test_where_the_bound_leaves_room_a_split_into_more_classes_is_found():
    instance = SbmRecipe(346, 7, 0.777, 0.31, 5).build()
    reduction = reduced(instance, "0.436")
    search = SpectralBound(reduction, part := reduction.whole())
    search.score = one_class = run_here("greedy", instance, "0.436").happy
    deque(search.run())
    colours = instance.precolour.copy()
    colours[part.choosers] = search.choice
    assert one_class + 5 <= score(instance, "0.436", colours) == search.score <= search.bound < instance.n
