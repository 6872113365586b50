"""Flags that several commands share."""

import argparse
from typing import TYPE_CHECKING, Any

from shcopt.cli.graph_options import add_graph_options, load_bundled, load_graph
from shcopt.methods import METHODS
from shcopt.problem.errors import InputError
from shcopt.solvers import SOLVERS

if TYPE_CHECKING:
    from shcopt.problem.instance import Instance

PARAMETERS = {parameter.name: parameter for method in METHODS.values() for parameter in method.parameters}
NETWORK_HELP = "florentine, karate, dolphins, lesmis, polbooks or football"


def add_format(parser: argparse.ArgumentParser) -> None:
    formats = ("table", "json", "csv", "latex")
    parser.add_argument("--format", choices=formats, type=str.lower, default="table", help="default: table")


def add_solver(parser: argparse.ArgumentParser, help: str, **how: Any) -> None:
    parser.add_argument("--solver", choices=SOLVERS, type=str.lower, help=help, **how)


def add_limits(parser: argparse.ArgumentParser, threads_help: str, time_help: str = "default: 60") -> None:
    parser.add_argument("--time-limit", type=float, metavar="S", help=f"wall seconds a run ({time_help})")
    parser.add_argument("--iterations", type=int, metavar="N", help="generations of a heuristic, for repeatable runs")
    parser.add_argument("--threads", type=int, metavar="N", help=threads_help)
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")


def add_store(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="DIR", help="keep each run in a store here; the same command then resumes")
    parser.add_argument("--retry-failed", action="store_true", help="run again what the store has as failed or skipped")


def add_parameters(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("method parameters (see `shcopt methods`)")
    for parameter in PARAMETERS.values():
        if isinstance(parameter.default, bool):
            group.add_argument(parameter.flag, action="store_true", default=None, help=parameter.summary)
        else:
            help = f"{parameter.summary} (default: {parameter.default})"
            group.add_argument(parameter.flag, type=type(parameter.default), metavar="X", help=help)


def given_parameters(args: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in PARAMETERS if getattr(args, name) is not None}


def add_instance(parser: argparse.ArgumentParser) -> None:
    """One graph: FILE or --network, with the flags for reading and precolouring it."""
    parser.add_argument("file", nargs="?", metavar="FILE", help="a graph file")
    parser.add_argument("--network", metavar="NAME", help=NETWORK_HELP)
    add_graph_options(parser)


def given_instance(args: argparse.Namespace) -> "Instance":
    if (args.file is None) == (args.network is None):
        raise InputError("give either a FILE or --network NAME")
    return load_bundled(args.network, args) if args.file is None else load_graph(args.file, args)
