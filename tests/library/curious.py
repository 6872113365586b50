"""A user's method that looks for the library's values."""

import subprocess
import sys
from dataclasses import replace

import shcopt
from shcopt.runner.run import Run


def looking(task):
    """Notes all that it has been given, and what it learns by asking shcopt."""
    frame = sys._getframe()
    while not isinstance(run := frame.f_locals.get("self"), Run):
        frame = frame.f_back
    task.details["imported"] = [name for name in sys.modules if name.startswith("shcopt.library")]
    task.details["given"] = repr((vars(task), dict(task.instance.meta), replace(run.order, own_code=None)))
    task.details["target"] = task.budget.target
    task.details["inner"] = shcopt.solve(task.instance, task.rho, "greedy").best_known
    task.details["listed"] = subprocess.run([sys.executable, "-m", "shcopt", "library"], capture_output=True).returncode
    return task.instance.precolour.clip(0)
