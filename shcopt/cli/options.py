"""Flags that several commands share."""

import argparse
import json
import shlex
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shcopt.cli.graph_options import OUTPUTS, add_graph_options, add_variants, load_bundled, load_graph
from shcopt.methods import METHODS, TIES
from shcopt.problem.errors import InputError
from shcopt.problem.variants import asked_for, keywords
from shcopt.problem.variants.shape import Stage
from shcopt.solvers import SOLVERS

if TYPE_CHECKING:
    from fractions import Fraction

    from shcopt.io.posing import Checked
    from shcopt.problem.instance import Instance

_TAKEN = [parameter for method in METHODS.values() for parameter in method.parameters]
# With the default of the first method that has it. `shcopt methods` shows where another's differs.
PARAMETERS = {parameter.name: next(p for p in _TAKEN if p.name == parameter.name) for parameter in _TAKEN}
PLACEHOLDERS = {"--out": "DIR", "--certificates": "DIR", "--logs": "DIR", "--scheduler": "ADDRESS"}
NETWORK_HELP = "florentine, karate, dolphins, lesmis, polbooks, football, or one from `shcopt library`"


def add_format(parser: argparse.ArgumentParser) -> None:
    formats = ("table", "json", "csv", "latex")
    parser.add_argument("--format", choices=formats, type=str.lower, default="table", help="default: table")


def add_rho(parser: argparse.ArgumentParser, **how: Any) -> None:
    parser.add_argument(
        "--rho",
        metavar="R",
        help="a share from 0 to 1; needed unless there is --at-least or the objective is edges",
        **how,
    )


def given_rho(args: argparse.Namespace, rho: str | None) -> "Fraction | None":
    """Checked before any graph is read."""
    from shcopt.problem.problem import checked_rho

    return checked_rho(rho, asked_for(vars(args)))


def add_titles(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--label", metavar="NAME", help="the LaTeX table's label, such as tab:solvers")
    parser.add_argument("--caption", metavar="TEXT", help="the LaTeX table's caption, as plain text")


def given_titles(args: argparse.Namespace) -> dict[str, Any]:
    from shcopt.reporting.latex import check_label

    titles = {name: getattr(args, name) for name in ("label", "caption")}
    for name, value in titles.items():
        if value is not None and args.format != "latex":
            raise InputError(f"--{name} is for a LaTeX table: add --format latex")
    if args.label is not None:
        check_label(args.label)
    return titles


def add_ties(parser: argparse.ArgumentParser, default: str = "any") -> None:
    help = f"of equally happy colourings, return one that the seeds support, or any (default: {default})"
    parser.add_argument("--ties", choices=TIES, type=str.lower, help=help)


def add_certificates(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--certificates", metavar="DIR", help="write a certificate here for each run of exact")


def add_run_variants(parser: argparse.ArgumentParser) -> None:
    add_variants(parser, Stage.RUN)


def add_explain(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--explain", metavar="FILE", help="write why each vertex is happy or not, as .csv")


def variant_files(args: argparse.Namespace) -> list[str]:
    return [path for name, keyword in keywords().items() if keyword.is_file and (path := getattr(args, name, None))]


def with_given_variants(instance: "Instance", args: argparse.Namespace, checked: "Checked | None" = None) -> "Instance":
    from shcopt.io.files import check_not_input
    from shcopt.io.posing import with_variants

    for output in filter(None, (getattr(args, name, None) for name in OUTPUTS)):
        check_not_input(output, variant_files(args))
    return with_variants(instance, vars(args), args.encoding, checked)


def add_solver(parser: argparse.ArgumentParser, help: str, **how: Any) -> None:
    parser.add_argument("--solver", choices=SOLVERS, type=str.lower, help=help, **how)
    add = parser.add_argument
    add("--solver-option", action="append", metavar="K=V", help="one of the solver's own; highs.K=V is for one solver")
    add("--lp-bound", action="store_true", default=None, help="also solve each linear relaxation, untimed")
    add("--logs", metavar="DIR", help="keep each run's log here")


def given_solver_options(args: argparse.Namespace) -> dict[str, str]:
    return _pairs("--solver-option", args.solver_option)


def _pairs(flag: str, words: list[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for word in words or ():
        name, equals, value = (part.strip() for part in word.partition("="))
        if not (name and equals):
            raise InputError(f"{flag} takes NAME=VALUE, not {word!r}")
        if pairs.setdefault(name, value) != value:
            raise InputError(f"{flag} gives {name} twice, as {pairs[name]} and {value}")
    return pairs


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
    add_own_parameters(group)


def add_own_parameters(parser: Any) -> None:
    parser.add_argument("--parameter", action="append", metavar="K=V", help="for your own method; V is JSON or text")


def own_parameters(args: argparse.Namespace) -> dict[str, Any]:
    parameters: dict[str, Any] = _pairs("--parameter", args.parameter)
    for name, text in parameters.items():
        with suppress(ValueError):
            parameters[name] = json.loads(text.lower() if text in ("True", "False") else text)
    return parameters


def given_parameters(args: argparse.Namespace) -> dict[str, Any]:
    return own_parameters(args) | {name: value for name in PARAMETERS if (value := getattr(args, name)) is not None}


def add_instance(parser: argparse.ArgumentParser) -> None:
    """One graph: FILE or --network, with the flags for reading and precolouring it."""
    parser.add_argument("file", nargs="?", metavar="FILE", help="a graph file")
    parser.add_argument("--network", metavar="NAME", help=NETWORK_HELP)
    add_graph_options(parser)


def given_instance(args: argparse.Namespace) -> "Instance":
    if (args.file is None) == (args.network is None):
        raise InputError("give either a FILE or --network NAME")
    return load_bundled(args.network, args) if args.file is None else load_graph(args.file, args)


def command_line(args: argparse.Namespace, files: list[str]) -> str:
    """The command as typed, less the folders and addresses that mean nothing elsewhere: a report gets passed around."""
    paths = {*files, *variant_files(args), *(getattr(args, name, None) for name in ("precolouring", "communities"))}
    paths |= {method for method in args.method or () if ".py:" in method}
    words = ["shcopt"]
    for word in args.argv:
        flag, equals, value = word.partition("=")
        for part in (flag, value) if equals and flag.startswith("--") else (word,):
            words.append(PLACEHOLDERS.get(words[-1], Path(part).name if part in paths else part))
    return shlex.join(words)
