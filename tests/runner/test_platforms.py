"""Other platforms, imitated on this one."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import shcopt
from shcopt.runner import processes
from shcopt.runner.retryable import LIBRARIES
from shcopt.solvers import install_command
from shcopt.storage.store import Store
from tests import own_methods
from tests.processes import ROOT, wait_until

NO_GROUPS = """
import sys
from shcopt.cli.main import main
from shcopt.runner import worker_process

worker_process.own_group = dict
sys.exit(main())
"""


def test_windows_gets_its_own_kind_of_process_group(monkeypatch):
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(sys, "platform", "win32")
    assert processes.own_group() == {"creationflags": 0x200}


def test_a_ctrl_c_that_reaches_the_worker_too_loses_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("PID_FILE", str(tmp_path / "begun"))
    solve = ["solve", "--network", "karate", "--rho", "0.5", "--method", "tests.own_methods:waits", "--format", "json"]
    command = [sys.executable, "-c", NO_GROUPS, *solve, "--out", tmp_path]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, start_new_session=True) as console:
        wait_until((tmp_path / "begun").exists)
        os.killpg(console.pid, signal.SIGINT)
        record = json.loads(console.communicate(timeout=20)[0])
    assert (console.returncode, record["stop_reason"], len(record["colouring"])) == (130, "interrupted", 34)
    with Store(tmp_path) as store:
        assert list(store.results()) == []


def test_a_ctrl_c_that_wakes_no_wait_returns_the_best_so_far(tmp_path, monkeypatch):
    """On Windows, in a console or a notebook, Python only sets a flag."""
    script = """
import _thread, os, threading, shcopt
from tests.processes import wait_until

def press():
    wait_until(lambda: os.path.exists(os.environ["PID_FILE"]))
    _thread.interrupt_main()

threading.Thread(target=press).start()
print(shcopt.solve("karate", 0.5, "tests.own_methods:waits").stop_reason)
"""
    monkeypatch.setenv("PID_FILE", str(tmp_path / "begun"))
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True) == "interrupted\n"


def test_a_store_on_a_network_path(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "as_uri", lambda path: f"file://server{path}")  # as Windows spells \\server\...
    with pytest.raises(sqlite3.OperationalError, match="authority"):
        sqlite3.connect((tmp_path / "other").as_uri(), uri=True)
    folder = tmp_path / "50% of #1?"
    with Store(folder, write=True) as store:
        store.set_note("kept", 1)
    with Store(folder) as store:
        assert store.note("kept") == 1


def test_a_program_with_no_standard_error():
    script = "import shcopt; print(shcopt.solve('karate', 0, 'tests.own_methods:by_name').happy)"
    closed = ["sh", "-c", 'exec "$@" 2>&-', "sh"]
    assert subprocess.check_output([*closed, sys.executable, "-c", script], cwd=ROOT, text=True) == "34\n"


@pytest.mark.parametrize(
    ("system", "machine", "python", "left_out"),
    [
        ("linux", "x86_64", "3.11", set()),
        ("darwin", "arm64", "3.14", set()),
        ("win32", "AMD64", "3.11", set()),
        ("darwin", "x86_64", "3.13", set()),
        ("darwin", "x86_64", "3.14", {"numba"}),
        ("linux", "x86_64", "3.15", {"ortools"}),
        ("win32", "ARM64", "3.13", {"ortools", "python-sat"}),
        ("win32", "ARM64", "3.11", {"ortools", "python-sat", "numba"}),
    ],
)
def test_a_library_is_required_only_where_it_has_a_wheel(system, machine, python, left_out):
    listed = list(map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]))
    platform = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    required = {r.name: r.specifier for r in listed if r.marker is None or r.marker.evaluate(platform)}
    assert {r.name for r in listed} - required.keys() == left_out <= {package for _, package in LIBRARIES.values()}
    if "numba" in required:
        assert ("0.63" in required["numba"]) == ((system, machine) != ("darwin", "x86_64"))


def test_a_missing_library_costs_only_its_methods_and_only_until_it_is_installed(tmp_path, monkeypatch):
    with monkeypatch.context() as without:
        (tmp_path / "sitecustomize.py").write_text(f"import sys; sys.modules.update(dict.fromkeys({list(LIBRARIES)}))")
        without.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
        with pytest.warns(shcopt.ShcoptWarning, match="was skipped: it needs (OR-Tools|Numba)"):
            frame = shcopt.compare("karate", 0.7, ["cpsat", "m3", "lmc", own_methods.one_colour], out=tmp_path)
    assert list(frame.status) == ["skipped", "optimal", "skipped", "feasible"]
    assert "pip install ortools" in frame.stop_reason[0] and "pip install numba" in frame.stop_reason[2]
    assert list(shcopt.compare("karate", 0.7, "cpsat", out=tmp_path).happy) == [31]


@pytest.mark.parametrize("name", ["python3.12", "python.exe"])
def test_the_install_command_names_this_python(name, monkeypatch):
    monkeypatch.setattr(sys, "executable", f"/bin/{name}")
    assert install_command("x") == {"python3.12": "python3.12", "python.exe": "python"}[name] + " -m pip install x"
