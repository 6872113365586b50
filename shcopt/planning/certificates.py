"""Which jobs write a certificate, and where."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from shcopt.io.files import PathLike, check_output
from shcopt.problem.errors import InputError, warn
from shcopt.runner.job import Job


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
    place = folder_for("certificates", folder)
    paths: dict[str, Path] = {}  # one graph under two names is one run
    return [
        certified(job, paths.setdefault(job.key, place / f"{job.file_stem()}.cert")) if job.method.can_certify else job
        for job in jobs
    ]


def folder_for(what: str, folder: PathLike) -> Path:
    try:
        (place := Path(folder).expanduser()).mkdir(parents=True, exist_ok=True)
    except TypeError:
        raise InputError(f"{what} takes a folder, not {folder!r:.60}") from None
    except OSError as error:
        raise InputError(f"{folder}: can't be used as a folder for {what}: {error.strerror}") from None
    return place
