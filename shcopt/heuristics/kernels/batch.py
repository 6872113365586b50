"""A population as kernels see it, and the jobs on it that threads share."""

from typing import NamedTuple

from shcopt.compiled.memory import Array

IMPROVE, SAMPLE, UPDATE = range(3)  # the jobs
# What `Batch.scalars` holds: the rows scored in all; IMPROVE's passes; UPDATE's size and weight of the elite; and the
# generator's state when SAMPLE began.
SAMPLES, PASSES, ELITE, WEIGHT, STATE = SCALARS = range(5)


class Batch(NamedTuple):
    """What the threads share."""

    colours: Array  # [row, vertex], padded to whole vectors with colour 0
    scores: Array  # of each row
    rows: Array  # the rows in the order that `select` left them
    streams: Array  # each row's generator, on a cache line of its own
    loop: Array  # see `compiled/parallel.py`
    scalars: Array
    block: int  # rows that are improved together
    threads: int
