"""A linear program on HiGHS that chooses legs, and holds only the legs and cuts that matter so far.

Every tail and every head has a number of legs. A cut limits the legs from one set of tails to one set of heads.
Legs that are left out are priced against the duals, so `price` gives a bound that holds for all of them.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Bools, Ints
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.legs import Legs

INTEGRAL = 1e-6
"""A value this near 0 or 1 is that number."""
_STATUS = highspy.HighsModelStatus
_ITERATIONS = 400
"""The deadline is polled this often. A count, unlike a time, keeps the solver's path the same on every run."""
_TOLERANCE = 1e-7
_PRICED_LEGS = 5
_ROUNDS = 4
_PROGRESS = 0.02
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


class LegProgram:
    """Variables are the extras, each between 0 and 1, and then the legs in `tails` and `heads`."""

    def __init__(
        self, legs: Legs, degrees: Floats, extra_costs: Floats = _NOTHING, extra_ends: sparse.csc_array | None = None
    ) -> None:
        """`degrees` counts the legs at each tail and at the head of that number, `extra_ends` · extras included."""
        self.legs = legs
        self.extra_count = len(extra_costs)
        self.tails: Ints = np.empty(0, dtype=np.int64)
        self.heads: Ints = np.empty(0, dtype=np.int64)
        self.values: Floats = _NOTHING
        self.reduced: Floats = _NOTHING
        self.objective = -np.inf
        self._degrees = degrees
        self._cut_tails = np.empty((0, legs.size), dtype=bool)
        self._cut_heads = np.empty((0, legs.size), dtype=bool)
        self._idle: Floats = _NOTHING
        self._duals: Floats = _NOTHING
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        both = np.tile(degrees, 2)
        self._add_rows(sparse.csr_array((len(both), 0)), both, both)
        if extra_ends is not None:
            self._add_columns(sparse.vstack([extra_ends, extra_ends], format="csc"), extra_costs, 1.0)

    @property
    def flows(self) -> Floats:
        """The legs' values in the last solution."""
        return self.values[self.extra_count :]

    @property
    def prices(self) -> Floats:
        """The duals of the tails, and then of the heads."""
        return self._duals[: 2 * self.legs.size]

    @property
    def binary(self) -> Bools:
        """Which variables cannot exceed 1. A leg between ends whose degrees come from the extras can."""
        return np.append(np.ones(self.extra_count, dtype=bool), self._is_binary(self.tails, self.heads))

    def _is_binary(self, tails: Ints, heads: Ints) -> Bools:
        return self._degrees[tails] + self._degrees[heads] > 0

    def add_constant(self, constant: float) -> None:
        self._highs.changeObjectiveOffset(constant)

    def add_legs(self, tails: Ints, heads: Ints) -> int:
        """Add those that are new, and count them."""
        size = self.legs.size
        tails, heads = np.divmod(np.setdiff1d(tails * size + heads, self.tails * size + self.heads), size)
        count = len(tails)
        cuts, inside = np.nonzero(self._cut_tails[:, tails] & self._cut_heads[:, heads])
        rows = np.concatenate([tails, size + heads, 2 * size + cuts])
        columns = np.concatenate([np.arange(count), np.arange(count), inside])
        matrix = sparse.csc_array((np.ones(len(rows)), (rows, columns)), shape=(2 * size + len(self._idle), count))
        most = np.where(self._is_binary(tails, heads), 1.0, np.inf)
        self._add_columns(matrix, self.legs.lengths(tails, heads), most)
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)
        return count

    def add_priced_legs(self, on_bound: Callable[[float], None], deadline: Deadline) -> bool:
        """Solve as if the program held all legs, and tell whether any were missing. Each round gives a bound."""
        before = len(self.tails)
        while self.solve(deadline):
            priced = self.price(-_TOLERANCE, _PRICED_LEGS, deadline)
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
        gone = self.extra_count + np.flatnonzero(~keep)
        self._highs.deleteCols(len(gone), gone.astype(np.int32))
        self.tails, self.heads = self.tails[keep], self.heads[keep]
        self.add_legs(doubtful.tails, doubtful.heads)
        return True

    def add_cuts(self, cuts: Sequence[Cut], *, lasting: bool = False) -> bool:
        """False if there are none."""
        if not cuts:
            return False
        tails, heads, least, most, extras = (np.array(part) for part in zip(*cuts, strict=True))
        entries = tails[:, self.tails] & heads[:, self.heads]
        self._add_rows(sparse.csr_array(np.hstack([extras, entries]) if self.extra_count else entries), least, most)
        self._cut_tails = np.vstack([self._cut_tails, tails])
        self._cut_heads = np.vstack([self._cut_heads, heads])
        self._idle = np.append(self._idle, np.full(len(cuts), -np.inf if lasting else 0.0))
        return True

    def drop_idle_cuts(self, solves: int) -> None:
        """Drop the cuts that had no price in so many solves in a row."""
        gone = self._idle >= solves
        if gone.any():
            rows = 2 * self.legs.size + np.flatnonzero(gone)
            self._highs.deleteRows(len(rows), rows.astype(np.int32))
            self._cut_tails, self._cut_heads = self._cut_tails[~gone], self._cut_heads[~gone]
            self._idle = self._idle[~gone]

    def limit(self, variables: Ints, least: Floats, most: Floats) -> None:
        self._highs.changeColsBounds(len(variables), variables.astype(np.int32), least, most)

    def solve(self, deadline: Deadline, cutoff: float = np.inf) -> bool:
        """False if nothing costs less than `cutoff`. Raises `TimeoutError` if HiGHS cannot tell by the deadline."""
        self._highs.setOptionValue("objective_bound", cutoff)
        status = _STATUS.kIterationLimit
        while status == _STATUS.kIterationLimit:
            deadline.enforce()
            status = self._run(_ITERATIONS + self.legs.size // 2)
        if status in (_STATUS.kInfeasible, _STATUS.kObjectiveBound):
            return False
        if status != _STATUS.kOptimal:
            raise TimeoutError
        solution = self._highs.getSolution()
        self.values, self.reduced = np.array(solution.col_value), np.array(solution.col_dual)
        self._duals = np.array(solution.row_dual)
        self.objective = self._highs.getObjectiveValue()
        priced = np.abs(self._duals[2 * self.legs.size :]) > _TOLERANCE
        self._idle = np.where(priced, np.minimum(self._idle, 0), self._idle + 1)
        return self.objective < cutoff

    def probe(self, variable: int, value: float, iterations: int) -> float:
        """An estimate of the objective with a free variable fixed at `value`. The last solution stays."""
        self._highs.changeColBounds(variable, value, value)
        status = self._run(iterations)
        estimate = self._highs.getObjectiveValue()
        self._highs.changeColBounds(variable, 0.0, 1.0)
        return np.inf if status in (_STATUS.kInfeasible, _STATUS.kObjectiveBound) else estimate

    def price(self, below: float, per_tail: int, deadline: Deadline) -> Priced:
        """The legs with reduced costs under `below`, at most `per_tail` from each tail, and the bound for all legs.

        The last solve must have been of the program as it stands.
        """
        size = self.legs.size
        weights = self._duals[2 * size :]
        priced = np.abs(weights) > 0
        cut_tails = self._cut_tails[priced].T * weights[priced]
        cut_heads = self._cut_heads[priced].astype(float)
        most = np.where(self._degrees, self._degrees, size)
        bound = self.objective
        found = []
        for tails, reduced in self.legs.blocks():
            deadline.enforce()
            reduced -= self._duals[tails, None] + self._duals[size : 2 * size]
            if priced.any():
                reduced -= cut_tails[tails] @ cut_heads
            present = (self.tails >= tails[0]) & (self.tails <= tails[-1])
            # A leg that is held can be negative only at its upper limit, where it has no more to give.
            held = self.tails[present] - tails[0], self.heads[present]
            reduced[held] = np.maximum(reduced[held], 0.0)
            found.append(cheapest(tails, reduced, below, per_tail))
            least = reduced.min(axis=1)
            bound += float(np.where(least < -_TOLERANCE, least, 0.0) @ most[tails])
        tails, heads, costs = map(np.concatenate, zip(*found, strict=True))
        return Priced(bound, tails, heads, costs)

    def _run(self, iterations: int) -> highspy.HighsModelStatus:
        self._highs.setOptionValue("simplex_iteration_limit", iterations)
        self._highs.run()
        return self._highs.getModelStatus()

    def _add_rows(self, matrix: sparse.csr_array, least: Floats, most: Floats) -> None:
        values = matrix.data.astype(float)
        self._highs.addRows(len(least), least, most, matrix.nnz, matrix.indptr[:-1], matrix.indices, values)

    def _add_columns(self, matrix: sparse.csc_array, costs: Floats, most: Floats | float) -> None:
        least = np.zeros(len(costs))
        self._highs.addCols(
            len(costs), costs, least, least + most, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )


def cheapest(tails: Ints, block: Floats, below: float, per_tail: int) -> tuple[Ints, Ints, Floats]:
    """The tails, heads and values of a block's least entries."""
    chosen = block < below
    crowded = np.flatnonzero(chosen.sum(axis=1) > per_tail)
    if len(crowded):
        chosen[crowded] = False
        chosen[crowded[:, None], np.argpartition(block[crowded], per_tail)[:, :per_tail]] = True
    rows, heads = np.nonzero(chosen)
    return tails[rows], heads, block[rows, heads]


def stalled(objectives: Sequence[float], target: float) -> bool:
    """Whether the last few rounds of cuts have closed next to nothing of the gap."""
    return len(objectives) > _ROUNDS and objectives[-1] - objectives[-1 - _ROUNDS] < _PROGRESS * (
        target - objectives[-1]
    )
