"""Weights as they were typed, held as whole multiples of one unit. docs/variants.md states the rule for rounding."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shcopt.problem.errors import InputError

Wholes = NDArray[np.int64]
MOST_EXACT = 10**18  # units in all, so that both ends of every edge can be added up in 64 bits
MOST_ROUNDED = 10**17  # less, so that weights that have been rounded once are exact from then on
MOST_DIGITS = 400  # of a weight and of its exponent's size, which covers every double
TENS = [10**places for places in range(40)]
SAMPLE = 5000  # rows that show whether weights come again
TRUTHS = dict.fromkeys(("true", "t", "yes"), "1") | dict.fromkeys(("false", "f", "no"), "0")


class Typed(NamedTuple):
    """Row i has the weight numerators[codes[i]] / denominator."""

    codes: NDArray[np.intp]
    numerators: list[int]
    denominator: int


def as_typed(values: Sequence[Any] | NDArray[Any], place: Callable[[int], str]) -> Typed:
    """From text or numbers; a float stands for its shortest decimal. `place(i)` names row i in an error."""
    distinct: Any
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        distinct, codes = np.unique(values.astype(np.int8) if values.dtype == bool else values, return_inverse=True)
        distinct = distinct if values.dtype in (np.float16, np.float32) else distinct.tolist()
    else:
        distinct, codes = _distinct(values if set(map(type, values)) <= {str} else list(map(str, values)))
    numerators, denominators = [], []
    faults = {}
    for text in map(str, distinct):
        whole, _, part = text.partition(".")
        if len(text) < len(TENS) and (digits := whole + part).isdecimal():  # the usual form, and the quickest
            numerators.append(int(digits))
            denominators.append(TENS[len(part)])
            continue
        if isinstance(ratio := as_ratio(text), str):
            faults[len(numerators)], ratio = ratio, (0, 1)
        numerators.append(ratio[0])
        denominators.append(ratio[1])
    if faults:
        row = int(np.isin(codes, list(faults)).argmax())
        raise InputError(f"{place(row)}: {faults[int(codes[row])]}")
    common = 1
    for denominator in set(denominators):
        if (common := math.lcm(common, denominator)) > 10 ** (5 * MOST_DIGITS):
            raise InputError(f"{place(0)}: the weights have too many different denominators. Write them as decimals")
    factors = {denominator: common // denominator for denominator in set(denominators)}
    return Typed(codes, list(map(int.__mul__, numerators, map(factors.__getitem__, denominators))), common)


def _distinct(texts: Any) -> tuple[Any, NDArray[np.intp]]:
    """The texts to parse, and which is each row's. Where few rows share one, finding those costs more than it saves."""
    if len(set(texts[:SAMPLE])) > 0.99 * SAMPLE:
        return texts, np.arange(len(texts))
    number: dict[str, int] = defaultdict(itertools.count().__next__)
    return number, np.fromiter(map(number.__getitem__, texts), np.intp, len(texts))


def as_ratio(text: str, noun: str = "weight") -> tuple[int, int] | str:
    """The numerator and denominator, or what is wrong."""
    text = text.strip()
    if text.lower() in ("", "nan", "na", "<na>", "n/a", "none", "null"):
        return f"the {noun} is missing"
    try:
        if len(text) > MOST_DIGITS or "_" in text:
            raise ValueError(text)
        number = Fraction(text) if "/" in text else Decimal(TRUTHS.get(text.lower(), text))
        if isinstance(number, Decimal) and number and (number.is_infinite() or abs(number.adjusted()) > MOST_DIGITS):
            return f"the {noun} {text} is {'infinite' if number.is_infinite() else 'out of range'}"
        if number < 0:
            return f"the {noun} {text} is negative, and negative {noun}s aren't supported"
        return number.as_integer_ratio()
    except (ArithmeticError, ValueError):
        return f"the {noun} {text!r:.60} is not a number"


def in_units(typed: Typed) -> tuple[Wholes, Fraction, bool]:
    """Each row's weight in whole units, the unit, and whether any weight had to be rounded."""
    counts = np.bincount(typed.codes, minlength=len(typed.numerators)).tolist()
    numerators = [numerator if count else 0 for numerator, count in zip(typed.numerators, counts, strict=True)]
    total, divisor = sum(map(int.__mul__, numerators, counts)), math.gcd(*numerators) or 1
    if total // divisor <= MOST_EXACT:
        amounts = [numerator // divisor for numerator in numerators]
        return np.array(amounts, np.int64)[typed.codes], Fraction(divisor, typed.denominator), False
    least = Fraction(total, typed.denominator * MOST_ROUNDED)
    unit = Fraction(10) ** (math.floor(math.log10(least.numerator) - math.log10(least.denominator)) - 1)
    while unit < least:
        unit *= 10
    over, under = (unit * typed.denominator).as_integer_ratio()
    twice_under, twice_over = 2 * under, 2 * over
    nearest = (numerator and ((numerator * twice_under + over) // twice_over or 1) for numerator in numerators)
    return np.fromiter(nearest, np.int64, len(numerators))[typed.codes], unit, True


def weight_text(weight: Fraction) -> str:
    """Exactly: as a decimal if it is one, and else as a fraction."""
    return multiples_text([1], weight)[0]


def multiples_text(amounts: list[int], unit: Fraction) -> list[str]:
    """As `weight_text`, for these multiples of a unit."""
    places = unit.denominator.bit_length()
    digits, rest = divmod(unit.numerator * 10**places, unit.denominator)
    if rest:
        return [str(unit) if amount == 1 else weight_text(amount * unit) for amount in amounts]
    texts = (str(amount * digits).zfill(places + 1) for amount in amounts)
    return [f"{text[:-places]}.{text[-places:]}".rstrip("0").rstrip(".") for text in texts]
