"""The results store: one SQLite file, with each run committed as it ends. docs/formats.md describes it."""

import hashlib
import json
import os
import sqlite3
import zlib
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from shcopt.library.cells import cell_of_record
from shcopt.problem.description import at_rho
from shcopt.problem.errors import InputError, RunError, warn
from shcopt.problem.record import FIELDS
from shcopt.problem.result import Result

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"SHCO")
FILE_NAME = "results.sqlite"
JSON_FIELDS = ("parameters", "instance_meta", "versions", "trace", "details")
BULKY = ("trace", "details")  # kept with the colouring, apart from the rest, so that reading all runs is quick
SLIM = tuple(name for name in FIELDS if name not in BULKY)
ORIGIN = ("system", "memory", "date")  # where and when a run was made: for reports, and no part of its record
STORED = (*SLIM, *ORIGIN)
COLUMNS = ", ".join(f'"{name}"' for name in STORED)
SCHEMA = f"""
    BEGIN;
    CREATE TABLE runs (key TEXT PRIMARY KEY, {COLUMNS});
    CREATE INDEX runs_by_cell ON runs (instance_hash, rho_exact);
    CREATE TABLE bulk (key TEXT PRIMARY KEY, trace TEXT, details TEXT, colours BLOB, names TEXT);
    CREATE TABLE names (digest TEXT PRIMARY KEY, names BLOB);
    CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT);
    PRAGMA application_id = {APPLICATION_ID};
    PRAGMA user_version = {FORMAT_VERSION};
    COMMIT;
"""
KEYS_A_QUERY = 900
Names = tuple[tuple[str, ...], tuple[str, ...]]


class Store:
    """The runs kept in a folder, or in memory if the folder is None. One writer at a time; any number of readers.

    SQLite's plain journal is used rather than its write-ahead log, which fails on a cluster's network disk.
    """

    def __init__(self, folder: str | os.PathLike[str] | None, write: bool = False) -> None:
        self.folder = None if folder is None else Path(folder)
        self._place = "the store in memory" if self.folder is None else str(self.folder / FILE_NAME)
        self._connections: list[sqlite3.Connection] = []
        self._names = lru_cache(maxsize=8)(self._read_names)
        try:
            with self._explained():
                self._db = self._connect(write)
                self._check_format(write or self.folder is None)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        while self._connections:
            self._connections.pop().close()

    def statuses(self, keys: Sequence[str]) -> list[str | None]:
        """Each run's status, or None where the store lacks it."""
        found: dict[str, str] = {}
        for start in range(0, len(keys), KEYS_A_QUERY):
            some = keys[start : start + KEYS_A_QUERY]
            found.update(self._query(f"SELECT key, status FROM runs WHERE key IN (?{', ?' * (len(some) - 1)})", *some))
        return list(map(found.get, keys))

    def get(self, key: str) -> Result | None:
        rows = self._query(f"{self._select} WHERE key = ?", key)
        return self._result(rows[0]) if rows else None

    def results(self, without: Container[str] = ()) -> Iterator[Result]:
        """Every record but those with these keys, oldest first.

        They are read a page at a time, so that a slow reader never holds up the writer.
        """
        last = 0
        while rows := self._query(f"{self._select} WHERE runs.rowid > ? ORDER BY runs.rowid LIMIT 200", last):
            yield from (self._result(row) for row in rows if row[1] not in without)
            last = rows[-1][0]

    def frame(self) -> "pd.DataFrame":
        """A row for each run, oldest first. JSON fields stay text, and `trace` and `details` are left out."""
        import pandas as pd

        query = f"SELECT key, {self._selected(STORED)} FROM runs ORDER BY rowid"
        with self._explained():
            cursor = self._db.execute(query)
            columns = [column[0] for column in cursor.description]
            shared: dict[str, str] = {}  # most text repeats from row to row, so keep one copy of each
            rows = [tuple(shared.setdefault(v, v) if type(v) is str else v for v in row) for row in cursor]
        return _with_best_known(pd.DataFrame.from_records(rows, columns=columns))

    def texts(self, field: str, keys: Sequence[str]) -> Iterator[tuple[str, str]]:
        """The key and the JSON of `trace` or `details`, for each of these runs in their order."""
        assert field in BULKY
        for start in range(0, len(keys), KEYS_A_QUERY):
            some = keys[start : start + KEYS_A_QUERY]
            found = dict(self._query(f"SELECT key, {field} FROM bulk WHERE key IN (?{', ?' * (len(some) - 1)})", *some))
            yield from ((key, found[key]) for key in some)

    def repeats(self, fields: Sequence[str]) -> list[tuple[str, list[str]]]:
        """Each set of runs that agree in these fields, of which `method` is one: the method, and keys oldest first."""
        query = f"SELECT method, group_concat(rowid || ' ' || key) FROM runs GROUP BY {', '.join(fields)}"
        sets = []
        for method, runs in self._query(f"{query} HAVING count(*) > 1"):
            numbered = sorted((int(number), key) for number, key in map(str.split, runs.split(",")))
            sets.append((method, [key for _, key in numbered]))
        return sets

    def note(self, name: str) -> Any:
        rows = self._query("SELECT value FROM notes WHERE name = ?", name)
        return json.loads(rows[0][0]) if rows else None

    def notes(self, prefix: str) -> dict[str, Any]:
        """The notes whose names begin so, by the rest of their names."""
        rows = self._query("SELECT name, value FROM notes WHERE substr(name, 1, ?) = ?", len(prefix), prefix)
        return {name.removeprefix(prefix): json.loads(value) for name, value in rows}

    def set_note(self, name: str, value: Any) -> None:
        self.set_notes({name: value})

    def set_notes(self, notes: Mapping[str, Any]) -> None:
        rows = [(name, json.dumps(value)) for name, value in notes.items()]
        with self._explained(), self._db:
            self._db.executemany("REPLACE INTO notes VALUES (?, ?)", rows)

    def add(self, key: str, result: Result) -> None:
        self.add_many([(key, result)])

    def add_many(self, runs: Iterable[tuple[str, Result]]) -> None:
        """Commit all these runs or none. A run replaces any with the same key."""
        with self._explained(), self._db:
            for key, result in runs:
                slim, bulky = ([_encoded(result, name) for name in names] for names in (SLIM, BULKY))
                slim += result._origin or [None] * len(ORIGIN)
                self._db.execute(f"REPLACE INTO runs (key, {COLUMNS}) VALUES (?{', ?' * len(slim)})", (key, *slim))
                colours = digest = None
                if result._colours is not None:
                    colours = zlib.compress(result._colours.astype("<i4").tobytes(), 1)
                    digest, names = _packed((result._vertex_names, result._colour_names))
                    self._db.execute("INSERT OR IGNORE INTO names VALUES (?, ?)", (digest, names))
                self._db.execute("REPLACE INTO bulk VALUES (?, ?, ?, ?, ?)", (key, *bulky, colours, digest))

    def set_field(self, name: str, values: Mapping[str, Any]) -> None:
        """Set one field, that is no part of a run's key, in those of the runs with these keys that are stored."""
        assert name in SLIM
        change = f'UPDATE runs SET "{name}" = ?1 WHERE key = ?2 AND "{name}" IS NOT ?1'
        with self._explained(), self._db:
            self._db.executemany(change, ((value, key) for key, value in values.items()))

    def execute(self, sql: str, *values: object) -> list[Any]:
        """Run one statement and commit it."""
        with self._explained(), self._db:
            return self._db.execute(sql, values).fetchall()

    def keys_above(self, instance_hash: str, rho_exact: str, score: int) -> list[str]:
        query = "SELECT key FROM runs WHERE instance_hash = ? AND rho_exact = ? AND happy > ?"
        return [key for (key,) in self._query(query, instance_hash, rho_exact, score)]

    def refute_bounds(self, instance_hash: str, rho_exact: str) -> list[str]:
        """Turn each run whose bound a stored or best known colouring beats into an error, and say why."""
        cell = "FROM runs WHERE instance_hash = ? AND rho_exact = ?"
        [(best, finder)] = self._query(f"SELECT max(coalesce(score, happy)), method {cell}", instance_hash, rho_exact)
        [(known,)] = self._query(f"SELECT max(best_known) {cell}", instance_hash, rho_exact)
        evidence = f"{finder} found {best}"
        if known is not None and (best is None or known > best):
            best, evidence = known, f"the library has a colouring with {known}"
        reasons = []
        for key, method, bound in self._query(
            f"SELECT key, method, bound {cell} AND bound < ?", instance_hash, rho_exact, best
        ):
            reasons.append(f"CONTRADICTION: {method} claimed a bound of {bound}, but {evidence}")
            with self._explained(), self._db:
                self._db.execute(
                    "UPDATE runs SET status = 'error', happy = NULL, score = NULL, bound = NULL, stop_reason = ? "
                    "WHERE key = ?",
                    (reasons[-1], key),
                )
        return reasons

    def _connect(self, write: bool) -> sqlite3.Connection:
        if self.folder is None:
            return self._open(":memory:")
        path = (self.folder / FILE_NAME).absolute()
        if not write:
            if not path.is_file():
                raise InputError(f"{self.folder}: no results store here. One is made by --out on compare or study")
            # Not read-only: after a killed writer, a reader must be able to roll the journal back.
            return self._open(path)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.folder}: can't be used as a folder for results: {error.strerror}") from None
        # An open transaction on an empty database is a portable lock, which the system frees if we are killed.
        lock = self._open(path.with_suffix(".lock"), timeout=1)
        try:
            lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise InputError(f"{self.folder}: another shcopt is writing to this store. Wait for it to end") from None
        return self._open(path)

    def _open(self, path: str | Path, timeout: float = 120) -> sqlite3.Connection:
        # Not as a URI, in which SQLite refuses the server of a Windows network path.
        self._connections.append(sqlite3.connect(path, timeout=timeout))
        return self._connections[-1]

    def _check_format(self, write: bool) -> None:
        if write and not self._query("SELECT 1 FROM sqlite_master"):
            self._db.executescript(SCHEMA)
        if self._query("PRAGMA application_id") != [(APPLICATION_ID,)]:
            raise InputError(f"{self._place}: not a shcopt results store")
        [(version,)] = self._query("PRAGMA user_version")
        if version > FORMAT_VERSION:
            raise InputError(f"{self._place}: format {version} is newer than this shcopt reads. Upgrade shcopt")
        # A field that came after the store was made is empty until a writer adds its column. Earlier releases name
        # the columns that they use, so they still open it.
        self._lacking = set(STORED) - {column[1] for column in self._query("PRAGMA table_info(runs)")}
        if write:
            for name in filter(self._lacking.__contains__, STORED):
                self._db.execute(f'ALTER TABLE runs ADD COLUMN "{name}"')
            self._lacking = set()
        self._select = (
            f"SELECT runs.rowid, key, {self._selected(FIELDS)}, colours, names FROM runs JOIN bulk USING (key)"
        )
        self._db.execute(f"PRAGMA query_only = {int(not write)}")

    def _selected(self, fields: Sequence[str]) -> str:
        return ", ".join(f'NULL AS "{name}"' if name in self._lacking else f'"{name}"' for name in fields)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                raise RunError(
                    f"{self._place}: can't write ({error}). If the disk is full, free some space and run the same "
                    "command again: the runs stored so far are safe"
                ) from None
            raise InputError(f"{self._place}: can't be used as a results store: {error}") from None

    def _query(self, sql: str, *values: object) -> list[Any]:
        with self._explained():
            return self._db.execute(sql, values).fetchall()

    def _read_names(self, digest: str) -> Names:
        vertices, colours = json.loads(
            zlib.decompress(self._query("SELECT names FROM names WHERE digest = ?", digest)[0][0])
        )
        return tuple(vertices), tuple(colours)

    def _result(self, row: tuple[Any, ...]) -> Result:
        _, _, *values, colours, digest = row
        record = dict(zip(FIELDS, values, strict=True))
        record |= {name: json.loads(record[name]) for name in JSON_FIELDS}
        record["trace"] = [tuple(point) for point in record["trace"]]
        record["best_known"] = _best_known(record["instance_hash"], record["rho_exact"], record["best_known"])
        if colours is not None:
            record["_colours"] = np.frombuffer(zlib.decompress(colours), "<i4")
            record["_vertex_names"], record["_colour_names"] = self._names(digest)
        return Result(**record)


def _best_known(instance_hash: str, rho_exact: str, stored: int | None) -> int | None:
    """The library may be newer than a store, or older. So its value is looked up whenever a run is read."""
    cell = cell_of_record(instance_hash, rho_exact)
    return stored if cell is None else max(cell.best_known, stored or 0)


def _with_best_known(frame: "pd.DataFrame") -> "pd.DataFrame":
    """Only a writer can record a false bound as an error, so one that is left here is warned of."""
    stored = [int(value) or None for value in frame.best_known.astype(float).fillna(0)]
    frame["best_known"] = list(map(_best_known, frame.instance_hash, frame.rho_exact, stored))
    false = frame[frame.bound.astype(float) < frame.best_known.astype(float)]
    for run in false.drop_duplicates(["method", "instance_hash", "rho_exact"]).itertuples():
        warn(
            f"CONTRADICTION: {run.method} claimed a bound of {run.bound:.0f} on {run.instance}"
            f"{at_rho(run.rho if run.rho_exact else None)}, but the library has a colouring with {run.best_known:.0f}"
        )
    return frame


def _encoded(result: Result, name: str) -> Any:
    value = getattr(result, name)
    return json.dumps(value, sort_keys=True) if name in JSON_FIELDS else value


@lru_cache(maxsize=2)
def _packed(names: Names) -> tuple[str, bytes]:
    text = json.dumps(names).encode()
    return hashlib.sha256(text).hexdigest()[:32], zlib.compress(text, 1)
