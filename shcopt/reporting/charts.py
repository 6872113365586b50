"""The general forms of a figure of methods: shares, and means with their errors. And which methods a figure shows."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from shcopt.reporting.figures import (
    ERROR_BAR,
    LOOKS,
    Plot,
    Style,
    draw_curve,
    draw_errors,
    draw_shares,
    legend,
    panels,
    styles,
    turns,
)
from shcopt.reporting.provenance import MACHINE, machine_names, processor
from shcopt.reporting.runs import CELL, Runs

STANDARD_ERROR = "± 1 standard error"
BARS = {
    "instance_hash": "A bar is one standard error over the graphs, each averaged over its runs first.",
    "seed": "A bar is one standard error over the seeds.",
}
PANEL_INCHES = 1.15
CROWD = 9  # more curves than this get taller axes


class Chart:
    """One figure of these rows of `runs`. `rows` keeps those that it shows, and `looks` has their labels.

    If its axis is `timed` and the runs are from several machines, each label's entry in the legend says which.
    """

    def __init__(self, runs: Runs, rows: pd.DataFrame, timed: bool = False) -> None:
        self.runs, self.notes = runs, []
        present = set(rows.label.unique())
        labels = [label for label in runs.methods if label in present]
        if len(labels) > len(LOOKS):
            self.notes.append(
                f"Of {len(labels):,} methods and settings it shows {len(LOOKS)}: each method's best by mean α, and "
                "then the best of the rest. The tables have all."
            )
            leading = _leading(runs.made[runs.made.label.isin(labels)])
            labels, rows = [label for label in labels if label in leading], rows[rows.label.isin(leading)]
        every = runs.styles if len(runs.methods) <= len(LOOKS) else styles({one: runs.methods[one] for one in labels})
        self.rows, self.looks = rows, {label: every[label] for label in labels}
        self.names = {label: label for label in labels}
        used = rows[["label", *MACHINE]].drop_duplicates()
        if timed and len(machines := set(used[MACHINE].itertuples(index=False, name=None))) > 1:
            letters = {machine: letter for machine, letter in machine_names(runs.store).items() if machine in machines}
            for label, own in used.groupby("label"):
                marks = sorted(letters[machine] for machine in own[MACHINE].itertuples(index=False, name=None))
                self.names[str(label)] += f" [{', '.join(marks)}]"
            which = "; ".join(f"[{letter}] {processor(*machine)}" for machine, letter in letters.items())
            self.notes.append(f"Its times are from different machines: {which}.")
        self.entries = {self.names[label]: look for label, look in self.looks.items()}  # of the legend

    def panels(self, rows: int = 1, columns: int = 1, height: float = 2.2, **share: Any) -> list[Axes]:
        crowded = len(self.looks) > CROWD and columns == 1
        self.figure, grid = panels(rows, columns, height * (1.2 if crowded else 1), sharex=True, **share)
        return grid

    def draw_shares(self, values: Mapping[str, ArrayLike], span: tuple[float, float], x: str, y: str) -> Axes:
        [axes] = self.panels()
        draw_shares(axes, values, span, self.looks)
        axes.set(xlabel=x, ylabel=y)
        axes.grid()
        return axes

    def draw_means(self, rows: pd.DataFrame, titles: Mapping[str, str], joined: bool = True) -> tuple[list[Axes], str]:
        """A panel for each of the columns that have titles, against the column `x`; and what to say of the bars."""
        stack, unit = self.panels(len(titles), height=0.55 + PANEL_INCHES * len(titles)), unit_of(rows)
        looks = self.looks if joined else {label: look | {"linestyle": ""} for label, look in self.looks.items()}
        self.entries, barred = dict(looks), False
        for axes, (column, title) in zip(stack, titles.items(), strict=True):
            barred |= draw_means(axes, rows, column, looks, unit, joined)
            axes.set_ylabel(title)
        if barred:
            self.entries[STANDARD_ERROR] = ERROR_BAR
        return stack, BARS[unit] if barred else "No mean has the two values that an error bar needs."

    def plot(self, name: str, caption: str) -> Plot:
        """With its legend. The caption ends with the conditions of the shown methods' runs in the shown cases."""
        legend(self.figure, self.entries)
        runs = self.runs
        if not (len(self.rows) == len(runs.all) and len(self.looks) == len(runs.methods)):
            runs = runs.only(runs.all.label.isin(self.looks)).on_cells_of(self.rows[CELL])
        return runs.plot(name, " ".join([caption, *self.notes]), self.figure)


def _leading(rows: pd.DataFrame) -> set[str]:
    means = rows.groupby(["method", "label"]).alpha.mean().sort_values(ascending=False, kind="stable").reset_index()
    return set(means.label[means.method.duplicated().sort_values(kind="stable").index[: len(LOOKS)]])


def unit_of(rows: pd.DataFrame) -> str:
    """The column whose values are independent draws. Runs on one graph aren't, unless there is no other graph."""
    return "instance_hash" if rows.instance_hash.nunique() > 1 else "seed"


def draw_means(
    axes: Axes, rows: pd.DataFrame, column: str, looks: Mapping[str, Style], unit: str, joined: bool = True
) -> bool:
    """For each label and `x`, the column's mean over the units, and its standard error. True if any mean has one.

    The labels stand side by side: a little apart if they are `joined` by lines, or else across a category's width of 1.
    """
    units = rows[column].astype(float).groupby([rows.label, rows.x, rows[unit]]).mean().dropna()
    points = units.groupby(level=[0, 1]).agg(["mean", "sem"])
    places = np.unique(rows.x)
    steps = np.diff(places) if len(places) > 1 else np.zeros(1)
    width = min(0.3 * np.median(steps), 0.08 * steps.sum()) if joined else 0.85
    for label, turn in turns(looks).items():
        if label in points.index:
            own = points.loc[label]
            x = own.index + width * (turn - 0.5)
            draw_errors(axes, x, own["mean"], own["sem"], looks[label])
            draw_curve(axes, x, own["mean"], looks[label])
    axes.grid()
    return bool(points["sem"].notna().any())
