"""Show what was read from a graph file: its size, its precolouring and its vertex attributes."""

import argparse

from shcopt.cli import options
from shcopt.cli.terminal import print_facts

MOST_SHOWN = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_format(parser)
    options.add_instance(parser)


def run(args: argparse.Namespace) -> int:
    import numpy as np

    instance = options.given_instance(args)
    degrees, communities = instance.degrees, instance.communities
    colours, first_vertices = list(instance.colours), list(instance.vertices[:5])
    if args.format != "json" and len(colours) > MOST_SHOWN:
        colours[MOST_SHOWN:] = ["…"]
    facts = {
        "instance": instance.name,
        "n": instance.n,
        "m": instance.m,
        "k": instance.k,
        "precoloured": instance.precoloured,
        "isolated": int(np.count_nonzero(degrees == 0)),
        "max_degree": int(degrees.max()),
        "communities": None if communities is None else len(np.unique(communities[communities >= 0])),
        "colours": colours,
        "first_vertices": first_vertices,
        "attributes": instance.meta.get("attributes", []),
    }
    print_facts(facts, args.format)
    return 0
