"""The library's data, and the command that lists it."""

import csv
import io
import lzma
import re
import shlex
import shutil
import zlib
from collections import Counter
from fractions import Fraction

import pytest

import shcopt
from shcopt.io import networks
from shcopt.io.networks import NETWORKS, PAPER_RHOS, data_folder, generated_index
from shcopt.io.sizes import sized
from shcopt.library.cells import cell_of, cells
from shcopt.problem.problem import pose
from tests.networks import Network
from tests.oracles import run_here

CELLS = list(cells().values())


def plain(cell):
    """The cell for plain-Python scoring. A generated graph's edges are taken from the text of its file."""
    instance, reading = cell.problem().instance, generated_index().get(cell.network, {}).get("reading", {})
    if cell.network in NETWORKS:
        rows = [(u, v, 1, 0) for u in range(instance.n) for v in instance.neighbours(u).tolist() if u < v]
    else:
        text = lzma.decompress((data_folder() / "generated" / f"{cell.network}.txt.xz").read_bytes()).decode()
        lines = [[*map(int, line.split()[1:]), 1, 1] for line in text.splitlines() if line[0] in "ea"]
        rows = [(u - 1, v - 1, weight, layer) for u, v, weight, layer, *_ in lines]
    kind = [reading.get("neighbours"), cell.variants.get("objective")]
    kind += ["weights"] * ("weight" in reading) + ["layers"] * ("layer" in reading)
    return Network(instance, cell.rho and Fraction(cell.rho), rows, kind)


@pytest.mark.parametrize("cell", CELLS, ids=lambda cell: cell.name)
def test_the_best_known_colouring_is_recounted(cell):
    network = plain(cell)
    assert network.score(cell.colouring()) == cell.best_known <= cell.bound
    assert (cell.n, cell.m, cell.k) == (network.instance.n, network.instance.m, network.instance.k)
    if not cell.solved and "sizes" not in cell.variant:  # an open cell is more than a weak bound on one colour
        given, score = network.instance.precolour.tolist(), network.scorer()
        assert cell.best_known > max(score([c if own < 0 else own for own in given]) for c in range(cell.k))


def test_what_the_library_holds():
    assert len({(cell.bare_hash, cell.rho_exact) for cell in CELLS}) == len(CELLS) >= 100
    assert all(cells()[f"{network}-{rho}"].solved for network in NETWORKS for rho in PAPER_RHOS)
    assert {cell.network for cell in CELLS} == {*NETWORKS, *generated_index()}
    assert Counter(cell.status for cell in CELLS)["open"] >= 25
    anywhere = {"plain", "weights", "directions", "layers"}  # on these, any colouring that keeps the seeds is valid
    assert {cell.variant for cell in CELLS if cell.quick} == anywhere
    for status in ("solved", "open"):
        assert {cell.variant for cell in CELLS if cell.status == status} >= {*anywhere, "sizes"}


def test_it_adds_under_two_megabytes_to_the_wheel():
    files = [file for part in ("library", "generated") for file in (data_folder() / part).iterdir()]
    assert sum(len(zlib.compress(file.read_bytes())) for file in files) < 2_000_000


@pytest.mark.parametrize("name", ["karate-0.7-sizes", "sparse-n300-k5-0.7", "geometric-n800-k8-arcs-1"])
def test_a_listed_command_proves_a_solved_cell_again(cli, name):
    [entry] = cli("library", name, "--format", "json").json
    record = cli(*entry["bound_command"].split()[1:], "--format", "json").json
    assert record["happy"] == record["bound"] == record["best_known"] == entry["best_known"] == entry["bound"]


def test_exact_agrees_with_the_quick_cells_as_far_as_it_gets():
    for cell in (cell for cell in CELLS if cell.quick and cell.variant == "plain"):
        task = run_here("exact", cell.problem().instance, cell.rho, time_limit=0.2)
        assert task.happy <= cell.bound and task.bound >= cell.best_known, cell.name


def test_the_formats_agree(cli):
    listed = cli("library", "--format", "json").json
    rows = list(csv.DictReader(io.StringIO(cli("library", "--format", "csv").out)))
    assert rows == [{name: "" if value is None else str(value) for name, value in one.items()} for one in listed]
    table, latex = cli("library").out, cli("library", "--format", "latex").out
    for one in listed:
        assert re.search(rf"(?m)^{one['name']} .* {one['best_known']} +{one['bound']} +{one['status']}", table)
    assert latex.count("& open &") == sum(one["status"] == "open" for one in listed)
    assert [one["name"] for one in cli("library", "Florentine", "karate-0.7", "--format", "json").json] == [
        *(f"florentine-{rho}" for rho in PAPER_RHOS),
        "karate-0.7",
    ]


def test_written_files_read_back_as_the_same_cells(cli, tmp_path):
    names = list({cell.variant: cell.name for cell in reversed(CELLS)}.values())
    commands = cli("library", *names, "--out", tmp_path / "my cells").out.splitlines()[1:]
    for name, command in zip(names, commands, strict=True):
        _, _, graph, colouring, *flags = shlex.split(command)
        checked = cli("verify", graph, colouring, *flags, "--format", "json")
        assert (checked.code, checked.err, checked.json["happy"]) == (0, "", cells()[name].best_known)
        by_name = cli("verify", *cells()[name].arguments.split(), colouring, "--format", "json")
        assert by_name.json["happy"] == cells()[name].best_known
        given = {flag[2:].replace("-", "_"): value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
        rho, sizes = given.pop("rho", None), [given.pop(end, None) for end in ("min_size", "max_size")]
        assert cell_of(pose(sized(shcopt.read_instance(graph, **given), *sizes), rho)) is cells()[name]


def test_mistakes_are_named(cli, tmp_path):
    (tmp_path / "file").touch()
    for arguments, words in [
        (("library", "football-0.55"), "unknown cell 'football-0.55'. Did you mean 'football-0.5'?"),
        (("library", "karate", "--out", tmp_path / "file"), "can't be used as a folder"),
        (("solve", "--network", "sparse-n100-k3", "--rho", 1), "Did you mean 'sparse-n100-k4'?"),
    ]:
        outcome = cli(*arguments)
        assert (outcome.code, words in outcome.err, len(outcome.err) < 300) == (2, True, True), outcome.err


def test_a_changed_graph_is_refused(tmp_path, monkeypatch):
    folder = shutil.copytree(data_folder() / "generated", tmp_path / "generated")
    shutil.copy(folder / "regular-n100-k4.txt.xz", folder / "sparse-n100-k4.txt.xz")
    monkeypatch.setattr(networks, "data_folder", lambda: tmp_path)
    networks._network.cache_clear()
    with pytest.raises(shcopt.RunError, match="doesn't match its hash"):
        shcopt.load_network("sparse-n100-k4")
