import json
import signal

import pytest

from shcopt.io.networks import load_network
from shcopt.problem.errors import ShcoptWarning
from shcopt.problem.problem import pose
from shcopt.problem.task import Budget
from shcopt.runner.job import make_job
from shcopt.runner.session import Session
from shcopt.storage.store import Store
from tests import own_methods
from tests.processes import gone, start, wait_until

KARATE = ("--network", "karate", "--rho", 0.5)


@pytest.fixture(scope="module")
def run():
    with Session() as session:

        def run(method, limit=60, rho=0.5):
            job = make_job(pose(load_network("karate"), rho), method, Budget(limit))
            session.run([job])
            return session.result(job)

        yield run


@pytest.fixture
def pid_file(tmp_path, monkeypatch):
    monkeypatch.setenv("PID_FILE", str(tmp_path / "pids"))
    return tmp_path / "pids"


def assert_all_end(pid_file):
    wait_until(lambda: all(gone(int(pid)) for pid in pid_file.read_text().split()), 10)


def test_cpu_counts_all_threads(run):
    assert 0.8 <= run(own_methods.two_threads).cpu_s < 1.2


def test_cpu_counts_a_child_process(run):
    assert 0.5 <= run(own_methods.child).cpu_s < 0.9


def test_a_child_left_running_is_counted_and_ended(run):
    result = run(own_methods.child_left_running)
    assert 0.45 <= result.cpu_s < 0.9
    wait_until(lambda: gone(result.details["pid"]), 10)


def test_sleep_is_wall_time_but_not_cpu_time(run):
    result = run(own_methods.sleeps)
    assert result.cpu_s < 0.1
    assert 0.5 <= result.time_to_best_s <= result.wall_s


def test_an_equally_happy_colouring_replaces_the_one_reported(run):
    assert run(own_methods.swaps_a_tie, rho=0).colouring["5"] == "Officer"


def test_peak_memory_belongs_to_its_own_run(run):
    assert run(own_methods.hungry).peak_memory_mb > run(own_methods.one_colour).peak_memory_mb + 250


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        (own_methods.crashes, "crashed (Segmentation fault"),
        (own_methods.raises, "ZeroDivisionError: division by zero (own_methods.py, line"),
        (own_methods.exits, "SystemExit"),
        (own_methods.boasts, "claimed 34 happy vertices"),
        (own_methods.cheats, "changes the precoloured vertex '33'"),
    ],
)
def test_a_bad_method_costs_one_run(run, method, reason):
    with pytest.warns(ShcoptWarning, match="failed on karate"):
        result = run(method)
    assert (result.status, result.happy) == ("error", None)
    assert reason in result.stop_reason
    assert run(own_methods.by_name, limit=len(reason)).status == "feasible"


def test_a_hang_is_killed_with_its_children_and_its_time_is_kept(cli, pid_file):
    methods = "tests.own_methods:hangs", "tests.own_methods:offers_then_hangs", "tests.own_methods:by_name"
    outcome = cli("compare", *KARATE, "--method", *methods, "--time-limit", 0.2, "--format", "json")
    hung, overran, fine = outcome.json
    assert outcome.code == 0
    assert (hung["status"], hung["stop_reason"], fine["status"]) == (
        "no_solution",
        "killed_past_time_limit",
        "feasible",
    )
    assert (overran["stop_reason"], overran["happy"]) == ("killed_past_time_limit", fine["happy"])
    assert hung["wall_s"] > 3 and hung["cpu_s"] > 0.2
    assert "chatter" in outcome.err
    assert_all_end(pid_file)


def test_a_refuted_bound_is_reported_and_withdrawn(cli):
    outcome = cli("compare", *KARATE, "--method", "tests.own_methods:false_proof", "m1", "--format", "json")
    assert {r["method"][-5:]: r["status"] for r in outcome.json} == {"proof": "error", "m1": "optimal"}
    assert outcome.code == 1
    assert "CONTRADICTION" in outcome.err


def test_ctrl_c_keeps_finished_runs(tmp_path, pid_file):
    methods = "tests.own_methods:one_colour", "tests.own_methods:hangs"
    process = start("compare", *KARATE, "--method", *methods, "--out", tmp_path, "--format", "json")
    wait_until(pid_file.exists)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=20)
    assert process.returncode == 130
    assert "Traceback" not in err
    with Store(tmp_path) as store:
        assert [r.method for r in store.results()] == [r["method"] for r in json.loads(out)] == [methods[0]]
    assert_all_end(pid_file)


@pytest.mark.parametrize("method", [("exact",), ("m1", "--solver", "highs"), ("m1", "--solver", "cbc")])
def test_ctrl_c_returns_the_best_colouring_and_a_bound(cli, tmp_path, method):
    graph = tmp_path / "hard.txt"
    cli("generate", "--n", 150, "--k", 10, "--p", 0.4, "--q", 0.03, "--out", graph)
    process = start("solve", graph, "--rho", 0.55, "--threads", 1, "--method", *method, "--format", "json")
    for line in process.stderr:
        if "best" in line and "best –" not in line:
            break
    process.send_signal(signal.SIGINT)
    record = json.loads(process.communicate(timeout=20)[0])
    assert (process.returncode, record["stop_reason"]) == (130, "interrupted")
    assert record["happy"] < record["bound"] <= len(record["colouring"])


def test_workers_die_with_a_killed_coordinator(pid_file):
    process = start("solve", *KARATE, "--method", "tests.own_methods:hangs")
    wait_until(pid_file.exists)
    process.kill()
    process.communicate(timeout=20)
    assert_all_end(pid_file)
