"""A forgery for each rule of the checker. Some are also shown to prove a false bound without their rule."""

import ast
import gzip
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pytest

from shcopt.certificates import checker
from shcopt.certificates.checker import CLASS, COLOURS, CORE, COUNT, COUNTER, CUT, LEMMA, ORDER
from shcopt.certificates.files import CertificateError, check_certificate
from shcopt.certificates.steps import END, arrays, step
from shcopt.problem.instance import FREE, numbered_instance, with_links
from shcopt.problem.links import make_links
from shcopt.problem.problem import pose
from shcopt.problem.sizes import Sizes
from tests.certificates.proofs import checked, without_rules
from tests.oracles import all_colourings, goals_of

# A path between the two colours, a vertex alone, an edge within a colour and one across. At ρ = 1/2, 7 can be happy.
GRAPH = numbered_instance("g", 9, [(0, 1), (1, 2), (2, 3), (5, 6), (7, 8)], [0, FREE, FREE, 1, FREE, 0, 0, 0, 1], 2)
SIZED = replace(GRAPH, sizes=Sizes((5, 3), (6, 4)))
TRIANGLE = numbered_instance("t", 3, [(0, 1), (0, 2), (1, 2)], [0, 0, FREE], 2)
EDGE = numbered_instance("e", 2, [(0, 1)], [0, FREE], 2)
CLIQUE = numbered_instance("k", 4, np.argwhere(np.ones((4, 4))), [0, FREE, FREE, 1], 2)
BEST = [0, 0, 1, 1, 0, 0, 0, 0, 1]
LISTS = (GRAPH.precolour[:, None] == FREE) | (GRAPH.precolour[:, None] == [0, 1])
FOLDED = step("merge", [0, 1]) + step("fold", [])


def linked(given, rows, objective="vertices", **how):
    """Two colours, and rows of tail, head and perhaps weight."""
    tails, heads, *weights = zip(*rows, strict=True)
    links = make_links(tails, heads, weights=weights[0] if weights else None, **how)
    return replace(with_links(numbered_instance("v", len(given), [], given, 2), links), objective=objective)


# Vertex 0 has no arc of its own, but two vertices depend on it.
FOLLOWED = linked([FREE, 0, 0, 1], [(1, 0), (2, 0)], neighbours="out")
FOLLOWING = linked([FREE, 0, 0, 1], [(0, 1), (0, 2)], neighbours="out")
BETWEEN = linked([FREE, 0, 1], [(0, 1), (2, 0)], neighbours="out")
# Vertex 0 owns both edges. It is sure of 2 in colour 1, and can win 3 in colour 0.
UNEVEN = linked([FREE, 0, 1], [(0, 1, 3), (0, 2, 2)], "edges")
RICH = linked([0, FREE, 1], [(0, 1, 10**11), (1, 2, 1)], "edges")
HEAVY = linked([0, FREE, FREE, 1], [(0, 1, 3), (0, 2, 1), (1, 3, 1), (2, 3, 1)])
LAYERED = linked([FREE, 0, 1], [(0, 1), (0, 1), (0, 2)], layers=[0, 1, 0], layer_names="ab")


def takes(v, c):
    return 1 + 2 * v + c


def agree(u, v):
    return 19 + 9 * u + v


def unhappy(v):
    return 100 + v


def table(base, rows):
    changed = np.array(base)
    changed[list(rows)] = list(rows.values())
    return changed


def border(rows):
    return FOLDED + step("border", table(LISTS, rows))


def dominance(rows):
    return border({0: [1, 0]}) + step("dominance", table(0 * LISTS, rows))


def part(goals, *steps):
    return b"".join([step("part", goals), *steps, END])


def cores(goals, *lines):
    numbers = [x for kind, literals, extra in lines for x in (kind, len(literals), *literals, len(extra), *extra)]
    return part(goals, step("cores", numbers, []))


def cut(u, v, arcs):
    none = np.zeros((2, 2), int), np.zeros((arcs, 2), int)
    return part([u, v], step("cuts", 1, [0, 1]), step("prices", 0, *none, [1, 0], [0, 0], -1))


def counting_cut(*edges):
    return cores([1], (COUNTER, edges, []), (CUT, [agree(1, 2), unhappy(1), unhappy(2), -unhappy(9)], []))


def dropping(instance, v, c):
    lists = (instance.precolour[:, None] == FREE) | (instance.precolour[:, None] == [0, 1])
    return FOLDED + step("border", lists) + step("dominance", table(0 * lists, {v: np.arange(2) == c}))


def within(*vertices):
    return np.isin(range(9), vertices)


SEVEN_IS_UNHAPPY = (COUNT, [unhappy(7), agree(7, 8)], [0]), (COLOURS, [-agree(7, 8)], []), (CORE, [unhappy(7)], [0, 1])
AND_AGAIN = (COUNTER, [unhappy(7)], []), (COUNT, [unhappy(9), -unhappy(7)], [0]), (CORE, [unhappy(9)], [2, 3])
ONE_HAS_A_COLOUR = COLOURS, [takes(1, 0), takes(1, 1)], []
SIZED_FULL = CLASS, [-takes(1, 0), -takes(2, 0), -takes(4, 0)], [0, 1]  # colour 0 has room for two more
UNSEEDED = replace(numbered_instance("u", 3, [(0, 1)], [FREE] * 3, 2), sizes=Sizes((1, 1), (2, 2)))


class Forgery(NamedTuple):
    fault: str
    steps: bytes
    false: bool = False  # without the rule, it proves a bound below the optimum
    instance: Any = GRAPH
    colours: Any = BEST
    claim: int | None = None
    header: bytes | None = None


FORGERIES = [
    Forgery("an array is missing", gzip.compress(b"\x03\x01\0\0\0abc")),
    Forgery("an array is cut short", gzip.compress(b"\x08\x01\0\0\0")),
    Forgery("an array has the wrong length", step("merge", [0])),
    Forgery(
        "an array has the wrong length", step("merge", [0, 1]) + arrays(2) + gzip.compress(b"\x08\xff\xff\xff\x7f")
    ),
    Forgery("a number is out of range", step("merge", [0, 2])),
    Forgery("a number is out of range", part([0], step("prices", 0, [0, 0], [-1, 0], [], [0, 0], -1))),
    Forgery("this step can't come here", step("border", LISTS), instance=SIZED),
    Forgery("this step can't come here", part([0], step("merge", [0, 1]))),
    Forgery("something follows the last step", END),
    Forgery("it is for a graph with other vertices or colours", b"", colours=BEST[1:]),
    Forgery("it is for a graph with other vertices or colours", b"", colours=[0, 2, *BEST[2:]]),
    Forgery("the colouring changes a precoloured vertex", b"", colours=[0] * 9),
    Forgery("the colouring breaks the sizes", b"", instance=SIZED, colours=[0, 0, 0, *BEST[3:]]),
    Forgery("it claims a bound of", b"", claim=6),
    Forgery("a vertex is not a free leaf", step("merge", [0, 1]) + step("fold", [0])),
    Forgery("a vertex is not a free leaf", step("merge", [0, 1]) + step("fold", [1])),
    Forgery("a vertex is not a free leaf", step("merge", [0, 1]) + step("fold", [1, 1]), False, EDGE, [0, 0], 2),
    Forgery("a list is empty, or changes the precolouring", border({4: [0, 0]}), True),
    Forgery("a list is empty, or changes the precolouring", border({5: [0, 1]}), True),
    Forgery("a list lacks a colour of a neighbour's", border({1: [1, 0], 2: [1, 0]}), True),
    Forgery("a vertex is left with no colour", dominance({7: [1, 0]})),
    Forgery("a dropped colour is not dominated", dominance({2: [0, 1]}), True),
    Forgery(
        "a dropped colour is not dominated",
        FOLDED + step("border", [1, 0, 1, 0, 1, 1]) + step("dominance", [0, 0, 0, 0, 1, 0]),
        *(True, TRIANGLE, [0, 0, 0], 3),
    ),
    Forgery("a part overlaps or isn't sorted", part([0]) + part([0])),
    Forgery("a part overlaps or isn't sorted", part([1, 0])),
    Forgery("a part overlaps or isn't sorted", part([])),
    Forgery("there is no such choice to branch on", part([0], step("branch", 0, 0), END)),
    Forgery("there is no such choice to branch on", part([0], step("branch", 0, 1), END)),
    Forgery("two vertices aren't tied", cut(0, 3, arcs=2), True),
    Forgery("two vertices aren't tied", cut(1, 2, arcs=2)),
    Forgery("it rests on class sizes, but none are given", part([5], step("prices", 0, [0, 0], [], [], [1, 0], -1))),
    Forgery("an edge leaves the component", part([0], step("pairs", within(0)))),
    Forgery("the component isn't suitable", part([4], step("pairs", within(4)))),
    Forgery("the component isn't suitable", part([4], step("pairs", within()))),
    Forgery("the matrix is too large", part([0], step("spectral", within(0, 1, 2, 3), 8, 50, 1, 0, 0, 0))),
    Forgery(
        "on an eigenvalue doesn't hold",
        part([0, 1, 2, 3], step("spectral", within(0, 1, 2, 3), 64, 30, 0, 0, 0, 0)),
        True,
    ),
    Forgery("on an eigenvalue doesn't hold", part([0], step("spectral", within(0, 1, 2, 3), 64, 30, 1 << 32, 0, 1, 0))),
    Forgery("an unknown literal", cores([0], (COLOURS, [unhappy(9)], []))),
    Forgery("an unknown literal", cores([0], (COLOURS, [0], []))),
    Forgery("an unknown literal", cores([0], (CORE + 1, [1], []))),
    Forgery("this is not a cut", cores([7], (CUT, [agree(7, 8), unhappy(7)], []))),
    Forgery("this is not a cut", cores([7], (CUT, [-agree(7, 8), unhappy(7), unhappy(8)], []))),
    Forgery("two vertices aren't tied", cores([1], (CUT, [agree(1, 2), unhappy(1), unhappy(2)], []))),
    Forgery("meaning of its literals", cores([0], (COLOURS, [unhappy(0)], []), (CORE, [unhappy(0)], [0])), True),
    Forgery("meaning of its literals", cores([0], (COUNT, [unhappy(0)], [0]), (CORE, [unhappy(0)], [0])), True),
    Forgery("counts an edge that it may not", counting_cut(-agree(0, 1), -agree(0, 1))),
    Forgery("counts an edge that it may not", counting_cut(-agree(1, 2))),
    Forgery("counts an edge that it may not", counting_cut(agree(0, 1))),
    Forgery("meaning of its literals", cores([1], (COUNT, [unhappy(1), agree(0, 1)], [0]))),
    Forgery("meaning of its literals", cores([0], (COLOURS, [-takes(1, 1), unhappy(1)], []))),
    Forgery("doesn't follow from its hints", cores([0], (CORE, [unhappy(0)], [])), True),
    Forgery("doesn't follow from its hints", cores([0], (LEMMA, [unhappy(0)], [0]))),
    Forgery("doesn't follow from its hints", cores([0], (LEMMA, [unhappy(0)], [-1]))),
    Forgery("a literal that is no cost", cores([0, 7], *SEVEN_IS_UNHAPPY, *AND_AGAIN)),
    Forgery("doesn't follow from its hints", cores([0], ONE_HAS_A_COLOUR, (LEMMA, [takes(1, 0)], [0]))),
    Forgery(
        "doesn't follow from its hints",
        cores([0], ONE_HAS_A_COLOUR, (COLOURS, [-takes(1, 0), agree(0, 1)], []), (LEMMA, [agree(0, 1)], [0, 1])),
    ),
    Forgery("a literal that is no cost", cores([0], ONE_HAS_A_COLOUR, (CORE, ONE_HAS_A_COLOUR[1], [0]))),
    Forgery("a literal that is no cost", cores([0, 7], *SEVEN_IS_UNHAPPY, SEVEN_IS_UNHAPPY[2])),
    Forgery("a literal that is no cost", cores([7], *SEVEN_IS_UNHAPPY[:2], (CORE, [unhappy(7)] * 2, [0, 1]))),
    Forgery("a line is cut short", part([0], step("cores", [COLOURS, 3, 1, 2], []))),
    Forgery("a line is cut short", part([0], step("cores", [COLOURS, -1, 0], []))),
    Forgery("more steps of expansion", part([5], *[step("pairs", within(5, 6))] * 10)),
    Forgery("version 1 knows no weights", b"", False, HEAVY, None, header=checker.MAGIC),
    Forgery("version 1 knows no weights", b"", False, FOLLOWED, None, header=checker.MAGIC),
    Forgery("version 1 knows no weights", b"", False, LAYERED, None, header=checker.MAGIC),
    Forgery("version 1 knows no weights", b"", False, replace(GRAPH, objective="edges"), header=checker.MAGIC),
    Forgery("a dropped colour is not dominated", dropping(FOLLOWED, 0, 0), True, FOLLOWED, None),
    Forgery("a dropped colour is not dominated", dropping(UNEVEN, 0, 0), True, UNEVEN, None),
    Forgery("a dropped colour is not dominated", dropping(LAYERED, 0, 0), True, LAYERED, None),
    *(
        Forgery("lacks a colour", FOLDED + step("border", [0, 1, 1, 0, 1, 0, 0, 1]), True, instance, None)
        for instance in (FOLLOWED, FOLLOWING)
    ),
    Forgery("a vertex is not a free leaf", step("merge", [0, 1]) + step("fold", [0]), False, BETWEEN, None),
    Forgery("a vertex is not a free leaf", step("merge", [0, 1]) + step("fold", [0]), False, FOLLOWED, None),
    *(
        Forgery("holds only for a plain problem", part([0], step(name)), False, instance, None)
        for name in ("cuts", "pairs", "spectral")
        for instance in (HEAVY, FOLLOWED, LAYERED, UNEVEN)
    ),
    *(
        Forgery("a cut holds only for a plain problem", cores([0], (CUT, [1], [])), False, instance, None)
        for instance in (HEAVY, FOLLOWED, LAYERED, UNEVEN)
    ),
    Forgery("an unknown literal", cores([0], (ORDER + 1, [1], [])), False, SIZED),
    Forgery("an unknown literal", cores([0], SIZED_FULL), False, SIZED, header=checker.MAGIC),
    *(
        Forgery("lacks a positive weight or level", cores([0], (COUNTER, [1, 2], extra)), False, SIZED)
        for extra in ([1], [1, 1], [1, 0, 1], [1, -1, 1], [1, 1, 0])
    ),
    # Goal 0 of HEAVY can lose its arc to vertex 2, which weighs 1, but not that to vertex 1.
    Forgery("meaning of its literals", cores([0], (COUNT, [25, 11], [0])), False, HEAVY, None),
    Forgery("the size of its class", cores([0], SIZED_FULL), header=checker.MAGIC_2),
    *(
        Forgery("the size of its class", cores([0], (CLASS, literals, extra)), False, SIZED)
        for literals, extra in (
            (SIZED_FULL[1][:2], [0, 1]),
            (SIZED_FULL[1], [0, 0]),
            (SIZED_FULL[1], [2, 1]),
            (SIZED_FULL[1], [0]),
            ([unhappy(3), takes(2, 0)], [0, 1, 0]),  # vertex 3 doesn't have this colour
            ([unhappy(2), takes(1, 0)], [0, 1, 0]),  # and vertex 2 needn't
        )
    ),
    Forgery("not an order of colours", cores([0], (ORDER, [-1], [1])), False, UNSEEDED, None),
    Forgery("not an order of colours", cores([0], (ORDER, [2], [0])), False, UNSEEDED, None),
    Forgery("not an order of colours", cores([0], (ORDER, [], [0])), False, UNSEEDED, None),
    Forgery("an order leaves out a vertex", cores([0], (ORDER, [-4, 3], [0])), False, UNSEEDED, None),
    Forgery("can't be swapped", cores([0], (ORDER, [-2], [0])), False, SIZED),
    Forgery(
        "can't be swapped", cores([0], (ORDER, [-2], [0])), False, replace(UNSEEDED, sizes=Sizes((1, 2), (1, 2))), None
    ),
    Forgery("out of range", part([0], step("prices", 0, [2**16 + 1, 0])), False, HEAVY, None),
    Forgery("out of range", part([0], step("prices", 0, [0, 0], [3, 0, 0, 0])), False, HEAVY, None),
    Forgery("its sums could overflow", part([0], step("prices", 24)), False, RICH, None),
    Forgery(
        "its sums could overflow",
        part([0], step("prices", 19, [0, 0], [0, 0], [], [2**60, -(2**60)], -1)),
        *(False, replace(RICH, sizes=Sizes((1, 1), (2, 2))), None),
    ),
]
IN_THE_FILE = ["this is not a certificate of version 1, 2 or 3", "it unpacks to more than"]
# These are tried below, and in test_limits.py, test_alone.py and test_groups.py.
ELSEWHERE = ["above its bound", "asks for more work", "a table has more than", "more than 10^12 points"]
ELSEWHERE += ["only version 3 knows", "a fixed vertex can't change", "there are values or moves"]


@pytest.mark.parametrize("forgery", FORGERIES, ids=lambda forgery: forgery.fault)
def test_a_forgery_is_refused_by_its_rule(tmp_path, monkeypatch, forgery):
    fault, steps, false, instance, colours, claim, header = forgery
    rho = None if instance.objective == "edges" else "1/2"
    with pytest.raises(CertificateError, match=rf"refused at (the header|step \d+).*{fault}"):
        checked(tmp_path / "c", instance, rho, steps + END, claim, colours, header)
    if false:
        without_rules(monkeypatch, fault, "above its bound")
        optimum = max(map(goals_of(instance, rho).score, map(np.array, all_colourings(instance))))
        assert checked(tmp_path / "c", instance, rho, steps + END, claim, colours) < optimum


def test_a_bound_below_the_certificates_own_colouring_is_refused_even_if_a_rule_lets_it_by(tmp_path, monkeypatch):
    without_rules(monkeypatch, "not dominated")
    with pytest.raises(CertificateError, match="scores 4, which is above its bound of 2"):
        checked(tmp_path / "c", FOLLOWED, "1/2", dropping(FOLLOWED, 0, 0) + END, colours=[0, 0, 0, 1])


def test_every_rule_has_a_forgery():
    source = ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))
    calls = [node for node in ast.walk(source) if isinstance(node, ast.Call)]
    faults = [ast.unparse(call.args[1]) for call in calls if ast.unparse(call.func) == "require"]
    known = [*IN_THE_FILE, *ELSEWHERE, *(forgery.fault for forgery in FORGERIES)]
    assert len(faults) > 25
    assert [fault for fault in faults if not any(words in fault for words in known)] == []


def test_the_honest_steps_beside_the_forgeries_check(tmp_path):
    assert checked(tmp_path / "c", GRAPH, "1/2", cores([0, 7], *SEVEN_IS_UNHAPPY) + END) == 7
    assert checked(tmp_path / "c", GRAPH, "1/2", dominance({4: [0, 1]}) + END) == 7
    assert checked(tmp_path / "c", GRAPH, "1/2", counting_cut(-agree(0, 1), -agree(2, 3)) + END) == 7
    assert checked(tmp_path / "c", GRAPH, "1/2", part([5, 6], step("pairs", within(5, 6))) + END) == 7


def test_the_honest_lines_of_version_2_check(tmp_path):
    assert checked(tmp_path / "c", SIZED, "1/2", cores([0], SIZED_FULL) + END) == 7
    assert checked(tmp_path / "c", UNSEEDED, "1/2", cores([0], (ORDER, [-2], [0]), (ORDER, [-4, 1], [0])) + END) == 3
    assert checked(tmp_path / "c", HEAVY, "1/2", cores([0], (COUNT, [25, 10], [0])) + END) == 4


def test_the_honest_steps_on_goals_check(tmp_path):
    assert checked(tmp_path / "c", FOLLOWED, "1/2", dropping(FOLLOWED, 0, 1) + END) == 4
    assert checked(tmp_path / "c", UNEVEN, None, END) == 5
    assert (
        checked(tmp_path / "c", UNEVEN, None, part([0, 1], step("prices", 0, [0] * 4, [], [], [0, 0], -1)) + END) == 3
    )
    both_ways = linked([FREE, 0, 1], [(0, 1), (1, 0), (1, 2)], neighbours="out")
    assert checked(tmp_path / "c", both_ways, "1/2", step("merge", [0, 1]) + step("fold", [0]) + END) == 3


def test_only_version_2_asks_for_room_in_a_class(tmp_path):
    """Each vertex of the clique needs two of its colour beside it, but a class holds two in all."""
    halves = replace(CLIQUE, sizes=Sizes((2, 0), (2, 4)))
    assert checked(tmp_path / "c", halves, "2/3", END, header=checker.MAGIC) == 4
    assert checked(tmp_path / "c", halves, "2/3", END, header=checker.MAGIC_2) == 0


def test_cuts_may_outnumber_the_arcs_to_choosers(tmp_path):
    assert checked(tmp_path / "c", GRAPH, "1/2", part([7, 8], step("cuts", 2, [0, 1, 1, 0])) + END) == 9


def test_expansion_allows_a_clique_its_two_happy_halves(tmp_path):
    """Each pair only just passes the one-colour test, and each half is rounded down to one cell of three."""
    halves = replace(CLIQUE, sizes=Sizes((2, 2), (2, 2)))
    for last in (step("pairs", [1] * 4), step("spectral", [1] * 4, 3, 30, 1 << 32, 0, 0, 0)):
        assert checked(tmp_path / "c", halves, "1/3", part(range(4), last) + END) == 4


@pytest.mark.parametrize("colour", [0, 1])
def test_the_bound_covers_both_branches_and_the_options_struck_out(tmp_path, colour):
    """Vertex 0 is happy only if vertex 1 has colour 0."""
    count = step("prices", 0, [0, 0], [0, 0], [], [0, 0], -1)
    assert checked(tmp_path / "c", GRAPH, "1/2", part([0], step("branch", 1, colour), count, END, count) + END) == 7
    strike = step("prices", 0, [0, 0], [0, 1], [], [0, 0], 1)  # which pays for colour 1, so that colour 0 goes
    assert checked(tmp_path / "c", GRAPH, "1/2", part([0], strike, count) + END) == 7


def test_a_file_that_is_damaged_cut_short_or_too_large(tmp_path, monkeypatch):
    path = tmp_path / "c"
    checked(path, GRAPH, "1/2", cores([0, 7], *SEVEN_IS_UNHAPPY) + END)
    whole = path.read_bytes()
    for length in range(len(whole)):
        path.write_bytes(whole[:length])
        with pytest.raises(CertificateError, match=IN_THE_FILE[0] if length < len(checker.MAGIC) else "refused at"):
            check_certificate(pose(GRAPH, 1), path)
    path.write_bytes(whole[:-6] + bytes([whole[-6] ^ 1]) + whole[-5:])
    with pytest.raises(CertificateError, match="the header: it is damaged"):
        check_certificate(pose(GRAPH, 1), path)
    monkeypatch.setattr(checker, "MOST_BYTES", 1000)
    path.write_bytes(whole + gzip.compress(bytes(1000)))
    with pytest.raises(CertificateError, match=f"the header: {IN_THE_FILE[1]}"):
        check_certificate(pose(GRAPH, 1), path)
