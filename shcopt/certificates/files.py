"""Writing a certificate, and handing one to the checker."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from shcopt.certificates import checker
from shcopt.certificates.steps import arrays
from shcopt.io.files import PathLike, replacing
from shcopt.problem.errors import InputError
from shcopt.problem.features import Features
from shcopt.problem.instance import Instance, Ints
from shcopt.problem.problem import Problem


class CertificateError(InputError):
    """A certificate that doesn't check. The message names the step that fails."""


class Verdict(NamedTuple):
    happy: int
    bound: int
    colours: Ints


def write_certificate(path: PathLike, colours: Ints, proof: bytes, features: Features = Features.NONE) -> None:
    """In version 1 if the instance has no features, so that the checkers of earlier releases read it too."""
    with replacing(path) as draft:
        draft.write_bytes((checker.MAGIC_2 if features else checker.MAGIC) + arrays(colours) + proof)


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
    """The instance's edges, from which the checker builds goals by itself."""
    given, k, links = instance.precolour, instance.k, instance.links
    if links is None:
        return checker.Network(given, k, *instance.edges())
    return checker.Network(
        given, k, links.tails, links.heads, links.weights, links.unit, links.layers, links.neighbours
    )


def check_certificate(problem: Problem, path: PathLike) -> Verdict:
    file, instance = Path(path).expanduser(), problem.instance
    if not file.is_file():
        raise InputError(f"{path}: there is no such file")
    try:
        colours, happy, bound = checker.check(file, network_of(instance), problem.rho, instance.sizes)
    except checker.Refused as error:
        raise CertificateError(f"{path}: refused at {error}") from None
    return Verdict(happy, bound, colours.astype(np.int32))
