import ast
import graphlib
from pathlib import Path

import pytest

import shcopt

PACKAGE = Path(shcopt.__file__).parent
ENTRY_POINTS = ("__init__", "__main__", "compare")
LAYERS = [
    "problem",
    "io",
    "generators",
    "models",
    "solvers",
    "compiled",
    "heuristics",
    "labelling",
    "certificates",
    "exact",
    "mip",
    "user_code",
    "methods",
    "library",
    "storage",
    "runner",
    "programs",
    "planning",
    "checks",
    "studies",
    "reporting",
    "arguments",
    "tracking",
    "api",
    "cli",
]
MODULES = {".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}


def imported(source):
    """The dotted names under `shcopt` that the source imports, in any of the ways to write that."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return {name for name in names if name.startswith("shcopt.") and name != "shcopt.__version__"}


IMPORTS = {module: imported(path.read_text(encoding="utf-8")) for module, path in MODULES.items()}


@pytest.mark.parametrize("line", ["import shcopt.cli", "from shcopt import cli", "from shcopt.cli import main"])
def test_every_form_of_import_is_seen(line):
    assert "shcopt.cli" in imported(line)


def test_imports_run_one_way():
    assert sum(map(len, IMPORTS.values())) > 100
    for module, names in IMPORTS.items():
        if (layer := module.split(".")[1]) not in ENTRY_POINTS:
            for name in names:
                assert name.split(".")[1] in LAYERS[: LAYERS.index(layer) + 1], f"{module} imports {name}"


def test_no_modules_import_each_other():
    graphlib.TopologicalSorter({module: names & MODULES.keys() for module, names in IMPORTS.items()}).prepare()


def test_the_tests_mirror_the_package():
    tests = Path(__file__).parent
    folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
    assert [folder for folder in folders if not (PACKAGE / folder).is_dir()] == []
