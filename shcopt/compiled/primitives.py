"""What every compiled kernel needs: the decorator, random numbers and the halt flag."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

import numpy as np
from numba import config, njit, types
from numpy.typing import NDArray

from shcopt.compiled.inlining import PIPELINE, inlined, intrinsic
from shcopt.problem.errors import AGAIN, Skip

Rng = NDArray[np.uint64]  # one word of state
Kernel = Callable[..., Any]
STRIDE = np.uint64(0x9E3779B97F4A7C15)  # what a draw adds to the state


def kernel(function: Kernel, **options: Any) -> Kernel:
    """Compile on first use and cache on disk. The GIL is released, so that timers and other threads keep running."""
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return _disabled
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **PIPELINE}
    dispatcher = njit(**options)(function)
    with suppress(ImportError):  # the cache builds on private classes too. Without it each process compiles for itself
        from shcopt.compiled.caching import cached

        return cached(dispatcher)
    return dispatcher


def _disabled(*arguments: Any) -> NoReturn:
    raise Skip(f"NUMBA_DISABLE_JIT is set, and shcopt's kernels can't run as plain Python. Unset it. {AGAIN}")


def lean_kernel(function: Kernel) -> Kernel:
    """A `kernel` that allocates nothing. It counts no references, so threads that share arrays don't contend."""
    return kernel(function, _nrt=False)


def seeded(*seed: int) -> Rng:
    """The state of a generator. Different tuples of non-negative numbers give independent streams."""
    return np.random.SeedSequence([len(seed), *seed]).generate_state(1, np.uint64).astype(np.uint64)


@inlined
def scrambled(z: Any) -> Any:
    """SplitMix64's output for a state, or for a vector of states."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@kernel
def random_bits(rng: Rng) -> np.uint64:
    """64 random bits by SplitMix64 (Steele, Lea and Flood, 2014): the state is a counter, so draws don't wait."""
    rng[0] += STRIDE
    return scrambled(rng[0])


@kernel
def random_below(rng: Rng, count: int) -> np.int64:
    """A whole number from 0 to count - 1, by multiplying rather than dividing. The bias is under count / 2³²."""
    return np.int64(((random_bits(rng) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))


@intrinsic
def halted(typing_context: Any, halt: Any) -> Any:
    """In a kernel: whether `Task.halt` is set. An atomic load, since LLVM would lift a plain one out of the loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        flag = builder.load_atomic(data, "monotonic", 4)
        return builder.icmp_signed("!=", flag, flag.type(0))

    return types.boolean(halt), generate
