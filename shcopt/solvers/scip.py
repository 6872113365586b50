"""SCIP, through PySCIPOpt.

SCIP searches on one thread. Its experimental concurrent mode isn't used: that holds the GIL and reports nothing until
it ends, so a run could be neither interrupted nor followed.
"""

import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import pyscipopt
from pyscipopt import SCIP_EVENTTYPE

from shcopt.problem.errors import RunError
from shcopt.solvers.catalogue import Option, in_settings_file
from shcopt.solvers.request import FEASIBILITY, OPTIMALITY, Answer, Request

MOST_THREADS = 64
# The bound is read only while a node is open. SCIP's own event for a better bound also comes when an unfinished tree is
# thrown away, and then gives the incumbent as the bound.
EVENTS = [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.NODEFOCUSED, SCIP_EVENTTYPE.LPEVENT]


@cache
def versions() -> dict[str, str]:
    model = pyscipopt.Model()
    scip = f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"
    return {"pyscipopt": pyscipopt.__version__, "scip": scip}


def options() -> list[Option]:
    model = pyscipopt.Model()
    with tempfile.TemporaryDirectory() as folder:
        model.writeParams(f"{folder}/options.set", onlychanged=False, verbose=False)
        return [option for option, _ in in_settings_file(Path(folder, "options.set").read_text(encoding="utf-8"))]


@contextmanager
def _model(request: Request) -> Iterator[Any]:
    """A model that is interrupted when the task stops, and freed at once afterwards."""
    model, lock, freed = pyscipopt.Model(), threading.Lock(), False

    def interrupt() -> None:
        with lock, suppress(Exception):  # SCIP refuses in some stages, and PySCIPOpt's errors have no class
            if not freed:
                model.interruptSolve()

    model.hideOutput(not request.logging)
    request.task.on_stop(interrupt)
    try:
        yield model
    finally:
        with lock:
            freed = True
        model.free()


def _read(model: Any, path: Path) -> None:
    text = path.read_bytes()
    if b" ^ 2" in text:  # Pyomo's way to write a square, which SCIP can't read
        path.write_bytes(text.replace(b" ^ 2", b"^2"))
    model.readProblem(str(path))


def solve(request: Request) -> Answer:
    with _model(request) as model:
        _read(model, request.path)
        variables, threads = model.getVars(), min(request.task.budget.threads, MOST_THREADS)
        model.setParams({"limits/gap": 0, "limits/absgap": 0, "misc/catchctrlc": False})
        model.setParams({"numerics/feastol": FEASIBILITY, "numerics/dualfeastol": OPTIMALITY})
        model.setParams({f"randomization/{name}": request.seed for name in ("randomseedshift", "permutationseed")})
        model.setParams({"lp/threads": threads, "parallel/maxnthreads": threads})
        model.setParams(request.options)
        if request.start is not None:
            start = model.createSol()
            for variable in variables:
                start[variable] = request.start.get(variable.name, 0.0)
            model.addSol(start)

        is_lp = all(variable.vtype() == "CONTINUOUS" for variable in variables)
        root: list[float] = []  # the bound when a node below the root is first taken up

        def best() -> dict[str, float]:
            solution = model.getBestSol()
            return {variable.name: solution[variable] for variable in variables}

        def listen(model: Any, event: Any) -> None:
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                request.on_solution(best())
            else:
                request.on_bound(model.getDualbound())
                if not root and event.getType() == SCIP_EVENTTYPE.NODEFOCUSED and event.getNode().getDepth() > 0:
                    root.append(model.getDualbound())
            if request.task.halt[0]:  # SCIP forgets an interrupt that came before it began
                model.interruptSolve()

        model.attachEventHandlerCallback(listen, EVENTS)
        model.setParam("limits/time", request.seconds)
        model.optimizeNogil()

        status, nodes = model.getStatus(), model.getNTotalNodes()
        if status == "infeasible":
            return Answer("infeasible")
        if status == "inforunbd":
            return Answer("infeasible_or_unbounded")
        if status not in ("optimal", "userinterrupt") and not status.endswith("limit"):
            raise RunError(f"SCIP ended with the status {status!r}")
        values = best() if model.getNSols() else None
        bound = None if is_lp and status != "optimal" else model.getDualbound()
        return Answer("optimal" if status == "optimal" else "stopped", values, bound, nodes, root[0] if root else bound)
