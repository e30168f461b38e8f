"""A decision diagram as arrays, evaluated for many columns of probabilities at once."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Indices

# How many node values are held at once, and how many are worked on at once, to stay in the cache.
_HELD = 1 << 25
_BLOCK = 1 << 14


class Diagram:
    """Rows 0 and 1 are the terminals false and true. The nodes follow, from the bottom level up."""

    def __init__(self, levels: NDArray[np.integer], high: Indices, low: Indices, roots: Indices) -> None:
        self.high = np.concatenate([[0, 1], high]).astype(np.intp)
        self.low = np.concatenate([[0, 1], low]).astype(np.intp)
        self.roots = roots
        self.size = len(self.high)
        edges = [0, *(np.flatnonzero(np.diff(levels)) + 1).tolist(), len(levels)] if len(levels) else []
        # Each level's number, first row and end row.
        self.layers = [(int(levels[start]), start + 2, end + 2) for start, end in pairwise(edges)]

    def chunks(self, columns: int, tables: int = 1) -> Iterator[slice]:
        """Groups of columns for which `tables` tables of node values fit in memory."""
        width = max(4, _HELD // (self.size * tables))
        for start in range(0, columns, width):
            yield slice(start, min(start + width, columns))

    def blocks(self, columns: int) -> Iterator[tuple[int, slice]]:
        """Levels with runs of their rows, bottom up."""
        rows = max(1, _BLOCK // columns)
        for level, start, end in self.layers:
            for first in range(start, end, rows):
                yield level, slice(first, min(first + rows, end))

    def node_values(self, p: Floats) -> Floats:
        """The probability of every node. `p` has a row per level."""
        q = 1 - p
        values = np.empty((self.size, p.shape[1]))
        values[0], values[1] = 0, 1
        for level, rows in self.blocks(p.shape[1]):
            high, low = values.take(self.high[rows], 0), values.take(self.low[rows], 0)
            # Two terms of one sign: nothing cancels, however small the values are.
            high *= p[level]
            low *= q[level]
            np.add(high, low, out=values[rows])
        return values

    def probabilities(self, p: Floats) -> Floats:
        """The probability of each root."""
        parts = [self.node_values(p[:, chunk])[self.roots] for chunk in self.chunks(p.shape[1])]
        return np.minimum(np.hstack(parts), 1.0)
