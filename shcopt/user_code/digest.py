"""A digest of all that defines a user's method, so that a store never answers for one that has been redefined.

It describes what a worker would run. What a worker imports is described by its file, and what is sent whole, as from a
script or a notebook, by its code and the values that it holds. Libraries count by name alone.
"""

import ast
import dis
import hashlib
import os
import pkgutil
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator
from functools import partialmethod
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from shcopt.problem.declaration import Declaration
from shcopt.user_code.modules import found_by_name, is_importable, is_library

IMMUTABLE_TYPE = 1 << 8  # the flag of a class written in C
LOADERS = {"__import__", "exec", "import_module", "run_module", "run_path", "spec_from_file_location"}


def definition(function: Callable[..., Any]) -> str:
    """The same in every process while the method is. If it can't be described, a digest that no other has."""
    try:
        return _Describer().digest(function)
    except Exception:  # whatever its objects' own pickling raises
        return uuid.uuid4().hex


class _Describer:
    def __init__(self) -> None:
        self._known: dict[int, tuple[object, str]] = {}  # the object is kept, so that its id isn't used again

    def digest(self, value: Any) -> str:
        if type(value) in (bytes, bytearray):
            return hashlib.sha256(value).hexdigest()
        if value is None or value is ... or type(value) in (bool, int, float, complex, str):
            return ascii(value)
        if id(value) not in self._known:
            self._known[id(value)] = value, f"within {getattr(value, '__qualname__', '')}"  # if it refers to itself
            parts = [type(value).__name__, *map(self.digest, self._parts(value))]
            self._known[id(value)] = value, hashlib.sha256(" ".join(parts).encode()).hexdigest()
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> Any:
        if type(value) in (list, tuple):
            return value
        if type(value) is dict:
            return value.items()
        if type(value) in (set, frozenset):
            return sorted(map(self.digest, value))
        if isinstance(value, Declaration):
            return [value.version()]
        if isinstance(value, ModuleType):
            if is_importable(value.__name__):
                return [value.__name__, _with_submodules(value.__name__)]
            return [value.__name__, {name: part for name, part in vars(value).items() if not name.startswith("__")}]
        if isinstance(value, CodeType):  # without its file and lines, so that it may move
            names = (value.co_names, value.co_varnames, value.co_argcount, value.co_kwonlyargcount)
            _refuse_loaders(value.co_names)
            imported = [_with_submodules(name) for name in _names(value, "IMPORT_NAME")]
            return [value.co_code, value.co_consts, value.co_exceptiontable, value.co_flags, names, imported]
        if isinstance(value, FunctionType | type) and _goes_by_name(value):
            module, name = value.__module__, value.__qualname__
            return [module, name, _statements(module, {name.partition(".")[0]}, set())]
        if isinstance(value, FunctionType):
            used = {name: value.__globals__.get(name) for name in _names(value.__code__, "LOAD_GLOBAL", "LOAD_NAME")}
            held = [cell.cell_contents for cell in value.__closure__ or ()]
            return [value.__code__, value.__defaults__, value.__kwdefaults__, held, used, vars(value)]
        if isinstance(value, type):
            members = {name: member for name, member in vars(value).items() if not _is_machinery(name, member)}
            return [value.__name__, value.__bases__, members]
        if "__wrapped__" in getattr(value, "__dict__", ()) and type(value).__module__.startswith(
            ("numba.", "functools")
        ):
            return [value.__wrapped__]  # compiled or cached, and so the same function
        reduce = cloudpickle.Pickler.dispatch_table.get(type(value))
        reduced = reduce(value) if reduce else value.__reduce_ex__(4)
        return [reduced] if isinstance(reduced, str) else [list(p) if isinstance(p, Iterator) else p for p in reduced]


def _goes_by_name(value: Any) -> bool:
    found: Any = sys.modules.get(value.__module__)
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    built_in = isinstance(value, type) and value.__module__ == "builtins" and value.__flags__ & IMMUTABLE_TYPE
    return bool(built_in) or (found is value and is_importable(value.__module__))


def _is_machinery(name: str, member: object) -> bool:
    """What Python itself keeps in a class. A special method is the user's, however it is wrapped."""
    is_method = callable(member) or isinstance(member, classmethod | partialmethod | property)
    return name == "_abc_impl" or (name[0] == name[-1] == "_" and not is_method)


def _names(code: CodeType, *operations: str) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in operations)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner, *operations)


def _refuse_loaders(names: Iterable[str]) -> None:
    if not LOADERS.isdisjoint(names):
        raise ValueError("which code this loads is known only once it runs")


def _with_submodules(module: str) -> list[str]:
    """The text of a module that is held as an object, through which anything in its package can be reached."""
    folders = getattr(found_by_name(module), "submodule_search_locations", None) or ()
    inner = pkgutil.iter_modules([folder for folder in folders if not is_library(folder + os.sep)], f"{module}.")
    return _statements(module, None, set()) + [line for each in inner for line in _with_submodules(each.name)]


def _statements(module: str, wanted: set[str] | None, seen: set[object]) -> list[str]:
    """The text of a module of the user's, and of those that it imports, less the plain functions that nothing wanted
    refers to. None wants them all."""
    if (key := (module, wanted and frozenset(wanted))) in seen or (spec := found_by_name(module)) is None:
        return []
    seen.add(key)
    if not spec.has_location or spec.origin is None or is_library(spec.origin):
        return []
    content = Path(spec.origin).read_bytes()
    if not spec.origin.endswith(".py"):
        return [hashlib.sha256(content).hexdigest()]
    body, kept = ast.parse(content).body, list[ast.stmt]()
    names = set(wanted or ())
    _refuse_loaders(_reached(body, names))
    while more := [s for s in body if s not in kept and (wanted is None or not _is_unused(s, names))]:
        kept += more
        names |= {node.id for statement in more for node in ast.walk(statement) if isinstance(node, ast.Name)}
        wanted = None if names & {"globals", "eval"} else wanted
    text = [ast.unparse(statement) for statement in body if statement in kept]
    for node in (node for statement in kept for node in ast.walk(statement)):
        if isinstance(node, ast.Import):
            for alias in node.names:
                text += _statements(alias.name, None, seen)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), spec.parent)
            taken = {alias.name for alias in node.names}
            text += _statements(source, None if "*" in taken else taken, seen)
            for name in sorted(taken):  # which may be a module
                text += _statements(f"{source}.{name}", None, seen)
    return text + (_statements(module.rpartition(".")[0], None, seen) if "." in module else [])


def _reached(body: list[ast.stmt], names: set[str]) -> set[str]:
    """These names, and every name and attribute that the functions and classes among them use, in turn."""
    nodes = [node for statement in body if getattr(statement, "name", None) in names for node in ast.walk(statement)]
    used = {getattr(node, "id", None) or getattr(node, "attr", "") for node in nodes}
    return names if used <= names else _reached(body, names | used)


def _is_unused(statement: ast.stmt, names: set[str]) -> bool:
    return isinstance(statement, ast.FunctionDef) and not statement.decorator_list and statement.name not in names
