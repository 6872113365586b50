"""The stored runs that one section of a report is about, and what every section says of them."""

import copy
import json
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Self

import pandas as pd
from matplotlib.figure import Figure

from shcopt.methods import METHODS
from shcopt.methods import label as method_label
from shcopt.problem.credit import GRACE, credited, deadline
from shcopt.problem.description import Description
from shcopt.problem.result import Result
from shcopt.reporting.comparison import Column
from shcopt.reporting.counting import BORROWED, NOT_MADE, proves
from shcopt.reporting.figures import Plot, Style, styles
from shcopt.reporting.tables import Row, Table
from shcopt.reporting.wording import counted, either
from shcopt.storage.store import Store

LIMITS = ["time_limit", "iterations", "threads"]
CELL = ["instance_hash", "rho_exact"]
CASE = [*CELL, "seed"]
EXACT = [name for name, method in METHODS.items() if method.exact]
MIXED = "These runs mix machines or software versions, so they may not be comparable."
MOST_REASONS = 5
CREDITED = ("status", "stop_reason", "happy", "bound", "time_to_best_s", "acd", "largest_class")


class Runs:
    """Rows of `Store.frame`, with a `label` (and its `place`) for each method, parameters and limits.

    `stored` has the runs as their records are. `all` has the same runs as they are credited, and marks the `late` ones.
    Means are over `made`, which leaves out the failed and skipped. A run's `score` is `happy`, or 0 with no colouring;
    `top` is what it is out of, and `alpha` its share of that.
    """

    def __init__(self, store: Store, frame: pd.DataFrame, name: str) -> None:
        self.store, self.name = store, name
        setting = frame.groupby(["method", "solver", "parameters", *LIMITS], dropna=False, sort=False).ngroup()
        firsts = frame.key.groupby(setting).first()
        columns = {number: _column(self.result(key)) for number, key in firsts.items()}
        labels = {number: column.title(columns.values()) for number, column in columns.items()}
        order = {method: place for place, method in enumerate(METHODS)}
        ranked = sorted(columns, key=lambda number: (order.get(columns[number].method, len(order)), labels[number]))
        self.methods = {labels[number]: columns[number].method for number in ranked}
        self.styles: dict[str, Style] = styles(self.methods)
        places = {number: list(self.methods).index(label) for number, label in labels.items()}
        frame = frame.assign(label=setting.map(labels), place=setting.map(places))
        # Of two runs that differ only in target the later stands, as in the comparison table.
        self.stored = frame = frame.drop_duplicates([*CASE, "label"], keep="last")
        cases = list(zip(frame.n, frame.instance_meta, strict=True))
        variants = {(n, meta): Description.from_meta(n, json.loads(meta)) for n, meta in set(cases)}
        self.variants = [variants[case] for case in cases]
        frame = self._credited(frame).assign(top=[variant.top for variant in self.variants])
        score = frame.happy.fillna(0).mask(frame.status.isin(NOT_MADE))
        # Where there is nothing to be happy, as with no edges, every colouring has it all.
        self.all = frame.assign(score=score, alpha=(score / frame.top.clip(lower=1)).mask(frame.happy == frame.top, 1))

    def _credited(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Only the runs that overran or failed are read in full."""
        frame = frame.astype(dict.fromkeys(CREDITED[2:], float)).assign(late=False)
        keys = frame.key[(frame.wall_s > deadline(frame.time_limit.astype(float))) | (frame.status == "error")]
        rows = [[*(getattr(credited(r), name) for name in CREDITED), r.late] for r in map(self.result, keys)]
        changed = pd.DataFrame(rows, keys.index, [*CREDITED, "late"])
        for name in changed:
            frame.loc[keys.index, name] = changed[name].astype(frame[name].dtype)
        return frame

    def result(self, key: str) -> Result:
        """As it is stored."""
        result = self.store.get(key)
        assert result is not None
        return result

    @property
    def made(self) -> pd.DataFrame:
        return self.all[self.all.score.notna()]

    @property
    def any_colouring(self) -> bool:
        return bool(self.all.happy.notna().any())

    @cached_property
    def provers(self) -> set[str]:
        """The labels of our exact methods, and of users' methods that stated a bound in any run."""
        runs = self.stored
        users = runs[~runs.method.isin(list(METHODS)) & runs.bound.notna()]
        stated = {label for label, own in self.by_label(users) if any(proves(self.result(key)) for key in own.key)}
        return stated | set(runs.label[runs.method.isin(EXACT)])

    @cached_property
    def judged(self) -> pd.DataFrame:
        """`made`, with the `best` value and the shared bound (`ceiling`) of each run's instance, and its `own_bound`.

        `gap` is to the lesser of the two bounds. A user's bound is in no other method's gap.
        """
        runs = self.made
        cells = [runs[column] for column in CELL]
        ceiling = runs.bound.where(runs.method.isin(list(METHODS))).groupby(cells).transform("min")
        runs = runs.assign(best=runs.happy.groupby(cells).transform("max"), ceiling=ceiling)
        gap = runs[["ceiling", "bound"]].min(axis="columns") - runs.score
        return runs.assign(gap=gap, own_bound=runs.bound.mask(runs.stop_reason == BORROWED))

    def heuristics(self) -> "Runs":
        """The runs of all but our exact methods; or all, if those have no colouring."""
        others = ~self.all.method.isin(EXACT)
        return Runs(self.store, self.stored[others], self.name) if self.all.happy[others].notna().any() else self

    def only(self, rows: pd.Series) -> Self:
        """These rows of `all`, with the same labels and styles: for a table or figure that shows no others."""
        part = copy.copy(self)
        part.__dict__ = {name: value for name, value in vars(self).items() if not hasattr(Runs, name)}  # no caches
        part.all, part.stored = self.all[rows], self.stored[rows]
        return part

    def on_cells_of(self, frame: pd.DataFrame) -> Self:
        """The runs on the instances and ρ that these rows are on."""
        cells = pd.MultiIndex.from_frame(self.all[CELL]).isin(pd.MultiIndex.from_frame(frame[CELL]))
        return self.only(pd.Series(cells, self.all.index))

    def by_label(self, frame: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
        """The rows of each label that has any, in the order of the methods."""
        groups = frame.groupby("place").indices
        return ((label, frame.iloc[groups[place]]) for place, label in enumerate(self.methods) if place in groups)

    def labels_of(self, method: str) -> list[str]:
        return [label for label, name in self.methods.items() if name == method]

    def paired(self, value: str) -> pd.DataFrame:
        """A row for each instance, ρ and seed and a column for each label; NaN where no run was made."""
        return self._paired[value].reindex(columns=list(self.methods))

    @cached_property
    def _paired(self) -> pd.DataFrame:
        return self.made.groupby([*CASE, "label"])[["score", "alpha", "n"]].last().astype(float).unstack()

    @cached_property
    def conditions(self) -> str:
        """The size, limits, threads, cores and CPU, for the end of every caption. An unbuilt graph has n = 0."""
        runs = self.all
        size = f"{counted([runs.instance_hash.nunique()], 'graph')} of {_range(runs.n[runs.n > 0])} vertices"
        kinds = {exact: _limits(own) for exact, own in runs.groupby(runs.method.isin(EXACT))}
        limits = _limits(runs)
        if len(set(kinds.values())) > 1:
            limits = f"{kinds[True]} for exact methods and {kinds[False]} for heuristics"
        grace = f", with a grace of {GRACE}" if runs.time_limit.notna().any() else ""
        return (
            f"{counted([len(runs)], 'run')} on {size}; limit {limits}{grace}; "
            f"{counted(runs.threads, 'thread')} a run; {counted(runs.cores, 'core')} of "
            f"{' and '.join(sorted(runs.cpu_model.unique()))}."
        )

    @cached_property
    def mixed(self) -> bool:
        versions = {item for text in self.all.versions.unique() for item in json.loads(text).items()}
        return len(versions) > len(dict(versions)) or len(self.all[["cpu_model", "cores"]].drop_duplicates()) > 1

    @cached_property
    def doubts(self) -> list[str]:
        """What a reader must know before trusting a mean."""
        notes = [MIXED] if self.mixed else []
        counts = {
            "Failed, and in no mean": self.all.status == "error",
            "Skipped, and in no mean": self.all.status == "skipped",
            "With no colouring at the limit, which scores 0": self.all.status == "no_solution",
            "Late, and credited only with what they had at the limit": self.all.late,
        }
        total = counted([len(self.all)], "run")
        notes += [f"{what}: {rows.sum():,} of {total}." for what, rows in counts.items() if rows.any()]
        if (self.made.groupby(CELL).label.nunique() < self.all.label.nunique()).any():
            notes.append("Not every method has a result on every graph, so means may be over different graphs.")
        return notes

    def table(
        self, name: str, caption: str, header: Sequence[Row], rows: Sequence[Row], *notes: str, **layout: Any
    ) -> Table:
        return Table(
            f"{self.name}-{name}", f"{caption} {self.conditions}", header, rows, [*notes, *self.doubts], **layout
        )

    def plot(self, name: str, caption: str, figure: Figure) -> Plot:
        return Plot(f"{self.name}-figure-{name}", " ".join([caption, self.conditions, *self.doubts]), figure)

    def status_table(self) -> Table:
        statuses = ("optimal", "feasible", "no_solution", "skipped", "error")
        late = bool(self.all.late.any())
        groups = list(self.by_label(self.all))
        if len(groups) > len(METHODS):  # a grid of parameters
            groups = [(method_label(method), runs) for method, runs in self.all.groupby("method")]
        rows = [
            [
                label,
                str(len(runs)),
                *(str((runs.status == status).sum()) for status in statuses),
                f"{runs.cpu_s.sum():.1f}",
                *[str(runs.late.sum())] * late,
            ]
            for label, runs in groups
        ]
        reasons = self.all[self.all.status.isin(NOT_MADE)].groupby(["label", "stop_reason"]).size()
        notes = [f"{label}, {count} ×: {why}" for (label, why), count in reasons.nlargest(MOST_REASONS).items()]
        header = [
            "Method",
            "Runs",
            "Optimal",
            "Feasible",
            "No colouring",
            "Skipped",
            "Failed",
            "CPU (s)",
            *["Late"] * late,
        ]
        return self.table(
            "runs", "How the runs stood at their limits, and their total CPU time.", [header], rows, *notes
        )


def _column(result: Result) -> Column:
    """Watching a run doesn't change it, so that needn't lengthen its label."""
    column = Column.of(result)
    return column._replace(settings=tuple(item for item in column.settings if item[0] != "diagnostics"))


def _limits(runs: pd.DataFrame) -> str:
    limits = [f"{either(runs.time_limit.dropna())} s"] if runs.time_limit.notna().any() else []
    limits += [counted(runs.iterations.dropna(), "generation")] if runs.iterations.notna().any() else []
    return " or ".join(limits) or "none"


def _range(values: pd.Series) -> str:
    return " to ".join(f"{end:,}" for end in sorted({values.min(), values.max()})) if len(values) else "unknown"
