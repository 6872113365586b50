"""CPLEX, through docplex. Pyomo has no plug-in for docplex, so docplex reads Pyomo's LP file."""

from functools import cache
from operator import attrgetter
from typing import Any

import docplex
from docplex.mp.model import Model
from docplex.mp.model_reader import ModelReader
from docplex.mp.progress import ProgressClock, SolutionListener
from docplex.mp.utils import DOcplexLimitsExceeded

from shcopt.problem.cpus import cores
from shcopt.problem.errors import RunError, Skip
from shcopt.solvers.catalogue import Option
from shcopt.solvers.request import FEASIBILITY, OPTIMALITY, Answer, Request

COMMUNITY_LIMIT = 1000
TOO_LARGE = "the model is over the CPLEX Community Edition's limit of 1,000 variables and 1,000 constraints"
OPTIMAL, INFEASIBLE, INFEASIBLE_OR_UNBOUNDED = (1, 101, 102), (3, 103), (4, 119)
LP_OPTIMAL = 1  # no variable is whole, so there is no search, and duality proves the value
OPPORTUNISTIC = -1
GLOBAL_OPTIMUM = 3
# By us, or at a limit on time, iterations, solutions, nodes, memory or work, with an incumbent or without.
STOPPED = (10, 11, 13, 25, 104, 105, 106, 107, 108, 111, 112, 113, 114, 131, 132)


def versions() -> dict[str, str]:
    return {"docplex": docplex.__version__}


def options() -> list[Option]:
    """By their dotted names. docplex knows the C names too, and CPLEX itself the ranges."""
    found = []
    with Model() as model:
        for parameter in model.parameters.generate_params():
            name = parameter.qualified_name.removeprefix("parameters.")
            own = attrgetter(name)(model.get_cplex().parameters)
            span = () if own.type() is str else (own.min(), own.max())
            aliases = (parameter.qualified_name, parameter.cpx_name, "CPXPARAM_" + name.replace(".", "_"))
            found.append(Option(name, own.type(), *span, aliases=aliases))
    return found


@cache
def is_community_edition() -> bool:
    """This depends only on the library that is loaded and on the environment, which last as long as the process."""
    with Model() as probe:
        probe.minimize(probe.sum(probe.continuous_var_list(COMMUNITY_LIMIT + 1)))
        probe.parameters.threads = 1
        try:
            probe.solve()
        except DOcplexLimitsExceeded:
            return True
    return False


def check_size(variables: int) -> None:
    """Skip before a model is built where it plainly won't fit. `solve` catches the rest."""
    if is_community_edition() and variables > COMMUNITY_LIMIT:
        raise Skip(TOO_LARGE)


class Listener(SolutionListener):
    def __init__(self, request: Request) -> None:
        super().__init__(ProgressClock.Gap, absdiff=0.1, reldiff=1e-9)
        self.request = request

    def notify_progress(self, data: Any) -> None:
        self.request.on_bound(data.best_bound)

    def notify_solution(self, solution: Any) -> None:
        self.request.on_solution(_values(solution))


def solve(request: Request) -> Answer:
    import cplex

    with ModelReader.read(str(request.path)) as model:
        parameters = model.parameters
        parameters.threads, parameters.randomseed = request.task.budget.threads, request.seed
        _set_tolerances(model)
        if request.task.budget.threads > cores():
            # In the usual deterministic mode threads spin while they wait for each other, and with too few cores a
            # solve of a moment takes minutes and ignores its time limit.
            parameters.parallel = OPPORTUNISTIC
        if model.objective_expr.is_quad_expr():
            parameters.optimalitytarget = GLOBAL_OPTIMUM  # or one that isn't convex is refused
        if request.start is not None:
            start = {model.get_var_by_name(name): value for name, value in request.start.items()}
            model.add_mip_start(model.new_solution(start), complete_vars=True)
        model.add_progress_listener(Listener(request))
        request.task.on_stop(model.get_cplex().use_aborter(cplex.Aborter()).abort)
        parameters.timelimit = request.seconds
        for name, value in request.options.items():
            for group in (parameters, model.get_cplex().parameters):
                attrgetter(name)(group).set(value)
        try:
            solution = model.solve()
            # If a second presolve at the root ends the search, CPLEX leaves its bound behind. Have it prove one.
            if model.solve_details.status_code in OPTIMAL and _gap(model) > 0.99:
                parameters.preprocessing.repeatpresolve, parameters.timelimit = 0, request.seconds
                model.add_mip_start(solution, complete_vars=True)
                solution = model.solve(clean_before_solve=True) or solution
        except DOcplexLimitsExceeded:
            raise Skip(TOO_LARGE) from None
        details = model.solve_details
        if details.status_code in INFEASIBLE:
            return Answer("infeasible")
        if details.status_code in INFEASIBLE_OR_UNBOUNDED:
            return Answer("infeasible_or_unbounded")
        if details.status_code not in OPTIMAL + STOPPED:
            raise RunError(f"CPLEX ended with the status {details.status!r}")
        values = None if solution is None else _values(solution)
        ending: Any = "optimal" if details.status_code in OPTIMAL else "stopped"
        bound = solution.objective_value if details.status_code == LP_OPTIMAL else details.best_bound
        return Answer(ending, values, bound, details.nb_nodes_processed)


def _set_tolerances(model: Model) -> None:
    """A cplex_config.py, or CPLEX's own parameter file, may tune the search or limit it, but not change these."""
    for parameters in (model.parameters, model.get_cplex().parameters):  # docplex passes on only what isn't a default
        search, simplex = parameters.mip.tolerances, parameters.simplex.tolerances
        for gap in (search.mipgap, search.absmipgap, search.objdifference, search.relobjdifference):
            gap.set(0)
        search.uppercutoff.set(1e75)
        search.integrality.set(FEASIBILITY)
        simplex.feasibility.set(FEASIBILITY)
        simplex.optimality.set(OPTIMALITY)
        parameters.simplex.limits.iterations.reset()  # an LP that is cut short fails the whole search
        parameters.barrier.limits.iteration.reset()


def _gap(model: Model) -> float:
    return model.objective_value - model.solve_details.best_bound


def _values(solution: Any) -> dict[str, float]:
    return {variable.name: value for variable, value in solution.iter_var_values()}
