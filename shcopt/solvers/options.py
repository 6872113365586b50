"""A user's options for a solver, checked before any run."""

import difflib
import importlib
from collections.abc import Mapping
from functools import cache
from typing import Any

from shcopt.problem.errors import InputError, unknown
from shcopt.problem.task import Budget
from shcopt.solvers import SOLVERS, check_installed
from shcopt.solvers.catalogue import Option
from shcopt.solvers.rules import RULES


def checked_options(solver: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """The options under the solver's own names, sorted, with values of its own types. So one setting has one key."""
    if solver not in SOLVERS:
        raise unknown("solver", solver, SOLVERS)
    checked: dict[str, Any] = {}
    for spelling, written in given.items():
        option = _find(solver, spelling)
        place = f"{SOLVERS[solver]} option {option.name!r}"
        if reason := RULES[solver].refusal(option):
            raise InputError(f"{place} can't be set: {reason}")
        if option.name in checked:
            raise InputError(f"{place} is given twice")
        if (value := option.read(written)) is None:
            raise InputError(f"{place} must be {option.takes()}, not {written!r}")
        if reason := RULES[solver].refusal(option, value):
            raise InputError(f"{place} can't be {value!r}: {reason}")
        checked[option.name] = value
        try:
            Budget(**as_limits(solver, {option.name: value})[0])
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    return dict(sorted(checked.items()))


def as_limits(solver: str, options: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Split checked options into those that are the run's `time_limit` and `threads`, under those keys, and the rest.

    A solver's seed stays among the rest. The run's seed is not the number that the solver gets (see `Request.seed`), so
    folding one into the other would change the user's value.
    """
    ours = {RULES[solver].time_limit: "time_limit", RULES[solver].threads: "threads"}
    limits = {ours[name]: value for name, value in options.items() if name in ours}
    return limits, {name: value for name, value in options.items() if name not in ours}


def _find(solver: str, spelling: str) -> Option:
    options, wanted = _by_spelling(solver), _plain(spelling)
    if wanted in options:
        return options[wanted]
    allowed = {_plain(option.name): option.name for option in options.values() if not RULES[solver].refusal(option)}
    close = difflib.get_close_matches(wanted, allowed, n=1, cutoff=0.8)
    close += sorted((name for name in allowed if wanted and wanted in name), key=len)
    close += difflib.get_close_matches(wanted, allowed, n=1)
    hint = f". Did you mean {allowed[close[0]]!r}?" if close else ""
    raise InputError(f"unknown {SOLVERS[solver]} option {spelling!r}{hint}")


@cache
def _by_spelling(solver: str) -> dict[str, Option]:
    check_installed(solver)
    options = importlib.import_module(f"shcopt.solvers.{solver}").options()
    by_alias = {_plain(alias): option for option in options for alias in option.aliases}
    return by_alias | {_plain(option.name): option for option in options}


def _plain(name: str) -> str:
    return name.strip().lower().replace("_", "")
