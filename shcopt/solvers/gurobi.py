"""Gurobi, through gurobipy."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import gurobipy
from gurobipy import GRB

from shcopt.problem.errors import RunError, Skip
from shcopt.solvers.catalogue import Option
from shcopt.solvers.request import FEASIBILITY, OPTIMALITY, Answer, Request, RootBound

FREE_LIMIT = 2000
TOO_LARGE = (
    "the model is over the limit of Gurobi's free licence: 2,000 variables and 2,000 constraints, "
    "or 200 variables with quadratic terms"
)
GAPS = ("MIPGap", "MIPGapAbs")
# A gurobi.env may give a licence, tune the search or limit it, but not change these.
PROOF = {
    "MIPGap": 0,
    "MIPGapAbs": 0,
    "Cutoff": GRB.INFINITY,
    "IntFeasTol": FEASIBILITY,
    "FeasibilityTol": FEASIBILITY,
    "OptimalityTol": OPTIMALITY,
    "ObjScale": 0,  # which scales that last tolerance
    "BarConvTol": 1e-8,
    "BarQCPConvTol": 1e-6,
    "PSDTol": 1e-6,
    "IgnoreNames": 0,  # a solution is read by its names
}


def versions() -> dict[str, str]:
    return {"gurobipy": ".".join(map(str, gurobipy.gurobi.version()))}


def options() -> list[Option]:
    with _environment() as environment, gurobipy.Model(env=environment) as model:
        described = [model.getParamInfo(name) for name in dir(GRB.Param) if not name.startswith("_")]
    return [
        Option(name, str) if kind is str else Option(name, kind, least, most)
        for name, kind, _, least, most, _ in described
    ]


@contextmanager
def _environment() -> Iterator[gurobipy.Env]:
    """A silent one, closed after each solve so that an idle worker holds no token of a shared licence."""
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as environment:
            for name, value in PROOF.items():
                environment.setParam(name, value)
            yield environment
    except gurobipy.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise Skip(TOO_LARGE) from None
        raise RunError(f"Gurobi: {error}") from None


def is_size_limited() -> bool:
    """Asked each time, since the licence depends on the current folder and on files that may change."""
    try:
        with _environment() as environment, gurobipy.Model(env=environment) as probe:
            probe.addVars(FREE_LIMIT + 1)
            probe.Params.Threads = 1
            probe.optimize()
    except Skip:
        return True
    return False


def check_size(variables: int) -> None:
    """Skip before a model is built where it plainly won't fit. `solve` catches the rest."""
    if variables > FREE_LIMIT and is_size_limited():
        raise Skip(TOO_LARGE)


def solve(request: Request) -> Answer:
    with _environment() as environment, gurobipy.read(str(request.path), environment) as model:
        parameters, variables = model.Params, model.getVars()
        names, root = model.getAttr("VarName", variables), RootBound()
        if request.logging:
            parameters.LogToConsole, parameters.OutputFlag = 1, 1
        parameters.Threads, parameters.Seed = request.task.budget.threads, request.seed
        if request.start is not None:
            model.setAttr("Start", variables, [request.start.get(name, GRB.UNDEFINED) for name in names])

        def listen(model: gurobipy.Model, where: int) -> None:
            if where == GRB.Callback.MIPSOL:
                request.on_solution(dict(zip(names, model.cbGetSolution(variables), strict=True)))
            elif where == GRB.Callback.MIP:
                bound = model.cbGet(GRB.Callback.MIP_OBJBND)
                root.see(bound, model.cbGet(GRB.Callback.MIP_NODCNT))
                request.on_bound(bound)
            if request.task.halt[0]:
                model.terminate()

        parameters.TimeLimit = request.seconds
        for name, value in request.options.items():
            model.setParam(name, value)
        model.optimize(listen)
        sys.stdout.flush()  # where gurobipy prints the log
        return _answer(request, model, names, root)


def _answer(request: Request, model: gurobipy.Model, names: list[str], root: RootBound) -> Answer:
    if model.Status == GRB.INFEASIBLE:
        return Answer("infeasible")
    if model.Status == GRB.INF_OR_UNBD:
        return Answer("infeasible_or_unbounded")
    status = next((name for name in dir(GRB.Status) if getattr(GRB.Status, name) == model.Status), str(model.Status))
    if status not in ("OPTIMAL", "INTERRUPTED") and not status.endswith("_LIMIT"):
        raise RunError(f"Gurobi ended with the status {status!r}")
    values = dict(zip(names, model.getAttr("X", model.getVars()), strict=True)) if model.SolCount else None
    optimal, nodes = status == "OPTIMAL", int(model.NodeCount)
    if model.IsMIP:
        bound = getattr(model, "ObjBound", None)  # there is none if it was stopped before its search began
        optimal = optimal and not request.leaves_gap(GAPS, model.ObjVal - model.ObjBound)
    else:
        bound = model.ObjVal if optimal else None
    return Answer("optimal" if optimal else "stopped", values, bound, nodes, root.at_end(bound, nodes))
