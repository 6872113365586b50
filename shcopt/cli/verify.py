"""Recount anyone's colouring, or check a certificate of its bound.

Exits with 0 if the colouring keeps the precolouring and the sizes and every step of a certificate holds; else with 1.
"""

import argparse
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from shcopt.cli import options
from shcopt.cli.graph_options import add_graph_options
from shcopt.cli.terminal import print_facts, print_rows, printable
from shcopt.problem.errors import InputError

if TYPE_CHECKING:
    from shcopt.problem.instance import Instance
    from shcopt.problem.problem import Problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s (FILE | --network NAME) (COLOURING | CERTIFICATE) [--rho R] [options]"
    # Not nargs="?", with which argparse would refuse a flag between the two files.
    parser.add_argument("file", metavar="FILE", help="a graph file").required = False
    help = "a table of vertex and colour, a DIMACS or GraphML file, the JSON that solve prints, or a certificate"
    parser.add_argument("colouring", metavar="COLOURING", help=help).required = False
    parser.add_argument("--network", metavar="NAME", help=options.NETWORK_HELP)
    options.add_rho(parser)
    options.add_format(parser)
    options.add_run_variants(parser)
    add_graph_options(parser)


def run(args: argparse.Namespace) -> int:
    from shcopt.certificates.files import is_certificate
    from shcopt.problem.problem import pose

    rho = options.given_rho(args, args.rho)
    if args.network is not None and args.colouring is None:
        args.file, args.colouring = None, args.file
    if args.colouring is None:
        raise InputError(
            "give a graph and then its colouring: verify FILE COLOURING, or verify --network NAME COLOURING"
        )
    instance = options.given_instance(args)
    if is_certificate(args.colouring):
        return _check_certificate(pose(options.with_given_variants(instance, args), rho), args)
    return _check_colouring(instance, rho, args)


def _about(problem: "Problem") -> dict[str, Any]:
    instance, rho, variant = problem.instance, problem.rho, problem.description
    facts: dict[str, Any] = {"instance": instance.name, "n": instance.n, "precoloured": instance.precoloured}
    facts["rho"] = None if rho is None else float(rho)
    return (
        facts if variant.plain else facts | {"problem": variant.title, "counted": variant.counted, "top": variant.top}
    )


def _check_certificate(problem: "Problem", args: argparse.Namespace) -> int:
    from shcopt.certificates.files import CertificateError, check_certificate
    from shcopt.problem.scoring import community_accuracy

    try:
        verdict = check_certificate(problem, args.colouring)
    except CertificateError as error:
        found: dict[str, Any] = {"happy": None, "bound": None, "acd": None, "valid": False, "optimal": False}
        sentence, more = str(error), dict[str, Any](score=None, moves=None)
    else:
        score, bound, more = verdict.score, verdict.bound, {"score": verdict.score, "moves": verdict.moves}
        acd = community_accuracy(problem.instance, verdict.colours)
        found = {"happy": verdict.happy, "bound": bound, "acd": acd, "valid": True, "optimal": score == bound}
        counted = "score" if problem.goals.scored else "happy"
        sentence = f"optimal: {score}" if score == bound else f"{counted}: {score}; no colouring has more than {bound}"
    if args.format == "table":
        print(printable(sentence))
    else:
        print_facts(_about(problem) | found | {"verdict": sentence} | more, args.format)
    return int(not found["valid"])


def _check_colouring(instance: "Instance", rho: Fraction | None, args: argparse.Namespace) -> int:
    from dataclasses import replace

    from shcopt.io.colouring import read_colour_names, read_colouring
    from shcopt.problem.breakdown import by_layer
    from shcopt.problem.precolouring import classes
    from shcopt.problem.problem import pose
    from shcopt.problem.scoring import community_accuracy, size_violations, violations
    from shcopt.problem.summary import layer_rows

    if instance.k:
        colours = read_colouring(instance, args.colouring, args.encoding)
    else:  # a graph with no colours of its own takes the colouring's
        colours, names = classes(
            instance.n, dict(enumerate(read_colour_names(instance, args.colouring, args.encoding)))
        )
        instance = replace(instance, colours=names)
    problem = pose(instance := options.with_given_variants(instance, args), rho)
    misfits, layers = size_violations(instance, colours), by_layer(problem, colours)
    broken = [
        {
            "vertex": instance.vertices[v],
            "precolour": instance.colours[instance.precolour[v]],
            "colour": instance.colours[colours[v]],
        }
        for v in violations(instance, colours)
    ]
    facts: dict[str, Any] = {
        **_about(problem),
        "happy": problem.goals.score(colours),
        "acd": community_accuracy(instance, colours),
        "valid": not (broken or misfits),
        "violations": broken if args.format == "json" else len(broken),
    }
    if instance.sizes is not None:
        facts["size_violations"] = [misfit._asdict() for misfit in misfits] if args.format == "json" else len(misfits)
    if layers and args.format == "json":
        facts["layers"] = layers
    print_facts(facts, args.format)
    if args.format == "table":
        for violation in broken:
            print(
                printable("  vertex {vertex} is precoloured {precolour}, but has colour {colour}".format(**violation))
            )
        for misfit in misfits:
            print(printable(f"  {misfit}"))
        if layers:
            print_rows(layer_rows(layers, problem.description))
    return int(not facts["valid"])
