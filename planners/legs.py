"""The lengths of the tool's legs between two sets of points, without ever holding all of them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Ints

Points = NDArray[np.complex128]
"""Points as x + iy, so that a distance is `abs(a - b)`."""

_BLOCK_CELLS = 250_000
_NO_TABLE: Floats = np.empty((0, 0))


@dataclass(frozen=True, eq=False)
class Legs:
    """Legs from each tail to each of as many heads: straight lines between points, or the entries of a `table`.

    The first `tied` tails are joined to the heads of the same number already, and have no such leg.
    """

    tails: Points
    heads: Points
    tied: int
    table: Floats

    @staticmethod
    def between(tails: Points, heads: Points, tied: int) -> "Legs":
        return Legs(tails, heads, tied, _NO_TABLE)

    @staticmethod
    def tabled(table: Floats, tied: int) -> "Legs":
        nowhere = np.zeros(len(table), dtype=np.complex128)
        return Legs(nowhere, nowhere, tied, np.ascontiguousarray(table, dtype=float))

    @property
    def size(self) -> int:
        return len(self.tails)

    @property
    def degrees(self) -> Floats:
        """How many legs a tour has at each tail, and at the head of that number."""
        return np.where(np.arange(self.size) < self.tied, 1.0, 2.0)

    def lengths(self, tails: Ints, heads: Ints) -> Floats:
        """For arrays of indices that broadcast together."""
        return self.table[tails, heads] if self.table.size else np.abs(self.tails[tails] - self.heads[heads])

    def rows(self, tails: Ints) -> Floats:
        """From `tails` to every head; infinite where the two are tied."""
        block = self.table[tails] if self.table.size else np.abs(self.tails[tails, None] - self.heads)
        tied = np.flatnonzero(tails < self.tied)
        block[tied, tails[tied]] = np.inf
        return block

    def blocks(self) -> Iterator[tuple[Ints, Floats]]:
        """All `rows`, a few at a time."""
        step = max(1, _BLOCK_CELLS // self.size)
        for first in range(0, self.size, step):
            tails = np.arange(first, min(self.size, first + step))
            yield tails, self.rows(tails)
