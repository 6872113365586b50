"""A notebook, run cell by cell in a real Jupyter kernel."""

import json
import re
import sys

import nbformat
import pytest
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager

from tests.processes import ROOT
from tests.reports import compile_article

CELLS = [
    """
import networkx as nx
import shcopt

G = nx.karate_club_graph()
result = shcopt.solve(G, 0.7, communities="club")
result
""",
    "shcopt.draw(G, result);",
    """
nx.set_node_attributes(G, result.labels(), "side")
print(G.nodes[0]["side"], "|", G.nodes[33]["side"], nx.community.is_partition(G, result.classes()))
""",
    """
frame = shcopt.compare(G, [0.5, 0.7], ["exact", "greedy"], communities="club")
print(shcopt.to_latex(frame, label="tab:club", caption="50% & more"))
""",
    """
long = shcopt.solve(G, 0.9, "anneal", time_limit=600, communities="club")
print(long.stop_reason, long.happy, shcopt.count_happy(G, 0.9, long.labels(), communities="club"))
""",
    'print(shcopt.solve("karate", 0.7).happy)',
]


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    (tmp_path / "ours").mkdir()
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": argv, "display_name": "ours", "language": "python", "env": {"PYTHONPATH": str(ROOT)}}
    (tmp_path / "ours/kernel.json").write_text(json.dumps(spec))
    manager = KernelManager(kernel_name="ours", kernel_spec_manager=KernelSpecManager(kernel_dirs=[str(tmp_path)]))
    manager.start_kernel(cwd=tmp_path)
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(timeout=120)
        yield manager, client
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def run(kernel, cell, interrupt_on=None):
    """Fill in the cell's outputs, and return what it printed. Interrupts once its progress matches `interrupt_on`."""
    manager, client = kernel

    def collect(message):
        nonlocal interrupt_on
        if message["msg_type"] in ("stream", "display_data", "execute_result", "error"):
            cell.outputs.append(nbformat.v4.output_from_msg(message))
        if interrupt_on and re.search(interrupt_on, message["content"].get("data", {}).get("text/plain", "")):
            interrupt_on = None
            manager.interrupt_kernel()

    reply = client.execute_interactive(cell.source, output_hook=collect, timeout=300)
    assert reply["content"]["status"] == "ok", cell.outputs
    return "".join(output.text for output in cell.outputs if output.get("name") == "stdout")


def test_graph_in_and_latex_out_with_an_interrupt(kernel, tmp_path):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    solve, draw, labels, table, long, afterwards = notebook.cells

    run(kernel, solve)
    shown = solve.outputs[-1].data["text/html"]
    assert "optimal (proved)" in shown and "<td>Officer</td>" in shown
    run(kernel, draw)
    assert sum("image/png" in output.get("data", ()) for output in draw.outputs) == 1
    assert run(kernel, labels) == "Mr. Hi | Officer True\n"
    latex = run(kernel, table)
    assert r"\caption{50\% \& more}\label{tab:club}" in latex

    reason, happy, recounted = run(kernel, long, interrupt_on=r"anneal on .*: best \d+").split()
    assert (reason, happy) == ("interrupted", recounted) and int(happy) > 0
    assert run(kernel, afterwards) == "31\n"
    nbformat.validate(notebook)

    preamble = r"\documentclass{article}\usepackage{booktabs,multirow,graphicx}\begin{document}"
    (tmp_path / "report.tex").write_text(f"{preamble}\n{latex}\\end{{document}}")
    assert "Overfull" not in compile_article(tmp_path)
