"""What each release pickled still loads, and behaves as if it were made today. `pickles/make.py` wrote the files."""

import gzip
import pickle
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import shcopt
from shcopt.problem.summary import colour_classes

FOLDER = Path(__file__).with_name("pickles")
FIRST, SECOND, THIRD = RELEASES = ("5186e70", "0f95e7e", "5f33948")
OWN_NODES, VARIANTS = ("networkx", "scipy", "pandas"), ("layers", "edges")
CASES = [(release, name) for release in RELEASES for name in (*OWN_NODES, "bundled", "sbm")]
CASES += [(THIRD, name) for name in VARIANTS]
LABELS = {0: 7, 1: 7, 2: 7, 3: 8, 4: 8, 5: 8}


def load(release):
    return pickle.loads(gzip.decompress((FOLDER / f"{release}.pickle.gz").read_bytes()))


@pytest.mark.parametrize(("release", "name"), CASES)
def test_an_instance_is_solved_again_to_its_result(release, name):
    stored = load(release)
    instance, old = stored[f"instance {name}"], stored[f"result {name}"]
    assert replace(instance).content_hash == instance.content_hash == old.instance_hash  # worked out afresh
    new = shcopt.solve(instance, old.rho, "m3", threads=1)
    assert (new.status, new.happy, new.top, new.instance_meta) == (old.status, old.happy, old.top, old.instance_meta)
    assert list(new.labels()) == list(old.labels())
    assert shcopt.count_happy(instance, old.rho, old.labels()) == old.happy == old.bound
    assert old.to_dict().keys() == new.to_dict().keys()
    assert f"happy={old.happy}" in repr(old) and "optimal" in old._repr_html_()
    assert pickle.loads(pickle.dumps(old)).labels() == replace(old).labels() == old.labels()


@pytest.mark.parametrize("name", OWN_NODES)
@pytest.mark.parametrize("release", RELEASES)
def test_nodes_and_labels_are_the_callers_own_where_the_release_kept_them(release, name):
    stored, kind = load(release), str if release == FIRST else int
    for result in (stored[f"result {name}"], shcopt.solve(stored[f"instance {name}"], 0.7, "m3", threads=1)):
        assert {node: type(label) for node, label in result.labels().items()} == dict.fromkeys(map(kind, LABELS), kind)
        assert (result.labels()[kind(0)], result.labels()[kind(5)], len(result.classes())) == (kind(7), kind(8), 2)


@pytest.mark.parametrize("release", [SECOND, THIRD])
def test_a_result_keeps_its_table_of_classes_and_a_verdict_its_figures(release):
    stored = load(release)
    result, verdict = stored["result sizes"], stored["verdict"]
    assert result.labels() == LABELS
    assert colour_classes(result) == [("7", 3, 1, 2, 3), ("8", 3, 1, 2, 3)]  # the ends of the bridge are unhappy
    assert (verdict.happy, verdict.bound) == (4, 4)
    assert shcopt.draw(stored["instance networkx"], result).collections


@pytest.mark.parametrize("release", RELEASES)
def test_rows_theory_and_errors(release):
    stored = load(release)
    assert "M3" in shcopt.to_latex(pd.DataFrame(stored["rows"]))
    assert stored["theory"] == shcopt.sbm_theory(12, 2, 0.8, 0.1, 0.7)
    assert list(map(type, stored["errors"])) == [shcopt.InputError, shcopt.RunError, shcopt.ShcoptWarning]
