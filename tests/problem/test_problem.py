"""`Problem`, and what follows from the variants' files."""

import inspect
import json
import pickle
import pydoc
import subprocess
import sys
from dataclasses import FrozenInstanceError
from pathlib import Path

import pytest

import shcopt
from shcopt.io.problem_options import ProblemOptions, Request
from shcopt.problem.description import Description
from shcopt.problem.problem import pose
from shcopt.problem.variants import keywords
from shcopt.problem.variants.shape import Stage
from shcopt.studies.custom import INSTANCE, KEYS
from tests.networks import KINDS, random_network
from tests.problem.released_keys import facts

IN_PYTHON = [name for name, keyword in keywords().items() if not keyword.is_file]


def test_keys_records_and_words_are_those_of_the_last_release(tmp_path):
    """`released_keys.py` wrote the file when it was run with 5f33948."""
    assert facts(tmp_path) == json.loads((Path(__file__).parent / "released_keys.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("verb", ["solve", "compare", "count_happy", "verify_certificate", "build_model"])
def test_help_and_editors_show_every_keyword(verb):
    function = getattr(shcopt, verb)
    assert [name for name in IN_PYTHON if name not in inspect.signature(function).parameters] == []
    assert [name for name in IN_PYTHON if f"`{name}`: " not in pydoc.plain(pydoc.render_doc(function))] == []


def test_readers_commands_and_study_files_take_the_same_keywords(cli):
    assert list(keywords(Stage.READING)) == list(ProblemOptions.__annotations__) == list(Request._fields)
    assert keywords().keys() <= KEYS.keys() & INSTANCE.keys()
    for command in ("solve", "compare", "verify", "export"):
        shown = cli(command, "--help").out
        assert [keyword.flag for keyword in keywords().values() if keyword.flag not in shown] == []


def test_the_variants_load_nothing_heavy():
    script = "import sys, shcopt.problem.variants; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


def test_a_keyword_given_as_none_still_reaches_a_users_method():
    def mine(task, layer="unset", **rest):
        task.details.update(rest, layer=layer)

    assert shcopt.solve("karate", 0.5, mine).details == {"layer": "unset"}
    assert shcopt.solve("karate", 0.5, mine, layer=None, weight=3).details == {"layer": None, "weight": 3}


@pytest.mark.parametrize("kind", KINDS)
def test_a_problem_is_one_value(kind):
    network = random_network(0, kind, n=7, sizes=True)
    problem = pose(network.instance, network.rho)
    assert shcopt.Task.on(problem, None).goals is problem.goals
    assert Description.from_meta(7, json.loads(json.dumps(problem.meta))) == problem.description
    assert problem.description.features == problem.features
    assert pickle.loads(pickle.dumps(problem)).key == problem.key
    assert problem.goals.served and "served" not in vars(problem.afresh().goals)
    with pytest.raises(FrozenInstanceError):
        problem.rho = 0
