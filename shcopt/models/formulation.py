"""A formulation as a method. M1, M2 and M3 are marked in the same way as a user's."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from shcopt.problem.declaration import (
    Declaration,
    Keywords,
    checked_label,
    features_named,
    keywords_of,
    name_of,
    names_of,
)
from shcopt.problem.errors import InputError
from shcopt.problem.features import Features

if TYPE_CHECKING:
    import pyomo.environ as pyo

    from shcopt.problem.task import Task

Build = Callable[..., "pyo.ConcreteModel"]
Colours = Callable[["pyo.ConcreteModel"], Any]
Start = Callable[["pyo.ConcreteModel", "Task"], object]


@dataclass(frozen=True, eq=False)
class Formulation(Declaration):
    """Calling it builds the model, so one formulation can add to another."""

    name: str
    label: str | None
    takes: Features
    build: Build
    colours: Colours | None
    start: Start | None
    uses_solver = True

    def __call__(self, task: "Task", /, **parameters: Any) -> "pyo.ConcreteModel":
        return self.build(task, **parameters)

    def version(self) -> object:
        return self.build, self.colours, self.start, self.takes.value

    def keywords(self) -> Keywords:
        return keywords_of(self.build)


def formulation(
    build: Build | None = None,
    /,
    *,
    label: str | None = None,
    colours: Colours | None = None,
    takes: str | Iterable[str] = (),
    start: Start | None = None,
) -> Any:
    """Mark `build(task)`, which returns a linear Pyomo model that maximises the score, as an exact method.

    `colours(model)` reads a colouring from the variables. By default it is in `x[v, c]` or `x[v]`, counted from 1.
    `takes` lists the variants that the model is right for, such as "weights" and "sizes".
    For a warm start, `start(model, task)` sets variables to the colouring `task.best`. By default it sets `x`.
    """
    for name, function in {"formulation": build, "colours": colours, "start": start}.items():
        if function is not None and not callable(function):
            hint = ". Give a label as label=…" * (name == "formulation" and isinstance(function, str))
            raise InputError(f"{name} takes a function, not {function!r:.60}{hint}")
    label, features = checked_label(label), features_named(takes)
    if build is None:
        return partial(formulation, label=label, colours=colours, takes=names_of(features), start=start)
    return Formulation(name_of(build), label, features, build, colours, start)
