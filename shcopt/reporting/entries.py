"""One method's cells in one row of the comparison table: its runs on one instance and ρ, over one seed or several."""

import statistics
from collections.abc import Sequence

from shcopt.methods import METHODS
from shcopt.problem.credit import credited
from shcopt.problem.result import Result
from shcopt.reporting.counting import NOT_MADE, own_bound
from shcopt.reporting.tables import Cell
from shcopt.reporting.wording import seconds

AT_LIMIT = ("time_limit", "killed_past_time_limit")
HEADINGS = ("Happy", "Best", "Mean", "SD", "Solved", "Gap", "Late", "Failed", "Skipped", "Wall", "CPU")


class Entry:
    """A method that `proves` is measured against each run's own bound, and any other against the row's `bound`."""

    def __init__(self, stored: Sequence[Result], proves: bool, bound: int | None) -> None:
        self.stored, self.proves, self.bound = stored, proves, bound
        self.made = [run for run in map(credited, stored) if run.status not in NOT_MADE]
        self.values = [run.happy for run in self.made if run.happy is not None]
        self.bounds = [own_bound(run) if proves else run.bound if bound is None else bound for run in self.made]
        pairs = zip(self.made, self.bounds, strict=True)
        self.gaps = [most - run.happy for run, most in pairs if most is not None and run.happy is not None]
        self.apart = {
            "Late": sum(run.late for run in stored),
            "Failed": sum(credited(run).status == "error" for run in stored),
            "Skipped": sum(run.status == "skipped" for run in stored),
        }

    @property
    def unproved(self) -> bool:
        return self.proves and bool(self.values) and self.gaps.count(0) < len(self.made)

    @property
    def bounded(self) -> bool:
        """Whether there is a way to tell that a run is solved."""
        return bool(self.made) and (self.proves or any(bound is not None for bound in self.bounds))

    def headings(self, several: bool) -> set[str]:
        """Those that it needs, in a column of one seed or of several."""
        if several:
            apart = [name for name, count in self.apart.items() if count]
            return {"Best", "Mean", "SD", *["Solved", "Gap"] * self.bounded, *apart, "Wall", "CPU"}
        return {"Happy", *["Gap"] * (self.proves and any(self.gaps)), *["Late"] * self.apart["Late"], "Wall", "CPU"}

    def cells(self, several: bool) -> dict[str, Cell | str]:
        """By heading. One that is left out has nothing to show."""
        if not self.stored:
            return {}
        cells: dict[str, Cell | str] = {name: str(count) for name, count in self.apart.items()}
        cells["Best" if several else "Happy"] = self._best()
        if self.values:
            cells["Mean"] = self._mean(self.values)
        if len(self.values) > 1:
            cells["SD"] = f"{statistics.stdev(self.values):.1f}"
        if self.bounded:
            cells["Solved"] = f"{self.gaps.count(0)}/{len(self.made)}"
        if self.gaps:
            cells["Gap"] = self._mean(self.gaps) if several else str(self.gaps[0])
        if self.made:
            mark = "*" if any(run.stop_reason in AT_LIMIT for run in self.made) else ""
            cells["Wall"] = Cell(seconds(statistics.fmean(run.wall_s for run in self.made)), mark=mark)
            cells["CPU"] = seconds(statistics.fmean(run.cpu_s for run in self.made))
        return cells

    def _best(self) -> Cell:
        if not self.made:
            return Cell("error" if self.apart["Failed"] else "skipped")
        best = max(self.values, default=None)
        least = min((bound for bound in self.bounds if bound is not None), default=None)
        after = f" (≤{least})" if self.proves and least not in (None, best) else ""
        if best is None:
            return Cell("late" if any(run.happy is not None for run in self.stored) else "none", after=after)
        if self.unproved:
            return Cell(str(best), mark="†", after=after)
        method = METHODS.get(self.made[0].method)
        return Cell(str(best), bold=best == least and not (method and method.exact))

    def _mean(self, values: list[int]) -> Cell:
        after = "" if len(values) == len(self.made) else f" ({len(values)} of {len(self.made)})"
        return Cell(f"{statistics.fmean(values):.1f}", after=after)
