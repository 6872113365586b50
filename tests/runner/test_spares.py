"""The warm worker behind the Python API."""

import glob
import importlib
import os
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

import shcopt
from shcopt.problem.instance import numbered_instance
from shcopt.runner import machine, spares
from tests import own_methods
from tests.oracles import random_instance, score
from tests.processes import ROOT, gone, wait_until


@pytest.fixture(autouse=True)
def no_spares():
    yield
    spares.end_all()


def call(method=own_methods.whereabouts, graph="karate", **how):
    return shcopt.solve(graph, 0.5, method, **how)


def pid():
    return call().details["worker"]


def test_one_worker_serves_call_after_call_and_each_has_its_own_figures():
    first = pid()
    busy, hungry, idle = call(own_methods.child), call(own_methods.hungry), call()
    assert idle.details["worker"] == first
    assert shcopt.compare("karate", 0.5, own_methods.whereabouts).details[0]["worker"] == first
    assert idle.cpu_s < 0.1 < 0.45 < busy.cpu_s
    assert idle.peak_memory_mb < hungry.peak_memory_mb - 250


def test_a_crash_costs_one_call_and_a_death_while_idle_none():
    first = pid()
    with pytest.warns(shcopt.ShcoptWarning), pytest.raises(shcopt.RunError, match="crashed"):
        call(own_methods.crashes)
    second = pid()
    os.kill(second, signal.SIGKILL)
    assert len({first, second, pid()}) == 3


def test_an_exception_in_a_users_method_costs_no_worker():
    first = pid()
    with pytest.warns(shcopt.ShcoptWarning), pytest.raises(shcopt.RunError):
        call(own_methods.raises)
    assert pid() == first


def test_ctrl_c_returns_the_best_so_far_and_leaves_the_next_call_alone(tmp_path, monkeypatch):
    begun = tmp_path / "begun"
    monkeypatch.setenv("PID_FILE", str(begun))
    main = threading.main_thread().ident
    if threading.get_ident() != main:
        pytest.skip("only the main thread gets Ctrl-C")
    threading.Thread(target=lambda: (wait_until(begun.exists), signal.pthread_kill(main, signal.SIGINT))).start()
    with pytest.warns(shcopt.ShcoptWarning, match="interrupted"):
        cut = call(own_methods.waits)
    after = call(own_methods.waits, time_limit=0.1)
    assert (cut.stop_reason, after.stop_reason) == ("interrupted", "time_limit")
    assert (cut.happy, cut.details["worker"]) == (after.happy, after.details["worker"])


def test_an_idle_worker_uses_no_cpu_and_gives_back_memory():
    worker = psutil.Process(pid())
    small, n = worker.memory_info().rss, 700_000
    large = numbered_instance("path", n, np.c_[np.arange(n - 1), np.arange(1, n)], [0, 1] + [-1] * (n - 2), 2)
    assert call(graph=large).peak_memory_mb > small / 1e6 + 50
    wait_until(lambda: worker.memory_info().rss < small + 15e6 and worker.status() == psutil.STATUS_SLEEPING, 10)
    time.sleep(0.1)
    before = [thread.num_ctx_switches() for thread in (psutil.Process(t.id) for t in worker.threads())]
    time.sleep(0.6)
    assert before == [thread.num_ctx_switches() for thread in (psutil.Process(t.id) for t in worker.threads())]


def test_nothing_that_a_method_leaves_reaches_a_later_run():
    runs = [call(own_methods.meddles).details for _ in range(2)]
    runs += list(shcopt.compare("karate", 0.5, own_methods.meddles, runs=2).details)
    assert all((run["found"], run["worker"]) == (runs[0]["found"], runs[0]["worker"]) for run in runs)
    assert len({run["draw"] for run in runs}) == 4


def test_without_fork_a_worker_serves_one_run_of_a_users_method(monkeypatch):
    monkeypatch.delattr(os, "fork")
    first, second = (call(own_methods.meddles).details for _ in range(2))
    assert first["found"] == second["found"] and first["worker"] == os.getpid()


def test_a_call_gets_the_cores_and_limits_that_the_caller_has_now():
    cores, limit = os.sched_getaffinity(0), resource.getrlimit(resource.RLIMIT_NOFILE)
    call()
    try:
        resource.setrlimit(resource.RLIMIT_NOFILE, (limit[0] - 1, limit[1]))
        assert call(own_methods.meddles).details["found"][2] == [limit[0] - 1, limit[1]]
        os.sched_setaffinity(0, [min(cores)])
        pinned = call(own_methods.meddles)
        assert pinned.cores == pinned.details["found"][1] == machine.default_threads() == 1
    finally:
        os.sched_setaffinity(0, cores)
        resource.setrlimit(resource.RLIMIT_NOFILE, limit)


def test_a_package_installed_between_calls_is_in_the_next_record(tmp_path, monkeypatch):
    (folder := tmp_path / "site-packages").mkdir()
    monkeypatch.syspath_prepend(folder)
    assert machine.versions()["pulp"] != "99"
    (folder / "pulp-99.dist-info").mkdir()
    (folder / "pulp-99.dist-info/METADATA").write_text("Name: pulp\nVersion: 99\n")
    os.utime(folder, (0, 0))  # the system's clock may not have ticked
    assert machine.versions()["pulp"] == "99"


@pytest.mark.parametrize("taken", ["", "/*"])
def test_a_cleaner_may_take_an_idle_workers_folder(taken):
    call()
    for folder in glob.glob(call().details["scratch"] + taken):
        shutil.rmtree(folder, ignore_errors=True)
    assert call(lambda task: task.details.update(kept=os.path.isdir(tempfile.mkdtemp()))).details["kept"]


def test_threads_get_their_own_answers():
    graphs = [random_instance(seed, n=10 + seed) for seed in range(30)]
    with ThreadPoolExecutor(3) as threads:
        results = list(threads.map(lambda graph: call(graph=graph), graphs))
    assert [(r.n, r.happy) for r in results] == [(g.n, score(g, 0.5, g.precolour.clip(0))) for g in graphs]
    assert 1 <= sum(not gone(worker) for worker in {r.details["worker"] for r in results}) <= os.cpu_count()


def test_the_worker_follows_the_folder_the_environment_and_the_path(tmp_path, monkeypatch):
    def cells(task):
        from shcopt.problem.limits import limit

        task.details.update(limit=limit("table_cells"), path=sys.path[0])

    first = pid()
    monkeypatch.chdir(tmp_path)
    assert call().details["folder"] == str(tmp_path)
    monkeypatch.setenv("SHCOPT_MAX_TABLE_CELLS", "7")
    assert call(cells).details["limit"] == 7
    monkeypatch.syspath_prepend(tmp_path)
    assert call(cells).details["path"] == str(tmp_path)
    assert gone(first)


def test_an_edited_method_is_the_one_that_runs(tmp_path, monkeypatch):
    method = "from helper_to_edit import WORD\nDATA = open('data').read()\ndef mine(task): task.details['is'] = {}"
    (tmp_path / "method_of_mine.py").write_text(method.format("WORD + DATA"))
    (tmp_path / "helper_to_edit.py").write_text("WORD = 'a'")
    (tmp_path / "data").write_text("1")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.import_module("method_of_mine")
    assert call(module.mine).details["is"] == "a1"
    (tmp_path / "method_of_mine.py").write_text(method.format("DATA + WORD"))
    assert call("method_of_mine:mine").details["is"] == "1a"
    (tmp_path / "helper_to_edit.py").write_text("WORD = 'b'")
    assert call(module.mine).details["is"] == "1b"
    (tmp_path / "data").write_text("2")
    assert call(importlib.reload(module).mine).details["is"] == "2b"
    for word in "xy":  # as in a notebook's cell, run again
        assert call(lambda task, word=word: task.details.update(word=word)).details["word"] == word


FORKS = """
import os, sys, shcopt
from tests.own_methods import whereabouts

def tell():
    details = shcopt.solve("karate", 0.5, whereabouts).details
    print(details["worker"], details["scratch"], flush=True)

tell()
if os.fork() == 0:
    tell()
    sys.exit()
assert os.wait()[1] == 0
if os.fork() == 0:  # this child outlives its parent
    sys.stdin.read()
    sys.exit()
tell()
if sys.argv[1] == "killed":
    os.kill(os.getpid(), 9)
"""


@pytest.mark.parametrize("end", ["exits", "killed"])
def test_a_fork_has_its_own_worker_and_none_outlives_its_python(end):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", FORKS, end], cwd=ROOT, text=True, **pipes) as python:
        before, child, after = (python.stdout.readline().split() for _ in range(3))
        assert before == after != child
        python.wait(20)
        for worker, scratch in (before, child):
            wait_until(lambda worker=worker: gone(int(worker)), 10)
            assert not os.path.exists(scratch)
        assert python.communicate(timeout=20)[1] == ""
