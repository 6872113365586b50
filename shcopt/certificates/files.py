"""Writing a certificate, and handing one to the checker."""

from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from shcopt.certificates import checker
from shcopt.certificates.steps import arrays
from shcopt.io.files import PathLike, replacing
from shcopt.problem.errors import InputError
from shcopt.problem.instance import Instance, Ints


class CertificateError(InputError):
    """A certificate that doesn't check. The message names the step that fails."""


class Verdict(NamedTuple):
    happy: int
    bound: int
    colours: Ints


def write_certificate(path: PathLike, colours: Ints, proof: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(checker.MAGIC + arrays(colours) + proof)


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


def check_certificate(instance: Instance, rho: Fraction, path: PathLike) -> Verdict:
    file, edges = Path(path).expanduser(), np.column_stack(instance.edges())
    if not file.is_file():
        raise InputError(f"{path}: there is no such file")
    try:
        colours, happy, bound = checker.check(file, edges, instance.precolour, instance.k, rho, instance.sizes)
    except checker.Refused as error:
        raise CertificateError(f"{path}: refused at {error}") from None
    return Verdict(happy, bound, colours.astype(np.int32))
