"""Pickles each kind of public object. With a release on PYTHONPATH, `python make.py NAME.pickle.gz` writes its own."""

import gzip
import pickle
import sys
import warnings
from functools import partial
from pathlib import Path

import networkx as nx
import pandas as pd

import shcopt

# Two triangles joined by an edge, with nodes and labels that aren't text.
EDGES = [(0, 1, 1), (0, 2, 2), (1, 2, 3), (2, 3, 1), (3, 4, 2), (3, 5, 3), (4, 5, 1)]
SEEDS = {0: 7, 5: 8}


def objects(folder):
    graph = nx.Graph()
    graph.add_weighted_edges_from(EDGES)
    frame = pd.DataFrame([edge[:2] for edge in EDGES], columns=["source", "target"])
    instances = {
        "networkx": shcopt.from_networkx(graph, precolouring=SEEDS),
        "scipy": shcopt.from_scipy(nx.to_scipy_sparse_array(graph, weight=None), precolouring=SEEDS),
        "pandas": shcopt.from_pandas(frame, precolouring=SEEDS),
        "bundled": shcopt.load_network("florentine"),
        "sbm": shcopt.generate_sbm(12, 2, 0.8, 0.1),
    }
    if hasattr(shcopt, "seed_support"):  # the release that brought the variants
        layered = nx.MultiDiGraph((u, v, {"weight": w / 2, "layer": w % 2}) for u, v, w in EDGES)
        variant = {"weight": "weight", "layer": "layer", "neighbours": "out"}
        instances["layers"] = shcopt.from_networkx(layered, precolouring=SEEDS, **variant)
        instances["edges"] = shcopt.from_networkx(graph, precolouring=SEEDS, weight="weight", objective="edges")
    solve, made = partial(shcopt.solve, method="m3", threads=1), {}
    for name, instance in instances.items():
        assert instance.content_hash  # which is then pickled too
        made |= {f"instance {name}": instance, f"result {name}": solve(instance, None if name == "edges" else 0.7)}
    if hasattr(shcopt, "verify_certificate"):  # the release that brought sizes too
        path = folder / "proof"
        made["result sizes"] = shcopt.solve(instances["networkx"], 0.7, min_size=3, threads=1, certificate=path)
        made["verdict"] = shcopt.verify_certificate(instances["networkx"], 0.7, path, min_size=3)
        path.unlink()
    # As a list of rows, since pandas doesn't promise to read the pickles of its other versions.
    made["rows"] = shcopt.compare(instances["networkx"], 0.7, ["m3"], threads=1).to_dict("records")
    made["theory"] = shcopt.sbm_theory(12, 2, 0.8, 0.1, 0.7)
    made["errors"] = [kind("why") for kind in (shcopt.InputError, shcopt.RunError, shcopt.ShcoptWarning)]
    return made


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    file = Path(sys.argv[1])
    file.write_bytes(gzip.compress(pickle.dumps(objects(file.parent)), mtime=0))
