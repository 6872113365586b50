"""What the bounds from expansion share. They reason about one connected component of the original graph."""

from abc import abstractmethod
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from shcopt.certificates.steps import step
from shcopt.exact.bounds.shape import Bound
from shcopt.exact.presolve import Flags, Part, Reduction, adjacency_matrix
from shcopt.problem.features import Features

MOST_VERTICES = 10_000  # a dense matrix of doubles then takes 800 MB
WORTHWHILE = 0.3  # of the gap
LEAST_DEGREE = 3  # on average; sparser graphs don't expand enough
PAUSE_SECONDS, ARC_SECONDS = 4e-4, 4e-9  # counted work: between two pauses comes about one pass over the arcs

Counts = NDArray[np.int64]


class Component(NamedTuple):
    graph: csr_array  # of single-precision ones
    need: Counts
    given: Counts  # each vertex's column of the reduction, or -1
    feasible: Flags  # by vertex and column: happy if all the free vertices take that colour
    least: Counts  # vertices of each colour in here
    most: Counts


def component_of(reduction: Reduction, inside: Flags) -> Component:
    instance = reduction.instance
    graph = adjacency_matrix(instance).astype(np.float32)
    if not inside.all():
        graph = graph[inside][:, inside]
    given = np.where(reduction.free, -1, reduction.column[instance.precolour])[inside]
    need, k = reduction.original.need[inside].astype(np.int64), len(reduction.palette)
    seeds = given[:, None] == np.arange(k)
    support = graph[given >= 0].T @ seeds[given >= 0]
    able = np.diff(graph.indptr)[:, None] - support.sum(axis=1, keepdims=True) + support >= need[:, None]
    least, most = np.array(reduction.sizes or ([0] * k, [instance.n] * k))
    least, most = (least - np.count_nonzero(~inside)).clip(0, len(need)), most.clip(0, len(need))
    return Component(graph, need, given, able & (seeds | (given < 0)[:, None]), least, most)


class ComponentBound(Bound):
    """Bounds the happy vertices of the component that holds most of the part, and from that the part's goals."""

    takes, brief, wait = Features.SIZES, True, 0.02
    size_a_second = 2e10

    @staticmethod
    def size(reduction: Reduction, part: Part) -> float | None:
        dense = reduction.degrees(part.goals).mean() >= LEAST_DEGREE
        return float(len(part.goals)) ** 3 if dense and len(part.goals) <= MOST_VERTICES else None

    def run(self) -> Iterator[None]:
        reduction, goals = self.reduction, self.part.goals
        label, sizes = reduction.components
        home = np.bincount(label[goals]).argmax()
        if not 1 < sizes[home] <= min(MOST_VERTICES, 20 * len(goals)):
            return
        self._inside = inside = label == home
        self._elsewhere = int(np.count_nonzero(~inside[goals]) - np.count_nonzero(inside & reduction.certain))
        component = component_of(reduction, inside)
        for _ in chain([None], self.search(component)):
            self.work += PAUSE_SECONDS + ARC_SECONDS * component.graph.nnz
            yield

    @abstractmethod
    def search(self, component: Component) -> Iterator[None]:
        """As `run`. It calls `establish` with each bound that it proves."""

    def closes(self, happy: int) -> bool:
        """Whether this bound on the component's happy vertices would meet the score."""
        return happy + self._elsewhere <= self.score

    def pays(self, happy: int) -> bool:
        """Whether it would beat every other bound, and take enough off its own gap to be worth proving."""
        bound = happy + self._elsewhere
        return bound < min(self.bound, self.rival) and self.bound - bound >= WORTHWHILE * (self.bound - self.score)

    def establish(self, happy: int, rule: str, *numbers: ArrayLike) -> None:
        if happy + self._elsewhere < self.bound:
            self.bound = happy + self._elsewhere
            self.steps = [step(rule, self._inside, *numbers)] if self.certify else []

    def suggest(self, colours: Counts) -> None:
        """Offer a colouring of the component."""
        reduction, columns = self.reduction, self.reduction.allowed.argmax(axis=1)
        columns[self._inside] = colours
        columns = reduction.project(reduction.palette[columns])
        self.guess, score = columns[self.part.choosers], int(reduction.goals.met(columns)[self.part.goals].sum())
        if score > self.score:
            self.score, self.choice = score, self.guess
