import subprocess
import sys

PROGRAM = """
from numba.core.dispatcher import Dispatcher
from shcopt import load_network
from shcopt.problem.task import Budget, Task
from shcopt.methods import METHODS
from dataclasses import replace

needed, compile = {}, Dispatcher.compile
def noted(kernel, kinds):
    needed.setdefault(kernel.__name__, set()).add(kinds)
    return compile(kernel, kinds)
Dispatcher.compile = noted
method, task = replace(METHODS["exact"], ties="seeds"), Task(load_network("karate"), "0.7", Budget())
method.warm_up()(task)
for name, variants in needed.items():
    print(name, len(variants), "Weighting" in str(variants))
Dispatcher.compile = None
with task:
    method.load()(task)
assert task.happy == task.bound
"""


def test_a_plain_problem_compiles_one_variant_of_what_it_uses_and_nothing_during_its_run():
    lines = subprocess.check_output([sys.executable, "-c", PROGRAM], text=True).splitlines()
    kernels = dict(line.split(" ", 1) for line in lines)
    assert {kernels[name] for name in ("run_sweeps", "_steps", "_evaluate")} == {"1 False"}
    assert not kernels.keys() & {"_shed", "_read", "_mark"}  # for sizes, and for certificates
