import ast
from pathlib import Path

import shcopt

LAYERS = [
    "problem",
    "io",
    "generators",
    "models",
    "solvers",
    "heuristics",
    "certificates",
    "prover",
    "exact",
    "methods",
    "runner",
    "studies",
    "reporting",
    "api",
    "cli",
]


def test_imports_run_one_way():
    package = Path(shcopt.__file__).parent
    checked = 0
    for path in package.rglob("*.py"):
        layer = path.relative_to(package).parts[0].removesuffix(".py")
        if layer in ("__init__", "__main__", "compare"):  # entry points
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("shcopt."):
                assert LAYERS.index(node.module.split(".")[1]) <= LAYERS.index(layer), f"{path} imports {node.module}"
                checked += 1
    assert checked > 100
