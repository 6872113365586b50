"""A Pyomo model as an LP or MPS file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from shcopt.problem.errors import InputError


def objective_of(model: pyo.ConcreteModel) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if not objectives:
        raise InputError("the model has no objective that is active")
    if len(objectives) > 1:
        raise InputError(f"the model must have one active objective, not {len(objectives)}")
    return objectives[0]


def check_maximises(model: Any) -> None:
    """Refuse what a formulation returned, unless it is a model with one objective, and that of the right sense."""
    if isinstance(model, pyo.AbstractModel) or not isinstance(model, pyo.Block):
        kind = "None" if model is None else type(model).__name__
        raise InputError(f"a formulation must return a Pyomo ConcreteModel, not {kind}")
    if (objective := objective_of(model)).sense != pyo.maximize:
        raise InputError(f"the objective {objective.name!r} minimises, but must maximise the score: sense=pyo.maximize")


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
