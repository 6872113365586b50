"""What a worker takes from its caller once and for all. After a change to any of it, only a new worker will do."""

import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from importlib.util import cache_from_source
from typing import NamedTuple

import psutil

from shcopt.problem.cpus import usable_cores

PACKAGE_FOLDERS = ("site-packages", "dist-packages")


class Source(NamedTuple):
    """The state of a module that a user's method brought into the worker."""

    file: str
    edited: tuple[int, int] | None
    load: object  # the caller's own copy has a new spec after each reload
    folder: str | None  # from another, the same name might find another file


class Surroundings:
    def __init__(self) -> None:
        self._inherited = _inherited()
        self._sources: dict[str, Source] = {}
        self._edited_in_use = False

    def watch(self, imported: Mapping[str, str], began_ns: int) -> None:
        """Note these modules' files, which the worker read at some time after `began_ns`."""
        for name, file in imported.items():
            source = self._sources[name] = _source(name, file)
            self._edited_in_use |= source.edited is not None and source.edited[0] >= began_ns

    def unchanged(self) -> bool:
        same = not self._edited_in_use and self._inherited == _inherited()
        for name, then in self._sources.items():
            now = _source(name, then.file)
            if now.edited != then.edited:
                # Python's bytecode cache misses an edit that keeps the file's size and falls in the same second.
                with suppress(OSError):
                    os.remove(cache_from_source(then.file))
            same &= now.edited == then.edited and now.load is then.load and now.folder == then.folder
        return same


def current_folder() -> str | None:
    try:
        return os.getcwd()
    except OSError:
        return None


def error_stream() -> tuple[int, int] | None:
    """Which file standard error is. A program with no console, as under pythonw on Windows, has none."""
    if sys.__stderr__ is None:  # descriptor 2 may since have gone to some other file
        return None
    try:
        status = os.fstat(2)
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _inherited() -> tuple[object, ...]:
    paths = [str(path) for path in sys.path]
    installed = [_edited(path) for path in paths if path.endswith(PACKAGE_FOLDERS)]  # pip's work shows here
    return dict(os.environ), paths, installed, error_stream(), usable_cores(), psutil.Process().nice()


def _source(name: str, file: str) -> Source:
    return Source(file, _edited(file), getattr(sys.modules.get(name), "__spec__", None), current_folder())


def _edited(path: str) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
