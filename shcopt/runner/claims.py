"""A method can put anything in its task. These give values that a store and a table can hold, or name what is wrong."""

import json
import math
import pickle
import reprlib
from numbers import Real
from typing import Any

from shcopt.problem.errors import InputError

LONGEST_TEXT = 2000


def as_count(name: str, value: Any) -> int | None:
    if value is None or (isinstance(value, Real) and abs(float(value)) < 2**63):
        return None if value is None else int(value)  # type: ignore[call-overload]
    raise InputError(f"task.{name} must be a whole number under 2^63, not {reprlib.repr(value)}")


def as_seconds(name: str, value: Any) -> float:
    if isinstance(value, Real) and 0 <= float(value) < math.inf:
        return float(value)
    raise InputError(f"task.{name} must hold seconds, not {reprlib.repr(value)}")


def as_json(details: Any) -> dict[str, Any]:
    try:
        if not isinstance(details, dict):
            raise TypeError(f"it is {reprlib.repr(details)}")
        text = json.dumps(details, default=lambda array: array.tolist(), allow_nan=False, ensure_ascii=False)
        return pickle.loads(pickle.dumps(json.loads(text.encode(errors="replace"))))  # which fails if it is too deep
    except (AttributeError, RecursionError, TypeError, ValueError) as error:
        raise InputError(f"task.details must be a dict of JSON values: {error}") from None


def as_text(value: object) -> str:
    try:
        return str(value)[:LONGEST_TEXT].encode(errors="backslashreplace").decode()
    except Exception:
        return "(no message)"
