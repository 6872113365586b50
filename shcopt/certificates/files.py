"""Writing a certificate, and handing one to the checker."""

from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from shcopt.certificates import checker
from shcopt.certificates.steps import arrays
from shcopt.io.files import PathLike, replacing
from shcopt.problem.by_vertex import ByVertex
from shcopt.problem.errors import InputError
from shcopt.problem.features import Features
from shcopt.problem.instance import Instance, Ints, Recipe
from shcopt.problem.links import Links
from shcopt.problem.problem import Problem


class CertificateError(InputError):
    """A certificate that doesn't check. The message names the step that fails."""


class _Fields(NamedTuple):
    happy: int
    bound: int | float
    colours: Ints


class Verdict(_Fields):
    """`bound` speaks of `score`. That and `moves` are outside the tuple, since programs unpack it as three."""

    moves: int | None = None

    @cached_property
    def score(self) -> int | float:
        return self.happy


def header_of(source: Instance | Recipe) -> bytes:
    """Of the lowest version that knows the problem, so that the checkers of earlier releases read what they can."""
    if not isinstance(source, Instance) or not source.features:
        return checker.MAGIC
    fractions = Features.EDGES in source.features and source.links is not None and source.links.unit.denominator > 1
    return checker.MAGIC_3 if fractions or source.features & Features.GROUPS else checker.MAGIC_2


def write_certificate(path: PathLike, colours: Ints, proof: bytes, source: Instance | Recipe) -> None:
    with replacing(path) as draft:
        draft.write_bytes(header_of(source) + arrays(colours) + proof)


def is_certificate(path: PathLike) -> bool:
    """Whether the file is meant as one, though it may be damaged or of another version."""
    file = Path(path).expanduser()
    if not file.is_file():  # a pipe can be read only once
        return False
    try:
        with file.open("rb") as stream:
            return file.suffix == ".cert" or stream.read(len(checker.MAGIC)).startswith(checker.MAGIC[:-2])
    except OSError:
        return False


def network_of(instance: Instance) -> checker.Network:
    """The instance's edges and variants, from which the checker builds goals by itself."""
    links, start = instance.links or Links(*instance.edges()), instance.start
    rows = links.tails, links.heads, links.weights, links.unit, links.layers, links.neighbours
    return checker.Network(instance.precolour, instance.k, *rows)._replace(
        at_least=int(instance.at_least or 0),
        thresholds=_amounts(instance.thresholds),
        values=_amounts(instance.values),
        start=None if start is None else {v: c for v, c in enumerate(start.tolist()) if c >= 0},
        move_cost=Fraction(instance.move_cost or 0),
    )


def _amounts(table: ByVertex | None) -> dict[int, Fraction] | None:
    return None if table is None else {v: table.amounts[i] for v, i in enumerate(table.codes.tolist()) if i >= 0}


def _as_score(exact: Fraction) -> int | float:
    return int(exact) if exact.denominator == 1 else float(exact)


def check_certificate(problem: Problem, path: PathLike) -> Verdict:
    file, instance = Path(path).expanduser(), problem.instance
    if not file.is_file():
        raise InputError(f"{path}: there is no such file")
    try:
        colours, score, bound = checker.check(file, network_of(instance), problem.rho, instance.sizes)
    except checker.Refused as error:
        raise CertificateError(f"{path}: refused at {error}") from None
    colours = colours.astype(np.int32)
    counts: dict[str, Any] = {"happy": int(score), "moves": None}
    if header_of(instance) == checker.MAGIC_3:
        counts = problem.counts(colours)
    verdict = Verdict(counts["happy"], _as_score(bound), colours)
    verdict.score, verdict.moves = _as_score(score), counts["moves"]
    return verdict
