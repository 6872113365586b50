"""Prints the keys, records and words of a run on every mix of variants. It uses only what every release has."""

import itertools
import json
import sqlite3
import sys
import tempfile
import warnings
from contextlib import closing

import networkx as nx

import shcopt

CHOICES = {"weight": "calls", "neighbours": "in", "layer": "day", "objective": "edges", "max_size": 4}


def facts(folder):
    graph, found = nx.MultiDiGraph(name="ring"), {}
    for i in range(9):
        graph.add_edge(i % 6, (i + 1 + i // 6) % 6, calls=2 + 2 * i, day="ab"[i % 2])
    for chosen in itertools.product((False, True), repeat=len(CHOICES)):
        asked = dict(itertools.compress(CHOICES.items(), chosen))
        rho = None if "objective" in asked else "2/3"
        with warnings.catch_warnings(action="ignore"):
            frame = shcopt.compare(graph, rho, "m3", threads=1, precolouring={0: "r", 3: "b"}, out=folder, **asked)
        with closing(sqlite3.connect(f"{folder}/results.sqlite")) as store:
            row = store.execute(
                "SELECT key, instance_hash, instance_meta, happy FROM runs ORDER BY rowid DESC"
            ).fetchone()
        table = shcopt.to_latex(frame).splitlines()
        caption = next(line for line in table if "caption" in line).partition(" Exact methods")[0]
        found[" ".join(asked)] = [*row, caption]
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        rows = [f"{json.dumps(name)}: {json.dumps(row, ensure_ascii=False)}" for name, row in facts(scratch).items()]
    sys.stdout.write("{\n" + ",\n".join(rows) + "\n}\n")
