"""One line that names all of a source that was not used, with the flag that would use it."""

import re
import shlex
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from shcopt.io.edge_data import COLUMN, VALUE, EdgeData, Values
from shcopt.io.graph import RawGraph, counted
from shcopt.io.lines import is_whole, shown
from shcopt.io.problem_options import DIRECTIONS, Request
from shcopt.io.tables.cells import is_missing
from shcopt.io.tables.table import SAMPLE, counts_up, is_number
from shcopt.problem.errors import warn
from shcopt.problem.instance import Instance
from shcopt.problem.weights import TRUTHS

ZERO = r"[+-]?(?:0++[.,]?+|\.0)0*+(?:[eE][+-]?[0-9]++)?"
SIGNS = {  # of rows that may be no edges; each is searched for between line breaks
    "zeros": re.compile(rf"\n *+{ZERO} *+\n"),
    "negatives": re.compile(r"\n *+[-−][0.,]*+[1-9][0-9.,]*+(?:[eE][+-]?[0-9]++)? *+\n"),
    "true and false values": re.compile(r"\n *+(?i:false|f|no) *+\n"),
}
MOST_LAYERS = 1000
MOST_NAMED = 50  # a table of classes may have thousands of features


@dataclass
class Survey:
    """What one column holds."""

    first: list[str] = field(default_factory=list)  # leaving out the empty cells
    distinct: set[str] = field(default_factory=set)  # or more than MOST_LAYERS of them
    signs: set[str] = field(default_factory=set)

    def add(self, values: Values) -> None:
        if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
            values = [*values[:SAMPLE], *values[values == 0][:1], *values[values < 0][:1], *values[values != 1][:1]]
        try:
            text = "\n".join(distinct := set(values))
        except TypeError:
            values = ["" if value is None else str(value) for value in values]
            text = "\n".join(distinct := set(values))
        self.first = self.first or list(filter(None, map(str.strip, values[:SAMPLE])))
        if len(self.distinct) <= MOST_LAYERS:
            self.distinct |= set(map(str.strip, distinct)) - {""}
        self.signs |= {name for name, sign in SIGNS.items() if name not in self.signs and sign.search(f"\n{text}\n")}
        if not all(cell.lower() in TRUTHS or is_missing(cell) for cell in self.first):
            self.signs.discard("true and false values")

    @property
    def numeric(self) -> bool:
        cells = [cell.lower() for cell in self.first or self.distinct if not is_missing(cell)]
        return 2 * sum(map(is_number, cells)) > len(cells) or set() < set(cells) <= TRUTHS.keys()

    @property
    def counts_rows(self) -> bool:
        return len(self.first) > 2 and counts_up(self.first)

    @staticmethod
    def share_of_zeros(values: Values) -> float:
        counts, signs = Counter(map(str, values)), (SIGNS["zeros"], SIGNS["true and false values"])
        return sum(counts[text] for text in counts if any(sign.match(f"\n{text}\n") for sign in signs)) / len(values)

    def signs_in_words(self) -> str:
        return " and ".join(name for name in SIGNS if name in self.signs)


def surveyed(data: EdgeData, names: Iterable[str]) -> dict[str, Survey]:
    surveys = {name: Survey() for name in names}
    for block in data.blocks() if surveys else ():
        for name, survey in surveys.items():
            survey.add(block[name])
    return surveys


def column_name(name: str, kind: str = COLUMN) -> str:
    return f"{kind} {name if is_whole(name) else shown(name)}"


def with_flag(name: str, flag: str = "--weight") -> str:
    return f"{flag} {shlex.quote(name) if name.isprintable() else 'NAME'}"


def account(graph: RawGraph, request: Request, unused: dict[str, Survey], loops: int, repeats: int, place: str) -> None:
    dropped = ["directions (--neighbours out or in)"] * (graph.directed and request.neighbours == "both")
    dropped += filter(None, (_column(graph, name, survey) for name, survey in unused.items()))
    dropped += graph.unused
    dropped += [counted(loops, "loop")] * bool(loops)
    if repeats:
        arcs = ", and --neighbours out or in keeps directions" * (request.neighbours == "both" and not graph.undirected)
        dropped.append(
            f"{counted(repeats, 'repeated edge')} (--weight repeats counts them{arcs * (not graph.directed)})"
        )
    graph.reading["unused"] = dropped
    how = "reduced to a simple graph by dropping" if request.simple else "dropped"
    if parts := [*filter(None, [graph.how]), *[f"{how} {', '.join(dropped)}"] * bool(dropped)]:
        warn(f"{place}: {'; '.join(parts)}")


def losses(graph: RawGraph, instance: Instance, request: Request) -> tuple[int, int]:
    """How many rows were lost as loops, and as repeats. With weights a repeat is added, not lost."""
    proper = graph.edges[:, 0] != graph.edges[:, 1]
    rows = int(np.count_nonzero(proper))
    loops = len(proper) - rows
    if request.weight is not None:
        return loops, 0
    rows += int(np.count_nonzero(proper & graph.both_ways)) if request.neighbours != "both" else 0
    return loops, rows - (instance.m if instance.links is None else len(instance.links.tails))


def _column(graph: RawGraph, name: str, survey: Survey) -> str:
    data, values = graph.data, survey.distinct
    what, flags = column_name(name, data.kind), []
    if data.kind != COLUMN and values <= ({"1", "1.0"} if name != "layer" else set()):  # such weights say nothing
        return ""
    if survey.counts_rows and name in data.leading:
        return f"the row numbers in {what}"
    weights = survey.numeric and name in (data.find("weight"), data.find("value")) and name not in data.leading
    if survey.numeric and not data.flaw and name != "layer":
        flags.append(with_flag(name))
    words = not survey.numeric and not {value.lower() for value in values} <= DIRECTIONS.keys()
    few = 1 < len(values) <= min(MOST_LAYERS, len(graph.edges) / (1.5 if words else 4))
    if not weights and (name == "layer" or (few and (words or all(map(is_whole, values))))):
        flags.append(with_flag(name, "--layer"))
    if data.kind == VALUE and name in ("weight", "layer"):
        what = f"{name}s"
    elif weights:
        what = f"weights in {what}"
    notes = [" or ".join(flags)] * bool(flags)
    if words and data.kind == COLUMN and 2 * len(values.intersection(graph.vertices)) > len(values) > 1:
        notes = ["its cells are vertices too: --columns or --input-format adjlist would use them"]
    if survey.signs and name != "layer":
        notes.append(f"it has {survey.signs_in_words()}, so some rows may be no edges")
        notes += ["negative weights aren't supported"] * ("negatives" in survey.signs)
    return what + f" ({'; '.join(notes)})" * bool(notes)


def unused_columns(columns: Mapping[str, Values], flag: str) -> str:
    """For a table of classes, in which such a column may say which rows count."""
    named = []
    for name, values in columns.items():
        (survey := Survey()).add(values)
        signs = survey.signs_in_words() if len(survey.distinct) < 4 and not survey.counts_rows else ""
        named.append(column_name(name) + f" (it has {signs}, yet every row is taken)" * bool(signs))
    more = f" and {len(named) - MOST_NAMED:,} more" * (len(named) > MOST_NAMED)
    return f"not used: {', '.join(named[:MOST_NAMED])}{more}. {flag} picks the classes' column" * bool(named)


def first_edges(graph: RawGraph, names: Iterable[str | None], count: int = 5) -> list[list[Any]]:
    """The first rows as they were read: the two ends, and their values under these names."""
    rows = [[graph.vertices[v] for v in ends] for ends in graph.edges[:count].tolist()]
    for name in filter(None, names):
        values = (value for block in graph.data.blocks() for value in block[name])
        rows = [[*row, str(value).strip()] for row, value in zip(rows, values, strict=False)]
    return rows
