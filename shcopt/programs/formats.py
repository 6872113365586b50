"""The file that a program is given, and the reading of its colourings: by default, or by a user's functions."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from shcopt.io.formats.dimacs import write_dimacs
from shcopt.problem.errors import InputError
from shcopt.problem.features import Features
from shcopt.problem.instance import Instance, Ints, numbered
from shcopt.problem.scoring import as_numbers, violations
from shcopt.problem.task import Task

IN_DIMACS = Features.WEIGHTS | Features.DIRECTIONS | Features.LAYERS | Features.EDGES
SEPARATORS = bytes.maketrans(b",[]\t\r\n", b"      ")
STRAY_MINUS = re.compile(rb"\d-|-(?!\d)")


def write_plain_dimacs(task: Task, path: Path) -> None:
    """With no comments, which would give away the communities. In `a u v`, the colour of v counts for u."""
    instance, links = task.instance, task.instance.links
    if links is not None:
        links = replace(links, layer_names=(), weight=None, layer=None)
        if links.neighbours == "in":
            links = replace(links, tails=links.heads, heads=links.tails, neighbours="out")
    bare: Any = {"vertices": numbered(instance.n), "colours": numbered(instance.k), "communities": None, "meta": {}}
    with path.open("w", encoding="ascii", newline="") as stream:
        write_dimacs(replace(instance, links=links, **bare), stream)


@dataclass(frozen=True)
class Adapter:
    """A user's `write` or `read`. A parameter called `task` gets the task, wherever it stands."""

    function: Callable[..., Any]
    takes: str  # what its other parameter is given
    _order: tuple[str, ...]

    @classmethod
    def of(cls, role: str, function: Any, names: tuple[str, ...]) -> Self:
        """`names` say what its other parameter may be given. The first is for a parameter of any other name."""
        usual = "write(task, path)" if role == "write" else "read(line) or read(line, task)"
        if not callable(function):
            raise InputError(f"{role} must be a function, as in {usual}, not {function!r:.60}")
        try:
            parameters = inspect.signature(function).parameters.values()
            needed = [p for p in parameters if p.default is p.empty or p.name == "task"]
            order = [p.name for p in needed if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
        except ValueError:  # some built-in functions don't say
            order = [names[0]]
        if len(order) == 2 and "task" not in order and role == "write":
            order[0] = "task"
        others = [name for name in order if name != "task"]
        if len(others) != 1 or (role == "write" and "task" not in order):
            raise InputError(f"{role} must take its arguments as in {usual}, not ({', '.join(order)})")
        return cls(function, others[0] if others[0] in names else names[0], tuple(order))

    def __call__(self, task: Task, value: object) -> Any:
        return self.function(*(task if name == "task" else value for name in self._order))


def colours_in(text: bytes, instance: Instance) -> Ints | None:
    """The colouring, if the text is n whole numbers. If most of them aren't colours, they are something else."""
    text = text.translate(SEPARATORS)
    if len(text) < 2 * instance.n - 1 or text.translate(None, b"0123456789- ") or text.isspace():
        return None
    if b"-" in text and STRAY_MINUS.search(text):
        return None
    numbers = np.fromstring(text, np.int64, sep=" ")
    if len(numbers) != instance.n or 2 * np.count_nonzero((numbers >= 0) & (numbers <= instance.k)) <= instance.n:
        return None
    return _from_one(numbers, instance)


def colours_read(colouring: Any, instance: Instance) -> Ints:
    """From what `read` returns: a colouring as a method gives it, or numbers from 1. The precolouring tells which."""
    if not isinstance(colouring, Mapping):
        colouring = np.asarray(colouring)
        if colouring.shape != (instance.n,) or colouring.dtype.kind not in "iu":
            got = f"{colouring.size} of type {colouring.dtype}"
            raise InputError(f"read must return None, a mapping or {instance.n} whole numbers, not {got}")
        if colouring.min() > 0 and (colouring.max() >= instance.k or len(violations(instance, colouring))):
            return _from_one(colouring, instance)
    colours = as_numbers(instance, colouring)
    for v in violations(instance, colours)[:1]:
        raise InputError(f"it changes the precoloured vertex {instance.vertices[v]!r}")
    return colours


def _from_one(numbers: NDArray[Any], instance: Instance) -> Ints:
    """An error speaks of vertices and colours as the DIMACS file numbers them."""
    for v in np.flatnonzero((numbers < 1) | (numbers > instance.k))[:1]:
        raise InputError(f"vertex {v + 1} has colour {numbers[v]}, but colours count from 1 to {instance.k}")
    colours = (numbers - 1).astype(np.int32)
    for v in violations(instance, colours)[:1]:
        raise InputError(f"vertex {v + 1} has colour {numbers[v]}, but is precoloured {instance.precolour[v] + 1}")
    return colours
