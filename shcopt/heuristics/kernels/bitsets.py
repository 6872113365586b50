"""The path for dense graphs: neighbourhoods and colour classes are sets of bits, and a count is a popcount."""

from functools import cache
from typing import NamedTuple

import numpy as np
from llvmlite import binding
from numba import config

from shcopt.heuristics.inlining import inlined
from shcopt.heuristics.kernels.graph import Graph
from shcopt.heuristics.kernels.memory import Array, aligned_zeros, rounded_up
from shcopt.heuristics.kernels.vectors import as_mask, largest, load, popcount, total, zeros
from shcopt.heuristics.primitives import halted, lean_kernel
from shcopt.problem.instance import Instance

WORDS = 16  # 32-bit words in a vector


class Bitsets(NamedTuple):
    """The graph, which threads share, and one thread's current colouring."""

    adjacency: Array  # [vertex, word]
    classes: Array  # [colour, word], to count one colour
    sliced: Array  # the same as [colour // 16, word, colour % 16], to count sixteen
    sizes: Array  # of the classes, when they were last judged
    likely: Array  # each vertex's last plurality colour, in any colouring: a guess, which never alters an answer
    slice_from: int  # the degree from which `leaders` is quicker here than on the neighbour list


@cache
def popcount_cost() -> int:
    """Roughly how long the target CPU takes to count a vector's bits, if one with an instruction for it takes 1."""
    features = getattr(config, "CPU_FEATURES", None)
    features = binding.get_host_cpu_features().flatten() if features is None else features
    if "+avx512vpopcntdq" in features:
        return 1
    return 4 if "+avx2" in features or binding.get_process_triple().startswith(("aarch64", "arm64")) else 12


def suits(instance: Instance) -> bool:
    """Whether a row of bits is quicker to read than a neighbour list of average length."""
    vectors = rounded_up(instance.n, 32 * WORDS) // (32 * WORDS)
    return instance.k <= 255 and 2 * instance.m / instance.n >= 16 + 4 * vectors * popcount_cost()


def make_bitsets(graph: Graph, threads: int) -> list[Bitsets]:
    n, groups = len(graph.need), rounded_up(graph.k, WORDS) // WORDS
    words = rounded_up(n, 32 * WORDS) // 32
    adjacency = aligned_zeros(np.uint32, n, words)
    _fill(graph, adjacency)
    return [
        Bitsets(
            adjacency,
            aligned_zeros(np.uint32, graph.k, words),
            aligned_zeros(np.uint32, groups, words, WORDS),
            aligned_zeros(np.int64, graph.k),
            aligned_zeros(np.uint8, n),
            groups * popcount_cost() * n // 32,
        )
        for _ in range(threads)
    ]


@lean_kernel
def _fill(graph: Graph, adjacency: Array) -> None:
    for v in range(len(graph.need)):
        if halted(graph.halt):
            return
        last, word = 0, 0
        for e in range(graph.indptr[v], graph.indptr[v + 1]):
            # Lists are sorted, so a word can be built in a register rather than read back from memory.
            u = np.int64(graph.indices[e])
            word = (word & -np.int64(u >> 5 == last)) | 1 << (u & 31)
            last = u >> 5
            adjacency[v, last] = word


@inlined
def adopt(bits: Bitsets, colours: Array) -> None:
    """Make this the current colouring. It is padded to whole words."""
    for c in range(len(bits.classes)):
        size = 0
        for w in range(len(colours) >> 5):
            members = as_mask(load(colours, w * 32, 32) == c)
            bits.classes[c, w] = bits.sliced[c >> 4, w, c & 15] = members
            size += popcount(members)
        bits.sizes[c] = size


@inlined
def toggle(bits: Bitsets, v: int, c: int) -> None:
    """Put v into a class of the current colouring, or take it out."""
    bits.classes[c, v >> 5] ^= 1 << (v & 31)
    bits.sliced[c >> 4, v >> 5, c & 15] ^= 1 << (v & 31)


@inlined
def agreeing(bits: Bitsets, v: int, c: int) -> int:
    words, counts, w = bits.adjacency.shape[1], zeros(32, WORDS), 0
    while w < words:
        counts += popcount(load(bits.adjacency, v * words + w, WORDS) & load(bits.classes, c * words + w, WORDS))
        w += WORDS
    return total(counts)


@inlined
def judge(graph: Graph, bits: Bitsets, colours: Array, unhappy: Array) -> int:
    """Adopt a colouring and score it, setting bit 0 of `unhappy[v]` if v is unhappy."""
    adopt(bits, colours)
    happy = 0
    for v in range(len(graph.need)):
        if halted(graph.halt):
            break
        c, need = colours[v], graph.need[v]
        # A class that is very small or very large settles the matter without a look at the neighbours.
        content = np.int64(graph.indptr[v + 1] - graph.indptr[v]) - (len(colours) - bits.sizes[c]) >= need
        if not content and bits.sizes[c] >= need:
            content = agreeing(bits, v, c) >= need
        unhappy[v] = not content
        happy += content
    return happy


@inlined
def leaders(bits: Bitsets, v: int) -> int:
    """The most frequent colours around v, as a mask, if k ≤ 32. A lane counts each, so nothing is summed across."""
    groups, words, _ = bits.sliced.shape
    used = (len(bits.adjacency) + 31) >> 5
    top, tied = -1, 0
    for group in range(groups):
        counts = zeros(32, WORDS)
        for w in range(used):
            counts += popcount(load(bits.sliced, (group * words + w) * WORDS, WORDS) & bits.adjacency[v, w])
        most = largest(counts)
        if most >= top:
            top, tied = most, (tied if most == top else 0) | as_mask(counts == most) << (group * WORDS)
    return tied
