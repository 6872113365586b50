"""The formulations by name. Each is a module with `build`, `colours` to read a solution and `assign` to set one."""

from types import ModuleType

import pyomo.environ as pyo

from shcopt.models import m1, m2, m3
from shcopt.models.dimensions import check_model_size
from shcopt.problem.errors import unknown
from shcopt.problem.instance import Instance
from shcopt.problem.thresholds import Rho

FORMULATIONS: dict[str, ModuleType] = {"m1": m1, "m2": m2, "m3": m3}


def build(formulation: str, instance: Instance, rho: Rho) -> pyo.ConcreteModel:
    if formulation not in FORMULATIONS:
        raise unknown("formulation", formulation, FORMULATIONS)
    check_model_size(formulation, instance)
    return FORMULATIONS[formulation].build(instance, rho)
