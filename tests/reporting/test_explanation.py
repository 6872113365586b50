import math
from collections import Counter

import numpy as np
import pytest

from shcopt.problem.breakdown import by_class, by_layer
from shcopt.problem.problem import pose
from shcopt.reporting.explanation import explanation
from tests.groups import random_groups


@pytest.mark.parametrize("seed", range(120))
def test_each_row_agrees_with_plain_python(seed):
    case, colours = random_groups(seed), np.random.default_rng(seed).integers(3, size=7).astype(np.int32)
    problem, edges = pose(case.instance, case.rho), "edges" in case.kind
    columns, arcs = explanation(problem, colours), case.arcs()
    if edges and {"in", "out"} & set(case.kind):
        forwards, arcs = arcs, {}
        for (v, layer), around in forwards.items():
            for u, weight in around.items():
                arcs.setdefault((v, layer), Counter())[u] += weight
                arcs.setdefault((u, layer), Counter())[v] += weight
    if "layers" not in case.kind:
        arcs = {(v, 0): {} for v in range(7)} | arcs
    rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    for row, ((v, _), around) in zip(rows, sorted(arcs.items()), strict=True):
        weights = Counter()
        for u, weight in around.items():
            weights[colours[u]] += weight
        total, own = weights.total(), weights.pop(colours[v], 0)
        need = total if edges else case.thresholds.get(v, case.rho) * total
        if "weights" not in case.kind:
            need = max(math.ceil(need), min(case.instance.at_least or 0, total))
        assert (row["vertex"], row["need"], row["shortfall"]) == (v, float(need), float(max(need - own, 0)))
        assert row["share"] == (float(own / total) if total else None)
        assert row["rival"] == min(weights, key=lambda c: (-weights[c], c), default=None)
        assert row["happy"] == (not row["shortfall"] and not row.get("neighbours_short"))

    happy = problem.counts(colours)["happy"]
    assert edges or sum(columns["happy"]) == case.counter()(colours)[0] == happy
    assert by_class(problem, colours)[0].sum() == happy
    assert "layers" not in case.kind or sum(one["happy"] for one in by_layer(problem, colours).values()) == happy
