"""A case as files, with the flags that make them the same problem again."""

import csv
import itertools
import os
from pathlib import Path

from shcopt.checks.variants import GENERATORS
from shcopt.io.formats.dimacs import write_dimacs
from shcopt.problem.errors import InputError
from shcopt.problem.problem import Problem
from shcopt.problem.variants import keywords
from shcopt.problem.weights import weight_text

STEM = "failing-case"


def check_folder(folder: Path) -> None:
    """It is made only if there is a case to save."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not (os.path.isdir(nearest) and os.access(nearest, os.W_OK | os.X_OK)):
        raise InputError(f"{folder}: --out takes a folder that can be written to")


def save_case(problem: Problem, folder: Path) -> tuple[list[str], list[str]]:
    """The files, under names that were not in use; and the arguments with which any command reads them."""
    instance = problem.instance
    tables = {
        name: rows for one in instance.variants for name, rows in GENERATORS[one.feature].tables(instance).items()
    }
    folder.mkdir(parents=True, exist_ok=True)
    for number in itertools.count(1):
        stem = folder / (STEM if number == 1 else f"{STEM}-{number}")
        start = os.path.join(os.curdir, stem) if str(stem).startswith("-") else str(stem)  # or it would be a flag
        graph, files = f"{start}.txt", {name: f"{start}-{name}.csv" for name in tables}
        if not any(map(os.path.lexists, (graph, *files.values()))):
            break
    with open(graph, "x", encoding="utf-8", newline="") as stream:
        write_dimacs(instance, stream)
    for name, rows in tables.items():
        with open(files[name], "x", encoding="utf-8", newline="") as stream:
            csv.writer(stream, lineterminator="\n").writerows(rows)
    arguments = [graph] if problem.rho is None else [graph, "--rho", weight_text(problem.rho)]
    for name, value in {**problem.description.stated, **files}.items():
        arguments += [keywords()[name].flag, str(value)]
    return [graph, *files.values()], arguments
