"""Announcing a colouring that beats the best known, and saving it."""

import itertools
import os
import shlex
from pathlib import Path

from shcopt.io.colouring import read_colouring, save_colouring
from shcopt.library.cells import Cell
from shcopt.problem.errors import InputError, warn
from shcopt.problem.instance import Ints
from shcopt.problem.problem import Problem


def announce(cell: Cell, method: str, colours: Ints, folder: Path) -> None:
    """The colouring is recounted on the library's own copy of the cell, and saved under that copy's names."""
    problem = cell.problem()
    happy = problem.score(colours)
    if happy > cell.bound:
        news = (
            f"CONTRADICTION: {method} found {happy} on {cell.name}, above the library's bound of {cell.bound}. "
            "That bound is false, so there is a fault in shcopt: please report it"
        )
    else:
        news = f"NEW BEST: {method} found {happy} on {cell.name}, where the best known is {cell.best_known}"
        news += ". That meets the bound, so it is optimal" * (happy == cell.bound)
    try:
        file = _saved(problem, colours, folder / f"{cell.name}-score-{happy}")
    except InputError as error:  # the run itself is good, and is kept
        warn(f"{news}. Its colouring could not be saved: {error}")
    else:
        warn(f"{news}. Its colouring is saved. Check it with: shcopt verify {cell.arguments} {shlex.quote(str(file))}")


def _saved(problem: Problem, colours: Ints, stem: Path) -> Path:
    """No file is replaced. One of this name that has as good a colouring serves for this one."""
    for number in itertools.count(1):
        file = Path(f"{stem}.csv" if number == 1 else f"{stem}-{number}.csv")
        if not os.path.lexists(file):
            save_colouring(problem.instance, colours, file, problem.rho)
            break
        if _score_in(file, problem) == problem.score(colours):
            break
    return file


def _score_in(file: Path, problem: Problem) -> int | None:
    try:
        return problem.score(read_colouring(problem.instance, file))
    except InputError:
        return None
