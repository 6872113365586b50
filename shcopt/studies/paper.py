"""The built-in studies: what each runs, at a quick size and at the published one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Any

from shcopt.generators.sbm import PAPER_GRAPHS, PAPER_MAX_N
from shcopt.io.networks import NETWORKS, PAPER_RHOS
from shcopt.methods import find_method
from shcopt.planning.comparison import PAPER_EXACT_LIMIT
from shcopt.problem.errors import InputError
from shcopt.problem.problem import pose_each
from shcopt.problem.sbm import mu, xi_tilde
from shcopt.problem.thresholds import exact_rho
from shcopt.runner.machine import PAPER_THREADS
from shcopt.studies.extensions import plan_extensions
from shcopt.studies.library import plan_library
from shcopt.studies.mhv import VERTICES, plan_mhv
from shcopt.studies.plan import Choice, Comparison, Options, Plan
from shcopt.studies.ttt import PAPER_N, plan_ttt

POPULATIONS, PAPER_BETAS = (10, 20, 30, 50), (0.05, 0.1, 0.15, 0.2)
BETAS = (*PAPER_BETAS, 0.9)  # what the default of 0.1 comes to if β is taken as the weight of the old probabilities
SIZES = ("graphs", "max_n", "runs", "networks", "rho")  # a study takes one of these only if it has a default for it


@dataclass(frozen=True)
class Study:
    name: str
    planner: Callable[[str, Options], Plan]
    quick: Options
    paper: Options  # what differs from `quick`
    keeps_methods: bool = False  # whether methods that are given join its own, and don't replace them

    def plan(self, given: Options, protocol: str = "default", parameters: Mapping[str, Any] | None = None) -> Plan:
        for name in SIZES:
            if getattr(given, name) is not None and getattr(self.quick, name) is None:
                flag = "--network" if name == "networks" else "--" + name.replace("_", "-")
                raise InputError(f"the study {self.name} doesn't take {flag}")
        defaults = replace(self.quick, **self.paper.given()) if protocol == "paper" else self.quick
        if self.keeps_methods:
            given = replace(given, methods=[*(defaults.methods or ()), *(given.methods or ())])
        return self.planner(self.name, given.over(defaults).with_parameters(parameters or {}))


def plan_networks(name: str, options: Options) -> Plan:
    networks, rhos = options.load_networks(), list(map(exact_rho, options.rho or ()))
    count = len(networks) * len(rhos) * len(options.seeds)
    return Comparison(name, options, options.jobs(product(pose_each(networks, rhos), options.seeds), count))


def plan_random_graphs(name: str, options: Options) -> Plan:
    return Plan(name, options, options.jobs(options.random_cases(), options.graphs or 0))


def plan_calibration(name: str, options: Options) -> Plan:
    grid = [
        choice._replace(parameters={"population": population, "beta": beta, **choice.parameters})
        for choice, population, beta in product(_cross_entropy(name, options), POPULATIONS, BETAS)
    ]
    return plan_random_graphs(name, replace(options, methods=grid))


def plan_convergence(name: str, options: Options) -> Plan:
    """Each graph in the middle of its intermediate regime, and in the middle of its tight one."""
    watched = [
        one._replace(parameters={**one.parameters, "diagnostics": True}) for one in _cross_entropy(name, options)
    ]
    options = replace(options, methods=watched)
    cases = ((replace(one, rho=rho), seed) for one, seed in options.random_cases() for rho in _middles(one.source))
    return Plan(name, options, options.jobs(cases, 2 * (options.graphs or 0)))


def _middles(graph: Any) -> list[Fraction]:
    low, high = mu(graph.k, graph.p, graph.q), xi_tilde(graph.k, graph.p, graph.q)
    return [exact_rho(round(middle, 5)) for middle in ((low + high) / 2, (high + 1) / 2)]


def _cross_entropy(name: str, options: Options) -> list[Choice]:
    for choice in options.methods or ():
        if find_method(choice.method).name not in ("ce", "ce+ls"):
            raise InputError(f"the study {name} is of ce and ce+ls, and can't take {choice.method!r}")
    return list(options.methods or ())


def _methods(names: str) -> list[Choice]:
    return [Choice(name, {}) for name in names.split()]


STUDIES = {
    study.name: study
    for study in (
        Study(
            "networks",
            plan_networks,
            Options(_methods("m1 m2 exact ce+ls anneal greedy"), 3, networks=NETWORKS, rho=PAPER_RHOS, runs=1),
            Options(
                time_limit=PAPER_EXACT_LIMIT, heuristic_time_limit=60, exact_threads=PAPER_THREADS, early_stop=False
            ),
        ),
        Study(
            "sbm",
            plan_random_graphs,
            Options(_methods("ga-rnd ce ma-rnd ma-lmc ma+rls ce+ls greedy anneal exact"), 0.25, graphs=100, max_n=1000),
            Options(time_limit=600, graphs=PAPER_GRAPHS, max_n=PAPER_MAX_N),
        ),
        Study(
            "ablation",
            plan_random_graphs,
            Options(_methods("ce+ls msls"), 0.5, graphs=100, max_n=1000),
            Options(time_limit=60, graphs=1000, max_n=PAPER_MAX_N),
        ),
        Study(
            "calibration",
            plan_calibration,
            Options(_methods("ce+ls ce"), 0.1, graphs=30, max_n=600),
            Options(time_limit=60, graphs=1000, max_n=PAPER_MAX_N),
        ),
        Study(
            "ttt",
            plan_ttt,
            Options(_methods("ce+ls msls"), 1, runs=50, max_n=PAPER_N),
            Options(time_limit=600, runs=100),
        ),
        Study(
            "convergence",
            plan_convergence,
            Options(_methods("ce ce+ls"), 20, iterations=1000, graphs=6, max_n=1000),
            Options(time_limit=600, iterations=10_000, max_n=PAPER_MAX_N),
        ),
        Study(
            "mhv",
            plan_mhv,
            Options(_methods("exact anneal ce+ls greedy"), 25, heuristic_time_limit=1, graphs=2, max_n=VERTICES[-1]),
            Options(time_limit=3600, heuristic_time_limit=600, graphs=20),  # the count of graphs is our choice
        ),
        Study(
            "extensions",
            plan_extensions,
            Options(
                _methods("exact ce+tabu ce+vns adaptive-ce+ls ce+ls ma+rls greedy anneal"),
                1,
                heuristic_time_limit=0.25,
                graphs=100,
                max_n=1000,
                networks=NETWORKS,
                rho=(),  # each part has its own
            ),
            Options(time_limit=600, heuristic_time_limit=600, early_stop=False, graphs=PAPER_GRAPHS, max_n=PAPER_MAX_N),
        ),
        Study(
            "library",
            plan_library,
            # An early stop would hand each heuristic the optimum, as its target.
            Options(_methods("exact anneal ce+ls greedy"), 1, early_stop=False, runs=1, networks=(), rho=()),
            Options(time_limit=60, runs=5, all_cells=True),
            keeps_methods=True,
        ),
    )
}
