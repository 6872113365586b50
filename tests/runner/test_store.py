import json
import resource
import shutil
import sqlite3
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from shcopt.io.networks import load_network
from shcopt.problem.problem import pose
from shcopt.problem.task import Budget
from shcopt.runner.checking import result_of
from shcopt.runner.job import make_job
from shcopt.runner.messages import Report
from shcopt.runner.session import Session
from shcopt.storage.store import FILE_NAME, Store
from tests import own_methods
from tests.processes import start, wait_until

COMPARE = ("compare", "--network", "karate", "--format", "json")


def test_resuming_reuses_runs_in_any_order_and_report_returns_them(cli, tmp_path):
    first = cli(*COMPARE, "--rho", 0.7, "--method", "m1", "ce+ls", "--out", tmp_path).json
    again = cli(*COMPARE, "--rho", 0.5, "0.70", "--method", "ce+ls", "m1", "--out", tmp_path)
    assert again.json[2:] == first[::-1]
    assert "2 of 4 runs came from the store" in again.err
    stored = cli("report", tmp_path, "--format", "json").json
    assert (stored[:2], len(stored)) == (first, 4)


def test_identity(tmp_path):
    karate = load_network("karate")

    def job(source=karate, rho=0.5, **rest):
        return make_job(pose(source, rho), **{"method": "ce", "budget": Budget(1)} | rest)

    same = [job(source=replace(karate, name="x")), job(rho="1/2"), job(budget=Budget(1.0)), job(solver="cbc")]
    assert {j.key for j in [*same, job(parameters={"beta": 0.1})]} == {job().key}
    others = [
        *(job(), job(rho=0.6), job(seed=1), job(method="ce+ls"), job(parameters={"beta": 0.2})),
        *(job(budget=budget) for budget in (Budget(2), Budget(1, 5), Budget(1, threads=2), Budget(1, target=30))),
        job(source=replace(karate, precolour=karate.precolour[::-1])),
    ]
    with Session(tmp_path) as session:
        others += [session.as_stored(job(method=partial(own_methods.one_colour, a=a))) for a in (1, 2)]
    assert len({j.key for j in others}) == len(others)


def test_failed_runs_stay_until_retried(cli, tmp_path, monkeypatch):
    command = (*COMPARE, "--rho", 0.5, "--method", "tests.own_methods:logged", "--out", tmp_path)
    assert cli(*command).code == 1
    monkeypatch.setenv("LOG_FILE", str(tmp_path / "log"))
    assert cli(*command).code == 1
    assert cli(*command, "--retry-failed").code == 0
    assert [r["status"] for r in cli("report", tmp_path, "--format", "json").json] == ["feasible"]


def test_kill_9_then_the_same_command_ends_with_every_run_once(cli, tmp_path, monkeypatch):
    log, study, out = tmp_path / "log", tmp_path / "study.toml", tmp_path / "out"
    monkeypatch.setenv("LOG_FILE", str(log))
    study.write_text(
        f'networks = ["karate"]\nrho = [0.5]\nmethods = ["tests.own_methods:logged"]\nseeds = {list(range(40))}\n'
    )
    command = ("study", study, "--out", out, "--jobs", 2)
    process = start(*command)
    wait_until(lambda: process.poll() is not None or (log.exists() and len(log.read_text().split()) >= 10))
    process.kill()
    _, err = process.communicate()
    with Store(out) as store:
        kept = [result.seed for result in store.results()]
    assert 0 < len(kept) < 40, err
    assert cli(*command).code == 0
    with Store(out) as store:
        assert sorted(result.seed for result in store.results()) == list(range(40))
    started = Counter(map(int, log.read_text().split()))
    assert all(started[seed] == 1 for seed in kept)


def test_a_second_coordinator_is_refused_but_a_reader_is_not(cli, tmp_path):
    with Session(tmp_path):
        process = start(*COMPARE, "--rho", 0.5, "--out", tmp_path)
        assert "another shcopt is writing" in process.communicate()[1]
        assert process.returncode == 2
        assert cli("report", tmp_path, "--format", "json").json == []


def test_a_full_disk_is_one_message_and_leaves_the_store_readable(cli, tmp_path):
    # A cap on file size makes writes fail as a full disk does, and needs no privileges.
    cap = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (80_000, 80_000))
    command = (*COMPARE, "--rho", 0.5, "--method", "tests.own_methods:one_colour", "--runs", 150, "--out", tmp_path)
    process = start(*command, preexec_fn=cap)
    err = process.communicate()[1]
    assert process.returncode == 1
    assert "If the disk is full" in err and "Traceback" not in err
    assert 0 < len(cli("report", tmp_path, "--format", "json").json) < 150
    assert len(cli(*command).json) == 150


@pytest.mark.parametrize(
    ("sql", "message"),
    [("PRAGMA user_version = 99", "Upgrade shcopt"), ("PRAGMA application_id = 1", "not a shcopt results store")],
)
def test_a_store_we_do_not_know_is_refused_untouched(cli, tmp_path, sql, message):
    Store(tmp_path, write=True).close()
    database = sqlite3.connect(tmp_path / FILE_NAME)
    database.execute(sql)
    database.close()
    before = (tmp_path / FILE_NAME).read_bytes()
    outcome = cli(*COMPARE, "--rho", 0.5, "--out", tmp_path)
    assert (outcome.code, (tmp_path / FILE_NAME).read_bytes()) == (2, before)
    assert message in outcome.err


def test_a_missing_or_damaged_store(cli, tmp_path):
    assert "no results store here" in cli("report", tmp_path).err
    (tmp_path / FILE_NAME).write_text("not a database, though long enough to be taken for one" * 5)
    outcome = cli("report", tmp_path)
    assert outcome.code == 2
    assert "can't be used as a results store" in outcome.err


@pytest.mark.parametrize("released", sorted((Path(__file__).parent / "stores").iterdir()), ids=lambda path: path.name)
def test_a_store_of_each_released_format_opens_and_resumes(cli, tmp_path, released):
    shutil.copy(released / FILE_NAME, tmp_path)
    expected = json.loads((released / "records.json").read_text())
    records = cli("report", tmp_path, "--format", "json").json
    assert [{name: new[name] for name in old} for old, new in zip(expected, records, strict=True)] == expected
    again = cli(*COMPARE, "--rho", 0.7, "--method", "m1", "exact", "ce+ls", "ma+rls", "--threads", 1, "--out", tmp_path)
    assert "4 of 4 runs came from the store" in again.err


def test_a_run_that_an_old_store_blames_for_lost_workers_is_made_again():
    job = make_job(pose(load_network("karate"), 0.5), "tests.own_methods:one_colour", Budget(60))
    reason = "the cluster could not run it: KilledWorker: Attempted to run task on 4 different workers"
    with Session() as session:
        session.store.add(job.key, result_of(job, job.problem, Report("failed", reason)))
        session.run([job])
        assert session.result(job).status == "feasible"
