import csv
import io

import pytest

ROWS = """source,target,time
=a,b,2021-03-01T09:00
c,d_1,2021-03-01T10:00
b,e,2021-03-01T11:00
=a,b,2021-03-02T09:00
c,d_1,2021-03-02T10:00
"""
LATER = "=a,b,2021-03-04T09:00\nc,d_1,2021-03-04T09:00\ne,c,2021-03-04T09:00\n"


@pytest.fixture
def track(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rows.csv").write_text(ROWS + LATER)
    (tmp_path / "seeds.csv").write_text("vertex,colour\n=a,+x\nc,$y$\n")
    return lambda *more: cli("track", *more, "--rho", 0.5, "--precolouring", "seeds.csv", "--threads", 1)


def test_the_whole_job(track, tmp_path):
    files = ("--save", "table.csv", "--moves", "moves.csv", "--plot", "flow.svg")
    run = track("rows.csv", "--time", "time", "--window", "1d", "--format", "json", *files)
    assert run.code == 0, run.err
    assert "line 2: =a – b, at 2021-03-01 09:00 UTC" in run.err
    days = [(row["time"][-2:], row["moves"], row["colouring"].get("e")) for row in run.json]
    assert days == [("01", 0, "+x"), ("02", 0, None), ("04", 1, "$y$")]
    table = (tmp_path / "table.csv").read_text().splitlines()
    assert (table[0], table[1], table[-1]) == (
        "vertex,2021-03-01,2021-03-02,2021-03-04",
        "'=a,'+x,'+x,'+x",
        "e,'+x,,$y$",
    )
    assert (tmp_path / "moves.csv").read_text() == "vertex,time,from,to\ne,2021-03-04,'+x,$y$\n"
    assert "$y$" in (tmp_path / "flow.svg").read_text()


def test_more_rows_cost_only_the_new_snapshots(track, tmp_path):
    (tmp_path / "early.csv").write_text(ROWS)
    said = [track(name, "--window", "1d", "--out", "store").err for name in ("early.csv", "rows.csv", "rows.csv")]
    assert ["from the store" in said[0], "2 of 3 runs came" in said[1], "3 of 3 runs came" in said[2]] == [0, 1, 1]


def test_a_file_for_each_snapshot_in_every_format(track, tmp_path):
    files = {"day_1.txt": "=a b\nc d\n", "=2.csv": "source,target\n", "day_3.txt": "=a d\nc b\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    table, latex, rows = (track(*files, "--format", format) for format in ("table", "latex", "csv"))
    assert table.code == 0, table.err
    assert "each given the colours before it" in " ".join(table.out.split())
    assert "† =2: it has no vertices." in table.out
    assert r"day\_3" in latex.out
    found = [(row["time"], row["happy"], row["moves"]) for row in csv.DictReader(io.StringIO(rows.out))]
    assert found == [("day_1", "4", "0"), ("'=2", "", ""), ("day_3", "4", "2")]


def test_two_columns_may_hold_the_communities(cli, tmp_path):
    (tmp_path / "contacts.dat").write_text("20\t1\t2\tA\tA\n40\t3\t4\tB\tB\n3600\t2\t1\tA\tA\n3620\t4\t3\tB\tB\n")
    how = ("--time", 1, "--window", "1h", "--communities", "4,5", "--rho", 0.5, "--format", "json")
    run = cli("track", tmp_path / "contacts.dat", *how)
    assert [(row["acd"], row["colouring"]["4"]) for row in run.json] == [(1, "B")] * 2


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (("--save", "rows.csv"), "is an input file"),
        (("--save", "a.csv", "--moves", "a.csv"), "a file of its own"),
        (("--moves", "a.xlsx"), "name the file .csv"),
        (("--plot", "a.gif"), ".png"),
        (("missing.csv",), "no such file"),
    ],
)
def test_what_would_fail_later_is_refused_first(track, more, message):
    run = track("rows.csv", *more)
    assert (run.code, run.out) == (2, "")
    assert message in run.err
