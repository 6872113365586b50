"""Soft Happy Colouring: exact models and metaheuristics, side by side.

The names here are the public API; the modules under this package are not. Each loads on first use.
"""

# pandas needs this module, which a thread can no longer import once the main script has ended.
import concurrent.futures.thread  # noqa: F401
import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shcopt.api import (
        build_model,
        compare,
        count_happy,
        draw,
        explain,
        generate_sbm,
        sbm_theory,
        seed_support,
        solve,
        solve_model,
        to_latex,
        verify_certificate,
    )
    from shcopt.io.colouring import save_colouring
    from shcopt.io.convert import from_networkx, from_pandas, from_scipy
    from shcopt.io.networks import load_network
    from shcopt.io.read import read_instance
    from shcopt.models.formulation import formulation
    from shcopt.problem.errors import InputError, RunError, ShcoptWarning
    from shcopt.problem.instance import Instance
    from shcopt.problem.result import Result
    from shcopt.problem.task import Task
    from shcopt.programs.program import program
    from shcopt.tracking.verb import track

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Instance",
    "Result",
    "RunError",
    "ShcoptWarning",
    "Task",
    "build_model",
    "compare",
    "count_happy",
    "draw",
    "explain",
    "formulation",
    "from_networkx",
    "from_pandas",
    "from_scipy",
    "generate_sbm",
    "load_network",
    "program",
    "read_instance",
    "save_colouring",
    "sbm_theory",
    "seed_support",
    "solve",
    "solve_model",
    "to_latex",
    "track",
    "verify_certificate",
]

# Where each name lives, if not in `api`.
_HOMES = {
    "io.colouring": ("save_colouring",),
    "io.convert": ("from_networkx", "from_pandas", "from_scipy"),
    "io.networks": ("load_network",),
    "io.read": ("read_instance",),
    "models.formulation": ("formulation",),
    "problem.errors": ("InputError", "RunError", "ShcoptWarning"),
    "problem.instance": ("Instance",),
    "problem.result": ("Result",),
    "problem.task": ("Task",),
    "programs.program": ("program",),
    "tracking.verb": ("track",),
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'shcopt' has no attribute {name!r}")
    module = next((module for module, names in _HOMES.items() if name in names), "api")
    return getattr(importlib.import_module(f"shcopt.{module}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
