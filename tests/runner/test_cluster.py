import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import closing

import pytest

from shcopt.generators.sbm import SbmRecipe
from shcopt.problem.errors import InputError, RunError, ShcoptWarning
from shcopt.problem.problem import pose
from shcopt.problem.task import Budget
from shcopt.runner import cluster as cluster_module
from shcopt.runner.job import make_job
from shcopt.runner.session import Session
from tests import own_methods
from tests.processes import ROOT, wait_until


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """A scheduler and two worker processes on loopback."""
    from distributed import Client

    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)  # for the tests' own methods
    file = tmp_path / "scheduler.json"
    common = [
        "--host",
        "127.0.0.1",
        "--scheduler-file",
        str(file),
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]

    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *common]
        return subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    processes = [dask("scheduler", "--port", "0")]
    try:
        processes += [dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_until(lambda: file.exists() and file.read_text().strip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[0], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_same_colourings(cluster):
    address, _, workers = cluster
    jobs = [
        make_job(pose(SbmRecipe(200, 4, 0.2, 0.05, 2, graph), 0.6), method, Budget(iterations=200), seed)
        for graph in range(8)
        for method in ("ce+ls", "ce")
        for seed in range(3)
    ]
    killed_at = []

    def kill_one(progress):
        if progress.done >= 6 and not killed_at:
            workers[0].kill()
            killed_at.append(progress.done)

    with Session(scheduler=address, progress=kill_one) as remote, Session() as local:
        remote.run(jobs)
        local.run(jobs)
        assert killed_at[0] < len(jobs) == len(list(remote.store.results()))
        for job in jobs:
            there, here = remote.result(job), local.result(job)
            assert there.colouring == here.colouring is not None
            assert there.cpu_model == here.cpu_model != ""


def test_a_result_that_dies_with_its_worker_is_made_again_but_a_dead_scheduler_is_an_error(cluster):
    address, scheduler, workers = cluster
    job = make_job(pose(SbmRecipe(200, 4, 0.2, 0.05, 2), 0.6), "greedy", Budget())
    with closing(cluster_module.ClusterPool(address)) as pool:
        future = pool.submit(job)
        wait_until(future.done)
        [holder] = future.client.who_has([future])[future.key]
        pid = future.client.run(os.getpid)[holder]
        next(worker for worker in workers if worker.pid == pid).kill()
        wait_until(lambda: future.status == "lost")
        assert pool.result(job, future).status == "feasible"

        scheduler.kill()
        scheduler.wait()
        with pytest.raises(RunError, match="lost the scheduler"):
            pool.result(job, future)


@pytest.fixture
def impatient(monkeypatch):
    """A scheduler that gives up on a task the first time that its worker dies, and not the fourth."""
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")


def test_a_run_that_only_lost_its_workers_is_made_again_on_resume(impatient, cluster, tmp_path):
    graph, method = SbmRecipe(30, 2, 0.5, 0.1), own_methods.ends_its_worker_once
    jobs = [
        make_job(pose(graph, 0.5), method, Budget(60), parameters={"flag": str(tmp_path / victim), "victim": victim})
        for victim in ("run", "dask")
    ]
    with Session(tmp_path, scheduler=cluster[0]) as session:
        for job in jobs:
            with pytest.warns(ShcoptWarning, match="lost its workers"):
                session.run([job])
            assert session.result(job).status == "skipped"
    for made in (2, 0):
        with Session(tmp_path, scheduler=cluster[0]) as session:
            session.run(jobs)
            assert (session.ran, [session.result(job).status for job in jobs]) == (made, ["feasible"] * 2)


def test_a_cluster_that_grows_is_kept_full(monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(cluster_module, "RECOUNT_S", 0)
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=0, threads_per_worker=40, processes=False, **loopback) as growing,
        closing(cluster_module.ClusterPool(growing.scheduler_address)) as pool,
    ):
        pool.check(1, set())
        assert 0 < pool.capacity() < 320
        growing.scale(8)
        growing.wait_for_workers(8, timeout=60)
        with pytest.warns(ShcoptWarning, match="320 jobs"):
            assert pool.capacity() >= 2 * 320


def test_no_scheduler_at_the_address(monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_S", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            cluster_module.ClusterPool(f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_the_end_of_a_job_is_not_taken_for_the_end_of_a_runs_time():
    """Model building borrows SIGTERM to be abandoned with. A real one must still end the process."""
    script = """
import signal
from shcopt.mip.abandoning import unless_stopped
from shcopt.problem.instance import short_path
from shcopt.problem.task import Budget, Task

unless_stopped(Task(short_path(), 1, Budget()), lambda: signal.raise_signal(signal.SIGTERM))
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == -signal.SIGTERM
