import re
import sys
from fractions import Fraction

import pytest

from shcopt.problem.errors import InputError, ShcoptWarning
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
        (GOOD.replace('"greedy"', '{name = "ce", beta = 2}'), "line 3: the method 'ce': beta must be"),
        ('networks = "karate"\n[[methods]]\nname = "ce"\nrho = 0.5', "line 2: the method 'ce': unknown key 'rho'"),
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


START = 'networks = "karate"\nrho = 0.5\n'
MODULE = """
def named(task, kick=0.1, size=1): ...
def open_ended(task, kick=0.1, **more): ...
def has_ours(task, grid=None, label=None, solver=None): ...
"""


@pytest.fixture
def module(tmp_path, monkeypatch):
    """Beside the study's file, and not in the current folder."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "beside_study.py").write_text(MODULE)
    yield
    sys.modules.pop("beside_study", None)


def test_solvers_labels_and_options(plan):
    jobs = plan(
        START
        + """
        solver = ["highs", "cbc"]
        solver_options = {highs.presolve = "off"}
        methods = ["m3", {name = "m2", label = "Own", solver = "highs", solver_options = {mip_max_nodes = 5}}, "greedy"]
        """
    )
    assert [(job.method.label, job.solver, job.parameters.get("solver_options")) for job in jobs] == [
        ("M3", "highs", {"presolve": "off"}),
        ("M3", "cbc", None),
        ("Own", "highs", {"mip_max_nodes": 5, "presolve": "off"}),
        ("Greedy", None, None),
    ]


def test_a_grid_has_the_keys_of_its_settings_listed_one_by_one(plan):
    grid = plan(
        START + 'methods = {name = "ce", label = "X", elite = 0.5, grid = {beta = [0.1, 1], population = [5, 9]}}'
    )
    each = [f'{{name = "ce", elite = 0.5, beta = {beta}, population = {n}}}' for beta in (0.1, 1) for n in (5, 9)]
    assert [job.key for job in grid] == [job.key for job in plan(START + f"methods = [{', '.join(each)}]")]
    assert len(grid) == 4


@pytest.mark.parametrize("name", ["beside_study:named", "beside_study.py:named", "beside_study:open_ended"])
def test_a_grid_for_a_users_method(plan, module, name):
    jobs = plan(START + f'methods = {{name = "{name}", size = 2, grid = {{kick = [0.2, 0.4]}}}}')
    assert [job.parameters for job in jobs] == [{"size": 2, "kick": 0.2}, {"size": 2, "kick": 0.4}]


def test_a_function_that_takes_one_of_our_keys_gets_it(plan, module):
    given = 'grid = {a = [1, 2]}, label = "L", solver = "mine"}'
    expected = {"grid": {"a": [1, 2]}, "label": "L", "solver": "mine"}
    assert [job.parameters for job in plan(START + 'methods = {name = "beside_study:has_ours", ' + given)] == [expected]
    with pytest.warns(ShcoptWarning, match="gets grid through its"):
        [job] = plan(START + 'methods = {name = "beside_study:open_ended", ' + given)
    assert (job.parameters, job.method.label) == (expected, "L")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('methods = {name = "ce", lable = "X"}', "the method 'ce': unknown key 'lable'. Did you mean 'label'"),
        ('methods = {name = "ce", grid = {bta = [1]}}', "unknown key 'bta'. Did you mean 'beta'"),
        ('methods = {name = "ce", grid = {beta = 1}}', "grid.beta takes a list"),
        ('methods = {name = "ce", grid = {beta = []}}', "grid.beta takes a list"),
        ('methods = {name = "ce", grid = [1]}', "grid takes a table"),
        ('methods = {name = "ce", label = "X", grid = {beta = [0.1, 7]}}', "the method 'X': beta must be"),
        ('methods = {name = "ce", beta = 1, grid = {beta = [1]}}', "beta is given both"),
        ('methods = {name = "ce", label = 3}', "a label is text"),
        ('methods = {name = "ce", solver = "cbc"}', "solver is for a formulation"),
        ('methods = {name = "m2", solver = ["cbc", "hghs"]}', "unknown solver 'hghs'"),
        ('methods = {name = "m2", solver_options = {presolv = "off"}}', "the method 'm2': unknown HiGHS option"),
        ('methods = {name = "m2", solver_options = 3}', "solver_options takes a mapping"),
        ('methods = {name = "beside_study:named", kik = 1}', "unknown key 'kik'. Did you mean 'kick'"),
        ('methods = [{name = "ce", label = "A"}, {name = "ce", label = "B"}]', "'A' and 'B' have a setting in common"),
        ('methods = "m2"\nsolver = []', "line 4: solver needs at least one name"),
        ('methods = "ce"\nlp_bound = true', "needs a formulation"),
    ],
)
def test_a_mistake_in_a_method_is_named_with_its_key(plan, module, text, message):
    with pytest.raises(InputError, match=re.escape(message)) as raised:
        plan(START + text)
    assert "mine.toml" in str(raised.value)


def test_a_study_says_what_it_will_make(cli, tmp_path):
    (tmp_path / "s.toml").write_text(START + 'methods = ["m3", "greedy"]\ntime_limit = 90\nseeds = 2')
    how = ["study", tmp_path / "s.toml", "--out", tmp_path / "runs"]
    assert cli(*how).err.startswith("s.toml: 4 runs to make. Their time limits add up to 6 minutes.\n")
    more = "s.toml: 2 runs to make, besides 4 in the store. Their time limits add up to 3 minutes.\n"
    assert cli(*how, "--runs", 3).err.startswith(more)
