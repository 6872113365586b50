"""The Python API's verbs. Every run happens in a supervised worker, as on the command line."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Number
from typing import TYPE_CHECKING, Any

import numpy as np

from shcopt.arguments import (
    ABOUT_THE_RUN,
    ABSENT,
    Graph,
    explaining_variants,
    given_variants,
    instance_of,
    instances_of,
    listed,
    problem_behind,
    rho_is_optional,
    take_for_method,
)
from shcopt.generators.sbm import SbmRecipe
from shcopt.io.assemble import Labels
from shcopt.io.class_names import Colours, mentions_in
from shcopt.io.convert import is_networkx
from shcopt.methods import GENERAL, Function, Method, find_method
from shcopt.planning.comparison import (
    DEFAULT_METHODS,
    Interrupted,
    Settings,
    observed,
    plan_comparison,
    run_comparison,
    varied,
)
from shcopt.planning.default_ties import with_default_ties
from shcopt.planning.models import model_of
from shcopt.planning.single import plan_single, run_single
from shcopt.problem import scoring
from shcopt.problem.errors import InputError, RunError, warn
from shcopt.problem.instance import Instance
from shcopt.problem.precolouring import require_precolouring
from shcopt.problem.problem import Problem, has_rho, pose, pose_each
from shcopt.problem.result import Result
from shcopt.problem.sbm import Theory, check_sbm, theory
from shcopt.problem.size_requests import SizeBound
from shcopt.problem.thresholds import Rho
from shcopt.reporting.progress import notebook_progress
from shcopt.runner.session import Session

if TYPE_CHECKING:
    import pandas as pd
    import pyomo.environ as pyo
    from matplotlib.axes import Axes

    from shcopt.certificates.files import Verdict


@explaining_variants
def solve(
    instance: Graph,
    rho: Rho | None = None,
    method: str | Function = "exact",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    solver: str = "highs",
    weight: str | int | None = ABSENT,
    neighbours: str | None = ABSENT,
    layer: str | int | None = ABSENT,
    objective: str | None = ABSENT,
    min_size: SizeBound | None = None,
    max_size: SizeBound | None = None,
    colours: Colours | None = ABSENT,
    at_least: int | None = ABSENT,
    thresholds: Labels | None = ABSENT,
    values: Labels | None = ABSENT,
    start: Labels | Result | None = ABSENT,
    move_cost: Rho | None = ABSENT,
    ties: str | None = None,
    certificate: str | os.PathLike[str] | None = None,
    solver_options: Mapping[str, Any] | None = ABSENT,
    logs: str | os.PathLike[str] | None = ABSENT,
    lp_bound: bool = ABSENT,
    **parameters: Any,
) -> Result:
    """Colour an instance, the bundled network of that name, or a NetworkX graph with the keywords of `from_networkx`.

    The time limit is 60 s unless given; a heuristic with `iterations` has none. Exact methods get the cores available,
    up to 32, and heuristics one thread. `parameters` go to the method. A run that fails raises RunError. On Ctrl-C
    the best colouring so far is returned, with the stop reason "interrupted".

    `min_size` and `max_size` bound every class by a count or a share such as "15%", or each by a mapping from colours.
    For happy edges, leave out ρ; with `at_least` you may. `thresholds`, `values` and `start` each take a mapping from
    your nodes, a file or a node attribute's name, and `start` also a Result or a list of sets.
    `ties` is "seeds" (the default for exact) or "any". `certificate` is a file for exact's proof of its bound.
    For a formulation, `solver_options` are the solver's own, and `lp_bound` also solves the linear relaxation.
    `logs` is a folder for the run's log.
    """
    found = find_method(method)
    parameters |= given_variants(locals()) | {"ties": ties, "certificate": certificate}
    parameters |= {name: value for name, value in locals().items() if name in ABOUT_THE_RUN and value is not ABSENT}
    own = take_for_method(found, instance, parameters)
    asked = {name: parameters.pop(name, None) for name in ("ties", "certificate", *ABOUT_THE_RUN)}
    rho = 0 if rho is None and rho_is_optional(parameters) else rho
    [graph] = instances_of([instance], parameters)
    limits: dict[str, Any] = {"time_limit": time_limit, "iterations": iterations, "threads": threads, "seed": seed}
    job = plan_single(pose(graph, rho), found, parameters | own, solver=solver, **limits, **asked)
    with notebook_progress() as show, Session(progress=show, warm=True) as session:
        result = run_single(session, job)
    if result.status == "error":
        raise RunError(f"{result.method} failed: {result.stop_reason}")
    if result.stop_reason == "interrupted":
        warn("interrupted: this is the best colouring found so far")
    return result


@explaining_variants
def compare(
    instances: "Graph | Iterable[Graph]",
    rho: Rho | Iterable[Rho | None] | None = None,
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
    weight: str | int | None = ABSENT,
    neighbours: str | None = ABSENT,
    layer: str | int | None = ABSENT,
    objective: str | None = ABSENT,
    min_size: SizeBound | None = None,
    max_size: SizeBound | None = None,
    colours: Colours | None = ABSENT,
    at_least: int | None = ABSENT,
    thresholds: Labels | None = ABSENT,
    values: Labels | None = ABSENT,
    start: Labels | Result | None = ABSENT,
    move_cost: Rho | None = ABSENT,
    ties: str | None = None,
    certificates: str | os.PathLike[str] | None = None,
    solver_options: Mapping[str, Any] | None = None,
    logs: str | os.PathLike[str] | None = None,
    lp_bound: bool = False,
    **parameters: Any,
) -> "pd.DataFrame":
    """Run every method on every instance and ρ, and return a row for each run with the record's fields as columns.

    The arguments are the flags of `shcopt compare`. A mapping of methods gives your own callables their names.
    Each method, yours included, takes those of the `parameters` that it has.
    The keywords of `from_networkx` hold for each NetworkX graph, and `min_size` and `max_size` for every instance.
    A run that fails is a row with the status "error". On Ctrl-C the finished runs are returned.
    """
    from shcopt.reporting.frames import frame_of

    parameters |= given_variants(locals())
    sources = [instances] if is_networkx(instances) else listed(instances)
    named = methods.items() if isinstance(methods, Mapping) else [(None, method) for method in listed(methods)]
    chosen = [method if name is None else find_method(method, name) for name, method in named]
    rhos = [0 if one is None and rho_is_optional(parameters) else one for one in listed(rho)]
    graphs = instances_of(sources, parameters)
    settings = Settings(
        time_limit=time_limit,
        heuristic_time_limit=heuristic_time_limit,
        iterations=iterations,
        threads=threads,
        heuristic_threads=heuristic_threads,
        solvers=listed(solver),
        seed=seed,
        runs=runs,
        parameters=parameters,
        solver_options=solver_options,
    )
    jobs = varied(plan_comparison(pose_each(graphs, rhos), chosen, settings), ties, certificates)
    jobs = observed(jobs, logs, lp_bound)
    try:
        with notebook_progress() as show, Session(out, retry_failed=retry_failed, progress=show, warm=True) as session:
            results = run_comparison(session, with_default_ties(session, jobs), early_stop)
    except Interrupted as interrupted:
        results = interrupted.results
        warn(f"interrupted: {len(results)} of {len(jobs)} runs were finished")
    return frame_of(results)


def to_latex(frame: "pd.DataFrame", *, label: str | None = None, caption: str | None = None) -> str:
    """The runs of `compare` as a LaTeX table, which needs booktabs, multirow and graphicx. `caption` is plain text."""
    from shcopt.reporting import latex
    from shcopt.reporting.comparison import result_tables
    from shcopt.reporting.frames import results_of

    if label is not None:
        latex.check_label(label)
    if not isinstance(caption, str | None):
        raise InputError(f"a caption is text, not {caption!r:.60}")
    return "\n".join(map(latex.to_latex, result_tables(results_of(frame), "latex", False, label, caption)))


def draw(
    instance: Graph,
    result: Result,
    ax: "Axes | None" = None,
    *,
    names: Mapping[Any, Any] | bool | None = None,
    positions: Mapping[Any, Any] | None = None,
) -> "Axes":
    """Draw on these Matplotlib axes, or on new ones. Squares are precoloured, and hollow shapes are unhappy.

    `names` maps the nodes that are to be labelled to their text; True labels all, and False none. `positions` maps
    every node to its x and y, as NetworkX's layouts do.
    A NetworkX graph is read with the weights, directions and layers that the result was found with.
    """
    from shcopt.io.layouts import layout_of
    from shcopt.reporting.drawing import draw_on

    if ax is not None and not hasattr(ax, "scatter"):
        raise InputError(f"ax takes one Matplotlib Axes, not {type(ax).__name__}")
    problem = problem_behind(instance, result)
    return draw_on(ax, problem, np.asarray(result._colours), layout_of(problem.instance, names, positions))


def explain(instance: Graph, result: Result) -> "pd.DataFrame":
    """Why each of your nodes is happy or not: a row for each, or with layers for each node and layer.

    The columns include `share`, `need`, `shortfall` and `rival`, the other colour that most of its neighbours have.
    """
    from shcopt.reporting.explanation import explanation_frame

    return explanation_frame(problem_behind(instance, result), np.asarray(result._colours))


@explaining_variants
def count_happy(
    instance: Graph,
    rho: Rho | scoring.Colouring | None = None,
    colouring: scoring.Colouring | None = None,
    *,
    weight: str | int | None = ABSENT,
    neighbours: str | None = ABSENT,
    layer: str | int | None = ABSENT,
    objective: str | None = ABSENT,
    min_size: SizeBound | None = None,
    max_size: SizeBound | None = None,
    colours: Colours | None = ABSENT,
    at_least: int | None = ABSENT,
    thresholds: Labels | None = ABSENT,
    values: Labels | None = ABSENT,
    start: Labels | Result | None = ABSENT,
    move_cost: Rho | None = ABSENT,
    **keywords: Any,
) -> int:
    """Recount a colouring. One that is incomplete, changes a precoloured vertex or breaks a size raises InputError.

    The keywords describe the instance, as in `solve`. This is a count, whatever the values and the cost of moves.
    """
    keywords |= given_variants(locals())
    named = next((one for one in (colouring, rho) if isinstance(one, Mapping)), {})
    graph = instance_of(instance, keywords, lambda _: mentions_in(named))
    problem, given = _after_rho(graph, rho, colouring, "colouring", keywords)
    return problem.goals.happy(scoring.checked(graph, given))


@explaining_variants
def verify_certificate(
    instance: Graph,
    rho: Rho | os.PathLike[str] | None = None,
    certificate: str | os.PathLike[str] | None = None,
    *,
    weight: str | int | None = ABSENT,
    neighbours: str | None = ABSENT,
    layer: str | int | None = ABSENT,
    objective: str | None = ABSENT,
    min_size: SizeBound | None = None,
    max_size: SizeBound | None = None,
    colours: Colours | None = ABSENT,
    at_least: int | None = ABSENT,
    thresholds: Labels | None = ABSENT,
    values: Labels | None = ABSENT,
    start: Labels | Result | None = ABSENT,
    move_cost: Rho | None = ABSENT,
    **keywords: Any,
) -> "Verdict":
    """Check a certificate's colouring and proof, and return its `happy`, `score`, `moves` and the score's `bound`.

    One that doesn't hold for this instance, ρ and sizes raises InputError, naming the step that fails. The keywords
    describe the instance, as in `solve`.
    """
    from shcopt.certificates.files import check_certificate

    keywords |= given_variants(locals())
    return check_certificate(*_after_rho(instance_of(instance, keywords), rho, certificate, "certificate", keywords))


def seed_support(instance: Graph, **keywords: Any) -> "pd.DataFrame":
    """How strongly the seeds support each label (a column) at each of your nodes (a row). Each row adds up to 1.

    The figures rank labels, and nodes by how sure their best label is. They are not probabilities. The keywords
    describe the instance, as in `solve`.
    """
    from shcopt.reporting.support import support_frame

    graph = instance_of(instance, keywords)
    require_precolouring(graph)
    return support_frame(graph)


def generate_sbm(n: int, k: int, p: float, q: float, *, per_community: int = 1, seed: int = 0) -> Instance:
    """A graph from G(n, k, p, q), with its planted communities and `per_community` vertices of each precoloured."""
    return SbmRecipe(n, k, p, q, per_community, seed).build()


def sbm_theory(n: int, k: int, p: float, q: float, rho: Rho | None = None, *, epsilon: float | None = None) -> Theory:
    """A dict of `mu`, `xi`, `xi_tilde` and `epsilon` (1/n² unless given); given ρ, `regime` and `inequality_holds`."""
    check_sbm(n, k, p, q)
    return theory(n, k, p, q, rho, epsilon)


@explaining_variants
def build_model(
    instance: Graph,
    rho: Rho | None = None,
    formulation: str | Function = "m2",
    *,
    weight: str | int | None = ABSENT,
    neighbours: str | None = ABSENT,
    layer: str | int | None = ABSENT,
    objective: str | None = ABSENT,
    min_size: SizeBound | None = None,
    max_size: SizeBound | None = None,
    colours: Colours | None = ABSENT,
    at_least: int | None = ABSENT,
    thresholds: Labels | None = ABSENT,
    values: Labels | None = ABSENT,
    start: Labels | Result | None = ABSENT,
    move_cost: Rho | None = ABSENT,
    **keywords: Any,
) -> "pyo.ConcreteModel":
    """M1, M2, M3 or your own formulation as a Pyomo model, to add to: for `solve_model`, or in a formulation.

    Vertices and colours are numbered from 1; `model.vertex` and `model.colour` map names to those numbers.
    The keywords describe the instance, as in `solve`.
    """
    keywords |= given_variants(locals())
    graph = instance_of(instance, keywords)
    require_precolouring(graph)
    return model_of(formulation, pose(graph, 0 if rho is None and rho_is_optional(keywords) else rho))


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

    from shcopt.mip.custom import CustomModel, Origin, check_model

    origin = getattr(model, "origin", None)
    if not isinstance(origin, Origin):
        raise InputError("solve_model takes a model made by build_model")
    check_model(model, solver)
    function = CustomModel(model, origin.keeps_objective(model))
    name = f"custom {origin.formulation.name}"
    method: Any = Method(name, name, function, "your own model", exact=True, uses_solver=True, own=True, takes=GENERAL)
    method = replace(method, constrained=True)
    result = solve(
        origin.instance, origin.rho, method, solver=solver, time_limit=time_limit, threads=threads, seed=seed
    )
    for variable, value in zip(model.component_data_objects(pyo.Var), result.details.get("values", ()), strict=False):
        variable.set_value(value, skip_validation=True)
    details = {name: value for name, value in result.details.items() if name == "layers"}
    return replace(result, details=details, best_known=None)


def _after_rho(instance: Instance, rho: Any, value: Any, name: str, keywords: Mapping[str, Any]) -> tuple[Problem, Any]:
    """The problem, and the argument after ρ. Where ρ may be left out, that argument may stand in its place."""
    optional = rho_is_optional(keywords)
    if value is None and (optional or not has_rho(instance.variants)) and not isinstance(rho, Number):
        rho, value = None, rho
    if value is None:
        raise InputError(f"give ρ and then the {name}, or for happy edges only the {name}")
    return pose(instance, 0 if rho is None and optional else rho), value
