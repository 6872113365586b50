"""Numbering names in the order in which they first appear, at a cost for each that doesn't grow with their count."""

import itertools
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

MANY_NAMES = 150_000  # about where a dict outgrows the processor's caches
WORDS = 3  # of 8 bytes, in the longest name that the table holds
MULTIPLIERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


class Numbering:
    """A dict holds the numbers. Once it is large, each look-up waits on memory three times over, so a table stands
    before it: one slot for each name, looked up for a whole block at once. A name that misses goes on to the dict."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = defaultdict(itertools.count().__next__)
        self._table = np.zeros((0, WORDS + 1), np.uint64)  # a name's bytes, and then its number

    def number(self, names: list[str], ascii: bool) -> NDArray[np.int32]:
        if len(self.numbers) < MANY_NAMES or not ascii:
            return self._from_dict(names)
        if len(self._table) < 3 * len(self.numbers):
            self._table = np.zeros((1 << (6 * len(self.numbers)).bit_length(), WORDS + 1), np.uint64)
        words = np.array(names, f"S{8 * WORDS}").view("<u8").reshape(-1, WORDS)
        mixed = words @ MULTIPLIERS
        mixed = (mixed ^ mixed >> np.uint64(32)) * MULTIPLIERS[0]
        slots = (mixed >> np.uint64(65 - len(self._table).bit_length())).astype(np.intp)
        found = self._table.take(slots, axis=0)
        # A name that fills its last byte may have been cut short, and an empty one matches an empty slot.
        wrong = (words[:, -1] >> np.uint64(56)) | (words[:, 0] == 0)
        for c in range(WORDS):
            wrong |= found[:, c] ^ words[:, c]
        missed = np.flatnonzero(wrong)
        numbers = found[:, WORDS].astype(np.int32)
        numbers[missed] = self._from_dict([names[i] for i in missed.tolist()])
        self._table[slots[missed]] = np.column_stack((words[missed], numbers[missed].astype(np.uint64)))
        return numbers

    def _from_dict(self, names: list[str]) -> NDArray[np.int32]:
        return np.fromiter(map(self.numbers.__getitem__, names), np.int32, len(names))
