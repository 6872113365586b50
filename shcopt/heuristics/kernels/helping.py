"""What the threads after the first do."""

from shcopt.compiled.inlining import inlined
from shcopt.compiled.memory import Array
from shcopt.compiled.parallel import JOB, closed, take_block
from shcopt.compiled.primitives import lean_kernel
from shcopt.heuristics.kernels.batch import IMPROVE, SAMPLE, Batch
from shcopt.heuristics.kernels.bitsets import Bitsets
from shcopt.heuristics.kernels.evaluation import Scratch, improve
from shcopt.heuristics.kernels.graph import Graph
from shcopt.heuristics.kernels.probabilities import sample_tiles, update_tiles


@inlined
def any_job(
    first: int, last: int, graph: Graph, bits: Bitsets | None, scratch: Scratch, batch: Batch, table: Array | None
) -> None:
    if batch.loop[JOB] == IMPROVE:
        improve(first, last, graph, bits, scratch, batch)
    elif table is not None:
        if batch.loop[JOB] == SAMPLE:
            sample_tiles(first, last, graph, table, batch)
        else:
            update_tiles(first, last, graph, table, batch)


@lean_kernel
def help_out(
    graph: Graph, bits: Bitsets | None, scratch: Scratch, batch: Batch, table: Array | None, most_polls: int
) -> None:
    """Take blocks until the loop is closed, or has had none for `most_polls` polls in a row."""
    polls = 0
    while polls < most_polls and not closed(batch.loop):
        polls = 0 if take_block(batch.loop, any_job, (graph, bits, scratch, batch, table)) else polls + 1
