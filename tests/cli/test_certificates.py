"""Certificates through each front door. tests/certificates/ tests the checker itself."""

import networkx as nx
import pytest

import shcopt
from shcopt.runner.session import Session
from shcopt.studies.custom import plan_file
from shcopt.studies.plan import Options

KARATE = ("--network", "karate", "--rho", 0.7)


def test_solve_writes_what_verify_accepts_and_nothing_else_passes(cli, tmp_path):
    file = tmp_path / "proof"
    assert cli("solve", *KARATE, "--certificate", file).code == 0
    outcome = cli("verify", *KARATE, file)
    assert (outcome.code, outcome.out) == (0, "optimal: 31\n")
    facts = cli("verify", *KARATE, file, "--format", "json").json
    assert (facts["happy"], facts["bound"], facts["valid"], facts["optimal"]) == (31, 31, True, True)

    easier = cli("verify", "--network", "karate", "--rho", 0.5, file, "--format", "json")  # where 34 can be happy
    assert (easier.code, easier.json["valid"], easier.json["bound"]) == (1, False, None)
    assert cli("verify", *KARATE, file, "--max-size", 17).code == 1
    for damaged in (file.read_bytes()[:-9], file.read_bytes()[1:], b""):
        (tmp_path / "damaged.cert").write_bytes(damaged)
        outcome = cli("verify", *KARATE, tmp_path / "damaged.cert")
        assert outcome.code == 1 and "damaged.cert: refused at " in outcome.out
    assert cli("verify", *KARATE, tmp_path / "missing.cert").code == 2


def test_a_stored_run_answers_only_while_its_certificate_is_in_place(cli, tmp_path):
    command = ("compare", *KARATE, "--method", "exact", "--out", tmp_path, "--format", "json")
    cli(*command)
    command += ("--certificates", tmp_path / "proofs")
    first = cli(*command)
    [file] = (tmp_path / "proofs").iterdir()
    assert "from the store" not in first.err and first.json[0]["details"]["certificate"]["file"] == file.name
    assert cli(*command).json == first.json
    file.write_bytes(b"something else")
    assert "from the store" not in cli(*command).err
    assert shcopt.verify_certificate("karate", 0.7, file).bound == 31


def test_a_study_file_keeps_a_certificate_for_each_run_of_exact(cli, tmp_path):
    (tmp_path / "s.toml").write_text('networks = "karate"\nrho = [0.7, 0.9]\nmethods = "exact"\ncertificates = "c"\n')
    assert cli("study", tmp_path / "s.toml", "--dry-run").code == 0 and not (tmp_path / "c").exists()
    with Session(warm=True) as session:
        assert plan_file(tmp_path / "s.toml", Options()).run(session) == 0
    files = zip((0.7, 0.9), sorted((tmp_path / "c").iterdir()), strict=True)
    assert [shcopt.verify_certificate("karate", rho, file).bound for rho, file in files] == [31, 24]


def test_a_certificate_under_sizes_proves_nothing_without_them(tmp_path):
    graph, given, file = nx.lollipop_graph(5, 3), {"precolouring": {0: "a", 7: "b"}}, tmp_path / "even.cert"
    result = shcopt.solve(graph, 1, min_size="50%", certificate=file, **given)
    verdict = shcopt.verify_certificate(graph, 1, file, min_size=4, **given)
    assert (result.happy, verdict.happy, verdict.bound) == (3, 3, 3)  # the path is happy, and 6 can be without sizes
    with pytest.raises(shcopt.InputError):
        shcopt.verify_certificate(graph, 1, file, **given)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("solve", "--method", "m3", "--certificate", "a.cert"), "m3 can't write a certificate"),
        (("solve", "--certificate", "no/a.cert"), "doesn't exist"),
        (("solve", "--certificate", "."), "is a folder"),
        (("solve", "--certificate", "a.csv", "--save", "a.csv"), "a file of its own"),
        (("solve", "--certificate", "in.csv", "--precolouring", "in.csv"), "won't be overwritten"),
        (("compare", "--certificates", "proofs"), "only the method exact"),
        (("compare", "--method", "exact", "--certificates", "in.csv"), "can't be used as a folder"),
    ],
)
def test_what_cannot_be_certified_is_refused_before_the_run(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text("0,a\n33,b\n")
    outcome = cli(*arguments, *KARATE, "--out", "store")
    assert (outcome.code, [file.name for file in tmp_path.iterdir()]) == (2, ["in.csv"])
    assert message in outcome.err


@pytest.mark.parametrize("leaves", [False, True])
def test_heavy_edges_and_tight_sizes_among_many_seeds_give_a_certificate_that_holds(cli, tmp_path, leaves):
    """Two free vertices, and one place left in each class. With `leaves`, every seed has an edge to one of the two."""
    n, graph, proof = 30_000, tmp_path / "graph.col", tmp_path / "proof"
    seeds = {v: 2 - v % 2 for v in range(1, n + 1) if v not in (3, 4)}
    edges = [(1, 3, 3 * 10**11 + 1), (1, 4, 3 * 10**11), (3, 4, 5), (2, 3, 7), (2, 4, 3)]
    edges += [(v, 3, 1) for v in seeds if leaves and v > 4]
    lines = [f"p edge {n} {len(edges)} 2", *(f"e {u} {v} {w}" for u, v, w in edges)]
    graph.write_text("\n".join([*lines, *(f"n {v} {c}" for v, c in seeds.items()), ""]))
    colourings = [seeds | {3: c, 4: 3 - c} for c in (1, 2)]
    optimum = max(sum(w for u, v, w in edges if colour[u] == colour[v]) for colour in colourings)

    flags = ("--weight", "weight", "--objective", "edges", "--max-size", n // 2)
    assert cli("solve", graph, *flags, "--threads", 1, "--certificate", proof).code == 0
    assert cli("verify", graph, proof, *flags).out == f"optimal: {optimum}\n"
