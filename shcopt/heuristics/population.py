"""A population of colourings, with the path, the threads and the book-keeping that its algorithms share."""

import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any, Self

import numpy as np

from shcopt.compiled.memory import LINE, aligned_zeros, rounded_up
from shcopt.compiled.parallel import CLOSED, helped, new_loop
from shcopt.compiled.primitives import Kernel, lean_kernel, seeded
from shcopt.heuristics.kernels import bitsets
from shcopt.heuristics.kernels.batch import SAMPLES, SCALARS, Batch
from shcopt.heuristics.kernels.bitsets import Bitsets
from shcopt.heuristics.kernels.evaluation import UNSCORED, Scratch, evaluate
from shcopt.heuristics.kernels.graph import graph_of, offer_counted, rehearsal
from shcopt.heuristics.kernels.helping import help_out
from shcopt.heuristics.kernels.lists import LANES, make_tally
from shcopt.heuristics.kernels.moves import AHEAD
from shcopt.heuristics.kernels.probabilities import make_table
from shcopt.heuristics.kernels.starts import randomise, spread
from shcopt.problem.cpus import cores
from shcopt.problem.instance import Instance
from shcopt.problem.limits import check_limit, skipping
from shcopt.problem.task import Task

BITSETS, LISTS, GOALS = "bitsets", "lists", "goals"
WORK_PER_CALL = 100_000_000  # compiled loops return this often, so that Python can see Ctrl-C
WORK_PER_THREAD = 100_000  # with less in a generation, handing it over costs more than it saves
MOST_POLLS = 1_000_000  # for a block, about half a millisecond, before a helper sleeps
SLEEP_S = 0.0002

_evaluate = lean_kernel(evaluate)
_rehearsed: set[tuple[Any, ...]] = set()


def choose_path(instance: Instance) -> str:
    return BITSETS if bitsets.suits(instance) else LISTS


def colour_type(k: int) -> np.dtype[Any]:
    """The narrowest type that holds k colours and the mark for none."""
    return np.min_scalar_type(k)


def check_cells(instance: Instance, per_vertex: int) -> None:
    """Skip the run if so many numbers for each vertex would pass the limit."""
    with skipping():
        check_limit("table_cells", instance.n * per_vertex, instance.name)


def rehearse(task: Task, script: Callable[["Population"], object], learns: bool = False) -> None:
    """Compile what `script` uses for this task's path and type of colour, by running it once on a tiny task."""
    path = choose_path(task.instance) if task.goals.plain else GOALS
    k, threads = task.instance.k, task.budget.threads
    if (key := (script, path, colour_type(k), threads > 1)) not in _rehearsed:
        with Population(rehearsal(k, path != GOALS), 2, path=path, learns=learns) as people:
            if threads > 1:
                help_out(people.graph, people.bits, people.scratch, people.batch, people.table, 1)
            offer_counted(people.task, people.graph, people.batch.colours[0])
            script(people)
        _rehearsed.add(key)


class Population:
    """Use it in a `with` block, on leaving which the task has a colouring, its samples and its details.

    `renewed` is how many rows a generation evaluates, if not all of them. One that `learns` has CE's table.
    """

    def __init__(
        self, task: Task, size: int, renewed: int | None = None, path: str | None = None, learns: bool = False
    ) -> None:
        instance = task.instance
        check_cells(instance, max(size, instance.k if learns else 0))
        renewed = renewed or size
        self.task, self.graph, self.rng = task, graph_of(task), seeded(task.seed)
        self.path = (path or choose_path(instance)) if task.goals.plain else GOALS
        self.generations = self.restarts = 0
        self._has_choice = instance.k > 1 and instance.precoloured < instance.n
        self._effort = renewed * (len(self.graph.indices) + (20 + instance.k) * instance.n)

        threads = max(1, min(task.budget.threads, cores(), renewed, self._effort // WORK_PER_THREAD))
        blocks = rounded_up(math.ceil(renewed / LANES), threads)
        self.batch = Batch(
            colours=aligned_zeros(colour_type(instance.k), size, rounded_up(instance.n, LINE)),
            scores=np.full(size, UNSCORED, np.int64),
            rows=np.arange(size, dtype=np.int64),
            streams=aligned_zeros(np.uint64, size, LINE // 8),
            loop=new_loop(),
            scalars=aligned_zeros(np.int64, len(SCALARS)),
            block=1 if self.path == BITSETS else math.ceil(renewed / blocks),
            threads=threads,
        )
        self.batch.colours[0, : instance.n] = np.maximum(instance.precolour, 0)  # valid, however soon the run ends
        self.table = make_table(self.batch, instance.k) if learns else None

        all_bits: list[Bitsets | None] = [None] * threads
        if self.path == BITSETS:
            all_bits = [*bitsets.make_bitsets(self.graph, threads)]
        self.bits, self.scratch = all_bits[0], self._scratch()
        self._helpers = [partial(self._help, bits) for bits in all_bits[1:]]
        self._threads = ExitStack()

    def __enter__(self) -> Self:
        self._threads.enter_context(helped(self.batch.loop, self._helpers))
        return self

    def __exit__(self, *exception: object) -> None:
        self._threads.close()
        self._helpers.clear()  # they refer to this object, which would keep its arrays until a garbage collection
        if self.task.best is None:
            offer_counted(self.task, self.graph, self.batch.colours[0])
        self.task.samples = self.samples
        self.task.details |= {"generations": self.generations, "path": self.path, "restarts": self.restarts}

    @property
    def samples(self) -> int:
        return int(self.batch.scalars[SAMPLES])

    def fill_at_random(self) -> None:
        randomise(self.graph, self.batch.colours, self.rng)

    def fill_by_lmc(self) -> None:
        reached = np.zeros(self.task.instance.n, np.bool_)
        for colours in self.batch.colours:
            if not self.task.done():
                spread(self.graph, self.bits, colours, self.scratch.order, reached, self.scratch.tally, self.rng)

    def evaluate(self, passes: int) -> None:
        self.call(_evaluate, 0, len(self.batch.rows), passes)

    def running(self) -> bool:
        if self.generations == self.task.budget.iterations:
            self.task.stop("iterations")
        return not self.task.done() and (self._has_choice or self.task.best is None)

    def call(self, function: Kernel, *arguments: Any) -> Any:
        """Run a kernel that takes the population and then `arguments`, and offer the best row to the task."""
        outcome = function(self.graph, self.bits, self.scratch, self.batch, self.rng, *arguments)
        row = self.batch.scores.argmax()
        if self.batch.scores[row] != UNSCORED:
            self.task.offer(self.batch.colours[row, : self.task.instance.n], self.batch.scores[row])
        return outcome

    def advance(self, generations: Kernel, *arguments: Any, most: int = 2**62, each: int = 1) -> None:
        """Run a kernel that makes up to so many generations, `each` at a time, until it beats the best so far."""
        left = (self.task.budget.iterations or 2**62) - self.generations
        record = UNSCORED if self.task.happy is None else self.task.happy
        most = min(most, left, each * (1 + WORK_PER_CALL // self._effort))
        self.generations += self.call(generations, most, record, *arguments)

    def _scratch(self) -> Scratch:
        n = self.batch.colours.shape[1]
        return Scratch(
            abreast=aligned_zeros(self.batch.colours.dtype, 0 if self.path == BITSETS else n + LANES, LANES),
            unhappy=aligned_zeros(np.uint32, n),
            scores=aligned_zeros(np.int64 if self.path == GOALS else np.uint32, LANES),
            order=aligned_zeros(np.uint32, n + AHEAD),
            tally=make_tally(self.graph.k, weighted=self.path == GOALS),
        )

    def _help(self, bits: Bitsets | None) -> None:
        # Waking a thread takes as long as several samples, so between generations a helper stays in the kernel.
        scratch = self._scratch()
        while True:
            help_out(self.graph, bits, scratch, self.batch, self.table, MOST_POLLS)
            if self.batch.loop[CLOSED]:
                return
            time.sleep(SLEEP_S)
