"""A network's edges with the weights, directions and layers that the user asked to have counted."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shcopt.problem.errors import warn
from shcopt.problem.weights import Wholes, as_typed, in_units, weight_text


@dataclass(frozen=True, eq=False, repr=False)
class Links:
    """Sorted by tail, layer and head, with no loop and no repeat. `make_links` makes them so.

    A link runs as it did in the input. Where both ends count, the tail is the smaller.
    """

    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    neighbours: str = "both"
    weights: Wholes | None = None  # positive, in units, and with no common divisor
    unit: Fraction = Fraction(1)
    rounded: bool = False
    layers: NDArray[np.int32] | None = None
    layer_names: tuple[str, ...] = ()
    # The columns or attributes that they came from, for records. They are no part of the problem's identity.
    weight: str | None = None
    layer: str | None = None

    @property
    def simple(self) -> bool:
        """Whether they say no more than the simple undirected graph does."""
        return self.weights is None and self.neighbours == "both" and self.layers is None

    @cached_property
    def key(self) -> bytes:
        """For an instance's hash. Weights, directions and layers share it."""
        tags = [self.neighbours, self.weights is not None, str(self.unit), self.layers is not None, self.layer_names]
        digest = hashlib.sha256(json.dumps(tags).encode())
        for array in (self.tails, self.heads, self.weights, self.layers):
            if array is not None:
                digest.update(np.ascontiguousarray(array, "<i8").data)
        return b"links" + digest.digest()


def make_links(
    tails: ArrayLike,
    heads: ArrayLike,
    *,
    neighbours: str = "both",
    weights: Sequence[Any] | NDArray[Any] | None = None,
    layers: ArrayLike | None = None,
    layer_names: Sequence[str] = (),
    weight: str | None = None,
    layer: str | None = None,
    source: str = "the graph",
    place: Callable[[int], str] | None = None,
) -> Links:
    """From rows as they were read: vertex numbers, weights as typed, and numbers into `layer_names`.

    Loops and rows of weight 0 go. Repeated rows add their weights, and without weights they are one link.
    `place(i)` names row i in an error.
    """
    u, v = np.asarray(tails, np.int32), np.asarray(heads, np.int32)
    if neighbours == "both":
        u, v = np.minimum(u, v), np.maximum(u, v)
    rows, amounts, unit, rounded = np.flatnonzero(u != v), None, Fraction(1), False
    if weights is not None:
        typed = as_typed(weights, place or (lambda row: f"{source}, edge {row + 1}"))
        amounts, unit, rounded = in_units(typed._replace(codes=typed.codes[rows]))
        rows, amounts = rows[amounts > 0], amounts[amounts > 0]
        if rounded:
            warn(f"{source}: the weights have too many digits, so each is rounded to a multiple of {weight_text(unit)}")
    u, v, within = u[rows], v[rows], None if layers is None else np.asarray(layers, np.int32)[rows]
    order = arc_order(u, v, within)
    u, v, within = u[order], v[order], None if within is None else within[order]
    starts = run_starts(u, v, within)
    if amounts is not None and len(amounts):
        amounts = np.add.reduceat(amounts[order], starts)
        divisor = int(np.gcd.reduce(amounts))
        amounts, unit = amounts // divisor, unit * divisor
    within = None if within is None else within[starts]
    return Links(u[starts], v[starts], neighbours, amounts, unit, rounded, within, tuple(layer_names), weight, layer)


def arc_order(tails: NDArray[Any], heads: NDArray[Any], layers: NDArray[Any] | None) -> NDArray[np.intp]:
    """By tail, then layer, then head."""
    if layers is None:
        return np.argsort(tails.astype(np.int64) << 32 | heads)
    return np.lexsort((heads, layers, tails))


def run_starts(*columns: NDArray[Any] | None) -> NDArray[np.intp]:
    """The rows that differ from the row before in any of the columns that are given."""
    changes = [np.diff(column, prepend=-1) != 0 for column in columns if column is not None]
    return np.flatnonzero(np.logical_or.reduce(changes))
