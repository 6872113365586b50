"""What a store notes of how it was filled: the commands, and which version of a user's method each run is of."""

from collections.abc import Iterator, Mapping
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
    """Each different `command` that has filled the store, with its `study` and whether it `finished`; latest last."""
    return store.note("studies") or []


@contextmanager
def recording(store: Store, study: str, command: str) -> Iterator[None]:
    """Enter the command in the store's history, as finished only if the block ends without an exception."""
    entry = {"study": study, "command": command, "finished": False}
    earlier = [other for other in history(store) if (other["study"], other["command"]) != (study, command)]
    store.set_note("studies", [*earlier, entry])
    yield
    store.set_note("studies", [*earlier, entry | {"finished": True}])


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
