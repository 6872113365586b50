"""Show what was read from a graph file: its size, its classes, its vertex attributes, and how it was read."""

import argparse
from typing import Any

from shcopt.cli import options
from shcopt.cli.terminal import print_facts

MOST_SHOWN = 12
DELIMITERS = {"\t": "tab", " ": "space", ",": "comma", ";": "semicolon"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_format(parser)
    options.add_instance(parser)


def run(args: argparse.Namespace) -> int:
    import numpy as np

    instance = options.given_instance(args)
    degrees, communities = instance.degrees, instance.communities
    reading = args.reading

    def listed(values: list[Any]) -> list[Any]:
        return values if args.format == "json" or len(values) <= MOST_SHOWN else [*values[:MOST_SHOWN], "…"]

    sizes = None if communities is None else np.unique(communities[communities >= 0], return_counts=True)[1].tolist()
    seeds = np.bincount(instance.precolour[instance.precolour >= 0], minlength=instance.k).tolist()
    facts = {
        "instance": instance.name,
        "n": instance.n,
        "m": instance.m,
        "k": instance.k,
        "precoloured": instance.precoloured,
        "isolated": int(np.count_nonzero(degrees == 0)),
        "max_degree": int(degrees.max()),
        "communities": None if sizes is None else len(sizes),
        "colours": listed(list(instance.colours)),
        "first_vertices": list(instance.vertices[:5]),
        "attributes": instance.meta.get("attributes", []),
        "precoloured_sizes": listed(seeds),
        "community_sizes": None if sizes is None else listed(sizes),
        "format": reading.get("format"),
        "delimiter": DELIMITERS.get(reading.get("delimiter"), reading.get("delimiter")),
        "sheet": reading.get("sheet"),
        "header": reading.get("header"),
        "columns": reading.get("columns"),
        "precolouring_file": _described(reading.get("precolouring")),
        "communities_file": _described(reading.get("communities")),
    }
    print_facts(facts, args.format)
    return 0


def _described(reading: dict[str, Any] | None) -> str | None:
    if reading is None:
        return None
    columns = (
        ", vertices in column {} and classes in column {}".format(*reading["columns"]) if "columns" in reading else ""
    )
    return reading["format"] + " with a header" * reading.get("header", False) + columns
