"""Instances from recipes. Supervisors that want the same one at the same time build it once."""

import threading
from weakref import WeakValueDictionary

from shcopt.problem.instance import Instance, Recipe


class Build:
    def __init__(self, recipe: Recipe) -> None:
        self._recipe, self._lock = recipe, threading.Lock()
        self._instance: Instance | None = None

    def instance(self) -> Instance:
        with self._lock:
            self._instance = self._instance or self._recipe.build()
            return self._instance


_lock = threading.Lock()
_held: WeakValueDictionary[str, Build] = WeakValueDictionary()


def shared_build(recipe: Recipe) -> Build:
    """The same object for the same content, for as long as anyone holds it."""
    with _lock:
        return _held.setdefault(recipe.content_hash, Build(recipe))
