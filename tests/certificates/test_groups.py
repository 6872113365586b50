"""Certificates with unseeded colours, needs of their own, values and a cost on moves: honest, forged and mutated."""

import pickle
import random
import sys
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import shcopt
from shcopt.certificates import checker
from shcopt.certificates.checker import CLASS, COLOURS, CORE, COUNT, CUT, ORDER
from shcopt.certificates.files import CertificateError, network_of
from shcopt.certificates.steps import END, arrays, step
from shcopt.exact.bounds.cores.search import CoreBound
from shcopt.exact.bounds.lagrangian.tree import LagrangianBound
from shcopt.exact.presolve import presolve
from shcopt.problem.by_vertex import ByVertex
from shcopt.problem.features import Features
from shcopt.problem.instance import FREE, numbered_instance
from shcopt.problem.sizes import Sizes
from tests.certificates.proofs import checked, proof_by, steps_read, without_rules
from tests.certificates.test_rules import cores, dropping, linked, part
from tests.certificates.test_soundness import mutated_proof
from tests.exact.cases import group_cases, searched
from tests.oracles import goals_of, with_random_sizes

SEARCHES = [LagrangianBound, CoreBound]


@cache
def proofs(kind):
    cases = [case for case in group_cases() if not case[0].instance.features & ~kind.takes]
    return [(groups, optimum, proof_by(kind, groups.instance, groups.rho)[1]) for groups, optimum in cases]


@pytest.mark.parametrize("kind", SEARCHES)
def test_each_search_alone_certifies_the_optimum(tmp_path, monkeypatch, kind):
    steps = steps_read(monkeypatch)
    for i, (groups, optimum, proof) in enumerate(proofs(kind)):
        assert checked(tmp_path / "c", groups.instance, groups.rho, proof) == float(optimum), i
    assert steps.count("orbit" if kind is LagrangianBound else "cores") >= 20


@pytest.mark.filterwarnings("ignore:.*one colour for all")
def test_solve_writes_a_certificate_of_the_users_vertices_and_exact_score(tmp_path):
    for groups, optimum in group_cases()[::7]:
        instance, path = groups.instance, tmp_path / "c"
        result = shcopt.solve(instance, groups.rho, certificate=path)
        verdict = pickle.loads(pickle.dumps(shcopt.verify_certificate(instance, groups.rho, path)))
        happy, bound, colours = verdict
        assert (happy, verdict.score, verdict.moves) == (result.happy, result.score, result.moves)
        assert groups.score(colours) == optimum and bound == verdict.score == float(optimum)
        assert checker.check(path, network_of(instance), groups.rho, instance.sizes)[1:] == (optimum, optimum)
        new = bool(instance.features & Features.GROUPS) or goals_of(instance, groups.rho).scale > 1
        assert path.read_bytes().startswith(checker.MAGIC_3) == new


def another(groups, rng):
    """With another cost, start, value, threshold, least number, number of colours or sizes."""
    instance, v = groups.instance, rng.randrange(groups.instance.n)
    what = rng.choice(
        ["cost", "start", "colours", "sizes", *["values", "thresholds", "least"] * (groups.rho is not None)]
    )
    if what in ("values", "thresholds"):
        table = getattr(groups, what) | {v: Fraction(rng.randrange(5), 4 if what == "thresholds" else 1)}
        return replace(groups, instance=replace(instance, **{what: ByVertex.of(instance.n, table)}), **{what: table})
    start = np.full(instance.n, FREE) if instance.start is None else instance.start.copy()
    if what == "start":
        start[v] = rng.randrange(FREE, instance.k)
    sizes = instance.sizes and Sizes((*instance.sizes.least, 0), (*instance.sizes.most, 2))
    changes = {
        "cost": {"start": start, "move_cost": Fraction(rng.choice(["0", "0.1", "0.5", "1", "2"]))},
        "start": {"start": start},
        "least": {"at_least": rng.randrange(3)},
        "colours": {"colours": (*instance.colours, "new"), "sizes": sizes},
        "sizes": {"sizes": rng.choice([None, with_random_sizes(instance, rng.randrange(99)).sizes])},
    }
    return replace(groups, instance=replace(instance, **changes[what]))


@pytest.mark.parametrize("kind", SEARCHES)
@pytest.mark.parametrize("what", ["proof", "problem"])
def test_no_mutant_proves_a_false_bound(tmp_path, monkeypatch, kind, what):
    without_rules(monkeypatch, "above its bound")
    rng, outcomes = random.Random(0), Counter()
    for i, (groups, optimum, proof) in enumerate(2 * proofs(kind)):
        other, steps = (groups, mutated_proof(proof, rng)) if what == "proof" else (another(groups, rng), proof)
        try:
            bound = checked(tmp_path / "c", other.instance, other.rho, steps, header=checker.MAGIC_3)
        except CertificateError:
            outcomes["refused"] += 1
            continue
        assert bound >= float(optimum if what == "proof" else other.optimum()), i
        outcomes["accepted"] += 1
    assert min(outcomes["refused"], outcomes["accepted"]) >= 50, outcomes


def test_the_checker_finds_the_goals_feasible_and_sure_that_presolve_does(tmp_path, monkeypatch):
    problems, proved = [], checker.proved
    monkeypatch.setattr(checker, "proved", lambda problem: problems.append(problem) or proved(problem))
    for groups, _ in group_cases():
        problem = searched(groups.instance, groups.rho)
        reduction = presolve(problem.instance, problem.goals, certify=True)
        checked(tmp_path / "c", groups.instance, groups.rho, b"".join(reduction.steps) + END)
        own = problems.pop()
        assert (own.feasible & (own.goals.value[:, None] > 0) == reduction.feasible).all()
        assert (own.sure & reduction.feasible == reduction.feasible & ~reduction.lacks).all()


ALIKE = numbered_instance("a", 4, [(0, 1), (2, 3)], [FREE] * 4, 2, unseeded=True, sizes=Sizes((1, 1), (3, 3)))
STARTED = replace(ALIKE, start=np.array([1, FREE, FREE, FREE]), move_cost=Fraction(1))
APART = [
    STARTED,
    replace(ALIKE, precolour=np.array([FREE, 1, FREE, FREE])),
    replace(ALIKE, sizes=Sizes((1, 2), (3, 3))),
]
# At ρ = 1/2, vertex 0 needs its heavy arc to vertex 1, and one more. Its goal is variable 1 + 4·2 + 4².
TWO = replace(linked([0, FREE, FREE, FREE], [(0, 1, 5), (0, 2, 1), (0, 3, 1)], neighbours="out"), at_least=2)
UNHAPPY, AGREES = 25, (None, 10, 11, 12)
ONE_MORE = replace(TWO, precolour=np.array([0, 0, FREE, 1]))
VALUED = replace(ALIKE, values=ByVertex.of(4, {0: Fraction(3)}))
ORBIT = step("orbit", 0, 0, [1])


@pytest.mark.parametrize(
    ("fault", "instance", "steps"),
    [
        *(("can't be swapped", instance, part([0], ORBIT)) for instance in APART),
        *(("can't be swapped", instance, cores([0], (ORDER, [-2], [0]))) for instance in APART),
        ("swapped at this node", ALIKE, part([0], step("branch", 1, 1), ORBIT, END)),
        ("can't come here", replace(ALIKE, unseeded=False), part([0], ORBIT)),
        # Vertex 5 is the anchor of colour 1, in which no vertex starts.
        (
            "a fixed vertex can't",
            replace(STARTED, start=np.full(4, FREE)),
            cores([0], (ORDER, [-12, 1, 3, 5, 7, 9], [0])),
        ),
        # With its heavy arc it has the weight, but may not have the number; and the other way about.
        ("meaning of its literals", TWO, cores([0], (COUNT, [-UNHAPPY, -AGREES[1]], [0]))),
        ("meaning of its literals", TWO, cores([0], (COUNT, [-UNHAPPY, -AGREES[2], -AGREES[3]], [1]))),
        (
            "size of its class",
            replace(TWO, sizes=Sizes((0, 0), (4, 4))),
            cores([0], (CLASS, [-UNHAPPY, -3], [0, 1, 0])),
        ),
        ("meaning of its literals", TWO, cores([0], (COUNT, [UNHAPPY, AGREES[2]], [1]))),
        ("meaning of its literals", TWO, cores([0], (COUNT, [UNHAPPY, AGREES[2], AGREES[3]], [0]))),
        ("not dominated", ONE_MORE, dropping(ONE_MORE, 2, 0)),
        *(
            ("values or moves", one, part([0], step(name)))
            for one in (STARTED, VALUED)
            for name in ("spectral", "pairs")
        ),
        # Goal 1 is that vertex 0 stays, and goal 2 is vertex 1's.
        *(("aren't tied", STARTED, part([1, 2], step("cuts", 1, pair))) for pair in ([0, 1], [1, 0])),
        ("not a cut", STARTED, cores([0], (CUT, [14, 49, 50], []))),
    ],
)
def test_a_forgery_is_refused_by_its_rule(tmp_path, fault, instance, steps):
    with pytest.raises(CertificateError, match=fault):
        checked(tmp_path / "c", instance, "1/2", steps + END)


def test_the_honest_steps_beside_the_forgeries_check(tmp_path):
    for instance, steps in [
        (ALIKE, part([0], ORBIT)),
        (STARTED, part([0, 2], step("cuts", 1, [0, 1]))),
        (STARTED, cores([0], (CUT, [14, 49, 51], []))),
        (replace(STARTED, move_cost=None), part([0], ORBIT)),
        (replace(STARTED, start=np.full(4, FREE)), cores([0], (ORDER, [-2], [0]))),
        (TWO, cores([0], (COUNT, [UNHAPPY, AGREES[2], AGREES[3]], [1]), (COUNT, [UNHAPPY, AGREES[1]], [0]))),
        (replace(TWO, at_least=1), cores([0], (COUNT, [-UNHAPPY, -AGREES[1]], [0]))),
    ]:
        assert checked(tmp_path / "c", instance, "1/2", steps + END) == 4


def test_a_core_loses_only_its_cheapest_goal_and_only_once(tmp_path):
    """Vertex 1 lies between the two colours. The goals are variables 16 to 18."""
    values = ByVertex.of(3, {0: Fraction("2.5"), 2: Fraction(7)})
    instance = numbered_instance("path", 3, [(0, 1), (1, 2)], [0, FREE, 1], 2, values=values)
    lines = [(COUNT, [16, 8], [0]), (COUNT, [18, 12], [0]), (COLOURS, [-8, -12], []), (CORE, [16, 18], [0, 1, 2])]
    assert checked(tmp_path / "c", instance, "1/2", cores([0, 2], *lines) + END) == 8
    with pytest.raises(CertificateError, match="no cost"):
        checked(tmp_path / "c", instance, "1/2", cores([0, 2], *lines, lines[-1]) + END)


@pytest.mark.parametrize(
    "instance", [STARTED, VALUED, TWO, replace(ALIKE, thresholds=ByVertex.of(4, {0: Fraction(0)}))]
)
def test_version_2_does_not_hold_for_what_it_never_knew(tmp_path, instance):
    with pytest.raises(CertificateError, match="only version 3 knows"):
        checked(tmp_path / "c", instance, "1/2", END, header=checker.MAGIC_2)


@pytest.mark.parametrize(
    ("flags", "table", "code", "words"),
    [
        ("--at-least 1 --values t", "vertex,value\n1,1/3", 0, "score: 4/3, bound: 7/3"),
        ("--rho 1 --thresholds t", "2 0.5\n3 0", 0, "optimal: 3"),
        ("--at-least 1 --start t --move-cost 0.1 --colours 3", "2 3", 0, "score: 19/10, bound: 3"),
        ("--rho 1 --values t", "1 1e13", 1, "more than 10^12 points"),
        ("--rho 1 --start t --move-cost 1e30", "", 1, "more than 10^12 points"),
        ("--rho 1 --values t", "1 2\n2 -1", 2, "line 2: the second field must be a number that isn't negative"),
        ("--rho 1 --values t", "4 1", 2, "line 1: an unknown or repeated vertex"),
        ("--rho 1 --values t", "1 1\n1 2", 2, "line 2: an unknown or repeated vertex"),
        ("--rho 1 --values t", "ann 2", 2, "line 1 is not a vertex and a number"),
        ("--rho 1 --values missing", "", 2, "can't read missing"),
        ("--rho 1 --thresholds t", "1 1.5", 2, "from 0 to 1"),
        ("--rho 1 --start t", "1 3", 2, "an unknown colour"),
        ("--rho 1 --move-cost 1", "", 2, "needs --start"),
        ("--objective edges --at-least 0", "", 2, "happy edges have no"),
    ],
)
def test_the_checker_alone(tmp_path, monkeypatch, capfd, flags, table, code, words):
    """With an empty proof, and a claim of the value of all goals."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g").write_text("p edge 3 2 2\ne 1 2\ne 2 3\nn 1 1\nn 3 2\n")
    (tmp_path / "t").write_text(table)
    claim = 7 if "1/3" in table else 31 if "0.1" in flags else 3
    (tmp_path / "c").write_bytes(checker.MAGIC_3 + arrays([0, 0, 1], claim) + END)
    monkeypatch.setattr(sys, "argv", ["checker", "g", "c", *flags.split()])
    try:
        found = checker.main()
    except SystemExit as stop:
        found = stop.code
    [said] = "".join(capfd.readouterr()).splitlines()
    assert found == code and words in said
