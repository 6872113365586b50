"""A compiled program in a worker: its limit, its accounts, and all the ways in which it can misbehave."""

import json
import os
import re
import signal

import pytest

import shcopt
from shcopt.problem.credit import is_late
from shcopt.problem.summary import facts
from tests.oracles import run_here, score
from tests.processes import gone, start, wait_until

KARATE = shcopt.load_network("karate")
LIMIT = 0.6


def solve(program, **how):
    return shcopt.solve("karate", 0.9, program, **{"time_limit": LIMIT} | how)


def own_count(result):
    return int(re.search(r"best (\d+)", result.details["stderr"])[1])


def test_each_colouring_is_recounted_and_the_seed_decides(rival):
    first, again, other = (solve(rival(), seed=seed, time_limit=30) for seed in (1, 1, 2))
    assert first.happy == own_count(first) == score(KARATE, 0.9, first._colours)
    assert (first.status, first.stop_reason, first.details["exit_code"]) == ("feasible", "finished", 0)
    assert first.colouring == again.colouring and [p[1] for p in first.trace] != [p[1] for p in other.trace]
    assert len(first.trace) == first.details["colourings"] > 3 and first.trace == sorted(first.trace)


@pytest.mark.parametrize("manner", ["waits", "closes", "endless-line", "waits {out}", "half-written {out}"])
def test_it_is_stopped_at_the_limit_and_keeps_its_best(rival, manner):
    result = solve(rival(*manner.split()))
    assert (result.stop_reason, result.happy) == ("time_limit", own_count(result))
    assert result.time_to_best_s < LIMIT <= result.wall_s  # though it never flushed


@pytest.mark.parametrize("manner", ["floods", "samples", "endless-line"])
def test_a_flood_costs_no_memory_and_a_bounded_log(rival, manner, tmp_path):
    quiet, result = solve(rival("waits")), solve(rival(manner), logs=tmp_path)
    assert result.stop_reason == "time_limit" and result.happy >= quiet.happy
    assert result.peak_memory_mb < quiet.peak_memory_mb + 20 and len(result.details["stderr"]) <= 2000
    [log] = tmp_path.iterdir()
    assert log.stat().st_size < 2.2e6 and "rival 1.0\n" in log.read_text() and "best " in log.read_text()


def test_a_log_has_the_beginning_and_the_end(script, tmp_path):
    solve(script("print(ONES); print('x' * 3_000_000); print('the end')"), logs=tmp_path, time_limit=30)
    text = next(tmp_path.iterdir()).read_text()
    assert text.startswith("1 1 1") and re.search(r"\[1,9\d\d,\d+ bytes left out\]\nx+\nthe end\n", text)
    assert len(text) < 1.1e6


def test_a_flood_into_out_is_stopped(script, monkeypatch):
    monkeypatch.setenv("SHCOPT_MAX_FILE_BYTES", "1e6")
    code = "file = open(sys.argv[1], 'w')\nwhile True: file.write('x' * 100_000); time.sleep(0.005)"
    with pytest.raises(shcopt.RunError, match=r"\{out\}: .* over the limit of 1,000,000"):
        run_here(script(code, "{out}"), KARATE, 0.9, time_limit=20)


def test_a_colouring_counts_from_its_arrival_however_slow_the_reading(script):
    def read(line):
        import time

        time.sleep(1)
        return [int(word) for word in line.split()]

    result = solve(script("print(ONES)", read=read))
    assert result.time_to_best_s < LIMIT < 1 < result.wall_s and not is_late(result)


@pytest.mark.parametrize("wrapper", [[], ["sh", "-c", '"$@"; true', "sh"]], ids=["alone", "under a script"])
def test_what_it_prints_on_sigterm_counts(binary, wrapper):
    result = solve(shcopt.program([*wrapper, binary, "{graph}", "{rho}", "1", "2000", "last-words"]))
    assert result.happy == own_count(result) and result.time_to_best_s > LIMIT and not is_late(result)


def test_one_that_keeps_its_own_limit_may_finish(script):
    """It is told 2 s, has 0.12 s more before SIGTERM, and wakes a little after the limit."""
    code = "time.sleep(max(0, os.stat(sys.argv[2]).st_mtime + float(sys.argv[1]) + 0.04 - time.time())); print(ONES)"
    result = solve(script(code, "{time_limit}", "{graph}"), time_limit=2)
    assert result.details["exit_code"] == 0 and result.happy and not is_late(result)


def test_no_colouring_by_the_limit_says_why(script):
    result = solve(script("print('still thinking'); time.sleep(9)"))
    assert (result.status, result.stop_reason) == ("no_solution", "time_limit")
    assert "'still thinking'" in facts(result)["why"]


@pytest.mark.parametrize(("manner", "reason"), [("stubborn", "time_limit"), ("lingers", "finished")])
def test_an_orphan_that_ignores_signals_is_killed_and_counted(rival, manner, reason):
    result = solve(rival(manner), time_limit=2 if manner == "stubborn" else 30)
    assert (result.stop_reason, result.happy) == (reason, own_count(result))
    assert gone(int(re.search(r"pid (\d+)", result.details["stderr"])[1]))
    assert result.cpu_s >= result.details["program_cpu_s"] >= 0.29


@pytest.mark.parametrize(("megabytes", "microseconds"), [(150, 0), (15, 50_000)])
def test_the_memory_of_a_brief_program_counts(rival, monkeypatch, megabytes, microseconds):
    monkeypatch.setenv("MEGABYTES", str(megabytes))
    monkeypatch.setenv("MICROSECONDS", str(microseconds))
    _, small, large = (solve(rival(manner), time_limit=30) for manner in ("", "", "hungry"))
    assert (small.details["program_memory_mb"] or 0) < 5  # and not the worker's, which it inherits
    assert megabytes < large.details["program_memory_mb"] < megabytes + 5
    assert large.peak_memory_mb - small.peak_memory_mb == pytest.approx(megabytes, abs=5)


def test_a_crash_costs_only_that_run(rival):
    with pytest.warns(shcopt.ShcoptWarning, match=r"crashed \(Abort.*, after a colouring .* error ends: best \d+"):
        frame = shcopt.compare("karate", 0.9, [rival("crashes"), rival()])
    assert list(frame.status) == ["error", "feasible"]
    details, best = frame.details[0], frame.happy[1]
    assert (details["exit_code"], details["best_before_failure"], details["stderr"]) == (-6, best, f"best {best}")


def test_a_worker_that_dies_takes_the_program_with_it(script, tmp_path):
    code = "open(sys.argv[1], 'w').write(str(os.getpid())); print(ONES); time.sleep(60)"
    with pytest.raises(shcopt.RunError, match="the worker crashed"):
        solve(script(code, tmp_path / "pid", read=lambda line: os._exit(3)), time_limit=30)
    wait_until(lambda: gone(int((tmp_path / "pid").read_text())), 10)


@pytest.mark.parametrize(("text", "message"), [("echo", "no #! line"), ("#!/absent\n", "interpreter .* is missing")])
def test_one_that_cannot_start(text, message, tmp_path):
    (path := tmp_path / "rival").write_text(text)
    path.chmod(0o755)
    with pytest.raises(shcopt.RunError, match=message):
        solve(shcopt.program(path))


def test_it_is_stopped_at_a_proved_optimum(script):
    best = " ".join(str(colour + 1) for colour in shcopt.solve("karate", 0.9, "m3")._colours)
    frame = shcopt.compare("karate", 0.9, ["m3", script(f"print({best!r}); time.sleep(60)")], time_limit=20)
    assert frame.stop_reason[1] == "reached_proved_optimum" and frame.wall_s[1] < 20
    assert frame.details[1]["exit_code"] == -signal.SIGTERM


@pytest.mark.parametrize("manner", ["", "last-words"])
def test_without_terminals_or_process_groups_as_on_windows(rival, monkeypatch, manner):
    for name in ("openpty", "killpg", "wait4", "getpgid"):
        monkeypatch.delattr(os, name)
    monkeypatch.setattr("shcopt.programs.tree.POSIX", False)
    task = run_here(rival(manner), KARATE, 0.9, time_limit=LIMIT)
    assert task.happy == own_count(task)


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_ctrl_c_keeps_the_best_and_nothing_outlives_shcopt(binary, tmp_path, sent):
    wrapper = ["sh", "-c", 'exec "$@" 2> errors.log', "sh", str(binary), "{graph}", "{rho}", "1", "2000", "stubborn"]
    source = f"from shcopt.programs.program import Program\nmine = Program.from_folder({str(tmp_path)!r}, {wrapper})"
    (tmp_path / "rivals.py").write_text(source)
    errors = tmp_path / "errors.log"
    method = f"{tmp_path}/rivals.py:mine"
    with start("solve", "--network", "karate", "--rho", 0.9, "--method", method, "--format", "json") as command:
        wait_until(lambda: errors.exists() and "pid" in errors.read_text())
        command.send_signal(sent)
        printed = command.communicate(timeout=30)[0]
    _, best, _, pid = errors.read_text().split()
    wait_until(lambda: gone(int(pid)), 10)
    if sent == signal.SIGINT:
        record = json.loads(printed)
        assert (command.returncode, record["stop_reason"], record["happy"]) == (130, "interrupted", int(best))
