"""Writing a run's certificate, and whether a stored run still has its own."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path

from shcopt.problem.errors import InputError, warn
from shcopt.problem.result import Result
from shcopt.runner.job import Job
from shcopt.storage.store import Store


def keep_certificate(job: Job, result: Result) -> Result:
    """Write the certificate that the job asks for, if any. The record that comes back names it in `details`."""
    if job.certificate is None or result._colours is None:
        return result
    from shcopt.certificates.files import write_certificate

    try:
        if result._proof is None:
            raise InputError(f"{job.certificate}: not written, since the run was killed before it gave its proof")
        write_certificate(job.certificate, result._colours, result._proof, job.problem.source)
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
