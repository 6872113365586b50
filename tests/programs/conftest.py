import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import shcopt


@pytest.fixture(scope="session")
def compile_rival():
    if not (compiler := shutil.which("cc")):
        pytest.skip("there is no C compiler")
    source = Path(__file__).with_name("rival.c")
    return lambda path, *flags: subprocess.run([compiler, "-O1", *flags, "-o", path, source, "-lm"], check=True)


@pytest.fixture(scope="session")
def binary(compile_rival, tmp_path_factory):
    compile_rival(path := tmp_path_factory.mktemp("my programs") / "rival")
    return path


@pytest.fixture
def rival(binary):
    """The compiled search, with its manner of ending."""
    return lambda *manner, **how: shcopt.program([binary, "{graph}", "{rho}", "{seed}", "2000", *manner], **how)


@pytest.fixture
def script():
    """Python code as a program. It has ONES and TWOS: karate's colourings with all free vertices in one class."""
    start = "import os, signal, sys, time; ONES, TWOS = (' '.join(['1', *[c] * 32, '2']) for c in '12')\n"
    return lambda code, *words, **how: shcopt.program([sys.executable, "-ISc", start + code, *words], **how)
