"""Which runs share a column of a table or a line of a figure, and what it is called."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from shcopt.methods import METHODS, MILP, SOLVER_OPTIONS, label
from shcopt.problem.record import Record
from shcopt.solvers import SOLVERS

Settings = tuple[tuple[str, str], ...]  # names and values, as they are printed


class Column(NamedTuple):
    """Runs share a column only if they differ in nothing but instance, ρ, seed and target."""

    method: str
    solver: str | None
    settings: Settings  # limits and parameters
    options: Settings  # the solver's own
    label: str | None

    @classmethod
    def of(cls, run: Record) -> "Column":
        parameters = dict(run.parameters)
        if parameters.get("ties") == "any":  # as when nobody chose
            del parameters["ties"]
        options = parameters.pop(SOLVER_OPTIONS, {}) if run.solver else {}
        limits = {"limit": run.time_limit, "iterations": run.iterations, "threads": run.threads}
        return cls(run.method, run.solver, _printed(limits, parameters), _printed(options), run.label)

    @property
    def name(self) -> str:
        return self.label or label(self.method)


class Title(NamedTuple):
    name: str
    details: Settings = ()  # a solver is a value without a name

    @property
    def within(self) -> str:
        return ", ".join(f"{name}={value}" if name else value for name, value in self.details)

    def __str__(self) -> str:
        return f"{self.name} ({self.within})" if self.details else self.name


def in_order(columns: Sequence[Column], provers: Collection[Column]) -> list[Column]:
    """Exact methods first, and ours before a user's; then as they first appear, with a grid in order of its values."""
    places = {name: place for place, name in enumerate(METHODS)}
    firsts: dict[tuple[str | None, ...], int] = {}

    def place(column: Column) -> tuple[Any, ...]:
        kind = column.method, column.label, column.solver
        seen = [firsts.setdefault(kind[:length], len(firsts)) for length in (1, 2, 3)]
        values = [[(name, *_value(text)) for name, text in own] for own in (column.options, column.settings)]
        return column not in provers, places.get(column.method, len(places)), seen, values

    return sorted(dict.fromkeys(columns), key=place)


def titles(columns: Sequence[Column]) -> dict[str, Title]:
    """A title for each, in the same order, by its text. No two are the same."""
    found: dict[str, Title] = {}
    for number, column in enumerate(columns, 1):
        title = Title(column.name, tuple(_details(column, columns)))
        while str(title) in found:  # a user's label is another column's title
            title = title._replace(details=(*title.details, ("", f"#{number}")))
        found[str(title)] = title
    return found


def _details(column: Column, columns: Sequence[Column]) -> Iterator[tuple[str, str]]:
    """What tells it from others of its name; and, unless a label stands for them, the settings that aren't defaults."""
    namesakes = [other for other in columns if other.name == column.name]
    if any(other.method != column.method for other in namesakes):
        yield "", column.method
    if column.solver:
        solver = SOLVERS.get(column.solver, column.solver)
        if solver.lower() not in (column.label or "").lower() or len({other.solver for other in namesakes}) > 1:
            yield "", solver
    siblings = [other for other in namesakes if (other.method, other.solver) == (column.method, column.solver)]
    parameters = METHODS[column.method].parameters if column.method in METHODS else MILP if column.solver else ()
    # Watching a run doesn't change it, so that needn't lengthen its title.
    defaults = {p.name: _plain(p.default) for p in parameters if p.name != "diagnostics" and not column.label}
    for name, value in column.settings:
        if defaults.get(name, value) != value or any((name, value) not in other.settings for other in siblings):
            yield name, value
    # If another title shows an option, a label without it would seem not to have it.
    shown = {option for other in columns if not other.label for option in other.options}
    for option in column.options:
        if option in shown or any(option not in other.options for other in siblings):
            yield option


def _printed(*settings: Mapping[str, Any]) -> Settings:
    return tuple(sorted((name, _plain(value)) for some in settings for name, value in some.items()))


def _plain(value: object) -> str:
    if isinstance(value, float) and float(f"{value:g}") == value:
        return f"{value:g}"
    return str(value).lower() if isinstance(value, bool | None) else str(value)


def _value(text: str) -> tuple[float, str]:
    try:
        return float(text), text
    except ValueError:
        return 0.0, text
