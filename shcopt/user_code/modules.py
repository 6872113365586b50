"""Telling a user's own modules from libraries."""

import os
import sys
import sysconfig
import traceback
from contextlib import suppress
from importlib.machinery import ModuleSpec

PACKAGE_FOLDERS = ("site-packages", "dist-packages")
LIBRARY_FOLDERS = tuple(
    folder + os.sep for folder in (sysconfig.get_path("stdlib"), os.path.dirname(os.path.dirname(__file__)))
)


def is_library(file: str) -> bool:
    """Whether the file is Python's, ours or an installed package's."""
    parts = os.path.normpath(file).split(os.sep)
    return file.startswith(LIBRARY_FOLDERS) or any(folder in parts for folder in PACKAGE_FOLDERS)


def found_by_name(name: str) -> ModuleSpec | None:
    """The module that a new process would find under this name, if any. Nothing is imported."""
    parent, folders = name.rpartition(".")[0], None
    if parent and not (folders := getattr(found_by_name(parent), "submodule_search_locations", None)):
        return None
    with suppress(KeyError):  # a namespace package inside one that has not been imported
        for finder in sys.meta_path:
            if hasattr(finder, "find_spec") and (found := finder.find_spec(name, folders)):
                return found
    return None


def is_importable(module: str) -> bool:
    """Whether a worker can import it. It can't a script, also when `multiprocessing` has named that `__mp_main__`."""
    if module in ("__main__", "__mp_main__") or module not in sys.modules:
        return False
    file = getattr(sys.modules[module], "__file__", None)
    if file is not None and is_library(file):
        return True
    spec = found_by_name(module)
    return spec is not None and (file is None or os.path.realpath(spec.origin or "") == os.path.realpath(file))


def place_of(error: BaseException) -> str:
    """The file and line of an error: the last that is a user's own, if any is."""
    # A function that was sent whole has lost its file's name, but not its module's.
    places = [
        (str(frame.f_globals.get("__file__") or frame.f_code.co_filename), line)
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    file, line = ([place for place in places if not is_library(place[0])] or places)[-1]
    return f"{os.path.basename(file)}, line {line}"
