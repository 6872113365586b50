"""The runs that one table, or one section of a report, is about, and what every table says of them."""

import copy
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from shcopt.methods import METHODS
from shcopt.problem.credit import GRACE
from shcopt.problem.description import Description
from shcopt.problem.record import NOT_MADE
from shcopt.problem.result import Result
from shcopt.reporting.columns import Column, in_order, titles
from shcopt.reporting.counting import as_credited, is_exact, proves, with_gaps, without_false_bounds
from shcopt.reporting.machines import machine_marks, machine_notes, timed
from shcopt.reporting.tables import Row, Table
from shcopt.reporting.wording import counted, either
from shcopt.storage.store import Store

if TYPE_CHECKING:  # `compare` prints its tables without loading Matplotlib
    from matplotlib.figure import Figure

    from shcopt.reporting.figures import Plot, Style

LIMITS = ["time_limit", "iterations", "threads"]
CELL = ["instance_hash", "rho_exact"]
CASE = [*CELL, "seed"]
MIXED = "These runs mix machines or software versions, so they may not be comparable."
MOST_REASONS = 5


class Runs:
    """Rows of `Store.frame`, where `label` is the title of the run's column, and `place` its place among them.

    `stored` has the runs as their records are, with the record's label as `given_label`. `all` has the same runs as
    they are credited, with a number for each `cell` and a mark for each `machine`. Means are over `made`, which leaves
    out the failed and skipped. A run's `score` is its `value`; or with no colouring 0, or the lowest in its cell if
    that is less. `most` is what it is out of, and `alpha` its share of that. `top` is what `happy` is out of.
    """

    def __init__(self, store: Store, frame: pd.DataFrame, name: str, same: Sequence[str] = CASE) -> None:
        """Of two runs in a column that agree in the fields `same`, and so differ only in target, the later stands."""
        self.store, self.name = store, name
        setting = frame.groupby(["method", "label", "solver", "parameters", *LIMITS], dropna=False, sort=False).ngroup()
        columns = {number: Column.of(self.result(key)) for number, key in frame.key.groupby(setting).first().items()}
        provers = {columns[number] for number in setting[proves(store, frame)].unique()}
        ordered = in_order(list(columns.values()), provers)
        self.titles = titles(ordered)
        self.columns = dict(zip(self.titles, ordered, strict=True))
        self.methods = {label: column.method for label, column in self.columns.items()}
        self.provers = {label for label, column in self.columns.items() if column in provers}
        place = setting.map({number: ordered.index(column) for number, column in columns.items()})
        frame = frame.assign(given_label=frame.label, label=place.map(dict(enumerate(self.titles))), place=place)
        self.stored = frame = frame.drop_duplicates([*same, "place"], keep="last")

        graphs = list(zip(frame.n.tolist(), frame.instance_meta.tolist(), strict=True))
        variants = {(n, meta): Description.from_meta(n, json.loads(meta)) for n, meta in set(graphs)}
        frame = as_credited(store, frame).assign(
            cell=frame.groupby(CELL, sort=False).ngroup(),
            variant=[variants[graph] for graph in graphs],
            most=[variants[graph].most for graph in graphs],
            top=[variants[graph].top for graph in graphs],
        )
        known = frame.best_known.astype(float).groupby(frame.cell).transform("max")
        frame = without_false_bounds(frame.assign(best_known=known, machine=machine_marks(store, frame)))
        score = frame.value.fillna(frame.value.groupby(frame.cell).transform("min").fillna(0).clip(upper=0))
        score = score.mask(frame.status.isin(NOT_MADE))
        # Where there is nothing to be happy, as with no edges, every colouring has it all.
        alpha = (score / frame.most.replace(0, 1)).mask(frame.value == frame.most, 1)
        self.all = frame.assign(score=score, alpha=alpha)

    @classmethod
    @contextmanager
    def of(cls, results: Iterable[Result]) -> Iterator[Self]:
        """Results that may be in no store. One graph under two names keeps its runs under both."""

        def bare(run: Result) -> Result:
            rho = "" if run.rho is None else str(Fraction(run.rho_exact or str(run.rho)))
            return replace(run, rho_exact=rho, details={}, _colours=None)

        with Store(None) as store:
            store.add_many((str(key), bare(run)) for key, run in enumerate(results))
            yield cls(store, store.frame(), "comparison", ["instance", *CASE])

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
        return bool(self.all.value.notna().any())

    @cached_property
    def variants(self) -> list[Description]:
        """The problems that the runs are on."""
        return list(self.all.drop_duplicates(["n", "instance_meta"]).variant)

    @cached_property
    def styles(self) -> dict[str, "Style"]:
        from shcopt.reporting.figures import styles

        return styles(self.methods)

    @cached_property
    def assessed(self) -> pd.DataFrame:
        """`all`, with the columns that `with_gaps` adds."""
        return with_gaps(self.all)

    @cached_property
    def judged(self) -> pd.DataFrame:
        """The runs of `assessed` that were made."""
        return self.assessed[self.all.score.notna()]

    @property
    def any_known(self) -> bool:
        return bool(self.all.best_known.notna().any())

    @property
    def reference(self) -> str:
        """What `best` is, in words."""
        return "the best value known or found here" if self.any_known else "the best value that any run found"

    def heuristics(self) -> "Runs":
        """The runs of all but the exact methods; or all, if those have no colouring."""
        others = ~is_exact(self.all)
        if self.all.value[others].isna().all():
            return self
        return Runs(self.store, self.stored.assign(label=self.stored.given_label)[others], self.name)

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
        """Means over seeds: a row for each instance and ρ, a column for each label, and NaN where no run was made."""
        return self._paired[value]

    @cached_property
    def _paired(self) -> dict[str, pd.DataFrame]:
        means = self.made.groupby([*CELL, "label"])[["score", "alpha", "n"]].mean()
        return {value: means[value].unstack().reindex(columns=list(self.methods)) for value in means}

    @cached_property
    def conditions(self) -> str:
        """The size, limits, threads, cores and CPU, for the end of every caption. An unbuilt graph has n = 0."""
        runs = self.all
        size = f"{counted([runs.instance_hash.nunique()], 'graph')} of {_range(runs.n[runs.n > 0])} vertices"
        kinds = {exact: _limits(own) for exact, own in runs.groupby(runs.label.isin(self.provers))}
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
        return len(versions) > len(dict(versions)) or self.all.machine.nunique() > 1

    @property
    def refutations(self) -> list[str]:
        return [
            f"{label} is at fault: in {counted([len(own)], 'run')} its bound is below the score of a known colouring, "
            "and is left out."
            for label, own in self.by_label(self.all[self.all.refuted])
        ]

    @cached_property
    def doubts(self) -> list[str]:
        """What a reader must know before trusting a mean."""
        notes = [MIXED] * self.mixed + self.refutations
        counts = {
            "Failed, and in no mean": self.all.status == "error",
            "Skipped, and in no mean": self.all.status == "skipped",
            "With no colouring at the limit, which scores 0": self.all.status == "no_solution",
            "Late, and credited only with what they had at the limit": self.all.late,
        }
        total = counted([len(self.all)], "run")
        notes += [f"{what}: {rows.sum():,} of {total}." for what, rows in counts.items() if rows.any()]
        if (self.made.groupby("cell").place.nunique() < self.all.place.nunique()).any():
            notes.append("Not every method has a result on every graph, so means may be over different graphs.")
        return notes

    def table(
        self, name: str, caption: str, header: Sequence[Row], rows: Sequence[Row], *notes: str, **layout: Any
    ) -> Table:
        notes = (*notes, *machine_notes(self.all, rows), *self.doubts)
        table = Table(f"{self.name}-{name}", f"{caption} {self.conditions}", header, rows, notes, **layout)
        return replace(table, layouts=[[table.first_rows()]]) if table.too_long else table

    def plot(self, name: str, caption: str, figure: "Figure") -> "Plot":
        from shcopt.reporting.figures import Plot

        return Plot(f"{self.name}-figure-{name}", " ".join([caption, self.conditions, *self.doubts]), figure)

    def status_table(self) -> Table:
        statuses = ("optimal", "feasible", "no_solution", "skipped", "error")
        late = bool(self.all.late.any())
        groups = list(self.by_label(self.all))
        if len(groups) > len(METHODS):  # a grid of parameters
            groups = list(self.all.groupby(self.all.label.map({label: t.name for label, t in self.titles.items()})))
        rows: list[Row] = [
            [
                label,
                str(len(runs)),
                *(str((runs.status == status).sum()) for status in statuses),
                timed(f"{runs.cpu_s.sum():.1f}", runs.machine),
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


def _limits(runs: pd.DataFrame) -> str:
    limits = [f"{either(runs.time_limit.dropna())} s"] if runs.time_limit.notna().any() else []
    limits += [counted(runs.iterations.dropna(), "generation")] if runs.iterations.notna().any() else []
    return " or ".join(limits) or "none"


def _range(values: pd.Series) -> str:
    return " to ".join(f"{end:,}" for end in sorted({values.min(), values.max()})) if len(values) else "unknown"
