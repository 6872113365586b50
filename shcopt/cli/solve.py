"""Find one colouring. At the time limit or on Ctrl-C, the best so far is returned."""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shcopt.cli import options
from shcopt.cli.graph_options import OUTPUTS
from shcopt.cli.terminal import print_facts, print_results, print_rows, printable, progress_display
from shcopt.problem.errors import InputError, warn

if TYPE_CHECKING:
    from shcopt.problem.instance import Instance
    from shcopt.problem.result import Result

MOST_SHOWN = 200  # vertices whose colours are worth listing in a terminal
MOST_UNSURE = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_rho(parser)
    parser.add_argument("--method", default="exact", metavar="M", help="or package.module:function (default: exact)")
    options.add_solver(parser, "for formulations (default: highs)", default="highs")
    options.add_limits(parser, "default: the cores available, up to 32, for an exact method; 1 for a heuristic")
    parser.add_argument("--save", metavar="FILE", help="write the colouring as .csv, .graphml or DIMACS (.txt)")
    parser.add_argument("--plot", metavar="FILE", help="draw the colouring as .png, .pdf or .svg")
    parser.add_argument("--names", metavar="FILE", help="for --plot: a table of vertex and the text to label it with")
    parser.add_argument("--positions", metavar="FILE", help="for --plot: a table of vertex, x and y")
    options.add_explain(parser)
    parser.add_argument("--support", metavar="FILE", help="write how strongly the seeds support each label, as .csv")
    parser.add_argument(
        "--certificate", metavar="FILE", help="write the colouring and a proof of the bound, for verify"
    )
    options.add_ties(parser, "seeds for exact, and otherwise any")
    options.add_format(parser)
    options.add_titles(parser)
    options.add_store(parser)
    options.add_run_variants(parser)
    options.add_parameters(parser)
    options.add_instance(parser)


def run(args: argparse.Namespace) -> int:
    from shcopt.io.colouring import check_colouring_path, save_colouring
    from shcopt.planning.single import plan_single, run_single
    from shcopt.problem.credit import credited
    from shcopt.problem.problem import pose
    from shcopt.reporting.explanation import check_explanation_path, write_explanation
    from shcopt.runner.session import Session

    rho, titles = options.given_rho(args, args.rho), options.given_titles(args)
    _check_outputs(args)
    if args.save:
        check_colouring_path(args.save)
    if args.explain is not None:
        check_explanation_path(args.explain)
    instance = options.with_given_variants(options.given_instance(args), args)
    if args.plot:
        from shcopt.io.layouts import layout_of
        from shcopt.reporting.drawing import check_plot, draw_colouring

        check_plot(instance, args.plot)
        layout = layout_of(instance, args.names, args.positions, args.encoding)
    elif args.names is not None or args.positions is not None:
        raise InputError("--names and --positions are for a picture: add --plot FILE")
    if args.support is not None:
        from shcopt.reporting.support import check_support_path

        check_support_path(instance, args.support)
    same = ("time_limit", "iterations", "threads", "seed", "solver", "ties", "certificate", "logs", "lp_bound")
    asked: dict[str, Any] = {name: getattr(args, name) for name in same} | {
        "solver_options": options.given_solver_options(args)
    }
    job = plan_single(pose(instance, rho), args.method, options.given_parameters(args), **asked)
    with progress_display() as show, Session(args.out, retry_failed=args.retry_failed, progress=show) as session:
        result = run_single(session, job)

    colours, files = result._colours, {}
    if args.certificate is not None and "certificate" in result.details:
        files["certificate"] = args.certificate
    try:  # the files come first, since printing ends if its reader has gone
        if args.support is not None:
            files |= _write_support(instance, result, args.support)
        if colours is None and (args.save or args.plot or args.explain):
            warn("there is no colouring to write")
        if colours is not None and args.save:
            save_colouring(instance, colours, args.save, rho)
        if colours is not None and args.explain:
            write_explanation(job.problem, colours, args.explain)
        if colours is not None and args.plot:
            draw_colouring(job.problem, colours, args.plot, layout)
    finally:  # a file that can't be written must not lose the result
        if args.format == "json":
            print(json.dumps(result.to_dict()))
        elif args.format == "table":
            _print_summary(result, files)
        else:
            print_results([result], args.format, **titles)
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    failed = credited(result).status == "error"
    return int(failed or (args.certificate is not None and "certificate" not in result.details))


def _check_outputs(args: argparse.Namespace) -> None:
    from shcopt.io.files import check_not_input

    flags: dict[Path, str] = {}
    inputs = (args.file, args.precolouring, args.communities, args.names, args.positions, *options.variant_files(args))
    for name in (*OUTPUTS, "certificate"):
        if (path := getattr(args, name)) is not None:
            check_not_input(path, filter(None, inputs))
            if (other := flags.setdefault(Path(path).expanduser().resolve(), name)) != name:
                raise InputError(f"{path}: --{name} needs a file of its own, and --{other} has this one")


def _write_support(instance: "Instance", result: "Result", path: str) -> dict[str, object]:
    """It returns lines for the summary."""
    from shcopt.reporting.support import least_sure, support_of, write_support

    support = support_of(instance)
    write_support(instance, support, path)
    unsure = [] if result._colours is None else least_sure(instance, support, result._colours, MOST_UNSURE)
    return {"support": path, "least sure": unsure}


def _print_summary(result: "Result", files: dict[str, object]) -> None:
    from shcopt.problem import summary

    facts, colouring = summary.facts(result) | files, result.colouring
    if colouring and result.n > MOST_SHOWN:
        facts["colouring"] = "too long to list: use --save FILE or --format json"
    elif colouring:
        members: dict[str, list[str]] = {one.name: [] for one in summary.colour_classes(result) if one.size}
        for vertex, colour in colouring.items():
            members[colour].append(vertex)
        facts |= {f"colour {colour}": vertices for colour, vertices in members.items()}
    print_facts(facts)
    for rows in summary.tables(result):
        print_rows(rows)
    if hint := summary.lopsided(result, flags=True):
        print(printable(hint))
