"""How large a formulation would be, known before Pyomo is even loaded."""

from shcopt.problem.instance import Instance
from shcopt.problem.limits import check_limit


def model_variables(formulation: str, instance: Instance) -> int:
    n, m, k = instance.n, instance.m, instance.k
    indicators = n * k if instance.sizes else 0
    return {"m1": 2 * n + m + indicators, "m2": n + (n + m) * k, "m3": 2 * n * k}[formulation]


def check_model_size(formulation: str, instance: Instance) -> None:
    place = f"{formulation.upper()} for {instance.name}"
    check_limit("model_variables", model_variables(formulation, instance), place)
    if formulation == "m3":  # few variables, but its rows list every edge twice for each colour
        check_limit("model_terms", 2 * instance.m * instance.k, place)
