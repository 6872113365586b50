"""The name of a method's version in a store's keys.

The digest alone decides whether a method has changed. But the first stores named a version by its source text, and must
go on resuming. So a store gives that name to the first digest that it sees with the text.
"""

import ast
import hashlib
import inspect
import textwrap
from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

from shcopt.user_code.digest import definition


class Notes(Protocol):
    def note(self, name: str) -> Any: ...

    def set_note(self, name: str, value: Any) -> None: ...


def revision(name: str, function: Any, store: Notes) -> str:
    digest, by_text = definition(function), _text_hash(function)
    note = f"definition of {name} {by_text}"
    if store.note(note) is None and source_defines(function):
        store.set_note(note, digest)
    return by_text if store.note(note) == digest else digest


def _text_hash(function: Callable[..., Any]) -> str:
    if isinstance(function, partial):
        text = f"{_text_hash(function.func)} {function.args} {sorted(function.keywords.items())}"
    else:
        try:
            text = inspect.getsource(function)
        except (OSError, TypeError):
            text = ""
    return hashlib.sha256(text.encode()).hexdigest()


def source_defines(function: Callable[..., Any]) -> bool:
    """Whether its text says all of the function: it has source, no closure, and only literals as defaults."""
    try:
        if isinstance(function, partial):
            bound = (function.args, function.keywords)
            return ast.literal_eval(repr(bound)) == bound and source_defines(function.func)
        if not inspect.isfunction(function := inspect.unwrap(function)) or function.__closure__:
            return False
        source = inspect.getsource(function)
        if function.__name__ == "<lambda>":  # whose source is its whole line
            return source.count("lambda") == 1 and not (function.__defaults__ or function.__kwdefaults__)
        tree = ast.parse("if True:\n" + textwrap.indent(source, " "))
        arguments = next(node.args for node in ast.walk(tree) if isinstance(node, ast.FunctionDef))
        defaults = [ast.literal_eval(each) for each in [*arguments.defaults, *arguments.kw_defaults] if each]
        return defaults == [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    except (OSError, StopIteration, SyntaxError, TypeError, ValueError):
        return False
