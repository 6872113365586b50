"""Numbers and lists as tables and captions print them."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence

MOST_NAMED = 3


def fixed(value: float, places: int = 3) -> str:
    return f"{value:z.{places}f}" if math.isfinite(value) else "–"


def tidy(score: float) -> float:
    """A whole score as an integer, and any other without the digits that subtracting doubles leaves."""
    return int(score) if score == int(score) else float(f"{round(score, 12):.12g}")


def seconds(value: float) -> str:
    return f"{value:.2f}" if value >= 0.095 else f"{value:.3f}" if value >= 0.0005 else "<0.001"


def either(values: Iterable[float]) -> str:
    return " or ".join(f"{value:,.10g}" for value in sorted(set(values)))


def counted(values: Iterable[float], noun: str) -> str:
    """Such as "1 core" or "2 or 4 threads"."""
    text = either(values)
    return f"{text} {noun}{'' if text == '1' else 's'}"


def listed(names: Sequence[str]) -> str:
    """Such as "A and B", or "A, B and 5 others"."""
    if len(names) > MOST_NAMED:
        names = [*names[: MOST_NAMED - 1], f"{len(names) - MOST_NAMED + 1} others"]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def leaders(values: Mapping[str, float]) -> list[str]:
    """The names that share the highest value."""
    highest = max(values.values())
    return [name for name, value in values.items() if math.isclose(value, highest)]


def most_often(successes: Mapping[str, Collection[bool]], what: str) -> str:
    """A sentence on the methods that have the highest share of successes among their runs."""
    shares = {name: sum(own) / len(own) for name, own in successes.items()}
    if not any(shares.values()):
        return f"No run {what}."
    first = leaders(shares)
    counts = {f"{sum(successes[name]):,} of {counted([len(successes[name])], 'run')}" for name in first}
    share = counts.pop() + " each" * (len(first) > 1) if len(counts) == 1 else f"{shares[first[0]]:.0%} of their runs"
    return f"{listed(first)} {what}{' most often,' * (len(first) < len(shares))} in {share}."
