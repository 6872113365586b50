"""The library's cells, and finding the one that a problem is."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from shcopt.io.networks import data_folder, load_network
from shcopt.io.posing import with_variants
from shcopt.methods import IN_WORKER
from shcopt.problem.errors import RunError, unknown
from shcopt.problem.instance import Instance, Ints, numbered
from shcopt.problem.problem import Problem, pose

_bare_hashes: WeakKeyDictionary[Instance, str] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Cell:
    """One problem: a bundled network, with a ρ and any variants."""

    name: str
    network: str
    rho: str | None
    variants: Mapping[str, Any]  # by keyword. Weights, directions and layers come with the network
    n: int
    m: int
    k: int
    variant: str  # in words
    quick: bool  # whether it is in the quick subset
    best_known: int
    bound: int
    found_by: str  # the flags of `solve` that gave the best known colouring
    proved_by: str  # and those that gave the bound
    instance_hash: str
    bare_hash: str

    @property
    def solved(self) -> bool:
        return self.best_known == self.bound

    @property
    def status(self) -> str:
        return "solved" if self.solved else "open"

    @property
    def rho_exact(self) -> str:
        """As in a record."""
        return "" if self.rho is None else str(Fraction(self.rho))

    @property
    def posing(self) -> str:
        """The flags that make this problem of its graph."""
        return as_flags(({} if self.rho is None else {"rho": self.rho}) | dict(self.variants))

    @property
    def arguments(self) -> str:
        """For `solve`, `compare` and `verify`."""
        return f"--network {self.network} {self.posing}"

    def problem(self) -> Problem:
        problem = posed(self.network, self.rho, self.variants)
        if problem.instance.content_hash != self.instance_hash:
            raise RunError(f"the library's cell {self.name} doesn't match its hash. Install shcopt again")
        return problem

    def colouring(self) -> Ints:
        """The best known one, as colour numbers."""
        return np.array(colourings()[self.name].split(), np.int32) - 1


def posed(network: str, rho: str | None, variants: Mapping[str, Any]) -> Problem:
    return pose(with_variants(load_network(network, objective=variants.get("objective")), variants), rho)


def as_flags(values: Mapping[str, Any]) -> str:
    return " ".join(f"--{name.replace('_', '-')} {value}" for name, value in values.items())


def bare_hash(instance: Instance) -> str:
    """The hash that it has without its names and communities, which are no part of the problem."""
    if instance not in _bare_hashes:
        bare = replace(instance, vertices=numbered(instance.n), colours=numbered(instance.k), communities=None)
        _bare_hashes[instance] = bare.content_hash
    return _bare_hashes[instance]


def folder() -> Path:
    return data_folder() / "library"


@cache
def cells() -> dict[str, Cell]:
    """By name. A method that calls shcopt, or starts a program that does, finds the library empty."""
    if IN_WORKER in os.environ:
        return {}
    return {entry["name"]: Cell(**entry) for entry in json.loads((folder() / "cells.json").read_bytes())}


@cache
def colourings() -> dict[str, str]:
    """By the cell's name: a colour from 1 for each vertex."""
    return json.loads((folder() / "colourings.json").read_bytes())


def named(name: str) -> list[Cell]:
    """The cell of this name, or all those of this network."""
    if found := [cell for cell in cells().values() if name.lower() in (cell.name, cell.network)]:
        return found
    raise unknown("cell", name, cells(), "`shcopt library` lists them")


@cache
def _by_hash() -> dict[tuple[str, str], Cell]:
    return {(key, cell.rho_exact): cell for cell in cells().values() for key in (cell.instance_hash, cell.bare_hash)}


@cache
def _shapes() -> set[tuple[int, int, int]]:
    return {(cell.n, cell.m, cell.k) for cell in cells().values()}


def cell_of_record(instance_hash: str, rho_exact: str) -> Cell | None:
    return _by_hash().get((instance_hash, rho_exact))


def cell_of(problem: Problem) -> Cell | None:
    """Also under other names for the vertices and colours, in the same order, and with other communities or none."""
    instance, rho = problem.source, "" if problem.rho is None else str(problem.rho)
    if not isinstance(instance, Instance) or (instance.n, instance.m, instance.k) not in _shapes():
        return None
    return cell_of_record(instance.content_hash, rho) or cell_of_record(bare_hash(instance), rho)
