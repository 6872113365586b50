import platform
from dataclasses import replace
from datetime import UTC, date, datetime
from html.parser import HTMLParser

import psutil
import pytest

import shcopt
from shcopt.storage.history import recording
from shcopt.storage.store import Store
from tests.reports import compile_article, record, rows, stored

HOSTILE = '=1+1 <script>alert(1)</script> \\input{x} $\\frac$ 50% a_b & #1 ^~ "é" 图'


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(file.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_store_of_compare_with_and_without_the_papers_figures(cli, tmp_path):
    cli("compare", "--network", "karate", "--rho", 0.9, "--method", "ce+ls", "--iterations", 5, "--out", tmp_path)
    [ours] = cli("report", tmp_path, "--format", "json").json
    assert "Paper's" not in cli("report", tmp_path).out
    assert r"\toprule" in cli("report", tmp_path, "--paper", "--format", "latex", "--out", tmp_path / "other").out
    [row] = rows(tmp_path / "other", "comparison")
    assert (row["CE+LS Happy"], row["Paper's CE+LS Happy"]) == (str(ours["happy"]), "23")
    assert ours["cpu_model"] in Page(tmp_path / "other" / "index.html").text


def test_hostile_names_stay_text(cli, tmp_path):
    records = [record("greedy", 40, HOSTILE), record("_" + HOSTILE, 50, HOSTILE, cpu_model=HOSTILE)]
    folder = stored(tmp_path, [*records, record("ls", None, HOSTILE, stop_reason=HOSTILE)])
    assert cli("report", tmp_path).code == 0
    page = Page(folder / "index.html")
    assert HOSTILE in page.text
    assert "script" not in page.tags
    assert page.links
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert rows(folder, "comparison")[0]["Network"] == "'" + HOSTILE
    assert {row["instance"] for row in rows(folder, "comparison-records")} == {"'" + HOSTILE}
    compile_article(folder)


def test_failed_and_missing_runs_are_counted(cli, tmp_path):
    records = [record("greedy", None, graph, stop_reason="out of memory") for graph in "ab"]
    folder = stored(tmp_path, records, "sbm", lacking=3)
    outcome = cli("report", tmp_path)
    assert [(row["Runs"], row["Failed"]) for row in rows(folder, "sbm-runs")] == [("2", "2")]
    assert "Greedy, 2 ×: out of memory" in outcome.out
    for text in (outcome.err, Page(folder / "index.html").text, (folder / "report.tex").read_text()):
        assert "lacks 3 of its 5 runs" in text
        assert "2 of the 2 stored runs failed" in text


@pytest.mark.parametrize(
    ("second", "mixed"),
    [
        ({"cpu_model": "Another CPU"}, True),
        ({"versions": {"numba": "2"}}, True),
        ({"versions": {"numba": "1", "cplex": "22"}}, False),
    ],
)
def test_a_warning_when_machines_or_versions_are_mixed(cli, tmp_path, second, mixed):
    records = [record("msls", 5, versions={"numba": "1"}), record("msls", 6, seed=1, **second)]
    folder = stored(tmp_path, records, "ttt")
    assert ("mix machines" in cli("report", tmp_path).err) == mixed
    assert ("mix machines" in (folder / "ttt-pilots-happy.tex").read_text()) == mixed


def test_a_new_report_removes_only_what_the_last_one_wrote(cli, tmp_path):
    stored(tmp_path / "full", [record("msls", 5)], "ttt")
    stored(tmp_path / "empty", [])
    cli("report", tmp_path / "full", "--out", tmp_path / "out")
    assert (tmp_path / "out" / "ttt-pilots-happy.csv").exists()
    (tmp_path / "out" / "mine.tex").touch()
    assert "no runs yet" in cli("report", tmp_path / "empty", "--out", tmp_path / "out").err
    assert {file.name for file in (tmp_path / "out").iterdir()} == {"index.html", "report.tex", "mine.tex"}


def test_the_report_keeps_each_version_of_the_study_file(cli, tmp_path):
    folder, texts = (
        stored(tmp_path, [record("greedy", 5)]),
        ["seeds = 1\n", f"\t# {HOSTILE} {'x' * 200}\n\nseeds = 2\n"],
    )
    with Store(tmp_path, write=True) as store:
        for text in (texts[1], texts[0], texts[1]):
            with recording(store, "mine.toml", "shcopt study mine.toml", text=text):
                pass
    for _ in range(2):
        cli("report", tmp_path)
        kept = {file.name: file.read_text(encoding="utf-8") for file in folder.glob("*.toml")}
        assert kept == {"mine.toml": texts[1], "mine-2.toml": texts[0]}
    page = Page(folder / "index.html")
    assert "script" not in page.tags
    assert page.text.index("version 2 of 2") < page.text.index(texts[1]) < page.text.index(texts[0])
    assert page.text.count("shcopt study mine.toml") == 1

    (folder / "mine.toml").write_text("edited since")
    cli("report", tmp_path)
    assert (folder / "mine.toml").read_text() == "edited since"
    assert (folder / "mine-2.toml").read_text(encoding="utf-8") == texts[1]
    assert "Overfull" not in compile_article(folder)


def test_the_report_states_where_and_when_the_runs_were_made(cli, tmp_path):
    folder = stored(tmp_path, [record("greedy", 5)])
    cli("report", tmp_path)
    assert all(f"{fact}: not recorded" in Page(folder / "index.html").text for fact in ("System", "Memory", "Date"))

    before = datetime.now(UTC).date()
    shcopt.compare("karate", 0.5, ["greedy"], out=tmp_path)
    with Store(tmp_path, write=True) as store:
        [(system, memory, day)] = store.execute("SELECT system, memory, date FROM runs WHERE instance = 'karate'")
        store.add("later", replace(record("greedy", 5, seed=1), _origin=("Plan 9", 2**31, "2001-02-03")))
    assert platform.machine() in system
    assert 2**26 < memory <= psutil.virtual_memory().total
    assert before <= date.fromisoformat(day) <= datetime.now(UTC).date()
    cli("report", tmp_path)
    for text in (Page(folder / "index.html").text, (folder / "report.tex").read_text()):
        for fact in (f"Date: {day}", "System: Plan 9; not recorded for 1 run", "Memory: 2.0 GiB", "Date: 2001-02-03"):
            assert fact in text


@pytest.mark.parametrize(
    ("second", "warned"), [(("BSD", 2**30), True), (("Linux", 2**33), True), (("Linux", 2**30), False)]
)
def test_a_warning_when_only_the_system_or_memory_differs(cli, tmp_path, second, warned):
    origins = ("Linux", 2**30 - 1, "2001-02-03"), (*second, "2001-02-04")
    stored(tmp_path, [record("msls", 5, seed=seed, _origin=origin) for seed, origin in enumerate(origins)], "ttt")
    assert ("differ in system or memory" in cli("report", tmp_path).err) == warned
