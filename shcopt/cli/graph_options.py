"""The flags that say how to read a graph and how to precolour it, for every command that takes one."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shcopt.io.files import PathLike
    from shcopt.problem.instance import Instance

READING = ("encoding", "delimiter", "header", "columns", "sheet")
PRECOLOURING = ("precolouring", "communities", "hubs", "random", "precolouring_seed")
OUTPUTS = ("save", "plot", "out")


def add_graph_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading a file (each is worked out if not given)").add_argument
    add("--input-format", metavar="NAME", help="dimacs, gml, graphml, gexf, pajek, mtx, edgelist, csv, tsv or xlsx")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1251")
    add("--delimiter", metavar="CHAR", help="what separates an edge table's cells: a character, tab or space")
    add("--header", action=argparse.BooleanOptionalAction, help="whether an edge table's first row names its columns")
    add("--columns", nargs=2, metavar=("FROM", "TO"), help="an edge table's vertex columns, by name or number from 1")
    add("--sheet", metavar="NAME", help="the workbook's sheet of edges")

    add = parser.add_argument_group("precolouring (by default, the graph's own)").add_argument
    add("--precolouring", metavar="SOURCE", help="a vertex attribute, or a file of vertex, colour rows")
    add("--communities", metavar="SOURCE", help="a vertex attribute, a file of vertex, community rows, or 'detect'")
    add("--hubs", type=int, metavar="T", help="precolour the T vertices of highest degree in each community")
    add("--random", type=int, metavar="T", help="precolour T vertices of each community, drawn at random")
    add("--precolouring-seed", type=int, default=0, metavar="N", help="the seed for --random and detection (0)")


def load_graph(path: PathLike, args: argparse.Namespace) -> Instance:
    from shcopt.io.read import read_instance

    _protect_inputs(args, path)
    return read_instance(path, format=args.input_format, **_values(args, READING + PRECOLOURING))


def load_bundled(name: str, args: argparse.Namespace) -> Instance:
    from shcopt.io.assemble import Sources, apply_options
    from shcopt.io.networks import load_network

    _protect_inputs(args)
    return apply_options(Sources(load_network(name), {}, encoding=args.encoding), **_values(args, PRECOLOURING))


def _values(args: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names}


def _protect_inputs(args: argparse.Namespace, *graphs: PathLike) -> None:
    from shcopt.io.files import check_not_input

    inputs = [*graphs, *filter(None, (args.precolouring, args.communities))]
    for output in filter(None, (getattr(args, name, None) for name in OUTPUTS)):
        check_not_input(output, inputs)
