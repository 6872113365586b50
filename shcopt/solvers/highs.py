"""HiGHS, through highspy."""

from functools import cache
from typing import Any

import highspy
import numpy as np

from shcopt.problem.errors import RunError
from shcopt.solvers.request import Answer, Request

Status = highspy.HighsModelStatus


@cache
def versions() -> dict[str, str]:
    return {"highs": highspy.Highs().version()}


def solve(request: Request) -> Answer:
    highs = highspy.Highs()
    highs.resetGlobalScheduler(True)  # or a change in `threads` within one process ends with no solution
    threads = request.task.budget.threads
    _set(highs, output_flag=False, mip_rel_gap=0.0, random_seed=request.seed, threads=threads)
    _set(highs, parallel="on" if threads > 1 else "off")
    if highs.readModel(str(request.path)) == highspy.HighsStatus.kError:
        raise RunError("HiGHS could not read the model")
    names = highs.getLp().col_names_
    if request.start is not None:
        given = [i for i, name in enumerate(names) if name in request.start]
        highs.setSolution(len(given), np.array(given, np.int32), np.array([request.start[names[i]] for i in given]))

    def on_solution(event: Any) -> None:
        request.on_solution(dict(zip(names, event.data_out.mip_solution.tolist(), strict=True)))

    def on_poll(event: Any) -> None:
        request.on_bound(event.data_out.mip_dual_bound)
        if request.task.halt[0]:
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_poll)
    _set(highs, time_limit=request.seconds)
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    if status == Status.kInfeasible:
        return Answer("infeasible")
    if status not in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
        raise RunError(f"HiGHS ended with the status {highs.modelStatusToString(status)!r}")
    solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = dict(zip(names, highs.getSolution().col_value, strict=True)) if solved else None
    if status == Status.kOptimal:
        return Answer("optimal", values, info.objective_function_value, max(info.mip_node_count, 0))
    # Stopped before its search began, HiGHS leaves the bound at a default that proves nothing.
    searched = info.valid and info.mip_node_count >= 0
    return Answer("stopped", values, info.mip_dual_bound if searched else None, max(info.mip_node_count, 0))


def _set(highs: highspy.Highs, **options: Any) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:  # HiGHS itself would only log this
            raise RunError(f"HiGHS refused the option {name}={value}")
