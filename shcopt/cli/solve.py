"""Find one colouring. At the time limit or on Ctrl-C, the best so far is returned."""

import argparse
import json

from shcopt.cli import options
from shcopt.cli.terminal import print_facts, print_results, progress_display

MOST_SHOWN = 200  # vertices whose colours are worth listing in a terminal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rho", required=True, metavar="R", help="a share from 0 to 1")
    parser.add_argument("--method", default="exact", metavar="M", help="or package.module:function (default: exact)")
    options.add_solver(parser, "for m1, m2 and m3 (default: highs)", default="highs")
    options.add_limits(parser, "default: the cores available, up to 32, for an exact method; 1 for a heuristic")
    parser.add_argument("--save", metavar="FILE", help="write the colouring as .csv, .graphml or DIMACS (.txt)")
    parser.add_argument("--plot", metavar="FILE", help="draw the colouring as .png, .pdf or .svg")
    options.add_format(parser)
    options.add_store(parser)
    options.add_parameters(parser)
    options.add_instance(parser)


def run(args: argparse.Namespace) -> int:
    from shcopt.io.colouring import check_colouring_path, save_colouring
    from shcopt.problem.errors import warn
    from shcopt.problem.thresholds import exact_rho
    from shcopt.runner.session import Session
    from shcopt.runner.single import plan_single, run_single

    rho = exact_rho(args.rho)
    if args.save:
        check_colouring_path(args.save)
    instance = options.given_instance(args)
    if args.plot:
        from shcopt.reporting.drawing import check_plot, draw_colouring

        check_plot(instance, args.plot)
    limits = {name: getattr(args, name) for name in ("time_limit", "iterations", "threads", "seed", "solver")}
    job = plan_single(instance, rho, args.method, options.given_parameters(args), **limits)
    with progress_display() as show, Session(args.out, retry_failed=args.retry_failed, progress=show) as session:
        result = run_single(session, job)

    colouring = result.colouring
    if args.format == "json":
        print(json.dumps(result.to_dict()))
    elif args.format == "table":
        print_facts(_summary(result.to_dict()))
    else:
        print_results([result], args.format)
    if colouring is None and (args.save or args.plot):
        warn("there is no colouring to write")
    if colouring is not None and args.save:
        save_colouring(instance, colouring, args.save, rho)
    if colouring is not None and args.plot:
        draw_colouring(instance, colouring, rho, args.plot)
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return int(result.status == "error")


def _summary(record: dict) -> dict[str, object]:
    facts: dict[str, object] = {
        "instance": "{instance} (n = {n}, m = {m}, k = {k}) at ρ = {rho}".format(**record),
        "method": record["method"] + (f" on {record['solver']}" if record["solver"] else ""),
        "status": "{status} ({stop_reason})".format(**record),
        "happy": record["happy"],
        "bound": record["bound"],
        "time": "{wall_s:.3f} s wall, {cpu_s:.3f} s CPU (threads: {threads}, cores: {cores})".format(**record),
    }
    if record["colouring"] and record["n"] > MOST_SHOWN:
        facts["colouring"] = "too long to list: use --save FILE or --format json"
    elif record["colouring"]:
        for vertex, colour in record["colouring"].items():
            facts.setdefault(f"colour {colour}", []).append(vertex)  # type: ignore[attr-defined]
    return facts
