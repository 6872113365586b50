"""What targets are set on: the nine real networks, and the first release."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from shutil import which

from common import ROOT, lacking

import shcopt

FIRST_RELEASE = "5186e70"
NINE = (
    "adjnoun", "as-22july06", "celegansneural", "cond-mat", "email-Enron", "hep-th", "netscience", "polblogs", "power",
)  # fmt: skip


def read_folder(folder: Path | None, **keywords: object) -> list[shcopt.Instance]:
    return [shcopt.read_instance(path, **keywords) for path in sorted(folder.iterdir())] if folder else []


def are_the_nine(instances: list[shcopt.Instance]) -> bool:
    """A total over other networks, or over some of these, says nothing about a target."""
    if sorted(instance.name for instance in instances) == sorted(NINE):
        return True
    lacking(f"a folder of just these networks: {', '.join(NINE)}")
    return False


@contextmanager
def first_release(checkout: Path | None) -> Iterator[Path | None]:
    """The checkout given, or else a temporary one from the repository's history. None if there is no such history."""
    if checkout:
        if not (checkout / "shcopt").is_dir():
            raise SystemExit(f"{checkout} is not a checkout of shcopt")
        yield checkout.resolve()
        return
    archive = which("git") and subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True).stdout
    if not archive:
        lacking(f"commit {FIRST_RELEASE}, in the repository's history or as a checkout")
        yield None
        return
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield Path(folder)
