import pytest

from shcopt.io.read import read_instance
from shcopt.studies.paper import STUDIES
from shcopt.studies.plan import Options

MODEL = ("--n", 12, "--k", 3, "--p", 1, "--q", 0)


def test_three_cliques(cli, tmp_path):
    (tmp_path / "g.txt").write_text(cli("generate", *MODEL, "--per-community", 2).out)
    facts = cli("info", tmp_path / "g.txt", "--format", "json").json
    assert [facts[name] for name in ("n", "m", "k", "precoloured")] == [12, 18, 3, 6]


def test_an_index_gives_the_studys_own_graph(cli, tmp_path):
    outcome = cli("generate", "--index", 2, "--max-n", 60, "--seed", 5, "--out", tmp_path / "g.txt")
    job = STUDIES["sbm"].plan(Options(graphs=3, max_n=60, seed=5)).jobs[-1]
    assert read_instance(tmp_path / "g.txt").content_hash == job.problem.source.build().content_hash
    assert f"its ρ is {float(job.problem.rho)}\n" in outcome.err


@pytest.mark.parametrize(
    ("flags", "m", "precoloured"),
    [
        (("random", "--p", 1), 780, 4),
        (("scale-free", "--degree", 2, "--precoloured", "27%"), 39, 10),
        (("regular", "--precoloured", 7), 120, 7),
    ],
)
def test_the_classic_families(cli, tmp_path, flags, m, precoloured):
    assert cli("generate", "--n", 40, "--k", 3, "--out", tmp_path / "g.txt", "--family", *flags).code == 0
    instance = read_instance(tmp_path / "g.txt")
    assert (instance.n, instance.m, instance.k, instance.precoloured) == (40, m, 3, precoloured)
    assert instance.meta["generator"] == flags[0]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (MODEL[:6], "give all of"),
        ((*MODEL, "--index", 0), "leave them out"),
        ((*MODEL, "--p", 1.5), "p must be a probability"),
        ((*MODEL, "--k", 13), "k must be"),
        ((*MODEL, "--per-community", 5), "precoloured"),
        (("--index", -1), "the index"),
        ((*MODEL, "--family", "random"), "takes no --q"),
        ((*MODEL, "--degree", 3), "takes no --degree"),
        (("--family", "regular", "--n", 9), "needs --n and --k"),
        (("--family", "regular", *MODEL[:4], "--precoloured", "0.5"), "a share such as"),
    ],
)
def test_bad_flags(cli, flags, words):
    outcome = cli("generate", *flags)
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err
