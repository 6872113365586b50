"""The checks that every colouring passes before it becomes a result. `Goals.score` then recounts it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shcopt.problem.errors import InputError
from shcopt.problem.instance import FREE, Instance, Ints

Colouring = Mapping[Any, Any] | ArrayLike


def violations(instance: Instance, colours: NDArray[Any]) -> NDArray[np.intp]:
    """The precoloured vertices that don't have their given colour."""
    return np.flatnonzero((instance.precolour != FREE) & (instance.precolour != colours))


class SizeViolation(NamedTuple):
    colour: str
    size: int
    least: int
    most: int

    def __str__(self) -> str:
        side = f"least is {self.least:,}" if self.size < self.least else f"most is {self.most:,}"
        return f"colour {self.colour!r} has {self.size:,} {'vertex' if self.size == 1 else 'vertices'}, but its {side}"


def size_violations(instance: Instance, colours: NDArray[Any]) -> list[SizeViolation]:
    """The classes that are smaller or larger than the instance's sizes allow."""
    if instance.sizes is None:
        return []
    counts = np.bincount(colours, minlength=instance.k).tolist()
    classes = zip(instance.colours, counts, *instance.sizes, strict=True)
    return [SizeViolation(name, size, least, most) for name, size, least, most in classes if not least <= size <= most]


def as_numbers(instance: Instance, colouring: Colouring) -> Ints:
    """A complete colouring as colour numbers, from such numbers or from a mapping of names to names."""
    if isinstance(colouring, Mapping):
        vertices, colour_names = set(instance.vertices), set(instance.colours)
        return _from_names(instance, {_name(v, vertices): _name(c, colour_names) for v, c in colouring.items()})
    colours = np.asarray(colouring)
    if colours.shape != (instance.n,) or colours.dtype.kind not in "iu":
        raise InputError(f"a colouring must map vertex names to colour names, or be {instance.n} whole numbers")
    outside = np.flatnonzero((colours < 0) | (colours >= instance.k))
    if len(outside):
        v = outside[0]
        raise InputError(f"vertex {instance.vertices[v]!r} has colour {colours[v]}, outside 0 to {instance.k - 1}")
    return colours.astype(np.int32)


def checked(instance: Instance, colouring: Colouring) -> Ints:
    """`as_numbers`, refusing a colouring that changes a precoloured vertex or breaks the sizes."""
    colours = as_numbers(instance, colouring)
    broken = violations(instance, colours)
    if len(broken):
        raise InputError(f"the colouring changes the precoloured vertex {instance.vertices[broken[0]]!r}")
    for violation in size_violations(instance, colours):
        raise InputError(f"the colouring breaks the sizes: {violation}")
    return colours


def _name(value: object, names: set[str]) -> str:
    """A gap in a pandas column turns 3 into 3.0, which still has the name "3"."""
    text = str(value)
    return text if text in names or not isinstance(value, float | np.floating) else text.removesuffix(".0")


def _from_names(instance: Instance, named: dict[str, str]) -> Ints:
    number = {name: c for c, name in enumerate(instance.colours)}
    for vertex in instance.vertices:
        if vertex not in named:
            raise InputError(f"the colouring gives no colour to vertex {vertex!r}")
        if named[vertex] not in number:
            raise InputError(f"vertex {vertex!r} has colour {named[vertex]!r}, which the instance doesn't have")
    if len(named) > instance.n:
        raise InputError(f"the colouring has a vertex {min(named.keys() - instance.vertices)!r} that the graph lacks")
    return np.array([number[named[vertex]] for vertex in instance.vertices], np.int32)


def community_accuracy(instance: Instance, colours: NDArray[Any]) -> float | None:
    """ACD: the share of vertices that have their own community's colour, if the communities are known.

    There is none if a community has no colour while some colour has no seed: nothing says which stands for which.
    """
    if instance.communities is None or (instance.unseeded and instance.communities.max() >= instance.k):
        return None
    return float(np.mean(instance.communities == colours))


def largest_class(colours: NDArray[Any]) -> float:
    """The share of vertices in the largest colour class."""
    return float(np.bincount(colours).max() / len(colours))
