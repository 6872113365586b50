"""Between a model's variables and a colouring, in both directions."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shcopt.models.common import built_in_parts
from shcopt.models.formulation import Formulation
from shcopt.problem.errors import InputError
from shcopt.problem.instance import FREE, Instance, Ints
from shcopt.problem.scoring import as_numbers, checked
from shcopt.problem.task import Task

WHOLE = 1e-3  # how far from a whole number a solver may leave a colour or an indicator
OWN_READER = "Call it x, or give colours=… to @shcopt.formulation"


class ColourVariable:
    """The variable x[v, c], which is 1 if v has colour c, or x[v], which is v's colour. Both count from 1.

    It may leave out precoloured vertices, and colours that a vertex can't have.
    """

    def __init__(self, model: pyo.ConcreteModel, instance: Instance) -> None:
        x, self._instance = model.component("x"), instance
        if x is None or x.ctype is not pyo.Var or x.dim() not in (1, 2):
            raise InputError(f"the model has no variable x[v, c] or x[v] to read colours from. {OWN_READER}")
        self.variables = list(x.values())
        index = np.array(list(x.keys())).reshape(len(x), x.dim())
        if len(x) and (
            index.dtype.kind != "i" or index.min() < 1 or (index > (instance.n, instance.k)[: x.dim()]).any()
        ):
            raise InputError(
                f"colours can't be read from x, whose index must be a vertex from 1 to {instance.n}"
                f"{f' and a colour from 1 to {instance.k}' * (x.dim() == 2)}. Count from 1, or give colours=… to "
                "@shcopt.formulation"
            )
        self._vertex, *self._colour = index.astype(np.intp).T - 1

    def read(self) -> Ints:
        instance, values = self._instance, np.array([variable.value for variable in self.variables], float)
        if len(loose := np.flatnonzero(np.abs(values - np.rint(values)) > WHOLE)):
            raise InputError(f"{self.variables[loose[0]].name} is {values[loose[0]]:g} in a solution, and not whole")
        colours = instance.precolour.astype(np.int64)
        if self._colour:
            chosen = values > 0.5
            colours[self._vertex[chosen]] = self._colour[0][chosen]
            if len(twice := np.flatnonzero(np.bincount(self._vertex[chosen]) > 1)):
                raise InputError(f"a solution of the model gives vertex {instance.vertices[twice[0]]!r} two colours")
        else:
            colours[self._vertex] = np.rint(values) - 1
        if len(bare := np.flatnonzero((colours < 0) | (colours >= instance.k))):
            name = instance.vertices[bare[0]]
            raise InputError(f"a solution of the model gives vertex {name!r} none of the colours 1 to {instance.k}")
        return colours.astype(np.int32)

    def write(self, colours: Ints) -> None:
        values = colours[self._vertex] == self._colour[0] if self._colour else colours[self._vertex] + 1
        for variable, value in zip(self.variables, values.astype(int).tolist(), strict=True):
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)


class Reader:
    """Reads the colouring of each solution that a solver gives."""

    def __init__(self, formulation: Formulation, model: pyo.ConcreteModel, instance: Instance) -> None:
        self._model, self._instance, self._colours = model, instance, formulation.colours
        self._x = ColourVariable(model, instance) if self._colours is None else None
        self._loaded: list[tuple[Any, str]] = []

    def expect(self, in_file: Mapping[str, Any]) -> None:
        """Learn the variables' names in the solver's file. One that is in no row gets any value within its bounds."""
        names = {id(variable): name for name, variable in in_file.items()}
        needed = self._x.variables if self._x else list(self._model.component_data_objects(pyo.Var))
        self._loaded = [(variable, names[id(variable)]) for variable in needed if id(variable) in names]
        for variable in needed:
            if id(variable) not in names and not variable.fixed:
                variable.set_value(next((end for end in variable.bounds if end is not None), 0), skip_validation=True)

    def __call__(self, values: Mapping[str, float]) -> Ints:
        for variable, name in self._loaded:
            value = values.get(name, 0.0)
            # So that a user's `== 1` or `int(…)` is right for 0.9999999.
            variable.set_value(round(value) if abs(value - round(value)) < 1e-5 else value, skip_validation=True)
        if self._x:
            return self._x.read()
        assert self._colours is not None
        return _numbered(self._instance, self._colours(self._model))

    def valid(self, values: Mapping[str, float]) -> Ints:
        colours = self(values)
        try:
            return checked(self._instance, colours)
        except InputError as error:
            raise InputError(f"a solution of the model is no valid colouring: {error}") from None


def _numbered(instance: Instance, colouring: Any) -> Ints:
    """What a user's `colours` returned. Its numbers may count from 1 as in the model, which the precolouring shows."""
    if isinstance(colouring, Mapping) and all(isinstance(v, Integral) for v in colouring):
        colouring = [colouring[v] for v in sorted(colouring)]
    if isinstance(colouring, Mapping):
        return as_numbers(instance, colouring)
    numbers, given = np.asarray(colouring), instance.precolour != FREE
    if numbers.dtype.kind == "f" and (np.abs(numbers - np.rint(numbers)) < WHOLE).all():
        numbers = np.rint(numbers).astype(np.int64)
    if numbers.shape == given.shape and numbers.dtype.kind in "iu" and given.any():
        numbers = numbers - int((numbers[given] == instance.precolour[given] + 1).all())
    return as_numbers(instance, numbers)


def set_start(formulation: Formulation, model: pyo.ConcreteModel, task: Task) -> bool:
    """Give the variables the task's best colouring, if there is a way. The solver completes those with no value."""
    assert task.best is not None
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is not None and not variable.fixed:
            variable.set_value(None)
    parts = built_in_parts(model)
    if start := formulation.start or (parts.start if parts else None):
        start(model, task)
    elif formulation.colours is None:
        ColourVariable(model, task.instance).write(task.best)
    else:
        return False
    return True
