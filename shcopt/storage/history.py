"""What a store notes of how it was filled: the commands, the study files, and the version of each user's method."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from shcopt.methods import METHODS, Method
from shcopt.storage.store import Store

CURRENT, VERSION_OF = "current version of ", "version of run "  # how the names of the notes begin
# Two runs that agree in all of these differ only in the version of their method.
SAME_RUN = (
    *("instance_hash", "rho_exact", "method", "solver", "parameters", "seed"),
    *("time_limit", "iterations", "threads", "target"),
)


def history(store: Store) -> list[dict[str, Any]]:
    """Each different `command` that has filled the store, with its `study` and whether it `finished`; latest last.

    That of a study file has the file's `text`, and is there once for each text that it was run with.
    """
    return store.note("studies") or []


@contextmanager
def recording(store: Store, study: str, command: str, text: str | None = None) -> Iterator[None]:
    """Enter the command in the store's history, as finished only if the block ends without an exception."""
    entry = {"study": study, "command": command, "finished": False} | ({} if text is None else {"text": text})
    earlier = [other for other in history(store) if _call(other) != _call(entry)]
    store.set_note("studies", [*earlier, entry])
    yield
    store.set_note("studies", [*earlier, entry | {"finished": True}])


def _call(entry: Mapping[str, Any]) -> tuple[str, str, str | None]:
    return entry["study"], entry["command"], entry.get("text")


def joint_history(stores: Sequence[Store]) -> list[dict[str, Any]]:
    """Each call once. A study's last entry says whether it is finished, so one that a store left unfinished is last."""
    histories = list(map(history, stores))
    entries = [entry for own in histories for entry in own]
    finished = {_call(entry) for entry in entries if entry["finished"]}
    latest = {_call(entry) for own in histories for entry in {entry["study"]: entry for entry in own}.values()}
    calls = {_call(entry): entry | {"finished": _call(entry) in finished} for entry in entries}
    return sorted(calls.values(), key=lambda entry: _call(entry) in latest - finished)


def note_versions(store: Store, methods: Mapping[str, Method]) -> None:
    """Make the versions of these methods, by the keys of their runs, the current ones, even if all are stored."""
    notes: dict[str, Any] = {}
    for key, method in methods.items():
        if method.own:
            notes[CURRENT + method.name] = method.revision
            notes[VERSION_OF + key] = [method.name, method.revision]
    if new := {name: value for name, value in notes.items() if store.note(name) != value}:
        store.set_notes(new)


def outdated(store: Store) -> set[str]:
    """The keys of the runs, stored or only planned, that are of older versions of users' methods.

    Earlier releases noted no versions. A run of theirs is outdated once the same run has been made again.
    """
    current, versions = store.notes(CURRENT), store.notes(VERSION_OF)
    older = {key for key, (method, revision) in versions.items() if current.get(method) != revision}
    for method, keys in store.repeats(SAME_RUN):
        if method not in METHODS:
            standing = [key for key in keys if key in versions and key not in older] or keys[-1:]
            older.update(key for key in keys if key not in versions and key not in standing)
    return older
