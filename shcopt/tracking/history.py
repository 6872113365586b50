"""The results of all the snapshots, and who was in which class when."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, overload

from shcopt.problem.errors import InputError
from shcopt.problem.result import Result
from shcopt.reporting import snapshots
from shcopt.reporting.snapshots import Step

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from shcopt.reporting.tables import Table


@dataclass(frozen=True, eq=False, repr=False)
class Tracking(Sequence[Result]):
    """A `Result` for each snapshot, in the order of `times`. Each one's "optimal" is given the snapshot before.

    `reading` says how rows with times were understood.
    """

    _steps: Sequence[Step]
    _colours: tuple[str, ...]
    _labels: Mapping[str, Any]  # the caller's objects for the colours
    _move_cost: Fraction | None
    reading: tuple[str, ...] = ()
    interrupted: bool = False

    def __len__(self) -> int:
        return len(self._steps)

    @overload
    def __getitem__(self, i: int) -> Result: ...
    @overload
    def __getitem__(self, i: slice) -> "Tracking": ...
    def __getitem__(self, i: int | slice) -> "Result | Tracking":
        return replace(self, _steps=self._steps[i]) if isinstance(i, slice) else self._steps[i].result

    def __repr__(self) -> str:
        moves = sum(result.moves or 0 for result in self)
        return f"<Tracking of {len(self):,} snapshots in {len(self._colours)} classes: {moves:,} moves>"

    @property
    def times(self) -> list[Any]:
        """Where each window begins, as text; the files' names; your mapping's keys; or else 0, 1, …"""
        return [step.time for step in self._steps]

    def items(self) -> Iterator[tuple[Any, Result]]:
        return zip(self.times, self, strict=True)

    def summary(self) -> "pd.DataFrame":
        """A row for each snapshot: its `time`, the fields of its record, and any `note`."""
        import pandas as pd

        from shcopt.reporting.frames import WHOLE_OR_MISSING

        frame = pd.DataFrame(list(map(snapshots.record, self._steps)))
        whole = [name for name in (*WHOLE_OR_MISSING, "moves") if "bound" not in name and name in frame]
        return frame.astype(dict.fromkeys(whole, "Int64"))

    def by_vertex(self) -> "pd.DataFrame":
        """A row for each of your nodes and a column for each time, with its label, or None while it is absent."""
        import numpy as np
        import pandas as pd

        names, colours = snapshots.memberships(self._steps)
        nodes = self._nodes()
        labels = np.fromiter([*self._own_labels(), None], object)
        index = pd.Index([nodes[name] for name in names], name="vertex", tupleize_cols=False)
        return pd.DataFrame(labels[colours.T], index, pd.Index(self.times, name="time", tupleize_cols=False), object)

    def moves(self) -> "pd.DataFrame":
        """Who moved when: `vertex`, `time`, `from` and `to`."""
        import pandas as pd

        nodes, labels = self._nodes(), self._own_labels()
        rows = [(nodes[name], time, labels[old], labels[new]) for name, time, old, new in snapshots.moves(self._steps)]
        return pd.DataFrame(rows, columns=list(snapshots.MOVE_COLUMNS))

    def draw(self, ax: "Axes | None" = None) -> "Axes":
        """The flow between classes, on these Matplotlib axes or on new ones."""
        from shcopt.reporting.flows import draw_flows

        if ax is not None and not hasattr(ax, "scatter"):
            raise InputError(f"ax takes one Matplotlib Axes, not {type(ax).__name__}")
        return draw_flows(ax, self._steps, self._colours)

    def to_latex(self, *, label: str | None = None, caption: str | None = None) -> str:
        """The table with a row for each snapshot. `caption` is plain text."""
        from shcopt.reporting import latex

        if label is not None:
            latex.check_label(label)
        return latex.to_latex(self._table().titled(label, caption))

    def _repr_html_(self) -> str:
        from shcopt.reporting.tables import to_html

        return to_html(self._table())

    def _table(self) -> "Table":
        return snapshots.snapshot_table(self._steps, self._move_cost)

    def _own_labels(self) -> list[Any]:
        return [self._labels.get(name, name) for name in self._colours]

    def _nodes(self) -> dict[str, Any]:
        nodes: dict[str, Any] = {}
        for result in self:
            if result._colours is not None:
                nodes.update(zip(result._vertex_names, result._in_own_terms()[0], strict=True))
        return nodes
