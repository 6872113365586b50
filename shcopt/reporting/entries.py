"""One method's cells in one row of the comparison table: its runs on one instance and ρ, over one seed or several."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import Any

from shcopt.problem.record import NOT_MADE
from shcopt.reporting.machines import timed
from shcopt.reporting.tables import Cell
from shcopt.reporting.wording import seconds, tidy

AT_LIMIT = ("time_limit", "killed_past_time_limit")


class Entry:
    """From rows of `Runs.assessed`. A method that `proves` is measured against each run's own bound."""

    def __init__(self, runs: Sequence[Any], proves: bool) -> None:
        self.runs, self.proves = runs, proves
        self.made = [run for run in runs if run.status not in NOT_MADE]
        coloured = [run for run in self.made if not math.isnan(run.value)]
        self.values = _numbers([run.value for run in coloured])
        self.gaps = _numbers([run.own_bound - run.value if proves else run.gap for run in coloured])
        self.behind = _numbers([run.best - run.value for run in coloured])
        self.apart = {
            "Late": sum(run.late for run in runs),
            "Failed": sum(run.status == "error" for run in runs),
            "Skipped": sum(run.status == "skipped" for run in runs),
        }

    @property
    def unproved(self) -> bool:
        return self.proves and bool(self.values) and self.gaps.count(0) < len(self.made)

    @property
    def bounded(self) -> bool:
        """Whether there is a way to tell that a run is solved."""
        return any(self.proves or not math.isnan(run.gap) for run in self.made)

    def headings(self, several: bool) -> set[str]:
        """Those that it needs, in a column of one seed or of several."""
        primal = ["Primal gap"] * (any(self.behind) and not math.isnan(self.runs[0].best_known))
        if several:
            apart = [name for name, count in self.apart.items() if count]
            return {"Best", "Mean", "SD", *primal, *["Solved", "Gap"] * self.bounded, *apart, "Wall", "CPU"}
        gap = ["Gap"] * (self.proves and any(self.gaps))
        return {"Happy", *primal, *gap, *["Late"] * self.apart["Late"], "Wall", "CPU"}

    def cells(self, several: bool, headings: Sequence[str]) -> dict[str, Cell]:
        """By heading. One that is left out has nothing to show."""
        if not self.runs:
            return {}
        cells = {name: Cell(str(count)) for name, count in self.apart.items() if name in headings}
        cells["Best" if several else "Happy"] = self._best()
        if self.values and several:
            cells["Mean"] = self._mean(self.values)
        if len(self.values) > 1:
            mean = fmean(self.values)
            variance = math.fsum((value - mean) ** 2 for value in self.values) / (len(self.values) - 1)
            cells["SD"] = Cell(f"{math.sqrt(variance):.1f}")
        if self.bounded and several:
            cells["Solved"] = Cell(f"{self.gaps.count(0)}/{len(self.made)}")
        for name, gaps in (("Gap", self.gaps), ("Primal gap", self.behind)):
            if gaps and name in headings:
                cells[name] = self._mean(gaps) if several else Cell(str(gaps[0]))
        if self.made:
            mark = "*" if any(run.stop_reason in AT_LIMIT for run in self.made) else ""
            machines = [run.machine for run in self.made]
            cells["Wall"] = timed(Cell(seconds(fmean([run.wall_s for run in self.made])), mark=mark), machines)
            cells["CPU"] = timed(seconds(fmean([run.cpu_s for run in self.made])), machines)
        return cells

    def _best(self) -> Cell:
        if not self.made:
            return Cell("error" if self.apart["Failed"] else "skipped")
        best = max(self.values, default=None)
        least = min(_numbers([run.own_bound for run in self.made]), default=None)
        after = f" (≤{least})" if self.proves and least not in (None, best) else ""
        if best is None:
            return Cell("late" if any(run.coloured for run in self.made) else "none", after=after)
        if self.unproved:
            return Cell(str(best), mark="†", after=after)
        return Cell(str(best), bold=not self.proves and 0 in self.gaps)

    def _mean(self, values: list[float]) -> Cell:
        after = "" if len(values) == len(self.made) else f" ({len(values)} of {len(self.made)})"
        return Cell(f"{fmean(values):.1f}", after=after)


def _numbers(values: list[float]) -> list[float]:
    """Those that aren't missing."""
    return [tidy(value) for value in values if not math.isnan(value)]
