"""CPLEX, through docplex. Pyomo has no plug-in for docplex, so docplex reads Pyomo's LP file."""

import sys
from functools import cache
from operator import attrgetter
from typing import Any

import docplex
from docplex.mp.model import Model
from docplex.mp.model_reader import ModelReader
from docplex.mp.progress import ProgressClock, ProgressListener, SolutionListener
from docplex.mp.utils import DOcplexLimitsExceeded

from shcopt.problem.cpus import cores
from shcopt.problem.errors import RunError, Skip
from shcopt.solvers.catalogue import Option
from shcopt.solvers.request import FEASIBILITY, OPTIMALITY, Answer, Request, RootBound

COMMUNITY_LIMIT = 1000
TOO_LARGE = "the model is over the CPLEX Community Edition's limit of 1,000 variables and 1,000 constraints"
OPTIMAL, INFEASIBLE, INFEASIBLE_OR_UNBOUNDED = (1, 101, 102), (3, 103), (4, 119)
LP_OPTIMAL = 1  # no variable is whole, so there is no search, and duality proves the value
GAPS = ("mip.tolerances.mipgap", "mip.tolerances.absmipgap")
OPPORTUNISTIC = -1
GLOBAL_OPTIMUM = 3
# By us, or at a limit on time, iterations, solutions, nodes, memory or work, with an incumbent or without.
STOPPED = (10, 11, 13, 25, 104, 105, 106, 107, 108, 111, 112, 113, 114, 131, 132)


def versions() -> dict[str, str]:
    return {"docplex": docplex.__version__}


def options() -> list[Option]:
    """By their dotted names. The names in the C library are aliases."""
    found = []
    with Model() as model:
        for parameter in model.parameters.generate_params():
            name = parameter.qualified_name.removeprefix("parameters.")
            own = attrgetter(name)(model.get_cplex().parameters)
            aliases = (parameter.qualified_name, parameter.cpx_name, "CPXPARAM_" + name.replace(".", "_"))
            if own.type() is str:
                found.append(Option(name, str, aliases=aliases))
            else:
                most = own.max() if parameter.accept_value(own.max()) else parameter.max_value  # docplex's may be less
                found.append(Option(name, own.type(), own.min(), most, aliases=aliases))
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


class RootListener(ProgressListener):
    """Apart from `Listener`, which hears nothing until there is an incumbent, and then only of large changes."""

    def __init__(self, root: RootBound) -> None:
        super().__init__(ProgressClock.All)
        self.root = root

    def notify_progress(self, data: Any) -> None:
        self.root.see(data.best_bound, data.current_nb_nodes)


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
        root, is_lp = RootBound(), model.get_cplex().get_problem_type() == cplex.Cplex.problem_type.LP
        if not is_lp:
            model.add_progress_listener(Listener(request))
            model.add_progress_listener(RootListener(root))
        model.output_level = "warning"  # or docplex remarks on each limit that is reached
        if request.logging:
            model.log_output = sys.stderr
        request.task.on_stop(model.get_cplex().use_aborter(cplex.Aborter()).abort)
        parameters.timelimit = request.seconds
        for name, value in request.options.items():
            for group in (parameters, model.get_cplex().parameters):
                attrgetter(name)(group).set(value)
        try:
            solution = model.solve()
            # If a second presolve at the root ends the search, CPLEX leaves its bound behind. Have it prove one.
            finished = model.solve_details.status_code in OPTIMAL
            if finished and _gap(model) > 0.99 and not request.leaves_gap(GAPS, _gap(model)):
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
        optimal, nodes = details.status_code in OPTIMAL, details.nb_nodes_processed
        if details.status_code == LP_OPTIMAL:
            bound = solution.objective_value
        else:
            bound = None if is_lp else details.best_bound
            optimal = optimal and not request.leaves_gap(GAPS, _gap(model))
        return Answer("optimal" if optimal else "stopped", values, bound, nodes, root.at_end(bound, nodes))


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
