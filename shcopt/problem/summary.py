"""What came out of one run, in words: for the terminal and for a notebook."""

import html
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from shcopt.problem.credit import GRACE, at_limit, is_late
from shcopt.problem.description import Description, at_rho
from shcopt.problem.features import Features
from shcopt.problem.instance import FREE
from shcopt.problem.record import Record

MOST_ROWS = 100  # of classes, or of layers
NEARLY_ALL = 0.9


class ColourClass(NamedTuple):
    name: str
    size: int
    precoloured: int
    happy: int
    top: int


def facts(result: Record) -> dict[str, object]:
    r, variant = result, Description.of(result)
    rho = None if r.rho == 0 and Features.AT_LEAST in variant.features else r.rho
    lines: dict[str, object] = {
        "instance": f"{r.instance} (n = {r.n}, m = {r.m}, k = {r.k}){at_rho(rho)}",
        **({} if variant.plain else {"problem": variant.title}),
        "method": r.method + (f" on {r.solver}" if r.solver else ""),
        "status": f"{r.status} ({r.stop_reason})",
        "happy": r.happy if variant.plain or r.happy is None else f"{r.happy} of {variant.amount(variant.top)}",
        **({"unhappy": r._unhappy} if r._unhappy else {}),
        **({} if r.moves is None else {"moves": r.moves}),
        **({"score": r.score} if variant.scored else {}),
        "bound": r.bound,
        **({} if r.best_known is None else {"best known": _against_best_known(r.happy, r.best_known)}),
    }
    if r.score is not None and r.bound is not None and r.bound > r.score:
        gap = r.bound - r.score
        share = f" ({100 * gap / r.bound:.3g}% of the bound)" if r.score >= 0 else ""
        lines["gap"] = (_difference(r.bound, r.score) if variant.scored else variant.amount(gap)) + share
    elif r.details.get("closed_by"):
        lines["closed by"] = r.details["closed_by"]
    if "no_colouring" in r.details:
        lines["why"] = r.details["no_colouring"]
    if r.acd is not None:
        right = round(r.acd * r.n)
        lines["accuracy"] = f"{_share(right, r.n)} (ACD: {right} of {r.n} vertices have their community's colour)"
    lines["time"] = f"{r.wall_s:.3f} s wall, {r.cpu_s:.3f} s CPU (threads: {r.threads}, cores: {r.cores})"
    if is_late(r):
        score, bound = at_limit(r)
        had = "no colouring" if score is None else f"a score of {score}" if variant.scored else f"{score} happy"
        had += "" if bound is None else f", bound {bound}"
        lines["late"] = f"at the limit of {r.time_limit:g} s (grace {GRACE}) it had {had}"
    if r.parameters.get("ties") == "seeds" and "ties_s" in r.details:
        lines["ties"] = f"{r.details['ties_s']:.3f} s of that time went on agreeing with the seeds"
    return lines


def _against_best_known(happy: int | None, best_known: int) -> str:
    if happy is None or happy == best_known:
        return str(best_known)
    return f"{best_known} (this run is {abs(happy - best_known)} {'above' if happy > best_known else 'below'} it)"


def _difference(high: float, low: float) -> str:
    """Of the numbers as they are printed, so that 0.3 less 0.1 is 0.2."""
    return f"{(Decimal(str(high)) - Decimal(str(low))).normalize():f}"


def colour_classes(result: Record) -> list[ColourClass]:
    """Largest first. Empty unless the result has a colouring and has been `described`."""
    if result._colours is None or result._precolour is None or result._by_class is None:
        return []
    members = (result._colours, result._colours[result._precolour != FREE])
    columns = (*(np.bincount(some, minlength=result.k) for some in members), *result._by_class)
    classes = map(ColourClass, result._colour_names, *(column.tolist() for column in columns))
    return sorted(classes, key=lambda one: -one.size)


def tables(result: Record) -> list[list[list[str]]]:
    """The tables of layers and of classes, where there are any: each as its headings and then its rows."""
    variant = Description.of(result)
    layers = result.details.get("layers", {}) if Features.LAYERS in variant.features else {}
    return [rows for rows in (layer_rows(layers, variant), _class_rows(result, variant)) if len(rows) > 1]


def layer_rows(layers: Mapping[str, Mapping[str, Any]], variant: Description) -> list[list[str]]:
    """From `by_layer`. Within one layer, a vertex–layer pair is just a vertex."""
    rows = [["Layer", variant.without(Features.LAYERS).words.short, "Out of", "Share"]]
    names = sorted(layers, key=lambda name: (len(name) if name.isdigit() else math.inf, name))
    for name, happy, top in _abridged([(name, layers[name]["happy"], layers[name]["top"]) for name in names]):
        rows.append([name, str(happy), str(top), _share(happy, top)])
    return rows


def _class_rows(result: Record, variant: Description) -> list[list[str]]:
    sizes = variant.sizes
    rows = [["Colour", "Size", "Of the graph", "Precoloured", variant.words.short, "Bounds"]]
    for number, (name, size, precoloured, happy, top) in enumerate(_abridged(colour_classes(result))):
        bounds = "{} to {}".format(*sizes[name]) if sizes and number < MOST_ROWS else ""
        rows.append([name, str(size), _share(size, result.n), str(precoloured), _share(happy, top), bounds])
    unused = {"Bounds": not sizes, "Precoloured": result._precolour is not None and result._precolour.max() == FREE}
    return [[cell for cell, heading in zip(row, rows[0], strict=True) if not unused.get(heading)] for row in rows]


def _abridged(rows: Sequence[tuple[Any, ...]]) -> Sequence[tuple[Any, ...]]:
    """Rows of a name and some counts, with those past the most that are shown added up in one."""
    if len(rows) <= MOST_ROWS:
        return rows
    names, *counts = zip(*rows[MOST_ROWS:], strict=True)
    return [*rows[:MOST_ROWS], (f"{len(names)} more", *map(sum, counts))]


def _share(part: int, whole: int) -> str:
    """Never rounded to none or all."""
    if part in (0, whole):
        return "–" if whole == 0 else f"{part // whole:.0%}"
    return f"{min(max(part / whole, 0.001), 0.999):.1%}"


def lopsided(result: Record, flags: bool) -> str | None:
    """A sentence for a colouring in which one class has swallowed the others. It names flags, or else keywords."""
    classes = colour_classes(result)
    if len(classes) < 2 or 2 * classes[0].size <= result.n or classes[0].size == classes[0].precoloured:
        return None
    bare = sum(one.size == one.precoloured > 0 for one in classes[1:])
    if not bare and classes[0].size < NEARLY_ALL * result.n:
        return None
    others = f", and {bare} {'other holds only its' if bare == 1 else 'others hold only their'} seeds" if bare else ""
    helps = ["--min-size", "--max-size", "--ties seeds"] if flags else ["min_size=", "max_size=", 'ties="seeds"']
    seeds_may_help = result.parameters.get("ties") != "seeds" and any(one.precoloured for one in classes)
    helps = helps[: 3 if seeds_may_help else 2] + ["a lower ρ"] * (
        bool(result.rho) and any(one.precoloured for one in classes)
    )
    return (
        f"Colour {classes[0].name} holds {classes[0].size} of the {result.n} vertices{others}. For more even classes, "
        f"try {', '.join(helps[:-1])} or {helps[-1]}."
    )


def as_html(result: Record) -> str:
    def row(tag: str, cells: list[str], style: str = "") -> str:
        return "<tr>" + "".join(f"<{tag}{style}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    left = ' style="text-align: left"'
    shown = [row("td", [name, str(value)], left) for name, value in facts(result).items() if value is not None]
    parts = [f"<table>{''.join(shown)}</table>"]
    for rows in tables(result):
        body = "".join(row("td", cells) for cells in rows[1:])
        parts.append(f"<table><thead>{row('th', rows[0])}</thead><tbody>{body}</tbody></table>")
    if hint := lopsided(result, flags=False):
        parts.append(f"<p>{html.escape(hint)}</p>")
    # These classes stop MathJax from taking a $ in a name for mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
