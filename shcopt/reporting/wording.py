"""Numbers as tables and captions print them."""

import math
from collections.abc import Iterable


def fixed(value: float, places: int = 3) -> str:
    return f"{value:z.{places}f}" if math.isfinite(value) else "–"


def seconds(value: float) -> str:
    return f"{value:.2f}" if value >= 0.095 else f"{value:.3f}" if value >= 0.0005 else "<0.001"


def either(values: Iterable[float]) -> str:
    return " or ".join(f"{value:,.10g}" for value in sorted(set(values)))


def counted(values: Iterable[float], noun: str) -> str:
    """Such as "1 core" or "2 or 4 threads"."""
    text = either(values)
    return f"{text} {noun}{'' if text == '1' else 's'}"
