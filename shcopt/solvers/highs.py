"""HiGHS, through highspy."""

import re
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from shcopt.problem.errors import RunError
from shcopt.solvers.catalogue import Option, in_settings_file
from shcopt.solvers.request import FEASIBILITY, OPTIMALITY, Answer, Request, RootBound

Status = highspy.HighsModelStatus
GAPS = ("mip_rel_gap", "mip_abs_gap")
STOPPED = (
    *(Status.kInterrupt, Status.kTimeLimit, Status.kIterationLimit, Status.kMemoryLimit, Status.kObjectiveTarget),
    Status.kSolutionLimit,  # which is also the status at a limit on nodes or leaves
)


@cache
def versions() -> dict[str, str]:
    return {"highs": highspy.Highs().version()}


def options() -> list[Option]:
    """Those that HiGHS documents. It doesn't list the ones that are for its developers."""
    highs, found = highspy.Highs(), []
    highs.silent()
    with tempfile.TemporaryDirectory() as folder:
        highs.writeOptions(f"{folder}/options.txt")
        text = Path(folder, "options.txt").read_text()
    for option, description in in_settings_file(text):
        words = re.findall(r'"(\w+)"', description) if option.kind is str else []
        built = [word for word in words if highs.setOptionValue(option.name, word) == highspy.HighsStatus.kOk]
        found.append(replace(option, words={word: word for word in built}))
    return found


def solve(request: Request) -> Answer:
    highs = highspy.Highs()
    highs.resetGlobalScheduler(True)  # or a change in `threads` within one process ends with no solution
    threads = request.task.budget.threads
    _set(highs, output_flag=request.logging, random_seed=request.seed, threads=threads)
    _set(highs, parallel="on" if threads > 1 else "off")
    _set(highs, mip_rel_gap=0.0, mip_abs_gap=0.0)
    _set(highs, mip_feasibility_tolerance=FEASIBILITY, dual_feasibility_tolerance=OPTIMALITY)
    if highs.readModel(str(request.path)) == highspy.HighsStatus.kError:
        raise RunError("HiGHS could not read the model")
    model, root = highs.getLp(), RootBound()
    names = model.col_names_
    if request.start is not None:
        given = [i for i, name in enumerate(names) if name in request.start]
        highs.setSolution(len(given), np.array(given, np.int32), np.array([request.start[names[i]] for i in given]))

    def on_solution(event: Any) -> None:
        request.on_solution(dict(zip(names, event.data_out.mip_solution.tolist(), strict=True)))

    def on_poll(event: Any) -> None:
        root.see(event.data_out.mip_dual_bound, event.data_out.mip_node_count)
        request.on_bound(event.data_out.mip_dual_bound)
        on_iteration(event)

    def on_iteration(event: Any) -> None:
        if request.task.halt[0]:
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_poll)
    if not model.integrality_:
        highs.cbSimplexInterrupt.subscribe(on_iteration)
        highs.cbIpmInterrupt.subscribe(on_iteration)
    _set(highs, time_limit=request.seconds)
    _set(highs, **request.options)
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    if status == Status.kInfeasible:
        return Answer("infeasible")
    if status == Status.kUnboundedOrInfeasible:
        return Answer("infeasible_or_unbounded")
    if status not in (Status.kOptimal, *STOPPED):
        raise RunError(f"HiGHS ended with the status {highs.modelStatusToString(status)!r}")
    solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = dict(zip(names, highs.getSolution().col_value, strict=True)) if solved else None
    ending: Any = "optimal" if status == Status.kOptimal else "stopped"
    if info.valid and info.mip_node_count >= 0:
        bound, nodes = info.mip_dual_bound, info.mip_node_count
        if request.leaves_gap(GAPS, info.objective_function_value - bound):
            ending = "stopped"
        return Answer(ending, values, bound, nodes, root.at_end(bound, nodes))
    # With no search that bound is a default. Either HiGHS was stopped first, or it solved a plain LP, by duality.
    value = info.objective_function_value if ending == "optimal" else None
    return Answer(ending, values, value, 0, value)


def _set(highs: highspy.Highs, **options: Any) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:  # HiGHS itself would only log this
            raise RunError(f"HiGHS refused the option {name}={value}")
