"""Test a method's claims against enumeration on small instances. It exits with 0 if they hold, and with 1 if not."""

import argparse
import json
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shcopt.cli import options
from shcopt.cli.terminal import print_facts, progress_display
from shcopt.problem.declaration import FEATURE_NAMES
from shcopt.solvers import SOLVERS, check_installed

if TYPE_CHECKING:
    from shcopt.checks.checking import Findings
    from shcopt.checks.trials import Trial
    from shcopt.runner.job import Job

MOST_REASONS = 3  # for cases that were not checked


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("method", metavar="METHOD", help="one of ours, package.module:name or file.py:name")
    help = f"any of {', '.join(FEATURE_NAMES)} (default: those that the method declares)"
    add("--takes", nargs="*", type=str.lower, metavar="VARIANT", help=help)
    add("--solver", choices=SOLVERS, type=str.lower, default="highs", help="for a formulation (default: highs)")
    add("--solver-option", action="append", metavar="K=V", help="one of the solver's own")
    options.add_limits(parser, "default: 1", "default: 2 at most")
    add("--out", default=".", metavar="DIR", help="where to save a failing case (default: here)")
    add("--format", choices=("table", "json"), type=str.lower, default="table", help="default: table")
    options.add_parameters(parser)


def run(args: argparse.Namespace) -> int:
    from shcopt.checks.checking import check, declares_variants, variants_to_check
    from shcopt.checks.saving import check_folder, save_case
    from shcopt.runner.session import Progress

    job, folder = _job(args), Path(args.out).expanduser()
    takes = variants_to_check(job.method, args.takes)
    check_folder(folder)
    with progress_display() as show:
        findings = check(job, takes, args.time_limit is not None, lambda done, total: show(Progress(done, total, [])))

    facts = _facts(job, findings)
    if failing := findings.smallest:
        files, reading = save_case(failing.job.problem, folder)
        command = shlex.join(["shcopt", "solve", *reading, *_run_flags(args, failing.job)])
        facts["failure"] = _failure(failing) | {"files": files, "command": command}
    if args.format == "json":
        print(json.dumps(facts, indent=2))
    elif failing:
        print_facts(_heading(facts) | _failure_lines(findings, facts["failure"]))
    else:
        undeclared = args.takes is None and not declares_variants(job.method)
        print_facts(_heading(facts) | _coverage_lines(facts, undeclared))
    return int(findings.verdict != "passed")


def _job(args: argparse.Namespace) -> "Job":
    """As `solve` would plan it, on a problem that each case replaces."""
    from shcopt.checks.trials import LONG_S
    from shcopt.planning.single import plan_single
    from shcopt.problem.instance import short_path
    from shcopt.problem.problem import pose

    job = plan_single(
        pose(short_path(), 1),
        args.method,
        options.given_parameters(args),
        time_limit=LONG_S if args.time_limit is None else args.time_limit,
        iterations=args.iterations,
        threads=1 if args.threads is None else args.threads,
        seed=args.seed,
        solver=args.solver,
        solver_options=options.given_solver_options(args),
    )
    if job.solver:
        check_installed(job.solver)
    return job


def _run_flags(args: argparse.Namespace, job: "Job") -> list[str]:
    """Those with which `solve` makes the same run."""
    values = {"--method": args.method, "--solver": job.solver, "--time-limit": job.budget.time_limit}
    values |= {"--iterations": job.budget.iterations, "--threads": job.budget.threads, "--seed": job.seed or None}
    values |= {"--ties": None if job.method.own else "any"}
    values |= {parameter.flag: getattr(args, name) for name, parameter in options.PARAMETERS.items()}
    pairs = [*values.items(), *(("--solver-option", word) for word in args.solver_option or ())]
    pairs += [("--parameter", word) for word in args.parameter or ()]
    given = ([flag] if value is True else [flag, str(value)] for flag, value in pairs if value is not None)
    return [word for words in given for word in words]


def _facts(job: "Job", findings: "Findings") -> dict[str, Any]:
    timed = findings.timed and findings.timed.result
    return {
        "method": job.method.name,
        "solver": job.solver,
        "verdict": findings.verdict,
        "cases": findings.cases,
        "checked": findings.checked,
        "by_variant": {name: findings.by_variant[name] for name in findings.problems},
        "not_checked": dict(findings.unchecked.most_common()),
        "optimal": findings.optimal,
        "proved": findings.proved,
        "limit_reached": timed and {"n": timed.n, "time_limit": timed.time_limit, "wall_s": timed.wall_s},
        "failure": None,
    }


def _failure(trial: "Trial") -> dict[str, Any]:
    assert trial.fault is not None
    instance, best = trial.job.problem.instance, trial.optimum
    return {
        "fault": trial.fault.kind,
        "detail": trial.fault.detail,
        "optimum": best and best.score,
        "optimal_colouring": best
        and {vertex: instance.colours[c] for vertex, c in zip(instance.vertices, best.colourings[0], strict=True)},
        "record": trial.result.to_dict(),
    }


def _heading(facts: dict[str, Any]) -> dict[str, Any]:
    on = f" on {SOLVERS[facts['solver']]}" if facts["solver"] else ""
    return {"method": facts["method"] + on, "verdict": facts["verdict"]}


def _coverage_lines(facts: dict[str, Any], undeclared: bool) -> dict[str, Any]:
    by_variant = ", ".join(f"{name} {count or 'none'}" for name, count in facts["by_variant"].items())
    lines = {"checked": f"{facts['checked']} of {facts['cases']} cases: {by_variant}"}
    if facts["not_checked"]:
        reasons = [f"{count} × {reason}" for reason, count in facts["not_checked"].items()]
        lines["not checked"] = "; ".join(reasons[:MOST_REASONS] + ["…"] * (len(reasons) > MOST_REASONS))
    if undeclared:
        lines["variants"] = "not checked, since a plain function declares none. Name its own with --takes"
    lines["optimum"] = f"found in {facts['optimal']}, and proved in {facts['proved']}"
    return lines | {"time limit": _limit_line(facts)}


def _limit_line(facts: dict[str, Any]) -> str:
    from shcopt.problem.credit import deadline

    if not (reached := facts["limit_reached"]):
        return "not checked, since no run reached it"
    took = "it took {wall_s:.2f} s of {time_limit:g} s on {n} vertices".format(**reached)
    if reached["wall_s"] <= deadline(reached["time_limit"]):
        return f"kept: {took}"
    return f"{took}, which may be due to {'the solver or to ' * bool(facts['solver'])}a busy machine"


def _failure_lines(findings: "Findings", failure: dict[str, Any]) -> dict[str, Any]:
    from shcopt.checks.wording import case_lines, size_of

    first, smallest = findings.first, findings.smallest
    assert first and smallest
    lines = {"fault": f"{failure['fault']}: {failure['detail']}"} | case_lines(smallest)
    if first is not smallest or findings.out_of_time:
        lines["shrunk from"] = size_of(first.job.problem) + ", until the time for that ran out" * findings.out_of_time
    return lines | {"saved as": failure["files"], "reproduce": failure["command"]}
