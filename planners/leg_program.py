"""A linear program that chooses legs, and holds only the legs and cuts that matter so far.

Every tail and every head has a number of legs. A cut limits the legs from one set of tails to one set of heads.
Legs that are left out are priced against the duals, so `price` gives a bound that holds for all of them.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Bools, Ints
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.legs import Legs
from toro_sim.planners.linear_program import TOLERANCE, LinearProgram

_PRICED_LEGS = 5
_NOTHING: Floats = np.empty(0)


class Cut(NamedTuple):
    """`least` ≤ the legs from `tails` to `heads` + `extras` · the extra variables ≤ `most`."""

    tails: Bools
    heads: Bools
    least: float = -np.inf
    most: float = np.inf
    extras: Floats = _NOTHING


class Priced(NamedTuple):
    bound: float
    tails: Ints
    heads: Ints
    reduced: Floats


class LegProgram(LinearProgram):
    """Variables are the extras, each between 0 and 1, and then the legs in `tails` and `heads`."""

    def __init__(self, legs: Legs, degrees: Floats, constant: float = 0.0) -> None:
        """`degrees` counts the legs at each tail and at the head of that number."""
        super().__init__(constant)
        self.legs = legs
        self.extra_count = 0
        self.tails: Ints = np.empty(0, dtype=np.int64)
        self.heads: Ints = np.empty(0, dtype=np.int64)
        self._degrees = degrees
        self._cut_tails = np.empty((0, legs.size), dtype=bool)
        self._cut_heads = np.empty((0, legs.size), dtype=bool)
        both = np.tile(degrees, 2)
        self.add_rows(sparse.csr_array((len(both), 0)), both, both, lasting=True)

    def add_extras(self, costs: Floats, ends: sparse.csc_array) -> None:
        """Before any leg or cut. `ends` · extras count among the legs at each tail and at the head of that number."""
        self.extra_count = len(costs)
        self.add_columns(sparse.vstack([ends, ends], format="csc"), costs, np.ones(len(costs), dtype=bool))

    @property
    def flows(self) -> Floats:
        """The legs' values in the last solution."""
        return self.values[self.extra_count :]

    @property
    def prices(self) -> Floats:
        """The duals of the tails, and then of the heads."""
        return self.duals[: 2 * self.legs.size]

    def add_legs(self, tails: Ints, heads: Ints) -> int:
        """Add those that are new, and count them."""
        size = self.legs.size
        tails, heads = np.divmod(np.setdiff1d(tails * size + heads, self.tails * size + self.heads), size)
        count = len(tails)
        cuts, inside = np.nonzero(self._cut_tails[:, tails] & self._cut_heads[:, heads])
        rows = np.concatenate([tails, size + heads, 2 * size + cuts])
        columns = np.concatenate([np.arange(count), np.arange(count), inside])
        matrix = sparse.csc_array((np.ones(len(rows)), (rows, columns)), shape=(2 * size + len(self._cut_tails), count))
        # A leg between ends whose degrees come from the extras can be taken many times.
        self.add_columns(matrix, self.legs.lengths(tails, heads), self._degrees[tails] + self._degrees[heads] > 0)
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)
        return count

    def add_priced_legs(self, on_bound: Callable[[float], None], deadline: Deadline) -> bool:
        """Solve as if the program held all legs, and tell whether any were missing. Each round gives a bound."""
        before = len(self.tails)
        while self.solve(deadline):
            priced = self.price(-TOLERANCE, _PRICED_LEGS, deadline)
            on_bound(priced.bound)
            if not self.add_legs(priced.tails, priced.heads):
                return len(self.tails) > before
        raise TimeoutError  # the first legs hold a solution, so this is numerical trouble

    def narrow(self, cutoff: float, most: int, deadline: Deadline) -> bool:
        """Hold just the legs that a solution under `cutoff` can use, unless they are more than `most`.

        A solution costs the objective plus its legs' reduced costs, none of which `add_priced_legs` has left negative.
        """
        room, per_tail = cutoff - self.objective + 1e-6 * self.legs.size, 20 * most // self.legs.size + 1
        doubtful = self.price(room, per_tail, deadline)
        if len(doubtful.tails) > most or np.bincount(doubtful.tails, minlength=1).max() >= per_tail:
            return False
        keep = self.reduced[self.extra_count :] < room
        self.drop_columns(self.extra_count + np.flatnonzero(~keep))
        self.tails, self.heads = self.tails[keep], self.heads[keep]
        self.add_legs(doubtful.tails, doubtful.heads)
        return True

    def add_cuts(self, cuts: Sequence[Cut], *, lasting: bool = False) -> bool:
        """False if there are none."""
        if not cuts:
            return False
        tails, heads, least, most, extras = (np.array(part) for part in zip(*cuts, strict=True))
        entries = tails[:, self.tails] & heads[:, self.heads]
        matrix = sparse.csr_array(np.hstack([extras, entries]) if self.extra_count else entries)
        self.add_rows(matrix, least, most, lasting=lasting)
        self._cut_tails = np.vstack([self._cut_tails, tails])
        self._cut_heads = np.vstack([self._cut_heads, heads])
        return True

    def renew_cuts(self, cuts: Sequence[Cut], idle_solves: int) -> bool:
        """`add_cuts`, which here take the place of those that had no price in so many solves."""
        if cuts:
            stay = self.drop_idle_rows(idle_solves)[2 * self.legs.size :]
            self._cut_tails, self._cut_heads = self._cut_tails[stay], self._cut_heads[stay]
        return self.add_cuts(cuts)

    def price(self, below: float, per_tail: int, deadline: Deadline) -> Priced:
        """The legs with reduced costs under `below`, at most `per_tail` from each tail, and the bound for all legs.

        The last solve must have been of the program as it stands.
        """
        size = self.legs.size
        weights = self.duals[2 * size :]
        priced = np.abs(weights) > 0
        cut_tails = self._cut_tails[priced].T * weights[priced]
        cut_heads = self._cut_heads[priced].astype(float)
        most = np.where(self._degrees, self._degrees, size)
        bound = self.objective
        found = []
        for tails, reduced in self.legs.blocks():
            deadline.enforce()
            reduced -= self.duals[tails, None] + self.duals[size : 2 * size]
            if priced.any():
                reduced -= cut_tails[tails] @ cut_heads
            present = (self.tails >= tails[0]) & (self.tails <= tails[-1])
            # A leg that is held can be negative only at its upper limit, where it has no more to give.
            held = self.tails[present] - tails[0], self.heads[present]
            reduced[held] = np.maximum(reduced[held], 0.0)
            found.append(cheapest(tails, reduced, below, per_tail))
            least = reduced.min(axis=1)
            bound += float(np.where(least < -TOLERANCE, least, 0.0) @ most[tails])
        tails, heads, costs = map(np.concatenate, zip(*found, strict=True))
        return Priced(bound, tails, heads, costs)


def cheapest(tails: Ints, block: Floats, below: float, per_tail: int) -> tuple[Ints, Ints, Floats]:
    """The tails, heads and values of a block's least entries."""
    chosen = block < below
    crowded = np.flatnonzero(chosen.sum(axis=1) > per_tail)
    if len(crowded):
        chosen[crowded] = False
        chosen[crowded[:, None], np.argpartition(block[crowded], per_tail)[:, :per_tail]] = True
    rows, heads = np.nonzero(chosen)
    return tails[rows], heads, block[rows, heads]
