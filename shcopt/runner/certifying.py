"""Certificates for runs: which jobs write one and where, and whether a stored run still has its own."""

import hashlib
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from shcopt.io.files import PathLike, check_output
from shcopt.problem.errors import InputError, warn
from shcopt.problem.features import Features
from shcopt.problem.instance import Instance
from shcopt.problem.result import Result
from shcopt.runner.job import Job
from shcopt.runner.store import Store


def certified(job: Job, path: PathLike) -> Job:
    """The job, made to write its certificate to this file."""
    if not job.method.can_certify:
        raise InputError(f"{job.method.name} can't write a certificate. Only the method exact can")
    check_output(path)
    return replace(job, method=replace(job.method, certify=True), certificate=Path(path).expanduser())


def certified_in(jobs: Sequence[Job], folder: PathLike) -> list[Job]:
    """The jobs, with each that can certify made to write its certificate into this folder."""
    unable = list(dict.fromkeys(job.method.name for job in jobs if not job.method.can_certify))
    if not any(job.method.can_certify for job in jobs):
        raise InputError(f"only the method exact can write certificates, and it isn't among {', '.join(unable)}")
    if provers := dict.fromkeys(job.method.name for job in jobs if job.method.exact and not job.method.can_certify):
        warn(f"only exact writes certificates, so there will be none for {', '.join(provers)}")
    place = Path(folder).expanduser()
    try:
        place.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: can't be used as a folder for certificates: {error.strerror}") from None
    paths: dict[str, Path] = {}  # one graph under two names is one run
    return [
        certified(job, paths.setdefault(job.key, place / _file_name(job))) if job.method.can_certify else job
        for job in jobs
    ]


def _file_name(job: Job) -> str:
    name = re.sub(r"\W+", "-", job.problem.name)[:40].strip("-") or "graph"
    problem = "edges" if job.problem.rho is None else f"rho{float(job.problem.rho):g}"
    return f"{name}-{problem}-seed{job.seed}-{job.key[:8]}.cert"


def keep_certificate(job: Job, result: Result) -> Result:
    """Write the certificate that the job asks for, if any. The record that comes back names it in `details`."""
    if job.certificate is None or result._colours is None:
        return result
    from shcopt.certificates.files import write_certificate

    try:
        if result._proof is None:
            raise InputError(f"{job.certificate}: not written, since the run was killed before it gave its proof")
        features = job.problem.features if isinstance(job.problem.source, Instance) else Features.NONE
        write_certificate(job.certificate, result._colours, result._proof, features)
    except (InputError, OSError) as error:  # the run itself is good, and is kept
        warn(str(error))
        return replace(result, _proof=None)
    written = {"file": job.certificate.name, "sha256": _digest(job.certificate)}
    return replace(result, details=result.details | {"certificate": written}, _proof=None)


def lacks_certificate(job: Job, store: Store) -> bool:
    """Whether a stored run must be made again, because the file that the job names isn't that run's certificate."""
    if job.certificate is None or (result := store.get(job.key)) is None or result.happy is None:
        return False
    digest = _digest(job.certificate)
    return digest is None or digest != result.details.get("certificate", {}).get("sha256")


def _digest(path: Path) -> str | None:
    if not (path.is_file() and os.access(path, os.R_OK)):
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
