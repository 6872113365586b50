"""A picture's edges. Colour shows which lie within a class, width a weight, an arrow a direction and dashes a layer."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from shcopt.problem.instance import Instance, Ints
from shcopt.problem.links import Links
from shcopt.problem.problem import Problem

MOST_EDGES = 10_000
LINE_PT, THINNEST_PT, THICKEST_PT = 0.6, 0.4, 4.0
DASHES: tuple[Any, ...] = ("-", (0, (1, 1)), (0, (6, 3)), (0, (8, 2, 1, 2)), (0, (3, 2, 1, 2, 1, 2)), (0, (2, 5)))
DOTTED, DOT_PT = 1, 1.4  # the place of dots in DASHES, and the least width at which they can be seen
BEND = 0.09  # of an edge's length, which parts those that join the same two vertices
ARROW = 0.017  # of the picture's width
GREY, DARK = 0.55, 0.1
Entry = tuple[Line2D, str]  # in a legend


def links_of(instance: Instance) -> Links:
    return instance.links or Links(*instance.edges())


def draw_edges(axes: Any, problem: Problem, points: NDArray[Any], colours: Ints, shades: NDArray[Any]) -> None:
    links = links_of(problem.instance)
    drawn, directed = _chosen(links), links.neighbours != "both"
    tails, heads = links.tails[drawn], links.heads[drawn]
    heft = np.ones(len(drawn)) if links.weights is None else _heft(links, links.weights[drawn])
    styles = np.zeros(len(drawn), int) if links.layers is None else np.minimum(links.layers[drawn], len(DASHES) - 1)

    agree = colours[tails] == colours[heads]
    shade = np.where(agree[:, None], shades[colours[tails]], DARK if problem.goals.counts_edges else GREY)
    ink = (100 / (heft.sum() + 1)) ** 0.65  # the more there is to draw, the fainter
    alpha = np.minimum(0.55 if links.layers is None else 0.8, ink * np.sqrt(heft) * (1 if links.layers is None else 3))
    if problem.goals.counts_edges:  # the few that are cut are what there is to see
        alpha[~agree] = min(0.7, (60 / (np.count_nonzero(~agree) + 1)) ** 0.65)
    paint = np.column_stack((shade, alpha))

    bends = BEND * (styles + 1 if directed else (styles + 1) // 2 * (-1) ** styles)
    along = _paths(points[tails], points[heads], bends)
    lines = np.stack([along(t) for t in np.linspace(0, 1, 11 if bends.any() else 2)], axis=1)
    widths = np.where(styles == DOTTED, DOT_PT, LINE_PT) if links.weights is None else _width(links, heft)
    dashes = "-" if links.layers is None else [DASHES[style] for style in styles] or "-"
    axes.add_collection(LineCollection(list(lines), colors=paint, linewidths=widths, linestyles=dashes, zorder=1))
    if directed:
        size = ARROW * np.ptp(points, axis=0).max() * (1 if links.weights is None else 0.7 + heft[:, None])
        paint[:, 3] = np.sqrt(paint[:, 3]) if len(drawn) < 1000 else np.minimum(1, 2 * paint[:, 3])
        axes.add_collection(PolyCollection(list(_arrows(along, size)), facecolors=paint, linewidths=0, zorder=1))


def _chosen(links: Links) -> NDArray[np.intp]:
    """The heaviest, or else a sample."""
    if links.weights is not None:
        return np.argsort(links.weights, kind="stable")[-MOST_EDGES:]
    count = len(links.tails)
    return np.arange(count) if count <= MOST_EDGES else np.random.default_rng(0).choice(count, MOST_EDGES, False)


def _heft(links: Links, weights: Any) -> Any:
    """From 0 to 1. By the square root, since weights often span several powers of ten."""
    assert links.weights is not None
    return np.sqrt(weights / links.weights.max(initial=1))


def _width(links: Links, heft: Any) -> Any:
    """With layers all lines are wider, since a dotted one must not look heavier than another of its weight."""
    width = np.maximum(THINNEST_PT, THICKEST_PT * heft**1.5)
    return width + (DOT_PT - THINNEST_PT) * (links.layers is not None)


def _paths(starts: NDArray[Any], ends: NDArray[Any], bends: NDArray[Any]) -> Callable[[float], NDArray[Any]]:
    """Parabolas, as a function from the share of the way along to a point on each."""
    return lambda t: starts + t * (ends - starts) + 2 * t * (1 - t) * bends[:, None] * _turned(ends - starts)


def _arrows(along: Callable[[float], NDArray[Any]], size: Any) -> NDArray[Any]:
    """A triangle on each path, past its middle, where the vertex at its head doesn't hide it."""
    centre, ahead = along(0.6), along(0.65) - along(0.55)
    ahead *= size / (np.linalg.norm(ahead, axis=1, keepdims=True) + 1e-12)
    back, side = centre - ahead / 2, _turned(ahead) / 3
    return np.stack((centre + ahead / 2, back + side, back - side), axis=1)


def _turned(vectors: NDArray[Any]) -> NDArray[Any]:
    return vectors[:, ::-1] * (-1, 1)


def edge_legend(problem: Problem, label: Callable[[str], str]) -> list[Entry]:
    """`label` makes a user's text fit to print."""

    def key(text: str, **style: Any) -> Entry:
        return Line2D([], [], **{"color": "0.4", "linewidth": 1, **style}), text

    links, entries = problem.instance.links, []
    if problem.goals.counts_edges:
        entries += [key("happy edge, in its class's colour", color="0.7"), key("unhappy edge", color=str(DARK))]
    if links is None:
        return entries
    if links.weights is not None and len(links.weights):
        for weight in sorted({int(links.weights.min()), int(links.weights.max())}):
            amount = Decimal(weight * links.unit.numerator) / links.unit.denominator
            entries.append(
                key(f"{label(links.weight or 'weight')} {amount:.6g}", linewidth=_width(links, _heft(links, weight)))
            )
    if links.neighbours != "both":
        counting = f"; {links.neighbours}-neighbours count" if not problem.goals.counts_edges else ""
        entries.append(key(f"direction{counting}", marker=">", markeredgewidth=0))
    for number, (name, dashes) in enumerate(zip(links.layer_names, DASHES, strict=False), 1):
        rest = len(links.layer_names) - number if number == len(DASHES) else 0
        text = f"layer {label(name)}" + (f" and {rest:,} more" if rest else "")
        entries.append(key(text, linestyle=dashes, linewidth=DOT_PT if dashes is DASHES[DOTTED] else 1))
    return entries
