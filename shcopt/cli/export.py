"""Write a formulation for a graph as an LP or MPS file, for any solver to read; or the graph itself as DIMACS."""

import argparse
import shutil
import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path

from shcopt.cli import options
from shcopt.problem.errors import InputError, RunError
from shcopt.problem.variants import asked_for, keywords
from shcopt.problem.variants.shape import Stage
from shcopt.user_code.modules import place_of

FORMATS = ("lp", "mps", "dimacs")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rho", metavar="R", help="a share from 0 to 1; not for DIMACS")
    parser.add_argument("--method", default="m2", metavar="M", help="m1, m2, m3 or module:name (default: m2)")
    options.add_own_parameters(parser)
    parser.add_argument("--format", choices=FORMATS, type=str.lower, help="default: from the name of --out, or lp")
    parser.add_argument("--out", metavar="FILE", help="default: standard output")
    options.add_run_variants(parser)
    options.add_instance(parser)


def run(args: argparse.Namespace) -> int:
    from shcopt.io.colouring import ENDINGS
    from shcopt.io.files import check_output

    ending = Path(args.out).suffix.lower() if args.out else ".lp"
    format = args.format or ENDINGS.get(ending, ending.lstrip("."))
    if format not in FORMATS:
        raise InputError(f"{args.out}: name the file .lp, .mps or for DIMACS .txt, or give --format")
    if args.out is not None:
        check_output(args.out)
    if format == "dimacs":
        _write_graph(args)
    else:
        _write_model(args, format)
    return 0


def _write_graph(args: argparse.Namespace) -> None:
    from shcopt.io.formats.dimacs import write_dimacs

    if any(getattr(args, name) is not None for name in ("rho", *keywords(Stage.RUN))):
        raise InputError(
            "DIMACS holds the graph and its precolouring, but no ρ or sizes, nor any flag for groups. "
            "For a model, give --format lp"
        )
    write_dimacs(options.given_instance(args), args.out or sys.stdout)


def _write_model(args: argparse.Namespace, format: str) -> None:
    from shcopt.io.files import replacing
    from shcopt.mip.model_file import check_linear
    from shcopt.models.files import write_model
    from shcopt.planning.models import model_of
    from shcopt.problem.precolouring import require_precolouring
    from shcopt.problem.problem import pose

    if args.rho is None and all(variant.has_rho and variant.needs_rho for variant in asked_for(vars(args))):
        raise InputError("a model needs --rho R")
    rho = options.given_rho(args, args.rho)
    problem = pose(options.with_given_variants(options.given_instance(args), args), rho)
    require_precolouring(problem.instance)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model.{format}"
        try:
            with redirect_stdout(sys.stderr):  # what a user's formulation prints must not end up in the file
                model = model_of(args.method, problem, **options.own_parameters(args))
                check_linear(model)
                write_model(model, path)
        except (InputError, OSError, MemoryError):
            raise
        except Exception as error:
            raise RunError(f"{args.method} failed: {type(error).__name__}: {error} ({place_of(error)})") from None
        if args.out is None:
            with path.open() as text:
                shutil.copyfileobj(text, sys.stdout)
        else:
            with replacing(args.out) as draft, draft.open("wb") as file, path.open("rb") as source:
                shutil.copyfileobj(source, file)
