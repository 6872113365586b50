"""The checker's own reading of a graph and of its command line, which must be shcopt's or else a refusal."""

import gzip
import random
import sys
import warnings
from collections import Counter
from fractions import Fraction

import pytest

import shcopt
from shcopt.certificates import checker
from shcopt.certificates.files import network_of
from shcopt.certificates.steps import END, arrays
from shcopt.problem.errors import InputError
from tests.networks import random_network
from tests.oracles import goals_of

PATH = "p edge 3 2 2\ne 1 2\ne 2 3\nn 1 1\nn 3 2\n"


def ours(path, rho, **flags):
    """Everything that a certificate is checked against, as the lone checker reads it."""
    network = checker.Dimacs(str(path)).network(
        flags.get("weight"), flags.get("neighbours", "both"), flags.get("layer")
    )
    return facts(network, rho)


def facts(network, rho):
    goals = checker.edge_goals(network) if rho is None else checker.vertex_goals(network, rho)
    columns = (network.given, goals.owner, goals.value, goals.need, goals.first, goals.head, goals.weight)
    return network.k, *(column.tolist() for column in columns)


def theirs(instance, rho):
    goals = goals_of(instance, rho)
    columns = (instance.precolour, goals.owner, goals.values, goals.need, goals.first, goals.head, goals.weights)
    return instance.k, *(column.tolist() for column in columns)


def read_quietly(path, **flags):
    with warnings.catch_warnings(action="ignore"):
        return shcopt.read_instance(path, **flags)


@pytest.fixture
def alone(tmp_path, monkeypatch, capfd):
    """Its exit code and its one line, for a graph's text and a certificate with an empty proof."""

    def run(text, *flags, certificate="c"):
        (tmp_path / "g").write_bytes(text if isinstance(text, bytes) else text.encode())
        (tmp_path / "c").write_bytes(checker.MAGIC_2 + arrays([0, 0, 1], 3) + END)
        monkeypatch.setattr(sys, "argv", ["checker", str(tmp_path / "g"), str(tmp_path / certificate), *flags])
        try:
            code = checker.main()
        except SystemExit as stop:
            code = stop.code
        [said] = "".join(capfd.readouterr()).splitlines()
        return code, said

    return run


@pytest.mark.parametrize(
    "text",
    [
        PATH,
        "c from 0\np EDGE 3 2\ne 0 1\ne 1 2\nn 0 0\nn 1 u\nn 2 1",
        "Elapsed: 0.25\nn is 3\n-----\n" + PATH + "n 2 -1\n# done\n% done",
        "p col 3 4 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\nn 1 1\nn 3 2",
        "p edge 3 2 2\ne 1 2 7\ne 2 1 0\n\te\t2 3 -1 4 5\ne 3 3\nn 1 1\nn 1 1\nn 3 2",
        "p 3 2 2\na 1 2 0.5\nA 3 2 1/3 1\nn 1 1\nn 3 2",
        "\ufeff" + PATH.replace("\n", "\r\n") + "\x1a",
        PATH.replace("\n", "\r"),
        f"```text\n{PATH}```\n",
        b"c caf\xe9\n" + PATH.encode(),
        gzip.compress(PATH.encode()),
    ],
)
def test_the_dialects_are_read(alone, tmp_path, text):
    assert alone(text, "--rho", "1/2") == (0, "happy: 2, bound: 3")
    assert ours(tmp_path / "g", Fraction(1)) == theirs(read_quietly(tmp_path / "g"), 1)


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        (PATH, "--sizes 1 3", "must be LEAST:MOST"),
        (PATH, "--sizes 1:2 1:2 1:2", "one for each of the 2"),
        (PATH, "--sizes 4:9", "above its most or above n"),
        (PATH, "--rho 1/0", "--rho must be a number"),
        (PATH, "--rho 1e-999999999", "--rho must be a number"),
        (PATH, "--rho 1.01", "from 0 to 1"),
        (PATH, "--objective edges", "happy edges have no --rho"),
        (PATH, "--neighbours out", "has no 'a' line"),
        (PATH, "--weight weight", "the edge 1 2 has no weight"),
        (PATH, "--layer layer", "the edge 1 2 has no layer"),
        ("p edge 3 1 2\ne 1 2 -1", "--weight weight", "isn't negative"),
        ("p edge 3 1 2\ne 1 2 1 0.5", "--layer layer", "not a whole number"),
        ('c shcopt columns ["layer", "weight"]\n' + PATH, "--weight weight", "swaps two names"),
        ("c shcopt columns [1\n" + PATH, "", "is damaged"),
        ("n 2 1 0\n" + PATH, "", "line 1 is out of place"),
        ("n 0 u\n" + PATH, "", "line 1 is out of place"),
        ("*Vertices 3\n" + PATH, "", "line 1 is out of place"),
        ("%%MatrixMarket matrix\n" + PATH, "", "line 1 is out of place"),
        (PATH + PATH, "", "line 6 is out of place"),
        (PATH + "x 1 3", "", "line 6"),
        (PATH + "e 1 2 e 1 3", "", "line 6"),
        (PATH + "e 1 ３", "", "line 6"),
        (PATH + "e 1 " + "9" * 20, "", "line 6"),
        (PATH + "n 2 1 2", "", "line 6"),
        (PATH + "n 2 -2", "", "line 6"),
        (PATH + "n 4 u", "", "a vertex is outside 1 to 3"),
        (PATH + "n 2 3", "", "a colour is outside"),
        (PATH + "n 1 2", "", "a vertex has two colours"),
        (PATH + "a 1 3", "", "more edges than the 2"),
        (PATH.replace("3 2 2", "3 3 2"), "", "ends after 2 of the 3 edges"),
        ("p edge 3 0", "", "colours, not 0"),
        ("", "", "there is no line 'p edge"),
        (PATH.encode("utf-16"), "", "isn't text in UTF-8"),
        (gzip.compress(PATH.encode())[:-3], "", "can't read"),
    ],
)
def test_what_is_not_wholly_understood_is_refused_in_one_line(alone, text, flags, words):
    code, said = alone(text, "--rho", "0.5", *flags.split())
    assert code == 2 and words in said


def test_other_refusals(alone):
    assert alone(PATH) == (2, "checker: error: --rho is needed")
    assert "No such file" in alone(PATH, "--rho", "1", certificate="missing")[1]
    for weight, words in (("0.5", "only version 3 knows"), ("1e13", "more than 10^12 points")):
        code, said = alone(f"p edge 3 1 2\ne 1 2 {weight}", "--objective", "edges", "--weight", "weight")
        assert code == 1 and words in said


@pytest.mark.parametrize(
    "flags", ["--rho 0.6 --weight repeats --neighbours in --layer layer", "--objective edges --weight weight"]
)
def test_it_checks_what_solve_certifies_on_the_file_that_export_writes(cli, alone, tmp_path, flags):
    rows = [(u + 1, v + 1, 1 + (u + v) % 4, layer) for u, v, _, layer in random_network(3, "layers", density=0.4).rows]
    lines = [f"p edge 8 {len(rows)} 2", "n 1 1", "n 2 2", *("a {} {} {} {}".format(*row) for row in rows)]
    (graph := tmp_path / "rows.txt").write_text("\n".join(lines))
    happy = cli("solve", graph, *flags.split(), "--certificate", tmp_path / "proof", "--format", "json").json["happy"]
    exported = cli("export", graph, *flags.removeprefix("--rho 0.6").split(), "--format", "dimacs").out
    for text in (graph.read_text(), exported):
        assert alone(text, *flags.split(), certificate="proof") == (0, f"optimal: {happy}")
    assert alone(exported, "--rho", "0.6", certificate="proof")[0] == 1


def mangled(rng):
    """A small file, with a few of its words or lines changed."""
    base, n = rng.randrange(2), rng.randint(2, 5)
    edges = [[rng.choice("eeea"), *(str(base + rng.randrange(n)) for _ in "uv")] for _ in range(rng.randrange(7))]
    seeds = [["n", str(base + v), rng.choice("0112u")] for v in rng.sample(range(n), 2)]
    lines = [["p", "edge", str(n), str(len(edges)), "3"][: rng.choice([4, 5])], *edges, *seeds]
    words = [
        "",
        "0",
        "1",
        "2",
        "-1",
        "+1",
        "1.0",
        "1_0",
        "٢",
        "u",
        "U",
        "e",
        "a",
        "n",
        "c",
        "p",
        "x",
        "#",
        "\f",
        "\xa0",
    ]
    for _ in range(rng.randrange(3)):
        line = rng.choice(lines)
        at = rng.randrange(len(line) + 1)
        if rng.random() < 0.3:
            lines.insert(rng.randrange(len(lines)), list(line))
        else:
            line[at : at + rng.randrange(2)] = [rng.choice(words)]
    return rng.choice(["\n", "\r\n"]).join(rng.choice([" ", " ", "\t"]).join(line) for line in lines)


def test_whatever_it_reads_shcopt_reads_the_same(tmp_path):
    rng, path, outcomes = random.Random(0), tmp_path / "g", Counter()
    for _ in range(600):
        path.write_bytes((text := mangled(rng)).encode())
        try:
            read = ours(path, Fraction(1, 2))
        except checker.Unreadable:
            outcomes["refused"] += 1
            continue
        assert read == theirs(read_quietly(path, format="dimacs"), "1/2"), text
        outcomes["read"] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 150


def test_it_builds_the_goals_that_shcopt_does_from_an_instance():
    for network in map(random_network, range(160)):
        assert facts(network_of(network.instance), network.rho) == theirs(network.instance, network.rho)


WEIGHTS = (
    ["0", "1", "2", "6"],
    ["0.1", ".2", "3e-1", "1/3", "5."],
    ["1e17", "3", "4e17", "0"],  # on either side of the limit for exact weights
    ["0.1234567890123456789", "25e-18", "35e-18", "1e-40", "0"],  # rounded, with halves and weights that would vanish
)


def test_it_builds_the_goals_that_shcopt_does_from_rows_as_typed(tmp_path):
    rng, path, seen = random.Random(0), tmp_path / "g", Counter()
    for _ in range(400):
        kinds, weights = rng.choice(["e", "a", "ea"]), rng.choice(WEIGHTS)
        fields = (kinds, "12345", "12345", weights, ["0", "2", "10"])
        rows = [" ".join(map(rng.choice, fields)) for _ in range(rng.randint(1, 12))]
        path.write_text("\n".join([f"p edge 5 {len(rows)} 2", *rows, "n 1 1", "n 2 2"]))
        flags = {
            "weight": rng.choice([None, "weight", "weight", "repeats"]),
            "neighbours": rng.choice(["both", "out", "in"]),
            "layer": rng.choice([None, "layer"]),
        }
        rho = rng.choice([None, Fraction(1, 2), Fraction(7, 10)])
        try:
            instance = read_quietly(path, **flags, objective="edges" if rho is None else "vertices")
        except InputError:
            with pytest.raises((checker.Unreadable, checker.Refused)):
                ours(path, rho, **flags)
            seen["refused"] += 1
        else:
            assert ours(path, rho, **flags) == theirs(instance, rho), (rows, flags)
            seen["rounded" if instance.links and instance.links.rounded else "exact"] += 1
    assert len(seen) == 3 and min(seen.values()) > 20
