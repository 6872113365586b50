"""From what a user gives as a method to a `Method`."""

import os
import sys
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

from shcopt.methods.method import GENERAL, Function, Method, imported
from shcopt.methods.registry import METHODS, MODEL
from shcopt.problem.declaration import Declaration, name_of
from shcopt.problem.errors import InputError, unknown
from shcopt.user_code.modules import found_by_name


def find_method(method: str | Function | Method, name: str | None = None) -> Method:
    """One of ours by name, or a user's own as "package.module:function" or as a callable, which `name` names."""
    if isinstance(method, Method):
        return method
    if callable(method):
        found = name or (method.name if isinstance(method, Declaration) else name_of(method))
        own = _own(f"own:{found}" if found in METHODS else found, method, method)
        return replace(own, label=own.name) if name else own
    if not isinstance(method, str):
        raise InputError(f"a method must be a name or a callable, not {method!r}")
    if method.lower() in METHODS:
        return METHODS[method.lower()]
    if ":" not in method:
        raise unknown("method", method, METHODS)
    method = _without_path(method)
    # `python -m shcopt` finds modules in the current folder, so the `shcopt` script should too.
    search_too(".")
    try:
        with redirect_stdout(sys.stderr):  # what its module prints must not end up in a table
            function = imported(method)
    except (Exception, SystemExit) as error:
        raise InputError(f"can't load the method {method!r}: {type(error).__name__}: {error}") from None
    if not callable(function):
        raise InputError(f"the method {method!r} is not a function")
    return _own(method, method, function)


def _without_path(reference: str) -> str:
    """From "folder/file.py:name" to "file:name", with the folder among those that are searched."""
    file, _, name = reference.rpartition(":")
    if not (file.endswith(".py") and (path := Path(file).expanduser()).is_file()):
        return reference
    search_too(path.parent)
    found = found_by_name(path.stem) if "." not in path.stem else None
    if found is None or not path.samefile(found.origin or path.parent):
        raise InputError(f"{file}: Python can't import it, as the name {path.stem!r} is taken or invalid. Rename it")
    return f"{path.stem}:{name}"


def search_too(folder: str | Path) -> None:
    """For users' modules, after all the usual places."""
    if (absolute := os.path.abspath(folder)) not in sys.path:
        sys.path.append(absolute)


def _own(name: str, function: str | Function, loaded: Function) -> Method:
    if not isinstance(loaded, Declaration):
        return Method(name, name, function, "your own", own=True, takes=GENERAL)
    kind = MODEL if loaded.uses_solver else {}
    # Sent as it was loaded, which is what its version describes, even if its file has since been edited.
    return Method(name, loaded.label or name, loaded, "your own", own=True, takes=loaded.takes, **kind)
