"""Whatever a user's method does, it affects only its own run."""

import os
import random
import shutil
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import shcopt
from shcopt.problem.instance import numbered_instance
from shcopt.runner import spares
from shcopt.storage.store import Store
from tests import own_methods
from tests.oracles import random_instance, score

pytestmark = pytest.mark.filterwarnings("ignore::shcopt.ShcoptWarning")


@pytest.fixture(scope="module", autouse=True)
def no_spares():
    yield
    spares.end_all()


def drawn(instance, seed):
    given = instance.precolour
    return np.where(given >= 0, given, np.random.default_rng(seed).integers(instance.k, size=len(given)))


def doing(code):
    """A method that runs this statement, and then returns a colouring that depends on its graph and its seed."""

    def method(task):
        exec(code, {"task": task, "os": os, "sys": sys, "signal": signal})
        given = task.instance.precolour
        return np.where(given >= 0, given, np.random.default_rng(task.seed).integers(task.instance.k, size=len(given)))

    method.__name__ = ascii(code)
    return method


HARMLESS = [
    "pass",
    "import networkx",
    "import wave, xml.dom.minidom",
    "print('x' * 100_000, '\\ud800')",
    "sys.stdout.close()",
    "sys.stdout = sys.stderr = None",
    "os.close(0); os.close(1); os.close(2)",
    "sys.modules.pop('json'); sys.modules['odd'] = 3",
    "os.fork() and os.wait()",
    "os.chdir('/'); os.umask(0o777)",
    "import threading, time; threading.Thread(target=time.sleep, args=[600]).start()",
    "task.details.update({'\\ud800': '\\ud800', 'large': 2**70, 'layers': 1, 'closed_by': [], 'certificate': 2})",
    "task.stop(object())",
    "task.stop('interrupted')",
    "task.samples = 12.0",
]
HARMFUL = {
    "task.samples = 2**70": "task.samples must be a whole number",
    "task.nodes = 'many'": "task.nodes must be a whole number",
    "task.build_s = float('nan')": "task.build_s must hold seconds",
    "task.prove(-2**70)": "task.bound must be a whole number",
    "task.details = [1]": "task.details must be a dict of JSON values: it is [1]",
    "task.details['set'] = {1}": "task.details must be a dict of JSON values",
    "task.details['loop'] = task.details": "task.details must be a dict of JSON values",
    "task.trace.append(1)": "TypeError",
    "raise ValueError('\\ud800')": "ValueError: \\ud800",
    "raise type('Odd', (Exception,), {'__str__': None})": "Odd: (no message)",
    "raise KeyboardInterrupt": "KeyboardInterrupt",
    "os._exit(0)": "crashed (exit code 0)",
    "os.closerange(3, 100)": "crashed (exit code 1)",
    "os.kill(os.getpid(), signal.SIGKILL)": "crashed (Killed)",
}


@pytest.mark.parametrize("seed", range(2))
def test_a_sequence_of_unlike_methods_graphs_and_seeds(seed, tmp_path):
    rng = random.Random(seed)
    graphs = [random_instance(number, n=12 + number) for number in range(2)]
    codes = rng.sample(HARMLESS + list(HARMFUL)[seed::2], len(HARMLESS) + len(HARMFUL) // 2)
    frame = shcopt.compare(graphs[seed], 0.5, list(map(doing, codes)), runs=2, out=tmp_path)
    frame.to_csv(tmp_path / "runs.csv")
    assert len(frame) == 2 * len(codes)
    for run, code in zip(frame.itertuples(), np.repeat(codes, 2), strict=True):
        if code in HARMFUL:
            assert run.status == "error" and HARMFUL[code] in run.stop_reason, code
        else:
            assert run.status != "error", (code, run.stop_reason)
            assert run.happy == score(graphs[seed], 0.5, drawn(graphs[seed], run.seed)), code
    for number, code in enumerate(rng.choices(HARMLESS, k=20)):
        graph = rng.choice(graphs)
        result = shcopt.solve(graph, 0.5, doing(code), seed=number)
        assert result.happy == score(graph, 0.5, drawn(graph, number)), code
        assert graph.name in result._repr_html_()


def test_a_library_is_loaded_ahead_only_for_the_method_that_imports_it():
    def imports(task):
        task.details["there"] = "wave" in sys.modules
        import wave  # noqa: F401

    def looks(task):
        task.details["there"] = "wave" in sys.modules

    calls = [shcopt.solve("karate", 0.5, method) for method in (imports, looks, imports, looks)]
    assert [call.details["there"] for call in calls] == [False, False, True, False]


@pytest.mark.parametrize(
    "library",
    [
        "import threading, time; THREAD = threading.Thread(target=time.sleep, args=[600]); THREAD.start()",
        "import os, threading; THREAD = threading.main_thread(); os.environ.get('IN_A_RUN') or os._exit(3)",
    ],
)
def test_a_library_that_cannot_be_loaded_ahead_is_imported_for_each_run(library, tmp_path, monkeypatch):
    (folder := tmp_path / "site-packages").mkdir()
    (folder / "awkward.py").write_text(library)
    monkeypatch.syspath_prepend(folder)
    method = doing(f"os.environ['IN_A_RUN'] = '1'; import awkward; assert awkward.THREAD.is_alive()  # {len(library)}")
    assert "error" not in list(shcopt.compare("karate", 0.5, method, runs=3).status)


def test_a_worker_that_ends_after_a_run_costs_no_later_one():
    def ends_its_worker_afterwards(task):
        leave = os._exit
        os._exit = lambda code: (time.sleep(0.2), leave(5))
        return task.instance.precolour.clip(0)

    frame = shcopt.compare("karate", 0.5, [ends_its_worker_afterwards, own_methods.one_colour], runs=2)
    assert list(frame.status) == ["feasible"] * 4


def test_a_change_of_umask_reaches_the_next_call():
    def mask(task):
        task.details["mask"] = os.umask(0)

    before = os.umask(0o027)
    try:
        first = shcopt.solve("karate", 0.5, mask).details["mask"]
        os.umask(0o002)
        assert (first, shcopt.solve("karate", 0.5, mask).details["mask"]) == (0o027, 0o002)
    finally:
        os.umask(before)


class Unreadable(dict):
    def __reduce__(self):
        return divmod, (1, 0)


@pytest.mark.parametrize("method", ["greedy", own_methods.one_colour])
def test_an_error_in_the_worker_is_not_called_a_kill(method):
    graph = numbered_instance("path", 3, np.array([[0, 1], [1, 2]]), [0, -1, 1], 2)
    object.__setattr__(graph, "meta", Unreadable())
    with pytest.raises(shcopt.RunError, match="an error in shcopt's worker: ZeroDivisionError"):
        shcopt.solve(graph, 0.5, method)
    assert shcopt.solve("karate", 0.5, method).status == "feasible"


def test_what_a_module_prints_stays_out_of_the_table(cli, tmp_path, monkeypatch):
    (tmp_path / "talker.py").write_text("print('hello')\ndef mine(task): return task.instance.precolour.clip(0)")
    monkeypatch.syspath_prepend(tmp_path)
    assert cli("solve", "--network", "karate", "--rho", 0, "--method", "talker:mine", "--format", "json").json["happy"]


def test_runs_that_an_old_store_lost_are_made_again_and_true_crashes_are_not(cli, tmp_path, monkeypatch):
    """The store was written by 5f33948, with the manual's example of a method. Two of its four runs never began."""
    shutil.copytree(Path(__file__).parent / "lost-runs", tmp_path, dirs_exist_ok=True)
    (tmp_path / "killed.py").write_text("import os\ndef mine(task): os.kill(os.getpid(), 9)")
    monkeypatch.syspath_prepend(tmp_path)
    compare = ("compare", "--network", "karate", "--rho", 0.7, "--runs", 4, "--time-limit", 0.1, "--out", tmp_path)
    assert "2 of 4 runs came from the store" in cli(*compare, "--method", "rs:random_search").err
    with Store(tmp_path) as store:
        assert [result.status for result in store.results()] == ["feasible"] * 4
    assert cli(*compare, "--runs", 1, "--method", "killed:mine").code == 1
    assert "1 of 1 run" in cli(*compare, "--runs", 1, "--method", "killed:mine").err
