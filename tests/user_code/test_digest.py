"""A store answers for a user's method only while that is what it was."""

import hashlib
import importlib
import os
import subprocess
import sys
from dataclasses import replace
from functools import partial

import pytest

from shcopt.io.networks import load_network
from shcopt.problem.problem import pose
from shcopt.problem.task import Budget
from shcopt.runner.job import make_job
from shcopt.runner.session import Session
from shcopt.user_code.digest import definition
from shcopt.user_code.revisions import source_defines
from tests import own_methods
from tests.processes import ROOT

# Each is defined with 1 and with 2 for the $, and with no source to be found, as in a REPL.
TYPED = [
    "def f(task): return $",
    "def f(task, a=$): return a",
    "def f(task, *, a=$): return a",
    "def f(task): return [$ for _ in task]",
    "def f(task): return task in {'a', 'b', 'c', $}",
    "f = (lambda a: lambda task: a)($)",
    "A = $\ndef f(task): return A",
    "def g(n): return n and g(n - $)\ndef f(task): return g(3)",
    "def f(task): return f.a\nf.a = $",
    "import numpy as np\nA = np.zeros(5000)\nA[2500] = $\ndef f(task): return np.sum(A)",
    "from functools import partial\ndef g(task, a): pass\nf = partial(g, a=lambda: $)",
    "from functools import cache\n@cache\ndef g(): return $\ndef f(task): return g()",
    "class F:\n  def __call__(self, task): return $\nf = F()",
    "class F:\n  @staticmethod\n  def __call__(task): return $\nf = F()",
    "class F:\n  @classmethod\n  def __call__(cls, task): return $\nf = F()",
    "class F:\n  def run(self, task): return self.a\nf = F()\nf.a = $\nf = f.run",
    "class B:\n  @property\n  def a(self): return $\nclass F(B):\n  def __call__(self, t): return super().a\nf = F()",
    "import dataclasses\n@dataclasses.dataclass\nclass F:\n  a: int\n  def __call__(self, task): pass\nf = F($)",
    "import types\nm = types.ModuleType('made')\nm.a = $\ndef f(task): return m.a",
    "import enum\nclass E(enum.IntEnum):\n  A = $\ndef f(task): return E.A",
]


def typed(text, number):
    exec(text.replace("$", str(number)), names := {"__name__": "__main__"})
    return names["f"]


@pytest.mark.parametrize("text", TYPED)
def test_a_definition_changes_when_the_method_does_and_not_when_it_moves(text):
    assert definition(typed(text, 1)) == definition(typed("\n\n" + text, 1)) != definition(typed(text, 2))


def test_a_definition_is_the_same_in_another_process():
    script = f"from {__name__} import *; print(*(definition(typed(text, 1)) for text in TYPED))"
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    there = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=environment, text=True)
    assert there.split() == [definition(typed(text, 1)) for text in TYPED]


@pytest.mark.parametrize(
    "text",
    ["A = (i for i in [$])\ndef f(task): return A", "import importlib\nf = lambda t: importlib.import_module(t)"],
)
def test_a_method_that_cant_be_described_is_never_the_same(text):
    function = typed(text, 1)
    assert definition(function) != definition(function)


@pytest.mark.parametrize("text", ["import kit.part\nf = lambda t: kit.part.A", "def f(task): from kit import part"])
def test_a_definition_covers_the_modules_of_a_package_that_it_holds(text, tmp_path, monkeypatch):
    (tmp_path / "kit").mkdir()
    (tmp_path / "kit/part.py").write_text("A = 1")
    monkeypatch.syspath_prepend(tmp_path)
    try:
        function = typed(text, 1)
        before = definition(function)
        assert definition(function) == before
        (tmp_path / "kit/part.py").write_text("A = 2")
        assert definition(function) != before
    finally:
        sys.modules.pop("kit", None), sys.modules.pop("kit.part", None)


def test_a_method_in_a_file_is_never_the_same_only_if_it_reaches_a_loader(tmp_path, monkeypatch):
    (tmp_path / "loads.py").write_text("def load(): __import__('a')\ndef f(t): load()\ndef g(t): pass\nLOADS = [load]")
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.import_module("loads")
    assert definition(module.f) != definition(module.f) and definition(module.g) == definition(module.g)
    del sys.modules["loads"]


FILE = """from helper_of_mine import twice
import threading
LOCK, SIZE = threading.Lock(), 1

def other(task):
    return 3

def inner():
    return twice(SIZE)

def mine(task, share=0.5):
    task.details["is"] = inner()
    return task.instance.precolour.clip(0)
"""
HELPER = "def twice(x): return 2 * x\ndef thrice(x): return 3 * x\n"


@pytest.fixture
def mine(tmp_path, monkeypatch):
    (tmp_path / "file_of_mine.py").write_text(FILE)
    (tmp_path / "helper_of_mine.py").write_text(HELPER)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("file_of_mine").mine
    del sys.modules["file_of_mine"], sys.modules["helper_of_mine"]


def test_a_method_in_a_file_is_all_of_the_file_that_it_can_reach(mine, tmp_path):
    def edited(old, new):
        (tmp_path / "file_of_mine.py").write_text(FILE.replace(old, new))
        (tmp_path / "helper_of_mine.py").write_text(HELPER.replace(old, new))
        return definition(mine)

    first = definition(mine)
    assert {edited("return 3", "return 4"), edited("import threading", "import threading  # why\n")} == {first}
    assert first not in {
        edited("), 1", "), 2"),
        edited("twice(SIZE)", "SIZE"),
        edited("2 * x", "x"),
        edited(".5", ".6"),
    }


def test_an_older_stores_key_holds_until_the_method_changes(mine, tmp_path):
    job = make_job(pose(load_network("karate"), 0.5), mine, Budget(60))
    released = hashlib.sha256(FILE[FILE.index("def mine") :].encode()).hexdigest()
    with Session() as session:
        session.run([job])
        with Session(tmp_path / "store") as old:
            old.store.add(replace(job, method=replace(job.method, revision=released)).key, session.result(job))

    def resumed():
        with Session(tmp_path / "store") as session:
            session.run([job])
            return session.ran, session.result(job).details["is"]

    assert resumed() == resumed() == (0, 2)
    (tmp_path / "helper_of_mine.py").write_text(HELPER.replace("2", "5"))
    assert [resumed(), resumed()] == [(1, 5), (0, 5)]


def test_source_text_defines_only_a_function_that_holds_nothing_else():
    size = 2

    def closure(task):
        return size

    def default(task, size=size):
        pass

    def literal(task, size=(2, "a"), *, other=None):
        pass

    alone = {"name": lambda task: None}
    two = (lambda task: 1, lambda task: 2)
    assert all(map(source_defines, [alone["name"], literal, partial(literal, size=3), own_methods.one_colour]))
    unsaid = [*two, closure, default, partial(literal, size=closure), typed(TYPED[0], 1), Budget().__eq__]
    assert not any(map(source_defines, unsaid))
