"""How large a formulation would be, known before Pyomo is even loaded."""

from shcopt.problem.limits import check_limit
from shcopt.problem.problem import Problem


def dimensions(formulation: str, problem: Problem) -> tuple[int, int]:
    """Its variables; and its terms, if they can far outnumber those, as when rows list every arc for each colour."""
    instance, goals = problem.instance, problem.goals
    n, m, k, g, terms = instance.n, instance.m, instance.k, len(goals), len(goals.head) * instance.k
    return {
        "m1": (n + g + m + (n * k if instance.sizes else 0), 0),
        "m2": (g + (n + m) * k, 0 if goals.layer is None else terms),
        "m3": ((n + g) * k, terms),
        "cp-sat": (n * k + g, terms),
    }[formulation]


def check_model_size(formulation: str, problem: Problem) -> int:
    """Refuse a model that is over the limits. Return its number of variables."""
    variables, terms = dimensions(formulation, problem)
    place = f"{formulation.upper()} for {problem.name}"
    check_limit("model_variables", variables, place)
    check_limit("model_terms", terms, place)
    return variables
