"""The Python API's verbs. Every run happens in a supervised worker, as on the command line."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from shcopt.generators.sbm import SbmRecipe
from shcopt.io.networks import load_network
from shcopt.methods import Function, Method, find_method
from shcopt.problem import scoring
from shcopt.problem.errors import InputError, RunError, warn
from shcopt.problem.instance import Instance
from shcopt.problem.precolouring import require_precolouring
from shcopt.problem.result import FIELDS, Result
from shcopt.problem.sbm import Theory, check_sbm, theory
from shcopt.problem.thresholds import Rho, exact_rho, thresholds
from shcopt.runner.comparison import DEFAULT_METHODS, Interrupted, Settings, plan_comparison, run_comparison
from shcopt.runner.session import Session
from shcopt.runner.single import plan_single, run_single

if TYPE_CHECKING:
    import pandas as pd
    import pyomo.environ as pyo


def solve(
    instance: Instance | str,
    rho: Rho,
    method: str | Function = "exact",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    solver: str = "highs",
    **parameters: Any,
) -> Result:
    """Colour one instance, or the bundled network of that name.

    The time limit is 60 s unless given; a heuristic with `iterations` has none. Exact methods get the cores available,
    up to 32, and heuristics one thread. `parameters` go to the method. A run that fails raises RunError. On Ctrl-C
    the best colouring so far is returned, with the stop reason "interrupted".
    """
    limits: dict[str, Any] = {"time_limit": time_limit, "iterations": iterations, "threads": threads, "seed": seed}
    job = plan_single(_instance(instance), rho, method, parameters, solver=solver, **limits)
    with Session() as session:
        result = run_single(session, job)
    if result.status == "error":
        raise RunError(f"{result.method} failed: {result.stop_reason}")
    if result.stop_reason == "interrupted":
        warn("interrupted: this is the best colouring found so far")
    return result


def compare(
    instances: Instance | str | Iterable[Instance | str],
    rho: Rho | Iterable[Rho],
    methods: str | Function | Iterable[str | Function] | Mapping[str, Function] = DEFAULT_METHODS,
    *,
    time_limit: float | None = None,
    heuristic_time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    heuristic_threads: int | None = None,
    seed: int = 0,
    runs: int = 1,
    solver: str | Iterable[str] = "highs",
    early_stop: bool = True,
    out: str | os.PathLike[str] | None = None,
    retry_failed: bool = False,
    **parameters: Any,
) -> "pd.DataFrame":
    """Run every method on every instance and ρ, and return a row for each run with the record's fields as columns.

    The arguments are the flags of `shcopt compare`. A mapping of methods gives your own callables their names.
    A run that fails is a row with the status "error". On Ctrl-C the finished runs are returned.
    """
    import pandas as pd

    settings = Settings(
        time_limit=time_limit,
        heuristic_time_limit=heuristic_time_limit,
        iterations=iterations,
        threads=threads,
        heuristic_threads=heuristic_threads,
        solvers=_listed(solver),
        seed=seed,
        runs=runs,
        parameters=parameters,
    )
    chosen = [find_method(f, name) for name, f in methods.items()] if isinstance(methods, Mapping) else _listed(methods)
    jobs = plan_comparison([_instance(one) for one in _listed(instances)], _listed(rho), chosen, settings)
    try:
        with Session(out, retry_failed=retry_failed) as session:
            results = run_comparison(session, jobs, early_stop)
    except Interrupted as interrupted:
        results = interrupted.results
        warn(f"interrupted: {len(results)} of {len(jobs)} runs were finished")
    frame = pd.DataFrame([result.to_dict() for result in results], columns=[*FIELDS, "colouring"])
    return frame.astype(dict.fromkeys(("happy", "bound", "samples", "nodes", "iterations", "target"), "Int64"))


def count_happy(instance: Instance | str, rho: Rho, colouring: scoring.Colouring) -> int:
    """Recount a colouring. One that is incomplete or changes a precoloured vertex raises InputError."""
    graph = _instance(instance)
    return scoring.count_happy(graph, thresholds(graph, rho), scoring.checked(graph, colouring))


def generate_sbm(n: int, k: int, p: float, q: float, *, per_community: int = 1, seed: int = 0) -> Instance:
    """A graph from G(n, k, p, q), with its planted communities and `per_community` vertices of each precoloured."""
    return SbmRecipe(n, k, p, q, per_community, seed).build()


def sbm_theory(n: int, k: int, p: float, q: float, rho: Rho | None = None, *, epsilon: float | None = None) -> Theory:
    """A dict of `mu`, `xi`, `xi_tilde` and `epsilon` (1/n² unless given); given ρ, `regime` and `inequality_holds`."""
    check_sbm(n, k, p, q)
    return theory(n, k, p, q, rho, epsilon)


def build_model(instance: Instance | str, rho: Rho, formulation: str = "m2") -> "pyo.ConcreteModel":
    """M1, M2 or M3 as a Pyomo model, to add to and pass to `solve_model`.

    Vertices and colours are numbered from 1; `model.vertex` and `model.colour` map names to those numbers.
    """
    from shcopt.exact.custom import model_for_user

    graph = _instance(instance)
    require_precolouring(graph)
    return model_for_user(formulation.lower(), graph, exact_rho(rho))


def solve_model(
    model: "pyo.ConcreteModel",
    *,
    solver: str = "highs",
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Result:
    """Solve a model from `build_model`, and load the solution into its variables.

    The bound, and so "optimal", hold under your constraints. With an objective of your own there is no bound.
    """
    import pyomo.environ as pyo

    from shcopt.exact.custom import CustomModel, Origin, objective_digest

    origin = getattr(model, "origin", None)
    if not isinstance(origin, Origin):
        raise InputError("solve_model takes a model made by build_model")
    function = CustomModel(model, objective_digest(model) == origin.objective)
    name = f"custom {origin.formulation}"
    method: Any = Method(name, name, function, "your own model", exact=True, uses_solver=True, own=True)
    result = solve(
        origin.instance, origin.rho, method, solver=solver, time_limit=time_limit, threads=threads, seed=seed
    )
    for variable, value in zip(model.component_data_objects(pyo.Var), result.details.get("values", ()), strict=False):
        variable.set_value(value, skip_validation=True)
    return replace(result, details={})


def _instance(instance: Instance | str) -> Instance:
    if isinstance(instance, Instance):
        return instance
    if isinstance(instance, str) and "." not in instance:
        return load_network(instance)
    raise InputError(
        "expected an Instance or a bundled network's name: make an Instance with read_instance, from_networkx, "
        "from_scipy or from_pandas"
    )


def _listed(value: Any) -> list[Any]:
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return list(value) if several else [value]
