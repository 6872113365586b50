"""The flow of vertices between classes over time: an alluvial diagram, with a lane for each class."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shcopt.io.colouring import palette
from shcopt.io.files import PathLike, check_output, replacing
from shcopt.problem.errors import InputError
from shcopt.problem.instance import FREE
from shcopt.reporting.drawing import ENDINGS, LITERAL
from shcopt.reporting.snapshots import Step, memberships

MOST_COLUMNS = 24  # with more, a ribbon is too steep to follow
MOST_TICKS = 12
LONGEST_LABEL = 24
BAR = 0.16  # a bar's width, as a share of the distance to the next
GAP = 0.25  # between lanes, as a share of their mean height
STRIP = 0.12  # of the height, for the moves at every snapshot
STAYING, MOVING, AWAY = 0.28, 0.85, 0.35  # the opacity of a ribbon
OTHER_LANES = {"absent": (0.55, 0.55, 0.55), "not yet seen": (0.82, 0.82, 0.82)}


def check_flows_path(path: PathLike) -> None:
    if Path(path).suffix.lower() not in ENDINGS:
        raise InputError(f"{path}: name the picture's file {', '.join(ENDINGS[:-1])} or {ENDINGS[-1]}")
    check_output(path)


def save_flows(steps: Sequence[Step], colours: Sequence[str], path: PathLike) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context({"pdf.fonttype": 42}), warnings.catch_warnings(), replacing(path) as draft:
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=_size(len(steps), len(colours)))
        draw_flows(figure.add_subplot(), steps, colours)
        figure.savefig(draft, format=Path(path).suffix[1:].lower(), dpi=170, bbox_inches="tight")


def _size(snapshots: int, k: int) -> tuple[float, float]:
    """In inches."""
    return float(np.clip(3 + 0.6 * snapshots, 6, 12)), float(np.clip(3 + 0.3 * k, 4.5, 14))


def flows(steps: Sequence[Step], k: int) -> tuple[NDArray[np.intp], NDArray[np.int64], NDArray[np.int64]]:
    """The snapshots that are shown, the size of each lane in them, and the counts from lane to lane between them.

    Lanes 0 to k - 1 are the classes. Lane k has the absent, and k + 1 those who are yet to come.
    """
    _, colours = memberships(steps)
    seen = np.logical_or.accumulate(colours != FREE)
    shown = np.unique(np.linspace(0, len(steps) - 1, MOST_COLUMNS).round().astype(np.intp))
    lanes, count = np.where(colours[shown] != FREE, colours[shown], np.where(seen[shown], k, k + 1)), k + 2
    sizes = np.array([np.bincount(row, minlength=count) for row in lanes])
    between = [np.bincount(pairs, minlength=count**2) for pairs in lanes[:-1] * count + lanes[1:]]
    return shown, sizes, np.array(between, np.int64).reshape(-1, count, count)


def draw_flows(axes: Any, steps: Sequence[Step], colours: Sequence[str]) -> Any:
    """Draw on these axes, or on those of a new pyplot figure if they are None, and return them."""
    import matplotlib

    if not (steps := [step for step in steps if step.result._colours is not None]):
        raise InputError("no snapshot has a colouring to draw")
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=_size(len(steps), len(colours)), layout="constrained").add_subplot()
    with matplotlib.rc_context(LITERAL):
        _draw(axes, steps, colours)
    return axes


def _draw(axes: Any, steps: Sequence[Step], colours: Sequence[str]) -> None:
    from matplotlib.collections import PolyCollection

    k = len(colours)
    shown, sizes, between = flows(steps, k)
    inks = [*(tuple(part / 255 for part in ink) for ink in palette(k)), *OTHER_LANES.values()]
    heights = sizes.max(axis=0)
    used = np.flatnonzero(heights)
    room = np.where(heights, np.maximum(heights, heights[used].mean() / 2) + GAP * heights[used].mean(), 0)
    middles = np.cumsum(room) - room / 2
    tops, half = middles - sizes / 2, BAR / 2 * (np.diff(shown).min() if len(shown) > 1 else 1)

    ribbons = []
    for i, counts in enumerate(between):
        leaving = tops[i][:, None] + np.cumsum(counts, axis=1) - counts
        arriving = tops[i + 1][None, :] + np.cumsum(counts, axis=0) - counts
        for old, new in np.argwhere(counts).tolist():
            outline = _ribbon(
                shown[i] + half, shown[i + 1] - half, leaving[old, new], arriving[old, new], counts[old, new]
            )
            opacity = STAYING if old == new else MOVING if max(old, new) < k else AWAY
            ribbons.append((opacity, outline, (*inks[old if max(old, new) < k or old == new else k], opacity)))
    ribbons.sort(key=lambda ribbon: ribbon[0])  # moves lie on top
    _, outlines, fills = zip(*ribbons, strict=True) if ribbons else ((), (), ())
    axes.add_collection(PolyCollection(outlines, facecolors=fills, linewidths=0))
    for lane in used.tolist():
        axes.bar(shown, sizes[:, lane], 2 * half, tops[:, lane], color=inks[lane], linewidth=0)

    names = [*colours, *OTHER_LANES]
    axes.set_yticks(middles[used], [f"{_short(names[lane])} ({_span(sizes[:, lane])})" for lane in used], fontsize=8)
    ticks = shown[:: -(-len(shown) // MOST_TICKS)]
    times = [_short(str(steps[i].time)) for i in ticks]
    slant: Any = {"rotation": 30, "ha": "right"} if sum(map(len, times)) > 60 else {}
    axes.set_xticks(ticks, times, fontsize=8, **slant)
    _add_moves(axes, steps, room.sum(), 2 * half if len(shown) == len(steps) else 1)
    axes.set_xlim(-2 * half, len(steps) - 1 + 2 * half)
    axes.tick_params(length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    some = f"; {len(shown)} of the {len(steps):,} snapshots are shown" * (len(shown) < len(steps))
    axes.set_title(f"Classes (and their sizes) over time. Strong ribbons are moves{some}", fontsize=9, loc="left")


def _ribbon(left: float, right: float, top_left: float, top_right: float, height: float) -> NDArray[np.float64]:
    along = np.linspace(0, 1, 16)
    x, y = left + (right - left) * along, top_left + (top_right - top_left) * along**2 * (3 - 2 * along)
    return np.column_stack((np.concatenate((x, x[::-1])), np.concatenate((y, y[::-1] + height))))


def _add_moves(axes: Any, steps: Sequence[Step], below: float, width: float) -> None:
    """A bar for every snapshot, since moves between those that are shown may cancel."""
    from matplotlib.collections import PolyCollection

    counts, floor = [step.result.moves or 0 for step in steps], below * (1 + STRIP)
    scale = 0.85 * STRIP * below / max(*counts, 1)
    corners = ((-0.5, 0), (-0.5, 1), (0.5, 1), (0.5, 0))
    bars = [[(i + x * width, floor - y * count * scale) for x, y in corners] for i, count in enumerate(counts) if count]
    axes.add_collection(PolyCollection(bars, facecolors="0.25", edgecolors="0.25", linewidths=0.3))
    labels = [*(label.get_text() for label in axes.get_yticklabels()), f"moves ({_span(np.array(counts))})"]
    axes.set_yticks([*axes.get_yticks(), (below + floor) / 2], labels, fontsize=8)
    axes.set_ylim(floor, 0)


def _span(counts: NDArray[Any]) -> str:
    return "–".join(f"{count:,}" for count in dict.fromkeys((int(counts.min()), int(counts.max()))))


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"
