"""Bounds on the sizes of the colour classes."""

from typing import NamedTuple


class Sizes(NamedTuple):
    """For each colour by number, the least and the most vertices that may have it, precoloured ones included."""

    least: tuple[int, ...]
    most: tuple[int, ...]
