import argparse

import pytest

from shcopt.cli.graph_options import add_graph_options, load_bundled, load_graph
from shcopt.problem.errors import InputError
from tests.io.helpers import FILES, written

LEWIS = FILES / "good" / "dimacs-lewis.txt"
BARE = FILES / "good" / "gml-no-labels.gml"


def flags(*arguments):
    parser = argparse.ArgumentParser()
    parser.add_argument("--save")
    add_graph_options(parser)
    return parser.parse_args(map(str, arguments))


def test_info_counts_what_was_read(cli):
    facts = cli("info", LEWIS, "--format", "json").json
    assert [facts[key] for key in ("n", "m", "k", "precoloured", "isolated")] == [5, 4, 2, 2, 1]


@pytest.mark.parametrize("format", ["table", "json", "csv", "latex"])
def test_info_needs_no_precolouring_and_warns_in_one_line(cli, format):
    shown = cli("info", BARE, "--format", format)
    assert (shown.code, shown.err.count("\n")) == (0, 1)
    assert "dropping directions" in shown.err
    assert "precoloured" in shown.out


def test_a_missing_file_is_bad_input(cli, tmp_path):
    shown = cli("info", tmp_path / "absent.csv")
    assert (shown.code, shown.out) == (2, "")
    assert "no such file" in shown.err


def test_a_network_with_another_precolouring_is_no_longer_the_benchmark():
    assert load_bundled("karate", flags("--hubs", 1)).meta["network"] == "karate"
    changed = load_bundled("karate", flags("--hubs", 3))
    assert (changed.precoloured, changed.colours, "network" in changed.meta) == (6, ("Mr. Hi", "Officer"), False)


def test_an_input_is_never_an_output(tmp_path):
    graph = written(tmp_path, "1,2\n", "graph.csv")
    (tmp_path / "link.csv").symlink_to(graph)
    with pytest.raises(InputError, match="won't be overwritten"):
        load_graph(graph, flags("--save", tmp_path / "link.csv"))


def test_verify_recounts(cli, tmp_path):
    colouring = written(tmp_path, "1,1\n2,1\n3,1\n4,2\n5,2\n")
    for arguments in ([LEWIS, colouring, "--rho", 1], [LEWIS, "--rho", 1, colouring], ["--rho", 1, BARE, colouring]):
        checked = cli("verify", *arguments, "--format", "json")
        assert (checked.code, checked.json["happy"], checked.json["valid"]) == (0, 3, True)


def test_verify_lists_violations(cli, tmp_path):
    colouring = written(tmp_path, "".join(f"{v},Officer\n" for v in range(34)))
    checked = cli("verify", "--network", "karate", colouring, "--rho", 0.5, "--format", "json")
    assert (checked.code, checked.json["happy"], checked.json["valid"]) == (1, 34, False)
    assert checked.json["violations"] == [{"vertex": "0", "precolour": "Mr. Hi", "colour": "Officer"}]
    assert "vertex 0 is precoloured Mr. Hi" in cli("verify", "--network", "karate", colouring, "--rho", 0.5).out


def test_verify_refuses_an_incomplete_colouring(cli, tmp_path):
    checked = cli("verify", LEWIS, written(tmp_path, "1,1\n4,2\n"), "--rho", 0.5)
    assert checked.code == 2
    assert "vertex '2' and 2 more" in checked.err
