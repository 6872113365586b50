"""What docs/reproduction.md says about the paper's real-world table."""

from dataclasses import replace

import numpy as np

from shcopt.io.networks import NETWORKS, PAPER_RHOS, load_network, published_figures
from shcopt.library.cells import cells
from shcopt.problem.precolouring import known_communities, precolour_hubs
from tests.oracles import run_here


def test_each_network_has_the_hub_of_each_community_precoloured():
    for instance in map(load_network, NETWORKS):
        assert (precolour_hubs(instance, known_communities(instance), 1).precolour == instance.precolour).all()


def test_no_colouring_of_dolphins_with_both_colours_makes_everyone_happy():
    # Such a colouring would give some vertex v another colour than vertex 0. What fails at 0.7 fails at 0.9 too.
    dolphins = load_network("dolphins")
    for v in range(1, dolphins.n):
        precolour = np.full(dolphins.n, -1)
        precolour[[0, v]] = 0, 1
        assert run_here("exact", replace(dolphins, precolour=precolour), 0.7, time_limit=60).bound < dolphins.n


def test_our_optima_differ_from_the_papers_only_on_dolphins():
    paper = published_figures()
    differing = {
        (name, rho): (ours, theirs)
        for name in NETWORKS
        for rho in PAPER_RHOS
        if (ours := stored_optimum(name, rho)) != (theirs := paper[name, float(rho), "m2"].happy)
    }
    assert differing == {("dolphins", "0.7"): (60, 62), ("dolphins", "0.9"): (54, 62)}


def stored_optimum(name, rho):
    return cells()[f"{name}-{rho}"].best_known
