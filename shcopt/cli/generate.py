"""Make a precoloured graph from the stochastic block model G(n, k, p, q), and write it as DIMACS."""

import argparse
import sys
from dataclasses import replace

from shcopt.problem.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--n", type=int, metavar="N", help="vertices")
    add("--k", type=int, metavar="K", help="communities, and so colours")
    add("--p", type=float, metavar="P", help="the probability of an edge within a community")
    add("--q", type=float, metavar="Q", help="the probability of an edge across communities")
    add("--per-community", type=int, metavar="T", help="precoloured vertices in each community (default: 1)")
    add("--index", type=int, metavar="I", help="in place of the above: graph I of the study sbm, counting from 0")
    add("--max-n", type=int, metavar="N", help="with --index: the study's largest n (default: 2999, the paper's)")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--rho", metavar="R", help="also say which regime this is in, and whether the paper's inequality holds")
    add("--epsilon", type=float, metavar="E", help="for ξ and the inequality (default: 1/n²)")
    add("--out", metavar="FILE", help="default: standard output")


def run(args: argparse.Namespace) -> int:
    from shcopt.generators.sbm import PAPER_MAX_N, SbmRecipe, paper_graph
    from shcopt.io.formats.dimacs import write_dimacs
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
    write_dimacs(instance, sys.stdout if args.out is None else args.out)
    print(facts, file=sys.stderr)
    return 0
