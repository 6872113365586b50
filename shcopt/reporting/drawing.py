"""A picture of a colouring, with precoloured and unhappy vertices marked."""

import math
import textwrap
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shcopt.io.colouring import FIRST_COLOURS, palette
from shcopt.io.files import PathLike, check_output, replacing
from shcopt.io.layouts import OURS, Layout
from shcopt.problem.errors import InputError
from shcopt.problem.features import Features
from shcopt.problem.goals import Goals
from shcopt.problem.instance import FREE, Instance, Ints
from shcopt.problem.problem import Problem
from shcopt.problem.scoring import Colouring, as_numbers

ENDINGS = (".png", ".pdf", ".svg")
MOST_VERTICES = 500_000
MOST_SPRUNG = 450  # a spring layout takes quadratic time, and shows little beyond this
MOST_NAMED = 120
MOST_IN_LEGEND = 20
PALE = 0.35  # the fill of a vertex that is happy in only some of its layers
SHAPES = (("o", 1.0), ("^", 1.2), ("D", 0.75))  # of free vertices, each with the area that looks as large as a circle
FULL_INCHES = 9
LITERAL: Any = {"text.parse_math": False, "text.usetex": False}  # a $ in a name is a $
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def check_plot(instance: Instance, path: PathLike) -> None:
    """Refuse now what `draw_colouring` would refuse after a long run."""
    if Path(path).suffix.lower() not in ENDINGS:
        raise InputError(f"{path}: name the picture's file {', '.join(ENDINGS[:-1])} or {ENDINGS[-1]}")
    _check_size(instance)
    check_output(path)


def _check_size(instance: Instance) -> None:
    if instance.n > MOST_VERTICES:
        raise InputError(f"{instance.name}: over {MOST_VERTICES:,} vertices are too many to draw. Try --save FILE.csv")


def draw_colouring(problem: Problem, colouring: Colouring, path: PathLike, layout: Layout = OURS) -> None:
    """Draw the graph by colour into a .png, .pdf or .svg file. Squares are precoloured; hollow shapes are unhappy."""
    import matplotlib

    check_plot(problem.instance, path)
    colours = as_numbers(problem.instance, colouring)
    with matplotlib.rc_context({"pdf.fonttype": 42}), warnings.catch_warnings(), replacing(path) as draft:
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = colouring_figure(problem, colours, layout)
        figure.savefig(draft, format=Path(path).suffix[1:].lower(), dpi=170, bbox_inches="tight")


def colouring_figure(problem: Problem, colours: Ints, layout: Layout = OURS) -> Any:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(FULL_INCHES, FULL_INCHES))
    draw_on(figure.add_subplot(), problem, colours, layout)
    return figure


def draw_on(axes: Any, problem: Problem, colours: Ints, layout: Layout = OURS) -> Any:
    """Draw on these axes, or on those of a new pyplot figure if they are None, and return them."""
    import matplotlib

    _check_size(problem.instance)
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=(FULL_INCHES, 0.8 * FULL_INCHES), layout="constrained").add_subplot()
    with matplotlib.rc_context(LITERAL):
        _draw(axes, problem, colours, layout)
    return axes


def _draw(axes: Any, problem: Problem, colours: Ints, layout: Layout) -> None:
    from shcopt.reporting.edge_marks import MOST_EDGES, draw_edges, links_of

    instance, goals, variant = problem.instance, problem.goals, problem.description
    fill = _fills(goals, colours)
    shades = np.array(palette(instance.k)) / 255
    sprung = instance.n <= MOST_SPRUNG and instance.m <= MOST_EDGES
    points = layout.points
    if points is None:
        points = _springs(instance, colours) if sprung else _discs(instance, colours, fill)
    scale = min(1.0, min(axes.bbox.size) / axes.figure.dpi / (0.75 * FULL_INCHES))  # smaller axes, smaller marks
    axes.set_aspect("equal")
    axes.set_axis_off()
    draw_edges(axes, problem, points, colours, shades)

    area = scale**2 * (min(130, 50_000 / instance.n) if sprung else min(40, 30_000 / instance.n))
    given = instance.precolour != FREE
    shapes = _shapes(colours)
    marks = [
        (marker, ~given & (shapes == i), area * more) for i, (marker, more) in enumerate(SHAPES[: shapes.max() + 1])
    ]
    for marker, chosen, size in (*marks, ("s", given, max(1.6 * area, 14))):
        face = 1 - fill[chosen, None] * (1 - shades[colours[chosen]])
        outline = np.where((fill[chosen, None] == 1) & (marker == "s"), 0.0, shades[colours[chosen]])
        outline *= 1 if instance.links is None else 0.75  # darker, to stand out from broad edges of the same shade
        style = {"linewidths": min(1.8, math.sqrt(size) / 5), "rasterized": instance.n > 5000}
        axes.scatter(*points[chosen].T, s=size, c=face, marker=marker, edgecolors=outline, zorder=2, **style)
    names = layout.names
    if names is None:
        names = dict(enumerate(instance.vertices)) if instance.n <= MOST_NAMED * scale**2 else {}
    for v, name in names.items():
        lift = (8.5 if given[v] else 6.5) * scale + 2
        axes.annotate(_label(name), points[v], (0, lift), textcoords="offset points", ha="center", fontsize=6.5)

    counted, counts = "" if variant.plain else f" {variant.counted}", problem.counts(colours)
    title = f"{_label(instance.name, 50)}: {counts['happy']:,} of {variant.top:,}{counted} happy"
    title += "" if problem.rho is None or (instance.at_least and not problem.rho) else f" at ρ = {float(problem.rho):g}"
    remarks = [] if variant.plain else [_label(variant.title, 80)]
    remarks += [f"score {counts['score']:,}"] * goals.scored + [f"moves: {counts['moves']}"] * (
        instance.start is not None
    )
    if not sprung and layout.points is None:
        remarks.append("a disc for each colour" + ", with its unhappy vertices outermost" * (not goals.counts_edges))
    if (count := len(links_of(instance).tails)) > MOST_EDGES:
        remarks.append(
            f"{'the heaviest ' * (Features.WEIGHTS in goals.features)}{MOST_EDGES:,} of {count:,} edges drawn"
        )
    for line in textwrap.wrap("; ".join(remarks), 75):
        title += "\n" + (line if "\n" in title else line[0].upper() + line[1:])
    axes.set_title(title, fontsize=11 if scale > 0.7 else 9, parse_math=False, usetex=False)
    _draw_legend(axes, problem, colours, shades)


def _shapes(colours: Any) -> Any:
    """The number in `SHAPES` for each. Colours that share a shape are few enough to tell apart."""
    return colours // len(FIRST_COLOURS) % len(SHAPES)


def _fills(goals: Goals, colours: Ints) -> NDArray[np.float64]:
    """1 for a happy vertex and 0 for an unhappy one. Where edges are counted, a vertex is neither, and is filled."""
    if goals.counts_edges:
        return np.ones(goals.n)
    met = np.bincount(goals.owner[goals.met(colours)], minlength=goals.n)
    return np.where(met == np.diff(goals.owned), 1.0, PALE * (met > 0))


def _springs(instance: Instance, colours: Ints) -> NDArray[np.float64]:
    import networkx as nx

    graph = nx.empty_graph(instance.n + 1)
    tails, heads = instance.edges()
    pull = np.where(colours[tails] == colours[heads], 1.0, 0.25) * min(1.0, 3 * instance.n / max(instance.m, 1))
    graph.add_weighted_edges_from(zip(tails.tolist(), heads.tolist(), pull.tolist(), strict=True))
    # A weak tie to an undrawn centre keeps small components from flying off and shrinking the rest.
    graph.add_weighted_edges_from((v, instance.n, 0.08) for v in range(instance.n))
    placed = nx.spring_layout(graph, k=2 / math.sqrt(instance.n), iterations=150, seed=0)
    points = np.array([placed[v] for v in range(instance.n)])
    room = 0.62 * np.ptp(points, axis=0).max() / math.sqrt(instance.n)
    for _ in range(30):  # springs pile up a dense community, so vertices that are too close are then eased apart
        apart = points[:, None] - points
        distance = np.linalg.norm(apart, axis=2, keepdims=True) + 1e-9
        points += 0.3 * (apart * np.maximum(room / distance - 1, 0)).sum(axis=1)
    return points


def _discs(instance: Instance, colours: Ints, fill: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each class as a sunflower whose area is its size, set side by side in rows from the largest down."""
    sizes = np.bincount(colours)
    widths = 2.3 * np.sqrt(sizes) + 0.02 * math.sqrt(instance.n) + 1
    row_width = 1.25 * math.sqrt(np.square(widths[sizes > 0]).sum())
    centres, x, top, height = np.zeros((len(sizes), 2)), 0.0, 0.0, 0.0
    for c in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]:
        if x + widths[c] > row_width:
            x, top, height = 0.0, top - height, 0.0
        height = height or widths[c]
        centres[c] = x + widths[c] / 2, top - height / 2
        x += widths[c]
    order = np.lexsort((-instance.degrees, -fill, colours))
    rank = np.empty(instance.n)
    rank[order] = np.arange(instance.n) - np.searchsorted(colours[order], colours[order])
    angle = rank * GOLDEN_ANGLE
    return centres[colours] + np.sqrt(rank + 0.5)[:, None] * np.column_stack((np.cos(angle), np.sin(angle)))


def _draw_legend(axes: Any, problem: Problem, colours: Ints, shades: NDArray[Any]) -> None:
    from matplotlib.lines import Line2D

    from shcopt.reporting.edge_marks import edge_legend

    def key(marker: str, face: Any, outline: Any) -> Line2D:
        return Line2D([], [], linestyle="", marker=marker, markersize=8, markerfacecolor=face, markeredgecolor=outline)

    instance, goals, sizes = problem.instance, problem.goals, np.bincount(colours)
    largest = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    entries = [(key("s", "0.6", "black"), "precoloured")] * bool(instance.precoloured)
    if not goals.counts_edges:
        entries.append((key("o", "white", "0.3"), "unhappy (hollow)"))
        if goals.layer is not None:
            entries.append((key("o", "0.8", "0.3"), "happy in only some layers (pale)"))
    entries += edge_legend(problem, _label)
    for c in sorted(largest[:MOST_IN_LEGEND]):
        entries.append(
            (key(SHAPES[_shapes(c)][0], shades[c], shades[c]), f"colour {_label(instance.colours[c])} ({sizes[c]:,})")
        )
    if len(largest) > MOST_IN_LEGEND:
        entries.append((key("", "none", "none"), f"and {len(largest) - MOST_IN_LEGEND:,} smaller classes"))
    axes.legend(*zip(*entries, strict=True), loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)


def _label(name: str, most: int = 24) -> str:
    name = "".join(c if c.isprintable() else " " for c in name)
    return name if len(name) <= most else name[: most - 1] + "…"
