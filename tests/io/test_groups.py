"""Reading colours, thresholds, values, a start and a cost on moves."""

import json
from dataclasses import replace
from fractions import Fraction as F

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from shcopt import InputError, ShcoptWarning, from_networkx, save_colouring
from shcopt.io.class_names import is_near, with_colours
from shcopt.io.posing import with_variants
from shcopt.io.start import with_start
from shcopt.problem.scoring import community_accuracy

PATH = nx.path_graph(["ann", "bob", "cat", "dan", "eve", "fay"])
BARE = from_networkx(PATH)
SEEDED = from_networkx(PATH, precolouring={"ann": "red", "fay": "blue"})


@pytest.fixture
def posed(tmp_path):
    """Text that has a line break is a file's."""

    def pose(instance=SEEDED, **values):
        for name, value in values.items():
            if isinstance(value, str) and "\n" in value:
                values[name] = tmp_path / f"{name}.csv"
                values[name].write_text(value)
        return with_variants(instance, values)

    return pose


def amounts(table):
    return {BARE.vertices[v]: table.amounts[code] for v, code in enumerate(table.codes.tolist()) if code >= 0}


def start_of(instance):
    return {instance.vertices[v]: instance.colours[c] for v, c in enumerate(instance.start.tolist()) if c >= 0}


@pytest.mark.parametrize(
    ("instance", "values", "colours"),
    [
        (BARE, {"colours": "3"}, "1 2 3"),
        (BARE, {"colours": "oak, elm"}, "oak elm"),
        (SEEDED, {"colours": 4}, "blue red 1 2"),
        (SEEDED, {"colours": ["red", "reed", "blue"]}, "blue red reed"),
        (BARE, {"sizes": "class,most\noak,3\nelm,3\n"}, "elm oak"),
        (BARE, {"colours": 3, "max_size": {"oak": 2}}, "1 2 oak"),
        (BARE, {"start": {"ann": 10, "bob": 9}}, "9 10"),
        (BARE, {"colours": 3, "start": {"ann": 3, "bob": 1}}, "1 2 3"),
        (SEEDED, {"colours": 3, "start": {"bob": "green"}}, "blue red green"),
    ],
)
def test_what_names_the_colours(posed, instance, values, colours):
    found = posed(instance, min_size=1, **values)
    assert (found.colours, found.unseeded) == (tuple(colours.split()), True)
    assert found.sizes.least == (1,) * found.k


def test_a_new_class_beside_the_seeds_gets_a_warning(posed):
    with pytest.warns(ShcoptWarning, match=r"line 2: added as colours with no seed: 'green'"):
        assert posed(sizes="class,least\ngreen,2\n").sizes.least == (0, 0, 2)


def test_near_misses_are_slips_and_not_series():
    slips = [("Red", "red"), ("gren", "green"), ("bleu", "blue"), ("Mr Hi", "Mr. Hi"), ("clas 1", "class 1")]
    series = [("team1", "team2"), ("Group A", "Group B"), ("groupA", "groupB"), ("east", "west"), ("1.1", "11")]
    assert all(is_near(*pair) for pair in slips) and not any(is_near(*pair) for pair in series)


def test_what_changes_nothing_keeps_the_key(posed):
    values = {"colours": ["red", "blue"], "at_least": "0", "move_cost": 0.0, "thresholds": {}, "values": {"ann": 1}}
    assert posed(**values).content_hash == posed(colours=2).content_hash == SEEDED.content_hash


def test_an_added_colour_stands_for_no_community():
    groups = [{"ann", "bob"}, {"cat", "dan"}, {"eve", "fay"}]
    partly = with_colours(from_networkx(PATH, precolouring={"ann": "a", "fay": "b"}, communities=groups), 4)
    assert partly.communities[2] >= 4 and community_accuracy(partly, np.array([0, 0, 3, 3, 1, 1])) is None
    wholly = with_colours(from_networkx(PATH, communities=groups), 4)
    assert community_accuracy(wholly, np.array([0, 0, 1, 3, 2, 2])) == 5 / 6


@pytest.mark.parametrize(
    "source",
    [
        "ann,0.28\nbob,2/3\ncat,15%\n",
        "Our pupils\n\nname;age;Threshold\nann;9;0,28\nbob;8;2/3\ncat;9;15 %\ndan;9;\n",
        "rho\tid\n.28\tann\n2/3\tbob\n1.5e-1\tcat\n",
        "share,pupil\n0.28,ann\n2/3,bob\n15%,cat\n",
        '{"ann": 0.28, "bob": "2/3", "cat": 0.15}\n',
        {"ann": 0.28, "bob": F(2, 3), "cat": "15%", "dan": None},
        pd.Series({"ann": 0.28, "bob": "2/3", "cat": 0.15, "dan": np.nan}),
        pd.DataFrame({"node": ["ann", "bob", "cat"], "threshold": [0.28, "2/3", 0.15]}),
    ],
)
@pytest.mark.filterwarnings("ignore::shcopt.ShcoptWarning")
def test_numbers_are_taken_as_typed(posed, source):
    assert amounts(posed(thresholds=source).thresholds) == {"ann": F(7, 25), "bob": F(2, 3), "cat": F(3, 20)}


def test_short_floats_and_decimal_commas(posed):
    assert amounts(posed(values=pd.Series({"ann": 0.1}, dtype="float32")).values) == {"ann": F(1, 10)}
    assert amounts(posed(values="id;value\nann;1,250\n").values) == {"ann": F(5, 4)}
    assert posed(start={"bob": "red"}, move_cost="0,5").move_cost == F(1, 2)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"colours": 1}, "too few, since the precolouring has 2"),
        ({"colours": "five"}, "a number of classes, or names"),
        ({"colours": 2.5}, "a number of classes, or names"),
        ({"colours": 10**9}, "over the limit"),
        ({"colours": "red,blue,red"}, "'red' twice"),
        ({"colours": "Red,blue"}, "lacks the precolouring's 'red'"),
        ({"sizes": "class,most\nbleu,3\n"}, r"sizes.csv, line 2: .* Did you mean 'blue'\? .* --colours"),
        ({"colours": 2, "max_size": {"green": 3}}, "no room"),
        ({"sizes": "class,most\nred,3\nblue,3\nTotal,6\n"}, "line 4: 'Total' looks like a sum"),
        ({"at_least": "-1"}, "whole number"),
        ({"at_least": 1.5}, "whole number"),
        ({"thresholds": "ann,0.5\nbob,50\n"}, "thresholds.csv, line 2, vertex 'bob': .* not 50"),
        ({"thresholds": {"bob": -0.1}}, "vertex 'bob': a threshold is from 0 to 1"),
        ({"values": "id,value\nann,2\nbob,-2\n"}, "values.csv, line 3, vertex 'bob': the value -2 is negative"),
        ({"values": "ann,2\nbob,15%\n"}, "line 2, .* not a number"),
        ({"values": "ann,2\nbob,3\nann,2\n"}, "line 3: vertex 'ann' is listed twice"),
        ({"values": "ann,2\nbobb,3\n"}, r"line 2: .* Did you mean 'bob'\? .* --skip-unknown"),
        ({"values": "pupil,points\nann,2,5\nbob,1,5\n"}, "line 2: is 2,5 one number or two"),
        ({"values": "id,age,points\nann,9,2.5\nbob,8,1.5\n"}, "column 'age' or 'points'"),
        ({"values": 'id,value\nann,"1,250"\nbob,3\n'}, "thousands or a fraction"),
        ({"values": {"ann": 1 / 3}}, "too many digits"),
        ({"values": 2}, "takes a mapping"),
        ({"start": "id,class\nann,red\nbob,green\n"}, "start.csv, line 3, vertex 'bob': there is no colour 'green'"),
        ({"start": "shcopt certificate 1\n"}, "Give the file that --save writes"),
        ({"start": {"bob": "red"}, "move_cost": -1}, "--move-cost: the cost -1 is negative"),
        ({"start": {"bob": "red"}, "move_cost": 1 / 3}, "too many digits"),
        ({"move_cost": 1}, "give --start"),
    ],
)
@pytest.mark.filterwarnings("ignore::shcopt.ShcoptWarning")
def test_bad_input_is_named(posed, values, message):
    with pytest.raises(InputError, match=message):
        posed(**values)


@pytest.mark.parametrize("ending", ["csv", "graphml", "txt", "json"])
def test_a_saved_colouring_starts_a_network_that_has_lost_a_vertex_and_gained_one(posed, tmp_path, ending):
    colouring, file = (
        dict(zip(PATH, ["oak", "oak", "=elm", "=elm", "ash", "ash"], strict=True)),
        tmp_path / f"a.{ending}",
    )
    if ending == "json":
        file.write_text(json.dumps({"n": 6, "colouring": colouring}))
    else:
        save_colouring(BARE, colouring, file)
    later = from_networkx(nx.path_graph(["gus", "fay", "eve", "dan", "cat", "bob"]))
    with pytest.raises(InputError, match="no vertex 'ann'"):
        posed(later, start=file)
    with pytest.warns(ShcoptWarning, match="Skipped 1"):
        found = posed(later, start=file, skip_unknown=True)
    assert start_of(found) == {v: colour for v, colour in colouring.items() if v != "ann"}


def test_a_start_may_be_partial_and_go_against_the_seeds(posed):
    assert start_of(posed(start="id,class\nann,blue\nbob,NA\ncat,-1\ndan,\n")) == {"ann": "blue"}


def test_a_start_spells_each_class_one_way(posed):
    assert posed(BARE, start="id,class\nann,caf\u00e9\nbob,cafe\u0301\n").k == 1
    with pytest.warns(ShcoptWarning, match="two different names"):
        posed(BARE, start="id,class\nann,oak\nbob,OAK\n")


def test_sets_take_the_colours_of_their_seeds():
    sets = [{"ann", "bob"}, {"cat"}, {"fay"}]
    found = with_start(with_colours(SEEDED, ["red", "blue", "green"]), iter(sets))
    assert start_of(found) == {"ann": "red", "bob": "red", "cat": "green", "fay": "blue"}
    assert start_of(with_start(replace(BARE, colours=("0", "1")), [["ann", "bob", "cat"]]))["cat"] == "0"
