"""Several stores as one, in a temporary folder. The stores themselves are only copied."""

import json
import shutil
import sqlite3
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from urllib.parse import quote

from shcopt.methods import METHODS
from shcopt.problem.errors import InputError
from shcopt.storage.history import CURRENT, SAME_RUN, VERSION_OF, joint_history, outdated
from shcopt.storage.store import COLUMNS, FILE_NAME, Store

CLAIMS = "runs of "  # how the name of the note with a study's keys begins
BULK = "trace, details, colours, names"
OWN_KEY = "substr(key, 1, instr(key, ' ') - 1)"  # without its store's number
SETTING = "json_array(method, solver, parameters, time_limit, iterations, threads)"
# Fields that are no part of a run's key, so that stores may differ in them, and the runs that must agree in each.
SHARED = {"label": SETTING, "best_known": OWN_KEY, "lp_bound": OWN_KEY}


@contextmanager
def joined(folders: Sequence[Path]) -> Iterator[Store]:
    """Of runs with one key it has the first that was made, or if all failed or were skipped, the first."""
    names = [folder.resolve().name for folder in folders]  # no path, since a report gets passed around
    names = [f"{name} ({i})" if names.count(name) > 1 else name for i, name in enumerate(names, 1)]
    with tempfile.TemporaryDirectory(prefix="shcopt-") as place, ExitStack() as stack:
        stores = [stack.enter_context(_copied(folder, Path(place, str(i)))) for i, folder in enumerate(folders)]
        joint = stack.enter_context(Store(Path(place, "joint"), write=True))
        for store in (*stores, joint):
            store.execute("PRAGMA synchronous = OFF")
        sizes = [store.execute("SELECT count(*) FROM runs")[0][0] for store in stores]
        cautions = _join_notes(joint, dict(zip(names, stores, strict=True)))
        cautions += _join_runs(joint, stores)
        [(kept,)] = joint.execute("SELECT count(*) FROM runs")
        parts = [f"{name}: {size:,} run{'s' * (size != 1)}" for name, size in zip(names, sizes, strict=True)]
        parts.append(f"Repeats, which are left out: {sum(sizes) - kept:,}")
        joint.set_notes({"joined from": parts, "doubts of the join": cautions})
        yield joint


def sources(store: Store) -> list[str]:
    """What a joined store was made of; nothing for any other."""
    return store.note("joined from") or []


def doubts(store: Store) -> list[str]:
    """What a reader of a joined store must be told."""
    return store.note("doubts of the join") or []


def _copied(folder: Path, place: Path) -> Store:
    """The store as it is at one moment, even if it is being filled, brought up to today's format."""
    file = (folder / FILE_NAME).absolute()
    if not file.is_file():
        raise InputError(f"{folder}: no results store here. One is made by --out on compare or study")
    place.mkdir()
    uri = f"file://{'' if file.as_posix().startswith('/') else '/'}{quote(file.as_posix(), errors='surrogateescape')}"
    try:
        with closing(sqlite3.connect(f"{uri}?mode=ro", uri=True, timeout=120)) as source:
            source.execute("BEGIN")
            source.execute("SELECT 1 FROM sqlite_master").fetchall()  # takes the lock, or says what is wrong
            with closing(sqlite3.connect(place / FILE_NAME)) as copy:
                source.backup(copy)
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_READONLY_ROLLBACK:
            raise InputError(f"{folder / FILE_NAME}: can't be joined: {error}") from None
        for name in (FILE_NAME, f"{FILE_NAME}-journal"):  # its writer was killed, so the copy is rolled back
            shutil.copyfile(folder / name, place / name)
    try:
        Store(place).close()  # a writer would take an empty file for a new store
        return Store(place, write=True)
    except InputError as error:
        raise InputError(str(error).replace(str(place), str(folder))) from None


def _join_runs(joint: Store, stores: Sequence[Store]) -> list[str]:
    """All runs enter, with their store's number after the key, so that even a repeat's colouring can refute a bound."""
    for number, store in enumerate(stores):
        joint.execute("ATTACH ? AS source", str(Path(store.folder or "", FILE_NAME)))
        for table, columns in (("runs", COLUMNS), ("bulk", BULK)):
            rows = f"SELECT key || ' {number}', {columns} FROM source.{table} ORDER BY rowid"
            joint.execute(f"INSERT INTO main.{table} (key, {columns}) {rows}")
        joint.execute("INSERT OR IGNORE INTO main.names SELECT * FROM source.names")
        joint.execute("DETACH source")
    cells = joint.execute(
        "SELECT instance_hash, rho_exact FROM runs GROUP BY 1, 2 HAVING min(bound) < max(coalesce(score, happy))"
    )
    reasons = [reason for cell in cells for reason in joint.refute_bounds(*cell)]

    for name, group in SHARED.items():  # the first that any store has
        firsts = f"SELECT {group} AS same, {name} AS value, min(rowid) FROM runs WHERE {name} NOTNULL GROUP BY 1"
        joint.execute(f"UPDATE runs SET {name} = value FROM ({firsts}) WHERE {group} = same")
    rank = f"row_number() OVER (PARTITION BY {OWN_KEY} ORDER BY status IN ('error', 'skipped'), rowid)"
    joint.execute(f"DELETE FROM runs WHERE key IN (SELECT key FROM (SELECT key, {rank} AS n FROM runs) WHERE n > 1)")
    joint.execute("DELETE FROM bulk WHERE key NOT IN (SELECT key FROM runs)")
    for table in ("runs", "bulk"):
        joint.execute(f"UPDATE {table} SET key = {OWN_KEY}")
    refuted = f"Runs whose bound another store's colouring refutes count as failed: {len(reasons):,}."
    return [f"{refuted} The first: {reason}." for reason in reasons[:1]]


def _join_notes(joint: Store, stores: dict[str, Store]) -> list[str]:
    """What is outdated in its own store stays so. A user's method whose current versions differ becomes several."""
    older = {name: outdated(store) for name, store in stores.items()}
    current: dict[str, dict[str, set[str]]] = defaultdict(dict)  # method → store → keys, stored or only planned
    notes: dict[str, object] = {"studies": joint_history(list(stores.values()))}
    for name, store in stores.items():
        methods = {key: method for key, (method, _) in store.notes(VERSION_OF).items()}
        for key, method in (methods | dict(store.execute("SELECT key, method FROM runs"))).items():
            if key in older[name]:
                notes[VERSION_OF + key] = [method, "older"]
            elif method not in METHODS:
                current[method].setdefault(name, set()).add(key)

    cautions = []
    for method, keys in current.items():
        versions = _versions(method, keys, stores)
        for number, names in enumerate(versions, 1):
            suffix = f" (version {number})" * (len(versions) > 1)
            notes[CURRENT + method + suffix] = "current"
            for name in names:
                renamed = _set_apart(stores[name], keys[name], number, suffix) if suffix else keys[name]
                notes |= {VERSION_OF + key: [method + suffix, "current"] for key in renamed}
        if len(versions) > 1:
            which = "; ".join(f"version {i} is from {' and '.join(names)}" for i, names in enumerate(versions, 1))
            cautions.append(f"The stores have different versions of {method}, which are shown apart: {which}.")
        elif len(keys) > 1 and (unknown := [name for name in keys if _version(stores[name], method) is None]):
            cautions.append(
                f"The runs of {method} are taken together, but its version is not recorded in {unknown[0]}."
            )

    claims = defaultdict(set)
    for store in stores.values():
        for study, claimed in store.notes(CLAIMS).items():
            claims[CLAIMS + study].update(claimed)
    joint.set_notes(notes | {name: sorted(claimed) for name, claimed in claims.items()})
    return cautions


def _version(store: Store, method: str) -> str | None:
    """The digest of the method's code. Two stores may know one digest by different names, or two by the same."""
    revision = store.note(CURRENT + method)
    return revision and (store.note(f"definition of {method} {revision}") or revision)


def _versions(method: str, keys: dict[str, set[str]], stores: dict[str, Store]) -> list[list[str]]:
    """The names of the stores with each version. Where none is recorded, one run under two keys shows a difference."""
    digests = {name: _version(stores[name], method) for name in keys}
    differ = len(set(digests.values()) - {None}) > 1
    if None in digests.values():
        seen: dict[tuple[object, ...], str] = {}
        query = f"SELECT key, {', '.join(SAME_RUN)} FROM runs WHERE method = ?"
        runs = (run for name in keys for run in stores[name].execute(query, method) if run[0] in keys[name])
        differ = differ or any(seen.setdefault(run[1:], run[0]) != run[0] for run in runs)
    groups = defaultdict(list)
    for name, digest in digests.items():
        groups[differ and (digest or name)].append(name)
    return list(groups.values())


def _set_apart(store: Store, keys: set[str], number: int, suffix: str) -> set[str]:
    """Give these runs of a copied store a method, label and key of their own, and return the new keys."""
    renamed = {key: f"{key}-{number}" for key in keys}
    chosen, listed = "WHERE key IN (SELECT value FROM json_each(?1))", json.dumps(list(keys))
    store.execute(f"UPDATE runs SET method = method || ?2, label = label || ?2 {chosen}", listed, suffix)
    for table in ("runs", "bulk"):
        store.execute(f"UPDATE {table} SET key = key || '-{number}' {chosen}", listed)
    for study, claimed in store.notes(CLAIMS).items():
        store.set_note(CLAIMS + study, [renamed.get(key, key) for key in claimed])
    return set(renamed.values())
