import pytest

from shcopt import load_network, read_instance


def test_a_graph_as_dimacs_reads_back_the_same(cli, tmp_path):
    assert cli("export", "--network", "lesmis", "--out", tmp_path / "g.txt").code == 0
    assert read_instance(tmp_path / "g.txt").content_hash == load_network("lesmis").content_hash
    assert cli("export", "--network", "lesmis", "--format", "dimacs").out == (tmp_path / "g.txt").read_text()


@pytest.mark.parametrize(
    ("flags", "message"), [((), "needs --rho"), (("--format", "dimacs", "--min-size", 3), "no ρ or sizes")]
)
def test_flags_that_do_not_fit_the_format(cli, flags, message):
    outcome = cli("export", "--network", "karate", *flags)
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err
