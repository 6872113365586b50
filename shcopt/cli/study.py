"""Run a published experiment, or your own from a TOML file, and write its report to DIR/report.

Each run is stored as it ends, so the same command resumes, and a larger study reuses a smaller one.
"""

import argparse
import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shcopt.cli import options
from shcopt.cli.terminal import print_table, progress_display
from shcopt.problem.errors import InputError, unknown

if TYPE_CHECKING:
    from shcopt.runner.session import Session
    from shcopt.studies.plan import Plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    several: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add = parser.add_argument
    names = "networks, sbm, mhv, ablation, calibration, ttt, convergence, extensions or library; or FILE.toml"
    add("name", metavar="NAME", help=names)
    add(
        "folders",
        nargs="*",
        default=[],
        metavar="FOLDER",
        help="for extensions: folders of precoloured graphs to run on too",
    )
    options.add_store(parser)
    add("--protocol", choices=("default", "paper"), default="default", help="default: minutes; paper: the full size")
    add("--quick", dest="protocol", action="store_const", const="default", help="the same as --protocol default")
    add("--full", dest="protocol", action="store_const", const="paper", help="the same as --protocol paper")
    add("--dry-run", action="store_true", help="only print the number of runs and the worst-case CPU hours")
    add("--jobs", type=int, default=1, metavar="N", help="runs at a time on this machine (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
    options.add_limits(parser, "for each run (default: 1)", "default: the study's own")
    parser.set_defaults(seed=None)
    add("--heuristic-time-limit", type=float, metavar="S", help="a limit for heuristics apart from --time-limit")
    add("--folder-time-limit", type=float, metavar="S", help="a limit for every run on the graphs of a FOLDER")
    add("--paper", action="store_true", help="show the paper's published figures beside ours")
    options.add_solver(parser, "for formulations (default: highs); repeat the flag to compare solvers", action="append")
    options.add_ties(parser)
    options.add_certificates(parser)

    add = parser.add_argument_group("size (default: the study's own)").add_argument
    add("--method", **several, metavar="M", help="ours, or package.module:function; library adds them to its own")
    add("--graphs", type=int, metavar="N", help="random graphs; for mhv, in each class")
    add("--max-n", type=int, metavar="N", help="the most vertices in a random graph")
    add("--runs", type=int, metavar="N", help="seeds from --seed up: for networks, ttt, library and FILE.toml")
    add("--network", **several, metavar="NAME", help="for networks, extensions, library and FILE.toml")
    add("--rho", **several, metavar="R", help="for networks, extensions, library and FILE.toml")
    options.add_run_variants(parser)
    options.add_parameters(parser)


def run(args: argparse.Namespace) -> int:
    from shcopt.runner.session import Session

    plan = _plan(args)
    if args.dry_run:
        _print_cost(plan)
        return 0
    if args.out is None:
        raise InputError("give --out DIR to keep the runs in, or --dry-run")
    folder = Path(args.out) / "report"
    where = {"jobs": args.jobs, "scheduler": args.scheduler, "retry_failed": args.retry_failed}
    with progress_display() as show, Session(args.out, progress=show, **where) as session:
        print(_forecast(plan, session), file=sys.stderr)
        failed = plan.run(session, options.command_line(args, [args.name, *args.folders]))
        from shcopt.reporting.report import write_report

        tables = write_report(session.store, folder, args.paper)
    for table in tables:
        print_table(table)
        print()
    print(
        f"{session.ran:,} runs made, {session.reused:,} from the store. Report: {folder / 'index.html'}",
        file=sys.stderr,
    )
    if failed:
        print(f"{failed:,} failed. Add --retry-failed to run them again", file=sys.stderr)
    return int(failed > 0)


def _plan(args: argparse.Namespace) -> "Plan":
    from shcopt.planning.comparison import observed, varied
    from shcopt.studies.custom import EXTRAS, FOR_RUNS, plan_file
    from shcopt.studies.paper import STUDIES
    from shcopt.studies.plan import Choice, Options

    if args.folders and args.name.lower() != "extensions":
        raise InputError(f"only the study extensions takes a folder of graphs, such as {args.folders[0]!r}")
    if args.folder_time_limit is not None and not args.folders:
        raise InputError("--folder-time-limit is for the graphs of `study extensions FOLDER`, but no folder is given")
    limits = ("time_limit", "heuristic_time_limit", "folder_time_limit", "iterations", "threads")
    same = (*limits, "folders", "seed", "runs", "graphs", "max_n", "rho", "solver")
    methods = args.method and [Choice(name, {}) for name in args.method]
    values = {name: getattr(args, name) for name in same}
    given = Options(methods, networks=args.network, solver_options=options.given_solver_options(args) or None, **values)
    extras = {name: value for name in EXTRAS if (value := getattr(args, name)) is not None}
    if args.dry_run:  # which makes no folder
        extras |= {"certificates": None, "logs": None}
    if args.name.lower() in STUDIES:
        if extras.keys() & FOR_RUNS:
            raise InputError(
                f"the study {args.name} has fixed problems, and takes no sizes or groups. Use compare, or FILE.toml"
            )
        plan = STUDIES[args.name.lower()].plan(given, args.protocol, options.given_parameters(args))
        jobs = varied(plan.jobs, args.ties, extras.get("certificates"))
        return replace(plan, jobs=observed(jobs, extras.get("logs"), args.lp_bound))
    if not args.name.lower().endswith(".toml"):
        raise unknown("study", args.name, [*STUDIES, "FILE.toml"])
    if args.protocol == "paper":
        raise InputError("--protocol paper and --full are for the built-in studies. A file sets its own size")
    return plan_file(Path(args.name), given, options.given_parameters(args), extras)


def _forecast(plan: "Plan", session: "Session") -> str:
    from shcopt.reporting.wording import counted

    jobs = plan.lacking(session)
    stored = f", besides {len(plan.jobs) - len(jobs):,} in the store" * (len(jobs) < len(plan.jobs))
    return f"{plan.name}: {counted([len(jobs)], 'run')} to make{stored}. {_longest(jobs) if jobs else ''}".strip()


def _longest(jobs: list[Any]) -> str:
    if unlimited := sum(job.budget.time_limit is None for job in jobs):
        return f"With no time limit on {unlimited:,}, their time has no bound."
    seconds = sum(job.budget.time_limit for job in jobs)
    size, unit = (3600, "hours") if seconds >= 7200 else (60, "minutes") if seconds >= 120 else (1, "s")
    return f"Their time limits add up to {round(seconds / size, 1 if seconds >= 1 else 3):,g} {unit}."


def _print_cost(plan: "Plan") -> None:
    from shcopt.studies.plan import worst_cpu_hours

    by_method = defaultdict(list)
    for job in plan.jobs:
        by_method[job.method.given_label or job.method.name].append(job)
    for name, jobs in [(plan.name, plan.jobs), *((f"  {name}", jobs) for name, jobs in by_method.items())]:
        hours = worst_cpu_hours(jobs)
        if hours is None:
            print(f"{name}: {len(jobs):,} runs; CPU hours have no bound without --time-limit")
        else:
            print(f"{name}: {len(jobs):,} runs, at most {hours:{',.1f' if hours >= 1 else '.2g'}} CPU hours")
    if worst_cpu_hours(plan.jobs) is not None:
        print(_longest(plan.jobs), file=sys.stderr)
