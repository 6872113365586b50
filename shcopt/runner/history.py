"""The commands that have filled a store, which its report lists."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from shcopt.runner.store import Store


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
