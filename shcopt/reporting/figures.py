"""The look of every figure: one journal column wide, with a legend above it, and readable in grey."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from shcopt.methods import METHODS
from shcopt.reporting.latex import escape
from shcopt.reporting.statistics import Floats

Style = dict[str, Any]

COLUMN_INCHES = 3.4
LINE_LETTERS = 56  # of average width, across a column
MOST_LINES = 3  # of one label
MOST_LEGEND_COLUMNS = 4
MARKERS_A_CURVE = 4
MARGIN = 1.3  # the factor by which a logarithmic axis goes beyond its data
CURVE_POINTS = 240  # one for each point of the column's width
RC: dict[str, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # both come with Matplotlib
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "legend.fontsize": 7.5,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "mathtext.fontset": "stix",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.8,
    "lines.markeredgewidth": 0.7,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}
SOLID, DASHED, DOTTED, DASH_DOT = "-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1.2, 1, 1.2))
# Colours from Okabe and Ito's palette and Paul Tol's muted one. In grey the markers still differ, and the three looks
# that share a dash are a dark, a middle and a light one.
LOOKS: list[Style] = [
    {"color": colour, "linestyle": dash, "marker": marker, "markerfacecolor": colour if filled else "white"}
    for colour, dash, marker, filled in (
        ("#000000", SOLID, "D", True),
        ("#0072B2", DASHED, "s", True),
        ("#D55E00", SOLID, "o", True),
        ("#777777", DOTTED, "x", True),
        ("#009E73", DASH_DOT, "^", False),
        ("#E69F00", DASHED, "v", True),
        ("#332288", DOTTED, "o", False),
        ("#56B4E9", SOLID, "s", False),
        ("#882255", DASH_DOT, "^", True),
        ("#EE99AA", DOTTED, "D", False),
        ("#442200", DASHED, "v", False),
        ("#BBBB33", DASH_DOT, ">", True),
    )
]
USUAL = ("exact", "anneal", "ce+ls", "greedy")  # these are in most studies, and keep the first looks in all of them
ERROR_BAR: Style = {"color": "0.3", "linestyle": "", "marker": "|", "markersize": 7}
BAND: Style = {"facecolor": "0.3", "alpha": 0.15, "linewidth": 0}


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    figure: Figure

    def save(self, folder: Path) -> None:
        """As PDF, as PNG, and as a LaTeX float with the caption."""
        self.figure.savefig(folder / f"{self.name}.png", dpi=300, metadata={"Software": None})
        self.figure.set_layout_engine("none")  # laid out once is enough
        self.figure.savefig(folder / f"{self.name}.pdf", dpi=600, metadata={"CreationDate": None})
        lines = [
            r"\begin{figure}[htbp]\centering",
            f"\\includegraphics{{{self.name}}}",
            f"\\caption{{{escape(self.caption)}}}\\label{{fig:{self.name}}}",
            "\\end{figure}\n",
        ]
        (folder / f"{self.name}.tex").write_text("\n".join(lines), encoding="utf-8")


def journal_style() -> Any:
    """The context in which to draw and save, whatever the user's own Matplotlib settings."""
    return matplotlib.style.context(["default", RC])


def styles(methods: Mapping[str, str]) -> dict[str, Style]:
    """A look for each label, from each label's method. They repeat only when there are more labels than looks."""
    firsts = {method: label for label, method in reversed(list(methods.items()))}
    places = {firsts[method]: place for place, method in enumerate(USUAL) if method in firsts}
    free = [place for place in (*range(len(USUAL), len(LOOKS)), *range(len(USUAL))) if place not in places.values()]
    # Exact methods choose last, so that a heuristic looks the same in the figures that leave them out.
    exact = {name for name, method in METHODS.items() if method.exact}
    rest = sorted((label for label in methods if label not in places), key=lambda label: methods[label] in exact)
    places |= {label: free[i % len(free)] for i, label in enumerate(rest)}
    return {label: LOOKS[places[label]] for label in methods}


def literal(text: str, width: int = LINE_LETTERS) -> str:
    """Users' text in lines of this many letters, and so that Matplotlib doesn't read it as mathematics."""
    lines = textwrap.wrap("".join(c if c.isprintable() else " " for c in text), width)
    if len(lines) > MOST_LINES:  # settings differ most often at the end
        lines[MOST_LINES - 2 : -1] = [lines[MOST_LINES - 2] + "…"]
    return "\n".join(lines).replace("$", r"\$")


def panels(rows: int = 1, columns: int = 1, height: float = 2.2, **share: Any) -> tuple[Figure, list[Axes]]:
    figure = Figure((COLUMN_INCHES, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **share).flat)


def single(x: str, y: str, height: float = 2.2) -> tuple[Figure, Axes]:
    figure, [axes] = panels(height=height)
    axes.set(xlabel=x, ylabel=y)
    axes.grid()
    return figure, axes


def legend(figure: Figure, looks: Mapping[str, Style]) -> None:
    """Above the axes, where it hides no data, in as many columns as fit. The figure grows by its height.

    A look with a `facecolor` is of an area.
    """
    handles = [Patch(**look) if "facecolor" in look else Line2D([], [], **look) for look in looks.values()]
    layout = {"columnspacing": 1, "handletextpad": 0.4, "handlelength": 3, "labelspacing": 0.3, "borderpad": 0}
    tries = [(columns, LINE_LETTERS) for columns in range(MOST_LEGEND_COLUMNS, 0, -1)]
    for columns, letters in (*tries, (1, LINE_LETTERS * 2 // 3), (1, LINE_LETTERS // 2)):  # for wide letters
        figure.legends.clear()
        labels, even = (
            [literal(text, letters) for text in looks],
            math.ceil(len(looks) / math.ceil(len(looks) / columns)),
        )
        box = figure.legend(handles, labels, loc="outside upper center", ncols=even, **layout).get_window_extent()
        if box.width <= 0.97 * figure.bbox.width:
            break
    figure.set_figheight(figure.get_figheight() + box.height / figure.dpi)


def draw_curve(axes: Axes, x: ArrayLike, y: ArrayLike, look: Style, marked: Any = slice(None), **line: Any) -> None:
    """The markers are above every line, so that no other curve strikes them out."""
    line |= look | {"marker": ""}
    axes.plot(x, y, **line)
    points = np.asarray(x)[marked], np.asarray(y)[marked]
    colours = {"edgecolors": None if look["marker"] == "x" else look["color"], "facecolors": look["markerfacecolor"]}
    axes.scatter(*points, marker=look["marker"], linewidths=RC["lines.markeredgewidth"], zorder=3, **colours)


def draw_steps(axes: Axes, x: Floats, y: Floats, look: Style, turn: float, error: Floats | None = None) -> None:
    """A step curve at evenly spaced x, with any error bars at its markers.

    Curves often lie on one another, so each has its markers at its own `turn`, from 0 to 1, of the space between two.
    """
    marked = (len(x) * (np.arange(MARKERS_A_CURVE) + turn) / MARKERS_A_CURVE).astype(int)
    draw_curve(axes, x, y, look, marked, drawstyle="steps-post")
    if error is not None:
        draw_errors(axes, x[marked], y[marked], error[marked], look)


def draw_errors(axes: Axes, x: ArrayLike, y: Floats, error: Floats, look: Style) -> None:
    axes.vlines(x, y - error, y + error, look["color"], linewidth=0.6)


def turns(looks: Mapping[str, Style]) -> dict[str, float]:
    return {label: (i + 0.5) / len(looks) for i, label in enumerate(looks)}


def draw_shares(
    axes: Axes, values: Mapping[str, ArrayLike], span: tuple[float, float], looks: Mapping[str, Style]
) -> None:
    """For each label, the share of its values that are at most x. Infinite values keep the curve under 1."""
    x = np.geomspace(*span, CURVE_POINTS)
    for label, turn in turns(looks).items():
        ordered = np.sort(np.asarray(values[label], float))
        draw_steps(axes, x, np.searchsorted(ordered, x, side="right") / len(ordered), looks[label], turn)
    axes.set_ylim(-0.03, 1.03)
    log_x(axes, span)


def log_x(axes: Axes, span: tuple[float, float]) -> None:
    axes.set(xscale="log", xlim=span)
    axes.xaxis.set_major_formatter("{x:,g}")
    axes.xaxis.set_minor_formatter("")


def log_y(axes: Axes, linear_below: float) -> None:
    """For values that may be 0. It begins there, or at the power of ten below all that is drawn."""
    low, high = axes.dataLim.intervaly
    bottom = 10 ** math.floor(math.log10(low / MARGIN)) if linear_below * MARGIN < low <= high else -linear_below / 2
    axes.set_yscale("symlog", linthresh=linear_below, linscale=0.5)
    axes.set_ylim(bottom, MARGIN * max(high, 10 * linear_below, 10 * bottom))
    axes.yaxis.set_major_formatter("{x:,g}")


def span_of(values: Iterable[float]) -> tuple[float, float]:
    """A range for a logarithmic axis, with two powers of ten in it, that holds the positive and finite values.

    It widens only downwards, since a curve that went on past the runs' limit would show what nobody measured.
    """
    finite = [value for value in values if 0 < value < np.inf] or [1.0]
    high = max(finite) * MARGIN
    return min(min(finite) / MARGIN, 10 ** (math.floor(math.log10(high)) - 1)), high
