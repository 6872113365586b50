"""What a program is given, and which of its output is a colouring."""

from dataclasses import replace
from fractions import Fraction

import pytest

import shcopt
from shcopt.problem.instance import numbered_instance
from shcopt.problem.problem import pose
from shcopt.problem.sizes import Sizes
from shcopt.problem.task import Budget, Task
from shcopt.programs.formats import colours_in, write_plain_dimacs
from shcopt.programs.output import Splitter
from tests.networks import KINDS, random_network
from tests.oracles import run_here, score

KARATE = shcopt.load_network("karate")
ONES, TWOS = ([0, *[c] * 32, 1] for c in (0, 1))
BEST = max(score(KARATE, 0.7, colours) for colours in (ONES, TWOS))


def happy(program, **budget):
    return run_here(program, KARATE, 0.7, **budget).happy


@pytest.mark.parametrize("kind", KINDS)
def test_the_file_says_all_of_the_problem_and_nothing_else(kind, tmp_path):
    network = random_network(3, kind)
    instance = replace(network.instance, communities=network.instance.precolour, meta={"seed": 1})
    write_plain_dimacs(Task.on(pose(instance, network.rho), Budget()), tmp_path / "graph")
    header, *lines = [line.split() for line in (tmp_path / "graph").read_text().splitlines()]
    arcs, given = {}, [-1] * 8
    for letter, u, v, *more in lines:
        u, v = int(u) - 1, int(v) - 1
        weight, layer = Fraction(more[0] if more else 1), int(more[1]) - 1 if more[1:] else 0
        for tail, head in {"e": [(u, v), (v, u)], "a": [(u, v)], "n": []}[letter]:
            arcs.setdefault((tail, layer), {})[head] = weight
        if letter == "n":
            given[u] = v
    assert (header[:3], header[4]) == (["p", "edge", "8"], "3")
    assert arcs == network.arcs() != {} and given == instance.precolour.tolist()


def test_a_line_is_a_colouring_only_if_it_is_n_colours():
    line = b"1 " * 33 + b"2"
    for text in (line, b"\t" + line + b" ", b"[" + line.replace(b" ", b", ") + b"]"):
        assert colours_in(text, KARATE).tolist() == ONES
    degrees = " ".join(map(str, KARATE.degrees)).encode()
    for text in (line + b" 1", line[2:], b"best " + line, line + b".0", line + b"-1", b" " * 99, b"- " * 34, degrees):
        assert colours_in(text, KARATE) is None


def test_lines_across_chunks_and_one_that_is_too_long():
    splitter = Splitter(5)
    chunks = (b"a", b"b\r", b"\nc\n\nd\rtoo", b" long", b" still", b"\ne\nf")
    assert [line for chunk in chunks for line in splitter.lines(chunk)] == [b"ab", b"c", b"d", b"e"]
    assert splitter.rest() == b"f"


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("print('banner'); print(ONES); print(TWOS, end='')", []),
        ("print(ONES, TWOS, sep='\\r\\n')", []),
        ("sys.stdin.read().startswith('p edge 34 78 2') and print(ONES, TWOS, sep='\\n')", []),
        ("open(sys.argv[1], 'w').write('banner\\n' + ONES + '\\n' + TWOS)", ["{out}"]),
        ("print(TWOS); open(sys.argv[1], 'w').write(ONES.replace(' ', '\\n'))", ["{out}"]),
        ("print(ONES); open(sys.argv[1], 'w').write(TWOS.replace(' ', '\\n'))", ["{out}"]),
    ],
)
def test_the_default_forms(script, code, words):
    task = run_here(script(code, *words), KARATE, 0.7)
    assert (task.happy, task.details["colourings"]) == (BEST, 2)


def test_a_line_far_longer_than_a_terminal_holds(binary):
    n = 100_000
    path = numbered_instance("path", n, [(v - 1, v) for v in range(1, n)], [0, *[-1] * (n - 1)], 12)
    task = run_here(shcopt.program([binary, "{graph}", "{rho}", "1", "0"]), path, 0.5)
    assert task.details["stderr"] == f"best {task.happy}" and task.best.max() == 11


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("print(ONES.replace('1', '0').replace('2', '1'))", "vertex 1 has colour 0, but colours count from 1 to 2"),
        ("print(ONES); print('2' + ONES[1:])", "vertex 1 has colour 2, but is precoloured 1"),
        ("print(ONES); print(ONES[:-3] + '32767 2')", "vertex 33 has colour 32767"),
        ("print(ONES[:-1] + '1', end='')", "vertex 34 has colour 1, but is precoloured 2"),
        ("print('2' + ONES[1:], file=open(sys.argv[1], 'w'), flush=True); time.sleep(9)", "is precoloured 1"),
        ("print('v1'); print(31, ONES)", "a line of 34 colours, from 1. The nearest has 35 words: '31 1 1"),
        ("print('usage: rival GRAPH', file=sys.stderr)", "no colouring, and no other output. .* ends: usage: rival"),
    ],
)
def test_an_invalid_colouring_or_none_fails_the_run(script, code, message):
    with pytest.raises(shcopt.RunError, match=message):
        happy(script(code, "{out}"), time_limit=0.7 if "sleep" in code else None)


def test_a_line_that_was_cut_short_is_only_noted(script):
    code = "print(ONES); print(ONES[:-1] + '1', end='', flush=True); time.sleep(9)"
    task = run_here(script(code), KARATE, 0.7, time_limit=0.7)
    assert task.happy == score(KARATE, 0.7, ONES) and "is precoloured 2" in task.details["passed_over"]


def numbers(text):
    return [int(word) for word in text.split()[1:]]


@pytest.mark.parametrize(
    ("read", "words"),
    [
        (lambda s: numbers(s) if s.startswith("s ") else None, []),
        (lambda line: [c - 1 for c in numbers(line)] if line.startswith("s ") else None, []),
        (lambda text: numbers(text.splitlines()[-1]), []),
        (lambda task, text: numbers(text)[: task.instance.n], ["{out}"]),
        (lambda path: numbers(path.read_text()), ["{out}"]),
        (
            lambda text, task: {v: task.instance.colours[c - 1] for v, c in enumerate(numbers(text))},
            ["{out}"],
        ),
    ],
)
def test_the_forms_of_read(script, read, words):
    code = "print('banner'); print('s', TWOS, file=open(sys.argv[1], 'w') if sys.argv[1:] else None)"
    assert run_here(script(code, *words, read=read), KARATE, 0.7).best.tolist() == TWOS


def test_a_faulty_read_or_write_is_named(script):
    with pytest.raises(shcopt.RunError, match="read failed on 'rival one': ValueError"):
        happy(script("print('rival one')", read=numbers))
    with pytest.raises(shcopt.RunError, match="34 whole numbers, not 33 of type int"):
        happy(script("print(ONES)", read=numbers))
    with pytest.raises(shcopt.RunError, match="must write the instance to that path"):
        shcopt.solve("karate", 0.7, script("", "{graph}", write=lambda task, path: "text"))


def test_write_is_off_the_clock_and_may_add_an_ending(script):
    def write(path, task):
        import time

        time.sleep(1.5)
        path.with_suffix(".sizes").write_text(str(task.sizes.least[1]))

    code = "print(ONES); print(TWOS * (open(sys.argv[1]).read() == '2'))"
    graph = replace(KARATE, sizes=Sizes((0, 2), (34, 34)))
    result = shcopt.solve(graph, 0.7, script(code, "{graph}.sizes", write=write, takes="sizes"), time_limit=1.4)
    assert (result.happy, result.stop_reason) == (score(graph, 0.7, TWOS), "finished") and result.wall_s < 1.4


def test_a_variant_that_it_does_not_take_is_skipped(rival):
    result = shcopt.solve("karate", 0.7, rival(), min_size=10)
    assert result.status == "skipped" and "doesn't take bounds on class sizes" in result.stop_reason
