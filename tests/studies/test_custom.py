from fractions import Fraction

import pytest

from shcopt.problem.errors import InputError
from shcopt.studies.custom import plan_file
from shcopt.studies.plan import Options

GOOD = 'networks = "karate"\nrho = 0.5\nmethods = "greedy"\n'


@pytest.fixture
def plan(tmp_path):
    def read(text, encoding="utf-8", **given):
        (tmp_path / "mine.toml").write_text(text, encoding=encoding)
        return plan_file(tmp_path / "mine.toml", Options(**given)).jobs

    return read


def test_a_full_study(plan, tmp_path, cli):
    for seed in (1, 2):
        cli("generate", "--n", 9, "--k", 2, "--p", 0.8, "--q", 0.1, "--seed", seed, "--out", tmp_path / f"g{seed}.txt")
    (tmp_path / "edges.csv").write_text("source,target\na,b\nb,c\n")
    (tmp_path / "ends.csv").write_text("vertex,colour\na,red\nc,blue\n")
    jobs = plan("""
        instances = ["g*.txt", {path = "edges.csv", precolouring = "ends.csv"}]
        rho = [0.28, "2/3"]
        methods = ["m1", {name = "ce+ls", beta = 0.05}]
        seeds = [4, 9]
        time_limit = 8
        heuristic_time_limit = 2
    """)
    assert len(jobs) == 3 * 2 * 2 * 2
    assert [job.problem.source.n for job in jobs[::8]] == [9, 9, 3]
    assert {job.problem.rho for job in jobs} == {Fraction(7, 25), Fraction(2, 3)}
    assert {job.seed for job in jobs} == {4, 9}
    settings = {(job.method.name, job.budget.time_limit, job.parameters.get("beta")) for job in jobs}
    assert settings == {("m1", 8, None), ("ce+ls", 2, 0.05)}


def test_flags_outrank_the_file(plan):
    jobs = plan(GOOD + "seeds = [7]\ntime_limit = 9", time_limit=2, runs=2, rho=["0.9"])
    assert [(job.seed, job.budget.time_limit, float(job.problem.rho)) for job in jobs] == [(0, 2, 0.9), (1, 2, 0.9)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(plan, encoding):
    assert [job.key for job in plan(GOOD.replace("\n", "\r\n"), encoding)] == [job.key for job in plan(GOOD)]


def test_a_legacy_encoding_is_refused_with_the_remedy(plan):
    with pytest.raises(InputError, match=r"line 4: .* Save it as UTF-8"):
        plan(GOOD + "# Misérables", "cp1252")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (GOOD + "seeds = = 3", "line 4"),
        (GOOD + "time-limit = 3", "line 4: unknown key 'time-limit'. Did you mean 'time_limit'"),
        (GOOD + 'time_limit = "3 s"', "line 4: time_limit takes a number, not '3 s'"),
        (GOOD + "time_limit = nan", "line 4: the time limit must be a positive number"),
        (GOOD + "threads = true", "line 4: threads takes a whole number"),
        (GOOD + "seeds = 0", "line 4: seeds"),
        (GOOD + "seeds = [1, -2]", "line 4: a seed"),
        (GOOD + "seeds = []", "no seeds"),
        (GOOD + 'solver = "glpk"', "line 4: unknown solver"),
        (GOOD + 'instances = "none/*.gml"', "line 4: no file matches 'none/*.gml'"),
        (GOOD + "instances = {hubs = 1}", "line 4: an instance needs a path"),
        (GOOD.replace("0.5", "[0.5, 50]"), "line 2: "),
        (GOOD.replace("karate", "karat"), "line 1: unknown network 'karat'"),
        (GOOD.replace("greedy", "gredy"), "line 3: unknown method 'gredy'"),
        (GOOD.replace('"greedy"', "{beta = 0.2}"), "line 3: a method needs a name"),
        (GOOD.replace('"greedy"', '{name = "ce", beta = 2}'), "line 3: beta must be"),
        ('networks = "karate"\n[[methods]]\nname = "ce"\nrho = 0.5', "line 2: unknown ce parameter 'rho'"),
        (GOOD.replace("rho = 0.5\n", ""), "no rho"),
        ("rho = " + "[" * 5000, "nested too deeply"),
    ],
)
def test_a_mistake_is_named_with_its_place(plan, text, words):
    with pytest.raises(InputError, match=r"mine\.toml") as error:
        plan(text)
    assert words in str(error.value)


def test_sizes_and_ties_in_a_file_and_from_flags(tmp_path):
    (tmp_path / "g.txt").write_text("p edge 6 1\ne 1 2\nn 1 1\nn 2 2\n")
    (tmp_path / "s.csv").write_text("colour,most\n2,4\n")
    (tmp_path / "s.toml").write_text(
        'instances = ["g.txt", {path = "g.txt", sizes = "s.csv", max_size = {1 = "50%"}}]\n'
        'rho = 0.5\nmethods = "anneal"\nmin_size = 1\nties = "seeds"\n'
    )
    jobs = plan_file(tmp_path / "s.toml", Options()).jobs
    assert [job.problem.source.sizes for job in jobs] == [((1, 1), (6, 6)), ((1, 1), (3, 4))]
    assert {job.method.ties for job in jobs} == {"seeds"}
    job = plan_file(tmp_path / "s.toml", Options(), extras={"min_size": "2", "ties": "any"}).jobs[0]
    assert (job.problem.source.sizes.least, job.method.ties) == ((2, 2), "any")
    with pytest.raises(InputError, match=r"s\.toml: g: .* 2 × 4 = 8"):
        plan_file(tmp_path / "s.toml", Options(), extras={"min_size": 4})
