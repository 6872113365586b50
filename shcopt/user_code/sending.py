"""Getting a user's own code to a worker, as it now is."""

import io
import os
import sys
import threading
from contextlib import suppress
from importlib.machinery import PathFinder
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from shcopt.user_code.modules import is_importable, is_library

_registering = threading.Lock()


def pickled(code: object) -> tuple[bytes, bool]:
    """Functions and classes go by name if a worker can import them, and whole if not.

    With the pickle comes whether it refers to any importable module of the user's.
    """
    seen: set[str] = set()
    whole, imports = [], []

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, part: Any) -> Any:
            name = part.__name__ if isinstance(part, ModuleType) else ""
            name = part.__module__ if isinstance(part, FunctionType | type) else name
            if name and name not in seen and getattr(module := sys.modules.get(name), "__name__", "") == name:
                seen.add(name)
                if is_importable(name):
                    imports.append(getattr(module, "__file__", None))
                elif name not in cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.register_pickle_by_value(module)
                    whole.append(module)
            return super().reducer_override(part)

    with _registering, io.BytesIO() as data:
        try:
            Pickler(data).dump(code)
        finally:
            for module in whole:
                cloudpickle.unregister_pickle_by_value(module)
        return data.getvalue(), any(file and not is_library(file) for file in imports)


class StaleBytecodeRemover:
    """Finds no module. Python's own check misses an edit that keeps a file's size and falls in the same second."""

    @staticmethod
    def find_spec(name: str, path: Any, target: object = None) -> None:
        with suppress(OSError, KeyError):
            spec = PathFinder.find_spec(name, path)
            if spec is None or not spec.origin or not spec.cached or is_library(spec.origin):
                return
            if spec.origin != spec.cached and os.stat(spec.origin).st_mtime_ns >= os.stat(spec.cached).st_mtime_ns:
                os.remove(spec.cached)
