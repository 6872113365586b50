"""From the class sizes that a user asks for to an instance's `Sizes`, refusing those that no colouring can meet."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from shcopt.problem.errors import InputError
from shcopt.problem.instance import FREE, Instance
from shcopt.problem.sizes import Sizes

Size = int | float | str  # a count, or a share of the vertices: "15%" or 0.15
SizeBound = Size | Mapping[Any, Size | None]  # for every class, or by colour

AMOUNT = re.compile(r"\s*([0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})\s*(%?)\s*")
MOST_TERMS = 8


class ClassBound(NamedTuple):
    """What is asked of one colour, by number. None is no bound."""

    colour: int
    least: int | None
    most: int | None


def least_count(size: Size, n: int, place: str) -> int:
    return math.ceil(_vertices(size, n, place))


def most_count(size: Size, n: int, place: str) -> int:
    return math.floor(_vertices(size, n, place))


def _vertices(size: Size, n: int, place: str) -> Fraction:
    """Exactly, since 7% of 100 comes out just above 7 in floating point."""
    text = np.format_float_positional(size, trim="0") if isinstance(size, float | np.floating) else str(size)
    if isinstance(size, str | Real) and (found := AMOUNT.fullmatch(text)):
        number, percent = Fraction(found[1]), bool(found[2])
        if percent and number <= 100:
            return number * n / 100
        if not percent and re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", found[1]):
            raise InputError(f"{place}: does {text} mean thousands? Write a count with no separator")
        if not percent and number == 1 and "." in text:
            raise InputError(f"{place}: is {text} one vertex or all of them? Write 1 or 100%")
        if not percent and (number < 1 or number.denominator == 1):
            return number * n if number < 1 else number
    raise InputError(f"{place}: a size is a whole number of vertices, or a share from 0% to 100%, not {text!r:.60}")


def with_sizes(instance: Instance, bounds: Iterable[ClassBound]) -> Instance:
    """The instance under all these bounds as well as its own. Bounds that bind nothing leave it as it is."""
    free = Sizes((0,) * instance.k, (instance.n,) * instance.k)
    least, most = map(list, instance.sizes or free)
    for colour, low, high in bounds:
        least[colour] = max(least[colour], low or 0)
        most[colour] = most[colour] if high is None else min(most[colour], high)
    sizes = Sizes(tuple(least), tuple(most))
    if sizes == (instance.sizes or free):
        return instance
    check_sizes(instance, sizes)
    return replace(instance, sizes=sizes)


def check_sizes(instance: Instance, sizes: Sizes) -> None:
    """A free vertex can take any colour, so some colouring meets the sizes exactly when these four tests pass."""

    def refusal(why: str) -> InputError:
        return InputError(f"{instance.name}: no colouring can meet the sizes: {why}")

    given = np.bincount(instance.precolour[instance.precolour != FREE], minlength=instance.k).tolist()
    needed = list(map(max, sizes.least, given))
    if sum(needed) > instance.n:
        counting = ", counting their precoloured ones" if needed != list(sizes.least) else ""
        raise refusal(f"the classes need at least {_sum(needed)} vertices{counting}, but the graph has {instance.n:,}")
    if sum(sizes.most) < instance.n:
        raise refusal(f"the classes hold at most {_sum(sizes.most)} vertices, but the graph has {instance.n:,}")
    for name, least, most, fixed in zip(instance.colours, *sizes, given, strict=True):
        if least > most:
            raise refusal(f"colour {name!r} needs at least {least:,} vertices, but may have at most {most:,}")
        if fixed > most:
            raise refusal(f"colour {name!r} may have at most {most:,} vertices, but {fixed:,} are precoloured with it")


def _sum(counts: Iterable[int]) -> str:
    terms = list(counts)
    if len(set(terms)) == 1:
        return f"{len(terms):,} × {terms[0]:,} = {sum(terms):,}"
    shown = [f"{term:,}" for term in terms[:MOST_TERMS]] + ["…"] * (len(terms) > MOST_TERMS)
    return f"{' + '.join(shown)} = {sum(terms):,}"
