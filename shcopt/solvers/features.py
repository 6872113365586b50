"""Which features a Pyomo model needs of a back end."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from shcopt.problem.errors import InputError
from shcopt.solvers import Feature

MOST_TESTED = 2000  # variables in one constraint whose convexity is worked out


def features_of(model: pyo.ConcreteModel) -> dict[Feature, str]:
    """Each feature that the model needs, with the name of the first component that needs it."""
    found: dict[Feature, str] = {}
    for feature, component in _uses(model):
        if feature not in found:
            found[feature] = component.name
    return found


def check_domains(variables: Iterable[Any]) -> None:
    """A solver would take a domain with steps or gaps for an interval."""
    for variable in {id(variable.domain): variable for variable in variables if not variable.fixed}.values():
        if not (variable.is_integer() or variable.is_continuous()):
            raise InputError(f"the domain of {variable.name!r} has steps or gaps. Write it with integer variables")


def _uses(model: pyo.ConcreteModel) -> Iterator[tuple[Feature, Any]]:
    for sos in model.component_data_objects(pyo.SOSConstraint, active=True):
        yield Feature.SOS, sos
    for part in model.component_data_objects((pyo.Objective, pyo.Constraint), active=True):
        is_objective = part.ctype is pyo.Objective
        expression = part.expr if is_objective else part.body
        if expression.polynomial_degree() in (0, 1):  # quick, and fixed variables count as constants
            continue
        terms = generate_standard_repn(expression)  # in which products may turn out to cancel
        if terms.nonlinear_expr is not None:
            yield Feature.NONLINEAR, part
        elif terms.quadratic_vars and is_objective:
            yield Feature.QUADRATIC_OBJECTIVE, part
        elif terms.quadratic_vars:
            yield Feature.QUADRATIC_CONSTRAINT if _convex(part, terms) else Feature.GENERAL_QUADRATIC_CONSTRAINT, part


def _convex(constraint: Any, terms: Any) -> bool:
    """Whether it is an inequality that is convex, or that a solver can make so, as it can any product of binaries."""
    if constraint.equality:
        return False
    variables = {id(variable): variable for pair in terms.quadratic_vars for variable in pair}
    if all(variable.is_binary() for variable in variables.values()):
        return True
    if (constraint.has_lb() and constraint.has_ub()) or len(variables) > MOST_TESTED:
        return False
    place = {key: i for i, key in enumerate(variables)}
    matrix = np.zeros((len(place), len(place)))
    for (u, v), coefficient in zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True):
        matrix[place[id(u)], place[id(v)]] += coefficient if constraint.has_ub() else -coefficient
    return bool(np.linalg.eigvalsh(matrix + matrix.T)[0] >= -1e-9 * np.abs(matrix).max())
