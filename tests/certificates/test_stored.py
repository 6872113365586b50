"""Certificates that were written once, and the checker copied out on its own."""

import ast
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import shcopt
from shcopt.certificates import checker
from tests.certificates.proofs import steps_read
from tests.processes import ROOT

VERSION_1 = Path(__file__).parent / "version-1"
VERSION_2 = Path(__file__).parent / "version-2"
VERSION_3 = Path(__file__).parent / "version-3"
DOLPHINS = ROOT / "reports" / "certificates"


def test_version_1_stays_readable_in_every_step(monkeypatch):
    """Each file is named KIND-RHO-BOUND. Never write them again: they stand for what users have kept."""
    steps = steps_read(monkeypatch)
    for file in VERSION_1.glob("*.cert"):
        kind, rho, bound = file.stem.rsplit("-", 2)
        assert shcopt.verify_certificate(shcopt.read_instance(VERSION_1 / f"{kind}.txt"), rho, file).bound == int(bound)
    assert set(steps) == set(checker.STEPS) - {"orbit"}


@pytest.mark.parametrize("name", ["weights-in", "weights-out-layers-sizes", "edges-weights", "plain-sizes"])
def test_version_2_stays_readable(monkeypatch, capfd, name):
    """Each graph begins with its flags and its optimum, by brute force. These too are never to be written again."""
    graph = VERSION_2 / f"{name}.txt"
    flags, verdict = (line.removeprefix("c ") for line in graph.read_text().splitlines()[:2])
    monkeypatch.setattr(sys, "argv", ["checker", str(graph), str(graph.with_suffix(".cert")), *flags.split()])
    assert (checker.main(), capfd.readouterr().out) == (0, verdict + "\n")


def test_version_3_stays_readable(monkeypatch, capfd):
    """As for version 2. The flags name tables that lie beside the graph."""
    steps = steps_read(monkeypatch)
    monkeypatch.chdir(VERSION_3)
    for graph in VERSION_3.glob("*.txt"):
        flags, verdict = (line.removeprefix("c ") for line in graph.read_text().splitlines()[:2])
        monkeypatch.setattr(sys, "argv", ["checker", graph.name, f"{graph.stem}.cert", *flags.split()])
        assert (checker.main(), capfd.readouterr().out) == (0, verdict + "\n")
    assert {"fold", "dominance", "prices", "orbit", "cores"} <= set(steps)


@pytest.mark.parametrize(("rho", "optimum"), [("0.7", 60), ("0.9", 54)])
def test_the_dolphins_cells_where_we_differ_from_the_paper(cli, tmp_path, rho, optimum):
    certificate = DOLPHINS / f"dolphins-{rho}.cert"
    assert f"optimal: {optimum}" in cli("verify", "--network", "dolphins", certificate, "--rho", rho).out
    alone = [sys.executable, "-I", shutil.copy(checker.__file__, tmp_path), DOLPHINS / "dolphins.txt", certificate]
    done = subprocess.run([*alone, "--rho", rho], capture_output=True, text=True, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, f"optimal: {optimum}\n")
    done = subprocess.run([*alone, "--rho", "0.5"], capture_output=True, text=True, cwd=tmp_path)
    assert (done.returncode, done.stdout.startswith("refused at step"), done.stderr) == (1, True, "")


def test_the_checker_alone_takes_sizes(cli, tmp_path, monkeypatch, capfd):
    graph, certificate = DOLPHINS / "dolphins.txt", tmp_path / "sized.cert"
    happy = cli("solve", graph, "--rho", 0.9, "--min-size", 30, "--certificate", certificate, "--format", "json").json
    for sizes, code, words in (("30:62", 0, f"optimal: {happy['happy']}"), ("1:62", 1, "proves only")):
        monkeypatch.setattr(sys, "argv", ["checker", str(graph), str(certificate), "--rho", "0.9", "--sizes", sizes])
        assert checker.main() == code
        assert words in capfd.readouterr().out


def test_the_checker_imports_only_numpy_and_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))))
    modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    modules += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert {module.partition(".")[0] for module in modules} - sys.stdlib_module_names == {"numpy"}
