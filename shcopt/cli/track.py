"""Follow a network as it changes. Each snapshot is solved from the one before, with a cost on moves."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shcopt.cli import options
from shcopt.cli.graph_options import add_graph_options
from shcopt.cli.terminal import print_table, printable, progress_display
from shcopt.problem.errors import InputError
from shcopt.problem.variants.start import TRACKING_COST

if TYPE_CHECKING:
    from shcopt.tracking.history import Tracking

TABLES = ("save", "moves")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="rows with times; or a file for each snapshot, in order"
    )
    options.add_rho(parser)
    add = parser.add_argument_group("rows with times").add_argument
    add("--time", metavar="C", help="the column of times, by name or number from 1")
    add("--window", metavar="W", help="20s, 30m, 1h, 1d, 1w, 1mo, 1y or a plain number (default: each time alone)")
    add("--until", metavar="C", help="the column that says until when each edge lasts")
    add("--changes", metavar="C", help="the column in which + or 1 adds an edge and - or -1 removes it; or none")
    add("--origin", metavar="TIME", help="a time at which a window begins (default: a round one, in UTC)")
    add("--date-order", choices=("dmy", "mdy", "ymd"), type=str.lower, help="for dates such as 03/04/2021")

    parser.add_argument("--method", default="exact", metavar="M", help="or package.module:function (default: exact)")
    options.add_solver(parser, "for formulations (default: highs)", default="highs")
    threads = "default: the cores available, up to 32, for an exact method; 1 for a heuristic"
    options.add_limits(parser, threads, "one for each snapshot; default: 60")
    parser.add_argument("--save", metavar="FILE", help="write each vertex's colour at each time, as .csv")
    parser.add_argument("--moves", metavar="FILE", help="write who moved when, as .csv")
    parser.add_argument("--plot", metavar="FILE", help="draw the flow between classes as .png, .pdf or .svg")
    options.add_ties(parser, "seeds for exact, and otherwise any")
    options.add_format(parser)
    options.add_titles(parser)
    options.add_store(parser)
    options.add_run_variants(parser)
    options.add_parameters(parser)
    add_graph_options(parser)
    parser.set_defaults(move_cost=TRACKING_COST)
    parser.epilog = f"--move-cost is paid for leaving the last colour, and is {TRACKING_COST} by default."


def run(args: argparse.Namespace) -> int:
    from shcopt.io.snapshots.sources import series_of
    from shcopt.methods import find_method
    from shcopt.problem.credit import credited
    from shcopt.runner.session import Session
    from shcopt.tracking.following import Course

    rho, titles = options.given_rho(args, args.rho), options.given_titles(args)
    _check_outputs(args)
    same = ("time_limit", "iterations", "threads", "seed", "solver", "ties", "logs", "lp_bound")
    how = {name: getattr(args, name) for name in same} | {"solver_options": options.given_solver_options(args)}
    course = Course(rho, find_method(args.method), options.given_parameters(args), how)
    given = vars(args) | {"format": args.input_format}
    series = series_of(args.files if len(args.files) > 1 else args.files[0], given)
    for line in series.reading:
        print(printable(line), file=sys.stderr)
    with (
        progress_display() as show,
        Session(args.out, retry_failed=args.retry_failed, progress=course.counting(show)) as session,
    ):
        tracking = course.follow(series, given, session)
    if session.reused:
        print(f"{session.reused} of {session.reused + session.ran} runs came from the store", file=sys.stderr)
    try:  # the files come first, since printing ends if its reader has gone
        _write_files(tracking, args)
    finally:
        _print(tracking, args.format, titles)
    if tracking.interrupted:
        raise KeyboardInterrupt
    return int(any(credited(one).status == "error" or (one.n and one.happy is None) for one in tracking))


def _check_outputs(args: argparse.Namespace) -> None:
    from shcopt.io.files import check_not_input, check_output, plain_name
    from shcopt.reporting.flows import check_flows_path

    inputs = [*args.files, *filter(None, (args.precolouring, args.communities)), *options.variant_files(args)]
    flags: dict[Path, str] = {}
    for name in (*TABLES, "plot", "out"):
        if (path := getattr(args, name)) is not None:
            check_not_input(path, inputs)
            if (other := flags.setdefault(Path(path).expanduser().resolve(), name)) != name:
                raise InputError(f"{path}: --{name} needs a file of its own, and --{other} has this one")
    for path in filter(None, (getattr(args, name) for name in TABLES)):
        if plain_name(path).suffix.lower() not in (".csv", "") or path.lower().endswith((".bz2", ".xz")):
            raise InputError(f"{path}: this table is written as CSV, so name the file .csv")
        check_output(path)
    if args.plot is not None:
        check_flows_path(args.plot)


def _write_files(tracking: "Tracking", args: argparse.Namespace) -> None:
    from shcopt.io.files import writing
    from shcopt.reporting.flows import save_flows
    from shcopt.reporting.snapshots import write_memberships, write_moves

    if not any(result._colours is not None for result in tracking):
        return
    for path, write in ((args.save, write_memberships), (args.moves, write_moves)):
        if path:
            with writing(path) as stream:
                write(tracking._steps, tracking._colours, stream)
    if args.plot:
        save_flows(tracking._steps, tracking._colours, args.plot)


def _print(tracking: "Tracking", format: str, titles: dict[str, Any]) -> None:
    from shcopt.reporting.snapshots import write_csv, write_json

    if format in ("json", "csv"):
        (write_json if format == "json" else write_csv)(tracking._steps, sys.stdout)
    elif tracking:
        print_table(tracking._table().titled(**titles), format)
