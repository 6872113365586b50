"""Sharing a loop among threads, from inside kernels.

One thread, the leader, posts a range in blocks. It and any helpers claim them one at a time, and it posts the next
range only when all are finished. Waking a thread takes longer than most blocks, so a thread that waits spins.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from threading import Thread
from typing import Any

import numpy as np

from shcopt.compiled.inlining import inlined
from shcopt.compiled.memory import Array, aligned_zeros, atomic_add, atomic_read, atomic_write

# A loop's state: its blocks that are not yet claimed and not yet finished; a number that tells helpers which body to
# run; the range, and the length of a block; and whether the leader has no more to post.
UNCLAIMED, UNFINISHED, JOB, FIRST, LAST, WIDTH, CLOSED = FIELDS = range(7)
Body = Callable[..., None]  # body(first, last, *arguments) does one block


def new_loop() -> Array:
    return aligned_zeros(np.int64, len(FIELDS))


@contextmanager
def helped(loop: Array, helpers: Sequence[Callable[[], object]]) -> Iterator[None]:
    """Run each helper on a thread of its own. It must return once the loop is closed, as it is on leaving."""
    loop[CLOSED], threads = 0, []
    try:
        for helper in helpers:
            thread = Thread(target=helper, daemon=True)
            thread.start()
            threads.append(thread)
        yield
    finally:
        loop[CLOSED] = 1
        for thread in threads:
            thread.join()


@inlined
def post(loop: Array, job: int, first: int, last: int, width: int) -> None:
    """For the leader, once the last range is finished."""
    loop[JOB], loop[FIRST], loop[LAST], loop[WIDTH] = job, first, last, width
    loop[UNFINISHED] = blocks = (last - first + width - 1) // width
    atomic_write(loop, UNCLAIMED, blocks)


@inlined
def take_block(loop: Array, body: Body, arguments: tuple[Any, ...]) -> bool:
    """Claim a block and do it, or say that none was left."""
    # Two threads may both see one block left. The second takes the count below zero, where it means none.
    left = atomic_add(loop, UNCLAIMED, -1) if atomic_read(loop, UNCLAIMED) > 0 else 0
    if left > 0:
        last = loop[LAST] - (left - 1) * loop[WIDTH]
        body(max(last - loop[WIDTH], loop[FIRST]), last, *arguments)
        atomic_add(loop, UNFINISHED, -1)
    return left > 0


@inlined
def finished(loop: Array) -> bool:
    return atomic_read(loop, UNFINISHED) == 0


@inlined
def close(loop: Array) -> None:
    atomic_write(loop, CLOSED, 1)


@inlined
def closed(loop: Array) -> bool:
    return atomic_read(loop, CLOSED) != 0


@inlined
def parallel_for(loop: Array, job: int, first: int, last: int, width: int, body: Body, arguments: Any) -> None:
    """For the leader: post a range, and take its blocks until all are finished."""
    post(loop, job, first, last, width)
    while not finished(loop):
        take_block(loop, body, arguments)
