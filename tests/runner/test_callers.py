"""Calls from scripts that are paused, that end, that run an event loop or that start processes of their own."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from shcopt.runner.worker_process import BLAS_THREADS
from tests.processes import ROOT, gone, wait_until


def start(folder, script):
    (folder / "script.py").write_text(script)
    paths = os.pathsep.join([str(ROOT), os.environ.get("PYTHONPATH", "")])
    environment = {name: value for name, value in os.environ.items() if name not in BLAS_THREADS}
    environment |= {"PYTHONPATH": paths, "PID_FILE": str(folder / "begun")}
    return subprocess.Popen([sys.executable, "script.py"], cwd=folder, env=environment, stdout=subprocess.PIPE)


def printed(process):
    return json.loads(process.communicate(timeout=120)[0])


PAUSED = """
import json, os, signal, time, warnings, shcopt
from shcopt.runner import supervisor
supervisor.OVERRUN_S, caller = 0.2, os.getpid()

def pauses_its_caller(task):
    time.sleep(0.2)
    os.kill(caller, signal.SIGSTOP)
    time.sleep(0.1)
    task.offer(task.instance.precolour.clip(0))
    task.details["long"] = "x" * 1_000_000  # more than a pipe holds
    open(os.environ["PID_FILE"], "w").close()
    if {crash}:
        os.kill(os.getpid(), signal.SIGKILL)

warnings.simplefilter("ignore")
frame = shcopt.compare("karate", 0.5, pauses_its_caller, time_limit=1.5)
print(frame[["status", "stop_reason", "wall_s"]].iloc[0].to_json())
"""


@pytest.mark.parametrize(("crash", "status"), [(False, "feasible"), (True, "error")])
def test_a_pause_of_the_caller_is_not_charged_to_the_run(tmp_path, crash, status):
    caller, pause_s = start(tmp_path, PAUSED.format(crash=crash)), 2
    try:
        wait_until((tmp_path / "begun").exists)
        time.sleep(pause_s)
    finally:
        caller.send_signal(signal.SIGCONT)
    run = printed(caller)
    assert run["status"] == status and run["stop_reason"] != "killed_past_time_limit" and run["wall_s"] < pause_s


def test_a_scripts_method_and_enum_work_from_any_kind_of_child(tmp_path):
    script = """
import enum, json, multiprocessing, os, shcopt

class Choice(enum.StrEnum):
    HIGHS = "highs"

def mine(task, choice):
    task.details.update(same=choice is Choice.HIGHS, threads=os.environ["VECLIB_MAXIMUM_THREADS"])
    return task.instance.precolour.clip(0)

def call():
    return shcopt.solve("karate", 0.5, mine, choice=Choice.HIGHS).details

if __name__ == "__main__":
    answers = [shcopt.solve("karate", 0.9, "m3", solver=Choice.HIGHS).happy]
    for how in ("spawn", "forkserver"):
        with multiprocessing.get_context(how).Pool(1) as pool:
            answers.append(pool.apply(call))
    print(json.dumps(answers))
"""
    assert printed(start(tmp_path, script)) == [24, *[{"same": True, "threads": "1"}] * 2]


def test_one_ctrl_c_under_asyncio_returns_the_best_so_far(tmp_path):
    script = """
import asyncio, json, shcopt

async def main():
    return shcopt.solve("karate", 0.5, "tests.own_methods:waits", time_limit=30).stop_reason

print(json.dumps(asyncio.run(main())))
"""
    caller = start(tmp_path, script)
    wait_until((tmp_path / "begun").exists)
    caller.send_signal(signal.SIGINT)
    assert printed(caller) == "interrupted"


def test_a_thread_finishes_its_comparison_after_the_script_has_ended(tmp_path):
    script = """
import json, threading, shcopt

def work():
    threading.main_thread().join()
    frame = shcopt.compare("karate", 0.5, "tests.own_methods:whereabouts", runs=3)
    print(json.dumps([details["worker"] for details in frame.details]))

threading.Thread(target=work).start()
"""
    workers = printed(start(tmp_path, script))
    assert len(workers) == 3 and gone(workers[0])
