"""Whether two columns, read in full, behave as the ends of a graph's edges."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from shcopt.io.graph import RawGraph
from shcopt.io.lines import is_whole
from shcopt.io.tables.spelling import loosely

Evidence = list[tuple[float, str]]  # points, and the reason if they count against
MOST_POINTS = 8.0


class Ends:
    def __init__(self, graph: RawGraph) -> None:
        self.names, self.rows = graph.vertices, len(graph.edges)
        self.tails, self.heads = graph.edges.T
        self.left, self.right = (np.bincount(ends, minlength=len(self.names)) for ends in graph.edges.T)
        self.sizes = int(np.count_nonzero(self.left)), int(np.count_nonzero(self.right))
        self.shared = np.flatnonzero((self.left > 0) & (self.right > 0))
        self.overlap = len(self.shared) / max(1, sum(self.sizes) - len(self.shared))  # Jaccard's index
        self.loops = int(np.count_nonzero(self.tails == self.heads))

    @cached_property
    def values(self) -> NDArray[np.int64]:
        """Each name's number, or -1 for a word."""
        if is_whole(max(self.names, key=len, default="")) and "".join(self.names).isdecimal():
            return np.fromiter(map(int, self.names), np.int64, len(self.names))
        plain = (name if name.isdigit() else loosely(name) for name in self.names)
        return np.array([int(name) if is_whole(name) else -1 for name in plain], np.int64)

    def _keys(self, tails: NDArray[np.int32], heads: NDArray[np.int32]) -> NDArray[np.int64]:
        return np.sort(tails.astype(np.int64) * len(self.names) + heads)

    @cached_property
    def repeats(self) -> int:
        return int(np.count_nonzero(np.diff(self._keys(self.tails, self.heads)) == 0))

    def evidence(self, a: int, b: int, leftmost: bool) -> Evidence:
        """`a` and `b` are the columns. Only the leftmost of a table is suspected of counting rows or holding times."""
        rows, (tails, heads) = self.rows, self.sizes
        if rows == 0:
            return [(-20, f"no row has a cell in both column {a + 1} and column {b + 1}")]
        if self.overlap > 0.3 and len(self.shared) > 1000 and max(tails, heads) < rows:
            return [(MOST_POINTS, "")]  # beyond doubt, and the counts below would slow a large file
        simple = rows > 3 and self.overlap == 1 and not self.loops and not self.repeats
        if simple and np.array_equal(self._keys(self.tails, self.heads), self._keys(self.heads, self.tails)):
            return [(MOST_POINTS, "")]  # each edge is listed from both ends
        first = self.values[self.tails]
        numbered = leftmost and rows > 2 and first.min() >= 0
        if numbered and (np.diff(first) == 1).all():
            return self._as_row_numbers(a)

        found = [(self._sharing(), "")]
        if leftmost and tails == rows > max(heads, 4) and heads > 1 and self.overlap < 0.05:
            found.append((-1.5, f"column {a + 1} has a new value in every row"))
        elif numbered and self.overlap < 0.2 and (np.diff(first) >= 0).all() and np.ptp(first) > 2 * tails:
            found.append((-1.5, f"column {a + 1} rises as times do"))
        if self.loops > leftmost:
            found.append((-min(4, 1 + 10 * self.loops / rows), f"columns {a + 1} and {b + 1} agree in some rows"))
        if 5 * self.repeats > rows and (self.overlap < 0.1 or 3 * min(tails, heads) < max(tails, heads)):
            few = b if heads <= tails else a
            found.append((-min(4, 6 * self.repeats / rows), f"column {few + 1} has few values, unlike the other end"))
        if not leftmost and self.values[self.heads].min() >= 0 and found[0][0] < 1:
            found.append((-1.5, ""))  # numbers that follow, and match nothing, are weights
        return found

    def _as_row_numbers(self, a: int) -> Evidence:
        """The first column counts the rows, as it may in a tree listed by parents, a star, a matching or a path."""
        first, second = self.values[self.tails], self.values[self.heads]
        tree = (first[0] > 0 and self.overlap > 0.2) or (self.overlap == 0 and self.sizes[1] in (1, self.rows))
        path = np.count_nonzero(second != first + 1) < 2
        natural = (tree or path) and not self.loops
        points = -1 if natural else (-3 if first[0] else -4) - 2 * bool(self.loops)
        return [(min(self._sharing(), 3 if natural else 2), ""), (points, f"column {a + 1} counts the rows")]

    def share_beyond_chance(self) -> bool:
        """Whether the ends share words, or more numbers than unrelated columns would."""
        if len(self.shared) == 0 or 10 * self.loops > self.rows + 10:
            return False
        if len(self.names) < 4 <= self.rows and self.repeats:  # they are kinds of vertex, not vertices
            return False
        if self.values[self.shared].min() < 0:
            return True
        left, right = self.values[self.left > 0], self.values[self.right > 0]
        low, high = max(left.min(), right.min()), min(left.max(), right.max())
        inside = [np.count_nonzero((side >= low) & (side <= high)) for side in (left, right)]
        return bool(len(self.shared) > 1 + 4 * inside[0] * inside[1] / (high - low + 1))

    def _sharing(self) -> float:
        """Points for names at both ends. Small numbers meet by chance, so they must also avoid each other's rows."""
        shared = len(self.shared)
        if self.share_beyond_chance():
            return min(MOST_POINTS, 3 * shared - 2 * bool(self.repeats)) * min(1, self.overlap / 0.1)
        if shared == 0 or self.values[self.shared].min() < 0:
            return 0.0
        # The loops and repeats that two unrelated columns would be expected to hold, and these don't.
        surprise = max(0, float(self.left @ self.right) / self.rows - 2 * self.loops)
        if not self.repeats:
            twins = [float(side @ (side - 1)) for side in (self.left, self.right)]
            surprise += twins[0] * twins[1] / (2 * self.rows**2)
        smaller, larger = sorted((self.values[self.tails], self.values[self.heads]), key=lambda ends: ends[0])
        if (smaller < larger).all():  # the smaller end is always on one side, which has this chance in one row
            chance = np.searchsorted(np.sort(smaller), larger).mean() / self.rows
            surprise += min(4, -self.rows * np.log(chance))
        tops = smaller.max(), larger.max()
        if shared > 12 and min(tops) > 0.85 * max(tops):
            surprise += np.log2(shared / 6)
        return min(1, self.overlap / 0.4) * min(MOST_POINTS, 1 + surprise)
