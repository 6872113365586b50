"""The study of the paper's proposals: what it plans, and what its report says."""

from collections import Counter
from fractions import Fraction

import pytest

from shcopt.problem.errors import InputError
from shcopt.reporting.report import write_report
from shcopt.storage.store import Store
from shcopt.studies.paper import STUDIES
from shcopt.studies.plan import Options
from tests.reports import compile_article, record, rows, stored

GRAPH = "p edge 4 3 2\ne 1 2\ne 2 3\ne 3 4\nn 1 1\nn 4 2\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "graphs").mkdir()
    (tmp_path / "graphs" / "a_path.txt").write_text(GRAPH)
    return tmp_path / "graphs"


def test_the_parts_and_their_limits(folder):
    plan = STUDIES["extensions"].plan(Options(graphs=2, folders=[str(folder)] * 2, folder_time_limit=7))
    parts = [plan.parts[job.problem.source.content_hash].removeprefix("extensions-") for job in plan.jobs]
    assert Counter(parts) == {"random": 2 * 8, "networks": 30 * 8, "folders": 2 * 8, "variants": 12 * 5}
    for part, job in zip(parts, plan.jobs, strict=True):
        assert job.budget.time_limit == (7 if part == "folders" else 1 if job.method.exact else 0.25)
        assert not job.problem.source.features & ~job.method.takes if part == "variants" else job.problem.rho > 0
    assert {job.problem.rho for job in plan.jobs[-60:]} == {None, Fraction(1, 2), Fraction(7, 10)}


def test_a_file_that_is_no_precoloured_graph_is_named_and_left_out(folder):
    (folder / "bare.txt").write_text("p edge 2 1\ne 1 2\n")
    with pytest.warns(UserWarning, match="bare.txt is left out of the study: no vertex is precoloured"):
        plan = STUDIES["extensions"].plan(Options(folders=[str(folder)]))
    assert "bare" not in {job.problem.source.name for job in plan.jobs}
    (folder / "a_path.txt").unlink()
    with pytest.warns(UserWarning, match="bare"), pytest.raises(InputError, match="has no precoloured graph"):
        STUDIES["extensions"].plan(Options(folders=[str(folder)]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("extensions", "nowhere"), "nowhere: no such folder"),
        (("sbm", "."), "only the study extensions takes a folder"),
        (("extensions", "--folder-time-limit", 2), "no folder is given"),
        (("extensions", "--graphs", 1, "--nonsense"), "unrecognized arguments: --nonsense"),
    ],
)
def test_mistakes(cli, arguments, message):
    outcome = cli("study", *arguments, "--dry-run")
    assert (outcome.code, message in outcome.err) == (2, True)


def test_a_whole_study_its_report_and_its_resumption(cli, folder, tmp_path, monkeypatch):
    flags = ["--network", "florentine", "--rho", 1, "--method", "exact", "adaptive-ce+ls", "greedy"]
    flags += ["--graphs", 2, "--max-n", 30, "--iterations", 3, "--time-limit", 60, folder, "--out", tmp_path]
    outcome = cli("study", "extensions", *flags)
    assert (outcome.code, "24 runs made" in outcome.err, "warning" in outcome.err) == (0, True, False)

    report = tmp_path / "report"
    [path] = rows(report, "extensions-folders-values")
    assert list(path.values()) == ["a_path", "1", "4", "2", "2", "2"]  # the ends of the edge that is cut are unhappy
    edges = rows(report, "extensions-variants-values")[0]
    assert (edges["Graph"], edges["Out of"], edges["Optimum"]) == ("Florentine, happy edges", "20", "15")
    records = rows(report, "extensions-variants-records")
    shares = [int(r["happy"]) / int(r["top"]) for r in records if r["method"] == "greedy"]
    assert float(rows(report, "extensions-variants-summary")[0]["α"]) == pytest.approx(sum(shares) / 4, abs=0.00051)
    assert [row["Against"] for row in rows(report, "extensions-random-wins")] == ["Greedy"]
    assert not list(report.glob("comparison*"))
    assert str(tmp_path) not in (report / "index.html").read_text(encoding="utf-8")

    monkeypatch.setattr("shcopt.reporting.report.write_report", lambda *arguments: [])
    assert "0 runs made, 24 from" in cli("study", "extensions", *flags).err
    assert "Overfull" not in compile_article(report)


def test_an_optimum_that_is_not_proved_is_a_range(tmp_path):
    records = [record("exact", 80, bound=90), record("ce+vns", 85), record("ce+ls", 68), record("ce+ls", 50, "h")]
    report = stored(tmp_path, records, "extensions-folders")
    with Store(tmp_path) as store:
        write_report(store, report)
    values = [(row["Optimum"], row["CE+VNS"]) for row in rows(report, "extensions-folders-values")]
    assert values == [("85–90", "85"), ("50–100", "–")]
    summary = rows(report, "extensions-folders-summary")[0]
    assert (summary["Cases Optimal"], summary["Cases Best"], summary["Gap (%) To best"]) == ("0", "1", "10.00")
