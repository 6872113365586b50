"""Make a precoloured graph at random, from the stochastic block model or a classic family, and write it as DIMACS."""

from __future__ import annotations

import argparse
import itertools
import re
import sys
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from shcopt.problem.errors import InputError

if TYPE_CHECKING:
    from shcopt.problem.instance import Instance

FLAGS = {  # those that only some families take
    "sbm": ("p", "q", "per_community", "index", "max_n", "rho", "epsilon"),
    "random": ("p", "degree", "precoloured"),
    "scale-free": ("degree", "precoloured"),
    "regular": ("degree", "precoloured"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--family", choices=FLAGS, default="sbm", help="default: sbm")
    add("--n", type=int, metavar="N", help="vertices")
    add("--k", type=int, metavar="K", help="colours; for sbm, also communities")
    add("--p", type=float, metavar="P", help="the probability of an edge: within a community, or for random, anywhere")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--out", metavar="FILE", help="default: standard output")

    add = parser.add_argument_group("sbm").add_argument
    add("--q", type=float, metavar="Q", help="the probability of an edge across communities")
    add("--per-community", type=int, metavar="T", help="precoloured vertices in each community (default: 1)")
    add("--index", type=int, metavar="I", help="in place of n, k, p and q: graph I of the study sbm, counting from 0")
    add("--max-n", type=int, metavar="N", help="with --index: the study's largest n (default: 2999, the paper's)")
    add("--rho", metavar="R", help="also say which regime this is in, and whether the paper's inequality holds")
    add("--epsilon", type=float, metavar="E", help="for ξ and the inequality (default: 1/n²)")

    add = parser.add_argument_group("random, scale-free and regular").add_argument
    add("--degree", type=float, metavar="D", help="the mean degree (default: 5 for random, and otherwise 6)")
    add("--precoloured", metavar="X", help="precoloured vertices: a count, or a share such as 25%% (default: 10%%)")


def run(args: argparse.Namespace) -> int:
    from shcopt.io.formats.dimacs import write_dimacs

    for name in itertools.chain(*FLAGS.values()):
        if name not in FLAGS[args.family] and getattr(args, name) is not None:
            raise InputError(f"--family {args.family} takes no --{name.replace('_', '-')}")
    instance, facts = _sbm(args) if args.family == "sbm" else _classic(args)
    write_dimacs(instance, sys.stdout if args.out is None else args.out)
    print(facts, file=sys.stderr)
    return 0


def _classic(args: argparse.Namespace) -> tuple[Instance, str]:
    from shcopt.generators.classic import ClassicRecipe

    if args.n is None or args.k is None:
        raise InputError(f"--family {args.family} needs --n and --k")
    degree = args.degree
    if args.p is not None:
        if degree is not None or not 0 <= args.p <= 1:
            raise InputError("give --p, a probability from 0 to 1, or else --degree")
        degree = args.p * (args.n - 1)
    count = None if args.precoloured is None else _count(args.precoloured, args.n)
    instance = ClassicRecipe(args.family, args.n, args.k, degree, count, args.seed).build()
    return instance, f"{instance.name}: {instance.m:,} edges, {instance.precoloured:,} vertices precoloured"


def _count(given: str, n: int) -> int:
    if not re.fullmatch(r"[0-9]{1,18}|[0-9]{1,3}(\.[0-9]{1,18})?%", given):
        raise InputError(f"--precoloured takes a count, or a share such as 25%, not {given!r}")
    return Fraction(given[:-1]) * n // 100 if given.endswith("%") else int(given)


def _sbm(args: argparse.Namespace) -> tuple[Instance, str]:
    from shcopt.generators.sbm import PAPER_MAX_N, SbmRecipe, paper_graph
    from shcopt.problem.sbm import theory
    from shcopt.problem.thresholds import exact_rho

    model, rho = (args.n, args.k, args.p, args.q), None
    if args.index is None:
        if None in model or args.max_n is not None:
            raise InputError("give all of --n, --k, --p and --q; or --index, with --max-n if you like")
        recipe = SbmRecipe(*model, 1 if args.per_community is None else args.per_community, args.seed)
    else:
        if any(value is not None for value in (*model, args.per_community)):
            raise InputError("--index draws --n, --k, --p, --q and --per-community itself: leave them out")
        recipe, rho = paper_graph(args.seed, args.index, PAPER_MAX_N if args.max_n is None else args.max_n)

    instance, k, p, q = recipe.build(), recipe.k, recipe.p, recipe.q
    facts = f"{recipe.name}: {instance.m:,} edges"
    if rho is not None:
        instance = replace(instance, meta={**instance.meta, "rho": float(rho)})
        facts += f"; its ρ is {float(rho)}"
    if args.rho is not None:
        rho = exact_rho(args.rho)
    if p + (k - 1) * q > 0:
        known = theory(recipe.n, k, p, q, rho, args.epsilon)
        facts += "\nμ = {mu:.4f}, ξ = {xi:.4f} (ε = {epsilon:.3g}), ξ̃ = {xi_tilde:.4f}".format(**known)
        if rho is not None:
            verdict = "holds" if known["inequality_holds"] else "fails"
            facts += f"\nρ = {float(rho)} is in the {known['regime']} regime, and the inequality {verdict}"
    return instance, facts
