"""Steps of a proof, as the bytes that a certificate holds. docs/certificates.md has the format.

Each piece is a gzip member, so pieces are joined by concatenation and stay compressed while a search holds them.
"""

import gzip

import numpy as np
from numpy.typing import ArrayLike

from shcopt.certificates.checker import STEPS


def arrays(*contents: ArrayLike) -> bytes:
    return gzip.compress(b"".join(map(_packed, contents)), compresslevel=3, mtime=0)


def step(name: str, *contents: ArrayLike) -> bytes:
    return arrays(STEPS.index(name), *contents)


def _packed(content: ArrayLike) -> bytes:
    values = np.asarray(content)
    reach = max(int(values.max(initial=0)), -1 - int(values.min(initial=0)))
    width = next(width for width in (1, 2, 4, 8) if reach < 1 << 8 * width - 1)
    return bytes([width]) + values.size.to_bytes(4, "little") + values.astype(f"<i{width}").tobytes()


END = step("end")
