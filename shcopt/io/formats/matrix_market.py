"""Matrix Market: a square matrix, sparse or dense, whose entries other than zero are the edges."""

import io
import re

import numpy as np
from numpy.typing import NDArray

from shcopt.io.graph import RawGraph, matrix_graph
from shcopt.io.lines import Lines, is_whole, shown
from shcopt.problem.errors import InputError
from shcopt.problem.instance import numbered
from shcopt.problem.limits import check_limit


def read_matrix_market(text: str, place: str) -> RawGraph:
    lines = Lines(text, place)
    banner: list[str] = []
    for line in lines:
        if re.match(r"%+\s*matrixmarket", line, re.IGNORECASE):
            banner = line.lower().split()
        elif not line.startswith(("%", "#")):
            break
    else:
        raise InputError(f"{place}: the file is truncated: there is no line of sizes")
    dense, sizes = "array" in banner, line.split()
    if len(sizes) != (2 if dense else 3) or not all(map(is_whole, sizes)):
        raise lines.error(f"expected 'ROWS COLUMNS{'' if dense else ' ENTRIES'}', not {shown(line)}")
    n = int(sizes[0])
    check_limit("vertices", n, lines.place())
    if n != int(sizes[1]):
        raise lines.error(f"an adjacency matrix is square, but this one is {n} by {sizes[1]}")
    if dense:
        edges, values = _dense(lines, n, banner)
    else:
        check_limit("edges", int(sizes[2]), lines.place())
        edges, values = _sparse(lines, n, int(sizes[2]), banner)
    weighted = bool(((values != 0) & (values != 1)).any())
    edges = edges[values != 0]
    return (
        matrix_graph(numbered(n), edges, weighted)
        if "general" in banner
        else RawGraph(numbered(n), edges, False, weighted)
    )


def _sparse(lines: Lines, n: int, count: int, banner: list[str]) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    values = [np.empty(0)]
    columns = (2, 3) if "complex" in banner else (2,)
    for line in lines:
        if line.startswith(("%", "#")):
            continue
        before = lines.edge_count
        stretch = lines.take_edges("'ROW COLUMN [VALUE]'")
        if "pattern" in banner or not lines.has_values:
            values.append(np.ones(lines.edge_count - before))
            continue
        try:
            values.append(np.abs(np.loadtxt(io.StringIO(stretch), comments=None, usecols=columns, ndmin=2)).sum(axis=1))
        except ValueError:
            rows = (row.split()[2:] for row in stretch.split("\n") if row)
            bad = next((i for i, row in enumerate(rows) if len(row) < len(columns) or _value(row[0]) is None), 0)
            raise lines.error("the entry's value is missing or not a number", lines.edge_offset(before + bad)) from None
    if lines.edge_count < count:
        raise lines.truncated(lines.edge_count, count, "entries")
    if lines.edge_count > count:
        raise lines.error(f"more entries than the {count:,} in the header", lines.edge_offset(count))
    edges = lines.edges()
    lines.check_ends(edges, 1, n)
    return edges - 1, np.concatenate(values)


def _dense(lines: Lines, n: int, banner: list[str]) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    values: list[float] = []
    for line in lines:
        if not line.startswith(("%", "#")):
            parts = [_value(word) for word in line.split()]
            numbers = [abs(part) for part in parts if part is not None]
            if len(numbers) < len(parts):
                raise lines.error(f"expected a number, not {shown(line)}")
            values += [sum(numbers)] if "complex" in banner else numbers
    skew = int("skew-symmetric" in banner)
    count = n * n if "general" in banner else (n - skew) * (n - skew + 1) // 2
    if len(values) < count:
        raise lines.truncated(len(values), count, "entries")
    if len(values) > count:
        raise lines.error(f"more entries than the {count:,} that the header implies")
    columns, rows = np.divmod(np.arange(count), max(n, 1)) if "general" in banner else np.triu_indices(n, skew)
    return np.column_stack((rows, columns)), np.array(values)


def _value(word: str) -> float | None:
    try:
        return float(word)
    except ValueError:
        return None
