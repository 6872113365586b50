"""UCINET DL: full and half matrices, edge lists and node lists, of one mode or two, in one level or several."""

import operator
import re
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from shcopt.io.choice import OPEN, Candidate, choose
from shcopt.io.edge_data import EdgeData, held, sole_value
from shcopt.io.graph import RawGraph, graph_size, matrix_graph, same_graph, two_mode_names
from shcopt.io.lines import is_whole, shown
from shcopt.io.problem_options import SIMPLE, Request
from shcopt.io.tables.matrix import entry_value, entry_weight
from shcopt.problem.errors import InputError, unknown
from shcopt.problem.limits import check_limit

WORD = re.compile(r'"([^"\n]*)"|([^\s,]+)')
SECTION = re.compile(r"(?i)\b(?:(row|col|column|level|matrix)\s+)?labels\s*:|\bdata\s*:")
EMBEDDED = re.compile(r"(?i)\b(?:(row|col|column)\s+)?labels\s*=?\s*embedded\s*:?|\bembedded\b")
FORMS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
FORMS |= {f"{kind[0]}l{modes}": f"{kind}list{modes}" for kind in ("edge", "node") for modes in "12"}

Line = tuple[int, list[str]]
Entry = tuple[int, int, str, int]  # row, column, value and line


def read_ucinet(text: str, place: str, level: str | None = None, request: Request = SIMPLE) -> RawGraph:
    """`level` picks one of several matrices, by name or by position from 1. They may also be taken as layers."""
    graphs, names = matrices_in(text, place)
    if level is None and request.layer is not None:
        return _as_layers(graphs, names)
    for i, graph in enumerate(graphs):
        others = [shown(name) for name in names[:i] + names[i + 1 :]]
        graph.unused += [f"the matrix {name} (--sheet picks one, and --layer layer takes all)" for name in others[:1]]
        graph.unused += [f"the matrix {name}" for name in others[1:]]
    if level is not None:
        for i, name in enumerate(names):
            if level.lower() in (name.lower(), str(i + 1)):
                return graphs[i]
        raise unknown("matrix", level, names)
    candidates = [
        Candidate(f"the matrix {shown(name)}", f"--sheet {i + 1}", OPEN, partial(graphs.__getitem__, i), plain=True)
        for i, name in enumerate(names)
    ]
    same = same_graph if request.simple else operator.is_
    doubt = "its matrices differ, and --layer layer would take each as a layer"
    return choose(place, candidates, graph_size, same, doubt)[0]


def matrices_in(text: str, place: str) -> tuple[list[RawGraph], list[str]]:
    """The graph of each matrix, and its label or else its position."""
    file = _File(text, place)
    graphs = file.graphs()
    return graphs, [*file.levels, *map(str, range(len(file.levels) + 1, len(graphs) + 1))][: len(graphs)]


def _as_layers(graphs: list[RawGraph], names: list[str]) -> RawGraph:
    rows = [(graph, name, i) for graph, name in zip(graphs, names, strict=True) for i in range(len(graph.edges))]
    values = {"weight": [w for graph in graphs for w in graph.data.values("weight")], "layer": [row[1] for row in rows]}
    return RawGraph(
        graphs[0].vertices,
        np.concatenate([graph.edges for graph in graphs]),
        any(graph.directed for graph in graphs),
        held(values, lambda i: rows[i][0].data.row(rows[i][2])),
        undirected=graphs[0].undirected,
        both_ways=np.array([graph.both_ways for graph, _, _ in rows], bool),
    )


def _entries(entries: list[Entry]) -> tuple[NDArray[np.int64], EdgeData]:
    data = sole_value([entry_weight(entry[2]) for entry in entries], lambda i: f"line {entries[i][3]}")
    return np.array([entry[:2] for entry in entries], np.int64).reshape(-1, 2), data


def _words(text: str) -> list[str]:
    return [quoted.strip() or word for quoted, word in WORD.findall(text)]


class _Side:
    """The rows or the columns. A label takes the next free number when it is first seen."""

    def __init__(self, count: int, labels: list[str], embedded: bool, place: str) -> None:
        self.count, self.embedded = count, embedded
        self.numbers = {label: v for v, label in enumerate(labels)}
        if labels and not len(self.numbers) == len(labels) == count:
            raise InputError(f"{place}: there are {len(self.numbers):,} different labels for {count:,} vertices")

    def number(self, word: str, place: str) -> int:
        numbered = not self.embedded and is_whole(word)
        v = int(word) - 1 if numbered else self.numbers.setdefault(word, len(self.numbers))
        if not 0 <= v < self.count:
            raise InputError(f"{place}: {shown(word)} is not among the {self.count:,} vertices in the header")
        return v

    def names(self) -> tuple[str, ...]:
        spare = (name for v in range(len(self.numbers), 2 * self.count) if (name := str(v + 1)) not in self.numbers)
        return (*self.numbers, *(next(spare) for _ in range(self.count - len(self.numbers))))


class _File:
    def __init__(self, text: str, place: str) -> None:
        self.place = place
        if not (data := re.search(r"(?i)\bdata\s*:", text)):
            raise InputError(f"{place}: the file is truncated: a UCINET DL file needs a 'DATA:' line")
        top = text.count("\n", 0, data.end()) + 1
        numbered_lines = enumerate(text[data.end() :].split("\n"), top)
        self.lines: list[Line] = [(number, words) for number, line in numbered_lines if (words := _words(line))]

        head = text[: data.start()]
        embedded = {side.lower()[:3] for side in EMBEDDED.findall(head)}
        settings = r"(?i)\b(n|nr|nc|nm|format|diagonal)\s*=\s*(\w+)|\b(diagonal)\s+(absent|present)"
        self.settings = {(a or c).lower(): (b or d).lower() for a, b, c, d in re.findall(settings, head)}
        first, *sections = SECTION.split(re.sub(settings, "", EMBEDDED.sub("", head)))
        self.settings |= {key.lower(): value.lower() for key, value in re.findall(r"(\w+)\s+(?=(\w+))", first)}
        labels = {
            (kind or "").lower()[:3]: _words(body) for kind, body in zip(sections[::2], sections[1::2], strict=True)
        }
        self.levels = labels.get("lev") or labels.get("mat", [])
        form = self.settings.get("format", "fullmatrix")
        self.form = FORMS.get(form, form)
        if self.form not in FORMS.values():
            raise InputError(f"{place}: {unknown('DL format', form, FORMS.values())}")

        self.rows, self.columns = (
            _Side(self._count(key, "n"), labels.get(side) or labels.get("", []), bool(embedded & {side, ""}), place)
            for key, side in (("nr", "row"), ("nc", "col"))
        )
        alike = self.rows.numbers and self.rows.numbers == self.columns.numbers
        self.two_mode = "n" not in self.settings and not alike
        if not self.two_mode and "list" in self.form:
            self.columns = self.rows

    def _count(self, *keys: str) -> int:
        given = next((self.settings[key] for key in keys if key in self.settings), "")
        if not is_whole(given) or not int(given):
            raise InputError(f"{self.place}: the header needs N = VERTICES, or NR and NC, and counts from 1 up")
        check_limit("vertices", int(given), self.place)
        return int(given)

    def graphs(self) -> list[RawGraph]:
        levels = list(self._lists() if "list" in self.form else self._matrices())
        rows, columns = self.rows.names(), self.columns.names()
        graphs = []
        for entries in levels:
            edges, data = _entries(entries)
            if self.two_mode:
                graphs.append(RawGraph(two_mode_names(rows, columns), edges + np.array([0, len(rows)]), data=data))
            elif "half" in self.form:
                graphs.append(RawGraph(rows, edges, data=data, undirected=True))
            else:
                if self.rows.numbers and self.columns.numbers.keys() == self.rows.numbers.keys():
                    edges[:, 1] = np.array([self.rows.numbers.get(name, v) for v, name in enumerate(columns)])[
                        edges[:, 1]
                    ]
                values = np.array([entry_value(entry[2]) for entry in entries])
                graphs.append(matrix_graph(rows if self.rows.numbers else columns, edges, data, values))
        return graphs

    def _value(self, word: str, line: int) -> float:
        if (value := entry_value(word)) is None:
            raise InputError(f"{self.place}, line {line}: expected a number, not {shown(word)}")
        return value

    def _lists(self) -> Iterator[list[Entry]]:
        entries: list[Entry] = []
        count = 0
        for line, words in self.lines:
            place = f"{self.place}, line {line}"
            if words in (["!"], ["|"]):  # between levels
                yield entries
                entries = []
                continue
            edge = self.form.startswith("edge")
            value = words[2] if edge and len(words) > 2 else "1"
            present = self._value(value, line)
            u, heads = self.rows.number(words[0], place), words[1 : 2 if edge else None]
            entries += [(u, v, value, line) for word in heads for v in [self.columns.number(word, place)] if present]
            check_limit("edges", count := count + len(heads), place)
        if entries or not count:
            yield entries

    def _matrices(self) -> Iterator[list[Entry]]:
        stream = ((line, word) for line, words in self.lines for word in words)
        absent = self.settings.get("diagonal") == "absent"

        def take() -> tuple[int, str]:
            if (found := next(stream, None)) is None:
                raise InputError(f"{self.place}: the file is truncated: it ends before its matrix does")
            return found

        for _ in range(self._count("nm") if "nm" in self.settings else 1):
            entries = []
            for _ in range(self.columns.count * self.columns.embedded):
                self.columns.number(take()[1], self.place)
            for i in range(self.rows.count):
                u = self.rows.number(take()[1], self.place) if self.rows.embedded else i
                for v in range(
                    i * (self.form == "upperhalf"), i + 1 if self.form == "lowerhalf" else self.columns.count
                ):
                    if not (absent and v == i):
                        line, word = take()
                        if word != "0" and self._value(word, line):
                            entries.append((u, v, word, line))
                check_limit("edges", len(entries) // (1 if self.two_mode else 2), self.place)
            yield entries
        if extra := next(stream, None):
            raise InputError(f"{self.place}, line {extra[0]}: more numbers than the header's N and NM allow")
