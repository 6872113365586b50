"""From whatever the user has to a series of snapshots."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from pathlib import Path
from typing import Any

from shcopt.io.assemble import OWN_ATTRIBUTES
from shcopt.io.convert import is_networkx
from shcopt.io.files import PathLike, decode, plain_name, read_named
from shcopt.io.formats.foreign import refuse_binary
from shcopt.io.formats.registry import FORMATS, READERS, TABLES, detect_format, reader
from shcopt.io.frames import as_pandas, is_frame
from shcopt.io.problem_options import request_of
from shcopt.io.snapshots.columns import Timing
from shcopt.io.snapshots.dates import ORDERS
from shcopt.io.snapshots.graphs import Graphs
from shcopt.io.snapshots.rows import from_attributes, from_frame, from_table
from shcopt.io.snapshots.snapshot import Series
from shcopt.io.snapshots.times import in_natural_order
from shcopt.io.snapshots.windowed import Windowed
from shcopt.io.tables.table import Table, TextTable
from shcopt.io.tables.xlsx import Sheet, is_workbook
from shcopt.io.vertex_rows import is_path
from shcopt.problem.errors import InputError, unknown, warn
from shcopt.problem.instance import Instance

BY_VERTEX = ("precolouring", "communities", "thresholds", "values", "start")
ONE_EACH = "Give a file for each snapshot, or rows with a column of times"
UNREAD = {  # by format: the sign of a way of writing times that isn't read, and its name
    "pajek": (r"(?m)^[ \t]*[0-9].*\[[0-9]+(?:[-,][0-9*]+)*\]", "Pajek's time intervals aren't read"),
    "json": (r"""\A\s*\[\s*\{\s*"(?:directed|nodes|links|graph|multigraph)\"""", "a list of graphs isn't read"),
}
BLOCKS = re.compile(r"\n[^\n#%]*\S[^\n#%]*\n[ \t]*\n+[ \t]*[^\s#%]")


def series_of(source: Any, options: Mapping[str, Any]) -> Series:
    """`options` are the keywords of `Timing` and of `read_instance`."""
    timing = Timing(*map(options.get, Timing._fields))
    if timing.date_order not in (None, *ORDERS):
        raise unknown("order of dates", str(timing.date_order), ORDERS)
    wanted = {key: options[key] for key in BY_VERTEX if isinstance(options.get(key), str)}
    if all(options.get(key) is None for key in ("precolouring", "hubs", "random")):
        wanted["precolouring"] = OWN_ATTRIBUTES[0]
    name = options.get("name")
    if is_frame(source):
        name, request = name or "edges", request_of(options)
        timed = from_frame(as_pandas(source), name, options.get("columns"), timing, request)
        return Windowed(timed, name, name, timing, request, wanted)
    if is_path(source):
        return _of_file(source, timing, options, wanted)
    if is_networkx(source) or isinstance(source, Instance | Set) or not isinstance(source, Iterable):
        raise InputError(
            f"expected graphs in their order, or a path or a data frame of rows with times, not one "
            f"{type(source).__name__}" + ". nx.to_pandas_edgelist makes a graph's edges into rows" * is_networkx(source)
        )
    _refuse_timing(timing, "each of these is a snapshot already")
    name = name or "graph"
    if isinstance(source, Mapping):
        return Graphs(name, source.items, False, options, wanted)
    if isinstance(source, Sequence) and source and all(map(is_path, source)):
        pipes = any(os.path.exists(path) and not os.path.isfile(path) for path in source)
        items = list(zip(_file_times(source), source, strict=True))
        return Graphs(name, items.__iter__, pipes, options, wanted)
    return Graphs(name, lambda: enumerate(source), isinstance(source, Iterator), options, wanted)


def _refuse_timing(timing: Timing, why: str) -> None:
    for key, value in timing._asdict().items():
        if value is not None:
            raise InputError(f"--{key.replace('_', '-')} is for one table of rows with times, and {why}")


def _file_times(paths: Sequence[PathLike]) -> list[str]:
    """The files' names, without their folders and endings if they differ without those."""
    given = [os.fspath(path) for path in paths]
    times = [plain_name(path).stem for path in given]
    times = times if len(set(times)) == len(set(given)) else given
    if given == sorted(given) and (natural := in_natural_order(times)) != times:
        early, late = next(pair for pair in zip(times, natural, strict=True) if pair[0] != pair[1])
        warn(f"the files are taken in the order given, with {early} before {late}. A shell's * sorts them so")
    return times


def _of_file(path: PathLike, timing: Timing, options: Mapping[str, Any], wanted: Mapping[str, str]) -> Series:
    format, request = options.get("format"), request_of(options)
    if format is not None and (format := format.lower()) not in FORMATS:
        raise unknown("format", format, FORMATS)
    if Path(path).is_dir():
        raise InputError(f"{path}: this is a folder. Give its files, in their order")
    place, (data, file) = str(path), read_named(path)
    refuse_binary(data, place)
    name, text = (
        options.get("name") or (file.suffix[1:] if file.stem == "out" and "_" in file.suffix else file.stem),
        "",
    )
    table: Table
    if format == "xlsx" or is_workbook(data):
        table = Sheet(data, place, options.get("sheet"), usual=("edges", "links", "edge list"))
    else:
        text = decode(data, place, options.get("encoding"))
        format = format or detect_format(text, place, file.suffix.lower(), edges=True)
        if format in UNREAD and re.search(UNREAD[format][0], text):
            raise InputError(f"{place}: {UNREAD[format][1]}. {ONE_EACH}")
        if format == "dl":
            return _of_matrices(text, name, place, timing, options, wanted)
        if format in READERS:
            timed = from_attributes(reader(format)(text, place), place, timing)
            return Windowed(timed, name, place, timing, request, wanted)
        table = TextTable(text, place, options.get("delimiter") or TABLES.get(format))
    try:
        timed = from_table(table, options.get("header"), options.get("columns"), timing, request)
    except InputError as error:
        if timing.time is None and re.search("(?:the|no) times", str(error)) and BLOCKS.search(text):
            raise InputError(f"{error}. Blocks or matrices one below another aren't read as snapshots") from None
        raise
    return Windowed(timed, name, place, timing, request, wanted)


def _of_matrices(
    text: str, name: str, place: str, timing: Timing, options: Mapping[str, Any], wanted: Mapping[str, str]
) -> Series:
    from shcopt.io.formats.ucinet import matrices_in

    _refuse_timing(timing, f"each matrix in {place} is a snapshot")
    graphs, times = matrices_in(text, place)
    series = Graphs(name, lambda: zip(times, graphs, strict=True), False, options, wanted)
    series.reading = [f"{place}: a snapshot for each of its {len(times):,} matrices, from {times[0]} to {times[-1]}"]
    return series
