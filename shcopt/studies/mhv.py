"""The published classes of Maximum Happy Vertices, which is Soft Happy Colouring at ρ = 1."""

from fractions import Fraction
from itertools import product

from shcopt.generators.classic import ClassicRecipe
from shcopt.problem.errors import InputError
from shcopt.problem.problem import Problem
from shcopt.studies.plan import Options, Plan

VERTICES, COLOURS = (500, 1000, 2000, 5000, 10_000), (10, 50)


def plan_mhv(name: str, options: Options) -> Plan:
    """`graphs` of each class, with the seeds from `seed` up. Every class has one before any has two."""
    sizes = [n for n in VERTICES if options.max_n is None or n <= options.max_n]
    if not sizes:
        raise InputError(f"the smallest class of the study {name} has {VERTICES[0]} vertices: raise --max-n")
    seed, count = options.seed or 0, options.graphs or 0
    graphs = (
        ClassicRecipe("random", n, k, seed=seed + index) for index in range(count) for k, n in product(COLOURS, sizes)
    )
    cases = ((Problem(graph, Fraction(1)), seed) for graph in graphs)
    return Plan(name, options, options.jobs(cases, count * len(COLOURS) * len(sizes)))
