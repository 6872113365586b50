"""With a Numba that lacks a private class, or that is told not to compile."""

import os
import subprocess
import sys

import pytest

import shcopt
from tests.oracles import run_here

PROGRAM = """
import numba.core.caching, numba.core.codegen
del numba.core.{missing}
from shcopt import load_network
from shcopt.compiled.inlining import PIPELINE
from tests.oracles import run_here
print(bool(PIPELINE), run_here("ls", load_network("football"), "0.5").best.tolist())
"""


@pytest.mark.parametrize(
    ("missing", "own_compiler"),
    [("codegen.JITCodeLibrary", False), ("caching.IndexDataCacheFile", True)],
)
def test_kernels_give_the_same_colouring_without_a_private_class(missing, own_compiler, tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}  # so that they really are compiled
    command = [sys.executable, "-c", PROGRAM.format(missing=missing)]
    expected = run_here("ls", shcopt.load_network("football"), "0.5").best.tolist()
    assert subprocess.check_output(command, env=environment, text=True) == f"{own_compiler} {expected}\n"


def test_with_compiling_disabled_kernels_are_skipped_until_it_is_enabled(tmp_path, monkeypatch):
    with monkeypatch.context() as disabled:
        disabled.setenv("NUMBA_DISABLE_JIT", "1")
        with pytest.warns(shcopt.ShcoptWarning, match="was skipped: NUMBA_DISABLE_JIT is set"):
            frame = shcopt.compare("karate", 0.7, ["exact", "m3", "anneal", "ce+ls"], out=tmp_path)
    assert list(frame.status) == ["skipped", "optimal", "skipped", "skipped"]
    assert list(shcopt.compare("karate", 0.7, ["exact", "m3"], out=tmp_path).happy) == [31, 31]
