"""A Pyomo model as an LP or MPS file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from shcopt.problem.errors import InputError


def objective_of(model: pyo.ConcreteModel) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"the model must have one active objective, not {len(objectives)}")
    return objectives[0]


@contextmanager
def minimising(model: pyo.ConcreteModel) -> Iterator[None]:
    """Turn a maximisation into the minimisation of its negative. CBC mishandles the signs of a maximisation."""
    objective = objective_of(model)
    expression, sense = objective.expr, objective.sense
    if sense == pyo.maximize:
        objective.expr, objective.sense = -expression, pyo.minimize
    try:
        yield
    finally:
        objective.expr, objective.sense = expression, sense


def write_model(model: pyo.ConcreteModel, path: Path) -> None:
    """For people and other solvers: with the formulation's own names, in the format of the path's ending."""
    model.write(str(path), io_options={"symbolic_solver_labels": True})


def write_for_solver(model: pyo.ConcreteModel, path: Path) -> dict[str, Any]:
    """Write a minimisation in LP format with short names, and return the variables by those names."""
    with minimising(model):
        _, symbols = model.write(str(path))
    named = model.solutions.symbol_map.pop(symbols).bySymbol
    return {name: part for name, part in named.items() if part.ctype is pyo.Var and part.model() is model}
