"""Methods, ours and users'."""

from shcopt.methods.finding import find_method, search_too
from shcopt.methods.method import (
    GENERAL,
    IN_WORKER,
    SOLVER_OPTIONS,
    TIES,
    TIES_MODULE,
    Function,
    Method,
    share_parameters,
)
from shcopt.methods.registry import METHODS, MILP, label

__all__ = [
    "GENERAL",
    "IN_WORKER",
    "METHODS",
    "MILP",
    "SOLVER_OPTIONS",
    "TIES",
    "TIES_MODULE",
    "Function",
    "Method",
    "find_method",
    "label",
    "search_too",
    "share_parameters",
]
