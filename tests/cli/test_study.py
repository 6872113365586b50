import statistics

import pytest

from shcopt.storage.store import Store
from shcopt.studies.ttt import PILOT_SEEDS
from tests.reports import compile_article, rows

TINY = ("--max-n", 40, "--iterations", 3)


def test_the_studies_of_random_graphs_share_a_store_and_a_report(cli, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:  # the last command's report covers them all
        patch.setattr("shcopt.reporting.report.write_report", lambda *arguments: [])
        assert "27 runs made, 0 from" in cli("study", "sbm", "--graphs", 3, *TINY, "--out", tmp_path).err
        assert "9 runs made, 27 from" in cli("study", "sbm", "--graphs", 4, *TINY, "--out", tmp_path).err
        assert "4 runs made, 4 from" in cli("study", "ablation", "--graphs", 4, *TINY, "--out", tmp_path).err
        assert cli("study", "calibration", "--graphs", 1, *TINY, "--out", tmp_path).code == 0
        assert cli("study", "convergence", "--graphs", 1, *TINY, "--out", tmp_path).code == 0
    outcome = cli("study", "ttt", "--runs", 4, "--max-n", 140, "--iterations", 3, "--out", tmp_path, "--paper")
    assert (outcome.code, "warning" in outcome.err) == (0, False)

    folder, records = tmp_path / "report", cli("report", tmp_path, "--format", "json").json
    means = {row["Method"]: float(row["Mean α All"]) for row in rows(folder, "sbm-alpha")}
    greedy = statistics.fmean(r["happy"] / r["n"] for r in records if r["method"] == "greedy")
    assert (len(means), means["Greedy"]) == (8, pytest.approx(greedy, abs=0.00051))

    pilots = [r for r in records if r["seed"] >= PILOT_SEEDS]
    target = min(sorted(r["happy"] for r in pilots if r["method"] == method)[2] for method in ("msls", "ce+ls"))
    timed = [r for r in records if r["target"] is not None]
    assert [r["target"] for r in timed] == [target] * 8
    assert sum(int(row["Never"]) for row in rows(folder, "ttt-times")) == sum(r["happy"] < target for r in timed)

    article = (folder / "report.tex").read_text()
    parts = {file.stem for file in folder.glob("*.tex")} - {"report"}
    assert {f"{study}-paper" for study in ("sbm", "ablation", "calibration", "ttt", "convergence")} < parts
    assert all((f"\\input{{{part}}}" in article) != (f"{part}-wide" in parts) for part in parts)
    assert "shcopt study ablation --graphs 4 --max-n 40 --iterations 3 --out DIR" in article.replace("-{}", "-")
    assert "Overfull" not in compile_article(folder)


def test_the_classic_benchmark_can_be_recomputed_from_its_records(cli, tmp_path):
    flags = ("--graphs", 2, "--max-n", 500, "--time-limit", 60, "--iterations", 2)
    assert "16 runs made" in cli("study", "mhv", *flags, "--out", tmp_path).err
    folder = tmp_path / "report"
    records = [row for row in rows(folder, "mhv-records") if (row["method"], row["k"]) == ("exact", "50")]
    row = rows(folder, "mhv-optima")[1]
    assert (row["k"], row["Exact Proved"], row["Ghirardi, Salassa Bound"]) == ("50", "2/2", "61.56")
    assert float(row["Exact Value"]) == pytest.approx(statistics.fmean(int(r["happy"]) / 5 for r in records))
    page = (folder / "index.html").read_text(encoding="utf-8")
    assert page.index("Exact proves 4 of 4 graphs") < page.index("<table>") < page.index("shcopt study mhv")
    assert "Overfull" not in compile_article(folder)


def test_networks(cli, tmp_path):
    flags = ("--network", "karate", "--rho", 0.9, "--method", "m1", "greedy", "--time-limit", 60)
    assert cli("study", "networks", *flags, "--paper", "--out", tmp_path).code == 0
    [row] = rows(tmp_path / "report", "comparison")
    assert (row["M1 (HiGHS) Happy"], row["Paper's M1 CPU"]) == ("24", "0.11")
    assert (tmp_path / "report" / "comparison-figure-progress-1.pdf").read_bytes().startswith(b"%PDF")


def test_a_study_from_a_file_gives_best_mean_and_spread_and_counts_failures(cli, tmp_path):
    study = tmp_path / "mine.toml"
    study.write_text('networks = "karate"\nrho = 0.7\nmethods = ["ls", "tests.own_methods:cheats"]\nseeds = 3')
    outcome = cli("study", study, "--out", tmp_path)
    assert (outcome.code, "3 failed. Add --retry-failed" in outcome.err) == (1, True)
    happy = [r["happy"] for r in cli("report", tmp_path, "--format", "json").json if r["method"] == "ls"]
    [row] = rows(tmp_path / "report", "comparison")
    expected = [max(happy), statistics.fmean(happy), statistics.stdev(happy)]
    assert [float(row[f"LS {name}"]) for name in ("Best", "Mean", "SD")] == pytest.approx(expected, abs=0.051)
    assert str(tmp_path) not in (tmp_path / "report" / "index.html").read_text(encoding="utf-8")


def test_an_interrupted_study_is_reported_as_unfinished(cli, tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(Store, "add", interrupt)
    assert cli("study", "networks", "--out", tmp_path).code == 130
    assert "The study networks is unfinished" in cli("report", tmp_path).err


def test_a_dry_run_counts_runs_and_hours_and_writes_nothing(cli, tmp_path):
    out = cli("study", "networks", "--protocol", "paper", "--dry-run", "--out", tmp_path / "out").out
    assert f"networks: 180 runs, at most {30 * (3 * 32 + 3 / 60):,.1f} CPU hours" in out
    assert not (tmp_path / "out").exists()
    assert "no bound" in cli("study", "sbm", "--iterations", 5, "--dry-run").out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("smb",), "Did you mean 'sbm'"),
        (("sbm", "--graphs", 0), "graphs must be"),
        (("sbm", "--graphs", 9_000_000), "Split it"),
        (("sbm", "--max-n", 3), "the largest n"),
        (("mhv", "--max-n", 499), "raise --max-n"),
        (("sbm", "--rho", 0.5), "doesn't take --rho"),
        (("sbm", "--method", "greedy", "--beta", 0.2), "has the parameter 'beta'"),
        (("sbm", "--heuristic-time-limit", 0), "time limit"),
        (("sbm", "--jobs", 0), "jobs must be"),
        (("networks", "--graphs", 5), "doesn't take --graphs"),
        (("calibration", "--method", "greedy"), "can't take 'greedy'"),
        (("absent.toml",), "absent.toml"),
        (("absent.toml", "--protocol", "paper"), "sets its own size"),
    ],
)
def test_bad_flags(cli, tmp_path, flags, words):
    outcome = cli("study", *flags, "--out", tmp_path / "out")
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert words in outcome.err
    assert not (tmp_path / "out").exists()
