"""Run methods side by side on each graph and ρ, every run supervised and timed, and print the table."""

import argparse
import sys
from typing import TYPE_CHECKING

from shcopt.cli import options
from shcopt.cli.graph_options import add_graph_options, load_bundled, load_graph
from shcopt.cli.terminal import print_results, progress_display
from shcopt.problem.errors import InputError

if TYPE_CHECKING:
    from shcopt.problem.instance import Instance


def add_arguments(parser: argparse.ArgumentParser) -> None:
    several = {"nargs": "+", "action": "extend"}
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="graph files")
    add("--network", **several, default=[], metavar="NAME", help=f"{options.NETWORK_HELP}; all is the six")  # type: ignore[arg-type]
    options.add_rho(parser, **several)
    add("--method", **several, metavar="M", help="ours, or package.module:function (default: m1 m2 ce+ls)")  # type: ignore[arg-type]
    options.add_solver(parser, "for formulations (default: highs); repeat the flag to compare solvers", action="append")
    options.add_limits(parser, "for exact methods (default: the cores available, up to 32)")
    add("--heuristic-time-limit", type=float, metavar="S", help="a limit for heuristics apart from --time-limit")
    add("--heuristic-threads", type=int, metavar="N", help="default: 1")
    add(
        "--runs",
        type=int,
        default=1,
        metavar="N",
        help="repeat with N seeds from --seed up; gives means and runs solved",
    )
    add("--no-early-stop", action="store_true", help="don't stop a heuristic at an optimum that was proved")
    add(
        "--protocol",
        choices=("default", "paper"),
        default="default",
        help="paper: 32 threads and an hour for exact methods; 60 s and no early stop for heuristics",
    )
    add("--paper", action="store_true", help="show the paper's published figures beside ours")
    options.add_ties(parser, "seeds if exact is the only method, and otherwise any")
    options.add_certificates(parser)
    options.add_format(parser)
    options.add_titles(parser)
    options.add_store(parser)
    options.add_run_variants(parser)
    options.add_parameters(parser)
    add_graph_options(parser)


def run(args: argparse.Namespace) -> int:
    from shcopt.planning.comparison import (
        DEFAULT_METHODS,
        Interrupted,
        Settings,
        observed,
        plan_comparison,
        run_comparison,
        varied,
    )
    from shcopt.planning.default_ties import with_default_ties
    from shcopt.problem.credit import credited
    from shcopt.problem.problem import pose_each
    from shcopt.runner.session import Session
    from shcopt.storage.history import recording

    titles = options.given_titles(args)
    rhos = [options.given_rho(args, rho) for rho in args.rho or [None]]
    settings = Settings(
        time_limit=args.time_limit,
        heuristic_time_limit=args.heuristic_time_limit,
        iterations=args.iterations,
        threads=args.threads,
        heuristic_threads=args.heuristic_threads,
        protocol=args.protocol,
        solvers=args.solver or ["highs"],
        seed=args.seed,
        runs=args.runs,
        parameters=options.given_parameters(args),
        solver_options=options.given_solver_options(args),
    )
    instances = [options.with_given_variants(instance, args) for instance in _instances(args)]
    jobs = varied(
        plan_comparison(pose_each(instances, rhos), args.method or DEFAULT_METHODS, settings),
        args.ties,
        args.certificates,
    )
    jobs = observed(jobs, args.logs, args.lp_bound)
    try:
        with (
            progress_display() as show,
            Session(args.out, retry_failed=args.retry_failed, progress=show) as session,
            recording(session.store, "compare", options.command_line(args, args.files)),
        ):
            jobs = with_default_ties(session, jobs)
            results = run_comparison(session, jobs, not (args.no_early_stop or args.protocol == "paper"))
    except Interrupted as interrupted:
        print_results(interrupted.results, args.format, args.paper, **titles)
        raise
    if session.reused:
        print(f"{session.reused} of {session.reused + session.ran} runs came from the store", file=sys.stderr)
    print_results(results, args.format, args.paper, **titles)
    return int(any(credited(result).status == "error" for result in results))


def _instances(args: argparse.Namespace) -> list["Instance"]:
    from shcopt.io.networks import network_names

    if not args.files and not args.network:
        raise InputError("give a FILE, or --network NAME, or --network all")
    names = network_names(args.network)
    return [load_graph(path, args) for path in args.files] + [load_bundled(name, args) for name in names]
