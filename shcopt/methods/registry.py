"""Our methods by name. Their modules are named as text, so that listing them loads nothing heavy."""

from dataclasses import replace
from functools import partial
from typing import Any

from shcopt.methods.method import GENERAL, Method, Parameter
from shcopt.models import dimensions
from shcopt.models.dimensions import Dimensions
from shcopt.problem.features import Features

POPULATION = Parameter("population", 20, "colourings in a generation", 2, 100_000)
ELITE = Parameter("elite", 0.15, "share of the population that is learnt from, rounded up", 0.00001)
BETA = Parameter("beta", 0.1, "weight of the elite's frequencies in the update")
CE = (
    POPULATION,
    ELITE,
    BETA,
    Parameter("restart", 0, "reset the probabilities every so many generations; 0 is never", 0, 10**9),
    Parameter("diagnostics", False, "record KL divergence and entropy by generation"),
)
# A sample costs more than under LS, so there are fewer, and more is learnt from each generation.
CE_TABU = (replace(POPULATION, default=10), replace(ELITE, default=0.2), replace(BETA, default=0.5))
CE_VNS = (*CE_TABU[:2], replace(BETA, default=0.3))
GA = (POPULATION, Parameter("mutation", 0.005, "share f of the vertices recoloured in a child"))
MILP = (Parameter("warm_start", False, "start the solver from a heuristic's colouring, with its time counted"),)
MODEL: dict[str, Any] = {"parameters": MILP, "exact": True, "uses_solver": True}


def _formulation(name: str, summary: str, size: Dimensions) -> Method:
    """What its own file declares, said again here so that listing the methods doesn't load Pyomo."""
    return Method(name, name.upper(), f"shcopt.models.{name}:{name}", summary, takes=GENERAL, dimensions=size, **MODEL)


def _heuristic(
    name: str, label: str, function: str, summary: str, parameters: tuple[Parameter, ...] = (), *, takes: Features
) -> Method:
    return Method(name, label, f"shcopt.heuristics.{function}", summary, parameters, takes=takes)


_plain = partial(_heuristic, takes=Features.NONE)
_goals = partial(_heuristic, takes=Features.GOALS)
_undirected = partial(_heuristic, takes=Features.GOALS & ~Features.DIRECTIONS)  # along arcs, RLS can cycle

METHODS = {
    method.name: replace(method, usual_label=method.label)
    for method in (
        _formulation("m1", "the paper's ILP with an integer colour for each vertex", dimensions.m1),
        _formulation("m2", "the paper's ILP with a binary for each edge and colour", dimensions.m2),
        _formulation("m3", "the ILP on vertices alone", dimensions.m3),
        Method(
            "cpsat",
            "CP-SAT",
            "shcopt.mip.cpsat:cpsat",
            "the vertex model in OR-Tools CP-SAT",
            exact=True,
            takes=GENERAL,
        ),
        Method(
            "exact",
            "Exact",
            "shcopt.exact.driver:exact",
            "presolve, then search and bound together",
            exact=True,
            takes=GENERAL,
            can_certify=True,
        ),
        Method(
            "anneal",
            "Anneal",
            "shcopt.heuristics.anneal:anneal",
            "simulated annealing that needs no tuning",
            takes=GENERAL,
        ),
        _goals("greedy", "Greedy", "constructive:greedy", "the best single colour for all free vertices"),
        _plain("ngc", "NGC", "constructive:ngc", "Greedy's colour, given to one layer of neighbours at a time"),
        _plain("growth", "Growth", "constructive:growth", "grow the classes by making one vertex happy at a time"),
        _plain("lmc", "LMC", "constructive:lmc", "spread plurality colours from the precoloured vertices"),
        _goals("ls", "LS", "local_search:ls", "one pass of plurality moves over the unhappy vertices"),
        _undirected("rls", "RLS", "local_search:rls", "LS, repeated"),
        _plain("els", "ELS", "local_search:els", "local search that keeps only moves that raise the total"),
        _goals("msls", "MSLS", "local_search:msls", "LS from one random colouring after another"),
        _goals("ce", "CE", "cross_entropy:ce", "the cross-entropy method", CE),
        _goals("ce+ls", "CE+LS", "cross_entropy:ce_ls", "cross-entropy, learning from colourings after LS", CE),
        _plain("ce+tabu", "CE+Tabu", "extensions:ce_tabu", "CE+LS with tabu search in place of LS", CE_TABU),
        _plain("ce+vns", "CE+VNS", "extensions:ce_vns", "CE+LS with variable neighbourhood search for LS", CE_VNS),
        _goals(
            "adaptive-ce+ls",
            "Adaptive CE+LS",
            "extensions:adaptive_ce_ls",
            "CE+LS that sets β and the elite's size as it runs",
            (POPULATION,),
        ),
        _goals("ga-rnd", "GA(Rnd)", "evolutionary:ga_rnd", "genetic algorithm from random colourings", GA),
        _plain("ga-lmc", "GA(LMC)", "evolutionary:ga_lmc", "genetic algorithm from LMC colourings", GA),
        _goals("ga-ls", "GA(LS)", "evolutionary:ga_ls", "genetic algorithm from LS colourings", GA),
        _goals("ma-rnd", "MA(Rnd)", "evolutionary:ma_rnd", "GA(Rnd) with LS on each child", GA),
        _plain("ma-lmc", "MA(LMC)", "evolutionary:ma_lmc", "GA(LMC) with LS on each child", GA),
        _undirected("ma+rls", "MA+RLS(LS)", "evolutionary:ma_rls", "GA(LS) with RLS on each child", GA),
    )
}


def label(name: str) -> str:
    """How tables and figures print the method of this name."""
    return METHODS[name].label if name in METHODS else name
