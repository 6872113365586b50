"""The flags that say how to read a graph and how to precolour it, for every command that takes one."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from shcopt.problem.variants import VARIANTS, keywords
from shcopt.problem.variants.shape import Stage

if TYPE_CHECKING:
    from shcopt.io.files import PathLike
    from shcopt.problem.instance import Instance

READING = ("encoding", "delimiter", "header", "columns", "sheet")
PRECOLOURING: tuple[str, ...] = ("precolouring", "communities", "hubs", "random", "precolouring_seed")
PRECOLOURING += ("colour_column", "community_column", "vertex_column", "class_layout", "add_vertices", "skip_unknown")
PROBLEM = tuple(keywords(Stage.READING))
FORMATS = (
    "dimacs, gml, graphml, gexf, pajek, mtx, metis, dl, json or mpx; csv, tsv or xlsx for a table of any shape; "
    "or a table's shape: edgelist, counted, adjlist, sif, edge-index, matrix or two-mode"
)
OUTPUTS = ("save", "plot", "out", "support", "explain")


def add_graph_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading a file (each is worked out if not given)").add_argument
    add("--input-format", metavar="NAME", help=FORMATS)
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1251")
    add("--delimiter", metavar="CHAR", help="what separates a table's cells: a character, tab or space")
    add("--header", action=argparse.BooleanOptionalAction, help="whether a table's first row names its columns")
    add("--columns", nargs=2, metavar=("FROM", "TO"), help="an edge table's vertex columns, by name or number from 1")
    add("--sheet", metavar="NAME", help="the workbook's sheet, or the matrix in a UCINET DL file")

    add_variants(parser, Stage.READING)

    add = parser.add_argument_group("precolouring (by default, the graph's own)").add_argument
    add("--precolouring", metavar="SOURCE", help="a vertex attribute, or a file of vertex, colour rows")
    add("--communities", metavar="SOURCE", help="a vertex attribute, a file of vertex, community rows, or 'detect'")
    add("--hubs", type=int, metavar="T", help="precolour the T vertices of highest degree in each community")
    add("--random", type=int, metavar="T", help="precolour T vertices of each community, drawn at random")
    add("--precolouring-seed", type=int, default=0, metavar="N", help="the seed for --random and detection (0)")

    add = parser.add_argument_group("reading a file of colours or communities (worked out if not given)").add_argument
    add("--colour-column", metavar="C", help="the column of colours in --precolouring, by name or number from 1")
    add("--community-column", metavar="C", help="the column of communities in --communities")
    add("--vertex-column", metavar="C", help="the column of vertices in either")
    add(
        "--class-layout",
        metavar="NAME",
        help="table (a row for each vertex), lines (one for each class) or named-lines",
    )
    add("--add-vertices", action="store_true", help="keep vertices that the graph lacks, as isolated vertices")
    add("--skip-unknown", action="store_true", help="skip the rows that name no vertex of the graph")


def add_variants(parser: argparse.ArgumentParser, stage: Stage) -> None:
    groups: dict[str, Any] = {}
    for variant in (variant for variant in VARIANTS if variant.stage in stage):
        group = groups[variant.heading] = groups.get(variant.heading) or parser.add_argument_group(variant.heading)
        for keyword in variant.keywords:
            how: Any = {"choices": keyword.choices, "type": str.lower} if keyword.choices else {}
            group.add_argument(keyword.flag, metavar=keyword.metavar, help=keyword.help.replace("%", "%%"), **how)


def load_graph(path: PathLike, args: argparse.Namespace) -> Instance:
    """As `read_instance`. How the files were read is left in `args.reading`."""
    from shcopt.io.assemble import assembled
    from shcopt.io.problem_options import request_of
    from shcopt.io.read import read_graph

    _protect_inputs(args, path)
    graph, name = read_graph(path, args.input_format, request=request_of(vars(args)), **_values(args, READING))
    args.reading = graph.reading
    return assembled(graph, name, str(path), args.encoding, _values(args, PROBLEM + PRECOLOURING))[0]


def load_bundled(name: str, args: argparse.Namespace) -> Instance:
    from shcopt.io.assemble import Sources, apply_options
    from shcopt.io.networks import load_network

    _protect_inputs(args)
    sources = Sources(load_network(name, **_values(args, PROBLEM)), {}, encoding=args.encoding)
    args.reading = sources.reading
    return apply_options(sources, **_values(args, PRECOLOURING))


def _values(args: argparse.Namespace, names: tuple[str, ...]) -> Any:
    return {name: getattr(args, name) for name in names}


def _protect_inputs(args: argparse.Namespace, *graphs: PathLike) -> None:
    from shcopt.io.files import check_not_input

    inputs = [*graphs, *filter(None, (args.precolouring, args.communities))]
    for output in filter(None, (getattr(args, name, None) for name in OUTPUTS)):
        check_not_input(output, inputs)
