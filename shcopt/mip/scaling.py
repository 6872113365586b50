"""Scaling a user's model, and checking a solver's claim to have solved it.

Solvers' tolerances are absolute, at about 1e-6. They take any solution for optimal if the objective's coefficients are
that small, and any for feasible if a row's are.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.repn import generate_standard_repn

from shcopt.models.files import objective_of
from shcopt.models.rounding import MOST_SCORE
from shcopt.solvers.request import FEASIBILITY

SMALLEST, LARGEST = 1e-3, 2.0**20  # coefficients between these are well clear of the tolerances, and of overflow
MOST_RATIO = 1e9  # of the largest coefficient to the least difference that a solver can be trusted to see
ROUNDING = 1e-15  # the relative error that a few operations on doubles leave in a coefficient


class Terms:
    """A polynomial of degree 2 at most, as coefficients and the variables that each multiplies, and a constant."""

    def __init__(self, expression: Any) -> None:
        repn = generate_standard_repn(expression)
        self.factors = [*zip(repn.linear_vars), *repn.quadratic_vars]
        self.coefficients = np.array([*repn.linear_coefs, *repn.quadratic_coefs], float)
        self.constant = float(repn.constant)

    @property
    def discrete(self) -> bool:
        return all(variable.is_integer() for factor in self.factors for variable in factor)

    @property
    def magnitudes(self) -> NDArray[np.float64]:
        """The distinct ones but 0, in rising order."""
        return np.unique(np.abs(self.coefficients[self.coefficients != 0]))

    def expression(self) -> Any:
        """Without the constant."""
        terms = zip(self.coefficients.tolist(), self.factors, strict=True)
        return sum(math.prod(factor, start=coefficient) for coefficient, factor in terms)

    def values(self) -> NDArray[np.float64]:
        """Of each term, at the solution in the variables."""
        return self.coefficients * [math.prod(map(_value, factor)) for factor in self.factors]


class ScaledModel:
    """Scales the model's rows in place, and its objective unless that is to be kept. Its optima stay the same."""

    def __init__(self, model: pyo.ConcreteModel, keep_objective: bool) -> None:
        self._model, self._resolved = model, True  # whether a solver can see every coefficient
        self._rows = [self._scaled_row(row) for row in model.component_data_objects(pyo.Constraint, active=True)]
        objective = objective_of(model)
        self._objective, self._sign = Terms(objective.expr), 1 if objective.sense == pyo.minimize else -1
        self._whole = keep_objective
        if not keep_objective:
            self._scale_objective()
            objective.expr = self._objective.expression()

    def is_feasible(self) -> bool:
        """Whether the solution in the variables keeps to every row and bound, once its integers are rounded."""
        integers = (v for v in self._model.component_data_objects(pyo.Var) if v.is_integer() and not v.fixed)
        if not all(_within(_value(v), v.lb, v.ub, FEASIBILITY) for v in integers if v.value is not None):
            return False
        for terms, lower, upper in self._rows:
            values = terms.values()
            size = np.abs(values).sum()
            tolerance = FEASIBILITY + size * (ROUNDING * len(values) if terms.discrete else FEASIBILITY)
            if not _within(values.sum(), lower, upper, tolerance):
                return False
        return True

    def is_optimal(self, bound: float | None) -> bool:
        """Whether that solution attains `bound`, a solver's lower bound on the scaled objective as a minimisation."""
        if bound is None or not self._resolved:
            return False
        terms = self._objective
        values = terms.values()
        size = max(np.abs(values).sum(), LARGEST)
        tolerance = 0.5 if self._whole else size * (1 / MOST_RATIO if terms.discrete else FEASIBILITY)
        return bool(abs(self._sign * (values.sum() + terms.constant) - bound) <= tolerance)

    def _scaled_row(self, row: Any) -> tuple[Terms, float | None, float | None]:
        """Its terms and their limits. The smallest coefficient moves towards 1, while the largest allows."""
        terms, factor = Terms(row.body), 1.0
        if len(sizes := terms.magnitudes) and not SMALLEST <= sizes[0] <= sizes[-1] <= LARGEST:
            factor = _power_of_two(sorted((1 / sizes[0], 1.0, LARGEST / sizes[-1]))[1])
            self._resolved &= bool(sizes[-1] <= MOST_RATIO * sizes[0])
        lower, upper = (None if limit is None else (limit - terms.constant) * factor for limit in (row.lb, row.ub))
        if factor != 1:
            terms.coefficients *= factor
            row.set_value(terms.expression() == upper if row.equality else (lower, terms.expression(), upper))
        return terms, lower, upper

    def _scale_objective(self) -> None:
        """To whole numbers if it can be, so that any better solution is better by 1. Otherwise as large as is safe."""
        terms = self._objective
        terms.constant = 0.0  # which would only take digits from the rest
        if not len(sizes := terms.magnitudes):
            return
        unit = _common_unit(sizes) if terms.discrete else None
        if unit is not None and np.abs(terms.coefficients).sum() <= MOST_SCORE * unit:
            terms.coefficients, self._whole = np.rint(terms.coefficients / unit), True
            return
        terms.coefficients *= _power_of_two(LARGEST / sizes[-1])
        steps = np.diff(sizes, prepend=0)
        self._resolved &= bool(sizes[-1] <= MOST_RATIO * steps[steps > ROUNDING * sizes].min())


def _common_unit(sizes: NDArray[np.float64]) -> float | None:
    """The greatest number of which all are whole multiples up to MOST_SCORE, but for rounding; None if none is."""
    parts = 1  # of the largest
    for ratio in (sizes / sizes[-1]).tolist():
        near = Fraction(ratio).limit_denominator(MOST_SCORE)
        parts = math.lcm(parts, near.denominator)
        if parts > MOST_SCORE or abs(near - ratio) > ROUNDING * ratio:
            return None
    return float(sizes[-1] / parts)


def _power_of_two(factor: float) -> float:
    """The nearest, since multiplying by it loses no digits."""
    return 2.0 ** round(math.log2(factor))


def _value(variable: Any) -> float:
    value = variable.value or 0.0  # it has none if the solver never saw it
    return float(round(value)) if variable.is_integer() else value


def _within(value: float, lower: float | None, upper: float | None, tolerance: float) -> bool:
    return (lower is None or value >= lower - tolerance) and (upper is None or value <= upper + tolerance)
