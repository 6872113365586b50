"""Recount anyone's colouring. Exits with 0 if it keeps the precolouring and the sizes, and with 1 if it doesn't."""

import argparse
from typing import Any

from shcopt.cli import options
from shcopt.cli.graph_options import add_graph_options
from shcopt.cli.terminal import print_facts, printable
from shcopt.problem.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s (FILE | --network NAME) COLOURING --rho R [options]"
    # Not nargs="?", with which argparse would refuse a flag between the two files.
    parser.add_argument("file", metavar="FILE", help="a graph file").required = False
    help = "a table of vertex and colour, a DIMACS or GraphML file, or the JSON that solve prints"
    parser.add_argument("colouring", metavar="COLOURING", help=help).required = False
    parser.add_argument("--network", metavar="NAME", help=options.NETWORK_HELP)
    parser.add_argument("--rho", required=True, metavar="R", help="a share from 0 to 1")
    options.add_format(parser)
    options.add_sizes(parser)
    add_graph_options(parser)


def run(args: argparse.Namespace) -> int:
    from dataclasses import replace

    from shcopt.io.colouring import read_colour_names, read_colouring
    from shcopt.problem.precolouring import classes
    from shcopt.problem.scoring import community_accuracy, count_happy, size_violations, violations
    from shcopt.problem.thresholds import exact_rho, thresholds

    rho = exact_rho(args.rho)
    if args.network is not None and args.colouring is None:
        args.file, args.colouring = None, args.file
    if args.colouring is None:
        raise InputError(
            "give a graph and then its colouring: verify FILE COLOURING, or verify --network NAME COLOURING"
        )
    instance = options.given_instance(args)
    if instance.k:
        colours = read_colouring(instance, args.colouring, args.encoding)
    else:  # a graph with no colours of its own takes the colouring's
        colours, names = classes(
            instance.n, dict(enumerate(read_colour_names(instance, args.colouring, args.encoding)))
        )
        instance = replace(instance, colours=names)
    instance = options.with_given_sizes(instance, args)
    misfits = size_violations(instance, colours)
    broken = [
        {
            "vertex": instance.vertices[v],
            "precolour": instance.colours[instance.precolour[v]],
            "colour": instance.colours[colours[v]],
        }
        for v in violations(instance, colours)
    ]
    facts: dict[str, Any] = {
        "instance": instance.name,
        "n": instance.n,
        "precoloured": instance.precoloured,
        "rho": float(rho),
        "happy": count_happy(instance, thresholds(instance, rho), colours),
        "acd": community_accuracy(instance, colours),
        "valid": not (broken or misfits),
        "violations": broken if args.format == "json" else len(broken),
    }
    if instance.sizes is not None:
        facts["size_violations"] = [misfit._asdict() for misfit in misfits] if args.format == "json" else len(misfits)
    print_facts(facts, args.format)
    if args.format == "table":
        for violation in broken:
            print(
                printable("  vertex {vertex} is precoloured {precolour}, but has colour {colour}".format(**violation))
            )
        for misfit in misfits:
            print(printable(f"  {misfit}"))
    return int(not facts["valid"])
