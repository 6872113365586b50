import itertools
import shlex
from functools import cache

import pytest

from shcopt.checks.enumeration import optimum_of
from shcopt.checks.generation import cases, large_case
from shcopt.checks.saving import save_case
from shcopt.checks.variants import GENERATORS, problem_of
from shcopt.problem.features import Features
from shcopt.problem.variants import VARIANTS
from tests.oracles import all_colourings, brute_force

EVERY = Features(sum(variant.feature.value for variant in VARIANTS))


@cache
def problems():
    return [problem_of(case) for case in cases(EVERY, 0)]


def test_every_variant_has_a_generator_and_comes_alone_in_pairs_and_with_all():
    features = [variant.feature for variant in VARIANTS]
    assert set(GENERATORS) == set(features)
    found = {problem.features for problem in problems()}
    assert found >= {Features.NONE, EVERY & ~Features.EDGES, *(one for one in features if one != Features.MOVES)}
    apart = [pair for pair in itertools.combinations(features, 2) if not any(pair[0] | pair[1] in one for one in found)]
    assert apart == [(Features.EDGES, one) for one in (Features.AT_LEAST, Features.THRESHOLDS, Features.VALUES)]


def test_the_cases_have_only_the_variants_asked_for_and_follow_the_seed():
    one, again, other = (list(cases(Features.LAYERS, seed)) for seed in (1, 1, 2))
    assert one == again != other
    assert {problem_of(case).features for case in one} == {Features.NONE, Features.LAYERS}


def test_enumeration_agrees_with_the_scorer_and_with_brute_force():
    for problem in problems():
        best, instance = optimum_of(problem), problem.instance
        scores = {colours: problem.goals.as_score(problem.score(colours)) for colours in all_colourings(instance)}
        assert best.score == max(scores.values())
        assert set(map(tuple, best.colourings.tolist())) == {one for one in scores if scores[one] == best.score}
        if not problem.features:
            assert best.score == brute_force(instance, problem.rho)


def pieces(case):
    """Cases such as shrinking makes."""
    yield case
    yield case.without_vertices(list(case.vertices)[::2])
    yield case.without_edges(list(case.edges)[2:])
    yield case.without_colour(case.colours[0])
    for feature, data in case.variants.items():
        yield from (case.with_variant(feature, one) for one in itertools.islice(GENERATORS[feature].simpler(data), 1))


def test_a_saved_case_is_read_back_as_the_same_problem(cli, tmp_path, monkeypatch):
    class Read(Exception):
        pass

    def stop(problem, *arguments, **keywords):
        raise Read(problem)

    monkeypatch.setattr("shcopt.planning.single.plan_single", stop)
    chosen = [large_case(50, 0), *(piece for case in list(cases(EVERY, 3))[::3] for piece in pieces(case))]
    saved = list(filter(None, map(problem_of, chosen)))
    assert len(saved) > 100
    for number, problem in enumerate(saved):
        _, arguments = save_case(problem, tmp_path / str(number))
        with pytest.raises(Read) as read:
            cli("solve", *arguments)
        assert read.value.args[0].key == problem.key, shlex.join(arguments)


def test_saving_overwrites_nothing(tmp_path):
    problem = next(problem for problem in problems() if problem.features == Features.SIZES)
    (tmp_path / "failing-case.txt").write_text("mine")
    (tmp_path / "failing-case-2-sizes.csv").write_text("mine")
    (tmp_path / "failing-case-3.txt").symlink_to("elsewhere")
    files, _ = save_case(problem, tmp_path)
    assert files == [str(tmp_path / "failing-case-4.txt"), str(tmp_path / "failing-case-4-sizes.csv")]
    assert {(tmp_path / name).read_text() for name in ("failing-case.txt", "failing-case-2-sizes.csv")} == {"mine"}
    assert not (tmp_path / "elsewhere").exists()
