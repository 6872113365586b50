"""The entries under `methods` in a study file. One entry may stand for a grid of settings."""

import itertools
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from shcopt.methods import Method, find_method, search_too
from shcopt.planning.solver_options import flattened
from shcopt.problem.declaration import Declaration, checked_label
from shcopt.problem.errors import InputError, unknown, warn
from shcopt.studies.plan import Choice, solver_names

MOST_SETTINGS = 100_000  # in one grid
OWN_KEYS = ("label", "grid", "solver", "solver_options")
PROGRAM_KEYS = ("command", "label", "depends", "takes")


def choices(entry: str | dict[str, Any], folder: Path) -> list[Choice]:
    """Paths start from the study's folder, and users' modules are looked for there too."""
    parameters = {"name": entry} if isinstance(entry, str) else dict(entry)
    method = _method(parameters, folder)
    called = parameters.get("label") if isinstance(parameters.get("label"), str) else method.given_label
    try:
        return _settings(method, parameters)
    except InputError as error:
        raise InputError(f"the method {called or method.name!r}: {error}") from None


def _method(parameters: dict[str, Any], folder: Path) -> Method:
    """Takes out the keys that say which method it is."""
    if "command" in parameters and "name" not in parameters:
        from shcopt.programs.program import Program

        given = {key: parameters.pop(key) for key in PROGRAM_KEYS if key in parameters}
        return find_method(Program.from_folder(folder, **given))
    if not isinstance(name := parameters.get("name"), str):
        example = '{name = "ce+ls", beta = 0.05} or {command = "./rival {graph}"}'
        raise InputError(f"a method needs a name or a command, as in {example}, which {parameters!r} lacks")
    del parameters["name"]
    file, colon, function = name.rpartition(":")
    if colon:
        search_too(folder)
    return find_method(f"{folder / file}:{function}" if file.endswith(".py") and (folder / file).is_file() else name)


def _settings(method: Method, parameters: dict[str, Any]) -> list[Choice]:
    ours = _take_ours(method, parameters)
    if (label := checked_label(ours.get("label"))) is not None:
        method = replace(method, label=label)
    for key in sorted(ours.keys() & {"solver", "solver_options"}):
        if not method.uses_solver:
            raise InputError(f"{key} is for a formulation, such as m2")
    solvers = solver_names(ours["solver"]) if "solver" in ours else None
    options = flattened(ours.get("solver_options", {}))
    points = [parameters | point for point in _points(ours.get("grid", {}), parameters)]
    for name in points[0]:
        if not method.has_parameter(name):
            raise unknown("key", name, [*method.parameter_names(), *OWN_KEYS])
    for point in points:
        method.settings(point)
    return [Choice(method, point, solvers, options) for point in points]


def _take_ours(method: Method, parameters: dict[str, Any]) -> dict[str, Any]:
    """Take out the keys that aren't the method's parameters. A plain function gets any of them that it would accept."""
    ours = {key: parameters[key] for key in OWN_KEYS if key in parameters}
    plain = method.own and not isinstance(method.bare(), Declaration)
    for key, value in list(ours.items()):
        accepted = plain and method.has_parameter(key)
        if accepted and key == "grid" and isinstance(value, dict) and not method.has_parameter(key, by_name=True):
            accepted = not all(method.has_parameter(name, by_name=True) for name in value)
            if accepted:
                warn(
                    f"{method.name} gets grid through its **kwargs. For a grid of runs, name the parameters in its def"
                )
        if not accepted:
            del parameters[key]
        elif not (key == "label" and isinstance(value, str) and value.strip()):  # which can serve as both
            del ours[key]
    return ours


def _points(grid: Any, fixed: dict[str, Any]) -> list[dict[str, Any]]:
    if not isinstance(grid, dict):
        raise InputError(f"grid takes a table such as {{beta = [0.05, 0.1]}}, not {grid!r:.60}")
    for name, values in grid.items():
        if not (isinstance(values, list) and values):
            raise InputError(f"grid.{name} takes a list of values, not {values!r:.60}")
        if name in fixed:
            raise InputError(f"{name} is given both in the grid and outside it")
    if math.prod(map(len, grid.values())) > MOST_SETTINGS:
        raise InputError(f"the grid has more than {MOST_SETTINGS:,} settings")
    return [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
