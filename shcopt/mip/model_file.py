"""A model as the LP file that every back end reads, and what can be told from that file."""

import re
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from shcopt.models.files import write_for_solver
from shcopt.problem.errors import InputError
from shcopt.solvers import Feature, check_features
from shcopt.solvers.features import check_domains, features_of

SECOND_SIDE = re.compile(rb"\nr_u_.*?\n<= ", re.DOTALL)  # a row with two limits is written once for each
INTEGERS = re.compile(rb"\n(general|binary|SOS)\n.*", re.DOTALL)


def write_linear(model: pyo.ConcreteModel, path: Path, solver: str) -> dict[str, Any]:
    """As `write_for_solver`, refusing what a formulation can't have. The model is searched only for a known fault."""
    try:
        variables = write_for_solver(model, path)
    except (ValueError, TypeError, KeyError) as error:
        check_linear(model)
        raise InputError(f"Pyomo can't write the model as an LP file: {' '.join(str(error).split())}") from None
    rows = path.read_bytes().partition(b"*\\\n")[2]  # after the comment that has the model's name
    if b"[" in rows or b"\nSOS\n" in rows:  # which open quadratic terms and SOS constraints
        check_features(solver, check_linear(model))
    check_domains(variables.values())
    return variables


def check_linear(model: pyo.ConcreteModel) -> dict[Feature, str]:
    """Return the features that a linear model may have."""
    features = features_of(model)
    for feature, component in features.items():
        if feature != Feature.SOS:
            raise InputError(f"a formulation must be linear, but {component!r} has a nonlinear term")
    return features


def size_of(path: Path, variables: dict[str, Any]) -> dict[str, int]:
    """The matrix before any presolve. A variable that is fixed or in no row isn't in it."""
    rows = SECOND_SIDE.sub(b"", path.read_bytes().partition(b"\ns.t.\n")[2].rpartition(b"\nbounds")[0])
    terms = rows.count(b"\n+") + rows.count(b"\n-") - rows.count(b"\n+0 ")
    return {"rows": rows.count(b":\n"), "columns": len(variables), "nonzeros": terms}


def relax(path: Path) -> None:
    """Drop integrality. The bounds of binary variables stay, since Pyomo writes them with all the others."""
    path.write_bytes(INTEGERS.sub(b"\nend\n", path.read_bytes()))
