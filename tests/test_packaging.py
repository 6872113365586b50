"""An installed copy runs the main job away from the checkout. Its dependencies are this environment's."""

import json
import os
import subprocess
import sys

import pytest

from tests.processes import ROOT

PIP = [sys.executable, "-m", "pip", "-q"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def wheel(folder):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_main_job_from_an_installed_copy(source, tmp_path):
    site = tmp_path / "site"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", site, source(tmp_path)], check=True)
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == {"shcopt", "bin"}

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=environment, text=True)

    assert python("-c", "from shcopt.io.networks import data_folder; print(data_folder())").startswith(str(site))
    records = json.loads(python("-m", "shcopt.compare", "--network", "karate", "--rho", "0.7", "--format", "json"))
    assert [(record["method"], record["happy"]) for record in records] == [("m1", 31), ("m2", 31), ("ce+ls", 31)]
    generated = ("--network", "sparse-n300-k5", "--rho", "0.7", "--method", "greedy", "--format", "json")
    assert json.loads(python("-m", "shcopt", "solve", *generated))["best_known"] == 262
