"""A linear program on HiGHS that is solved again and again as cuts come and go and variables are fixed."""

from collections.abc import Sequence

import highspy
import numpy as np
from scipy import sparse

from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Bools, Ints
from toro_sim.planners.deadline import Deadline

INTEGRAL = 1e-6
"""A value this near 0 or 1 is that number."""
TOLERANCE = 1e-7
_STATUS = highspy.HighsModelStatus
_HOPELESS = (_STATUS.kInfeasible, _STATUS.kObjectiveBound)
_ITERATIONS = 400
"""The deadline is polled about this often. A count, unlike a time, keeps the solver's path the same on every run."""
_ROUNDS = 4
_PROGRESS = 0.02


class LinearProgram:
    """Minimises. `values`, `reduced`, `duals` and `objective` are those of the last solution."""

    def __init__(self, constant: float = 0.0) -> None:
        self.values, self.reduced, self.duals = np.empty((3, 0))
        self.objective = -np.inf
        self.binary: Bools = np.empty(0, dtype=bool)
        """Which variables cannot exceed 1."""
        self._idle: Floats = np.empty(0)
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self._highs.changeObjectiveOffset(constant)

    @property
    def fractional(self) -> Ints:
        """The binary variables that the last solution leaves between 0 and 1."""
        return np.flatnonzero(self.binary & (np.abs(self.values - 0.5) < 0.5 - INTEGRAL))

    def add_columns(self, matrix: sparse.csc_array, costs: Floats, binary: Bools) -> None:
        least, most = np.zeros(len(costs)), np.where(binary, 1.0, np.inf)
        self._highs.addCols(len(costs), costs, least, most, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        self.binary = np.append(self.binary, binary)

    def drop_columns(self, gone: Ints) -> None:
        self._highs.deleteCols(len(gone), gone.astype(np.int32))
        self.binary = np.delete(self.binary, gone)

    def add_rows(self, matrix: sparse.csr_array, least: Floats, most: Floats, *, lasting: bool = False) -> None:
        values = matrix.data.astype(float)
        self._highs.addRows(len(least), least, most, matrix.nnz, matrix.indptr[:-1], matrix.indices, values)
        self._idle = np.append(self._idle, np.full(len(least), -np.inf if lasting else 0.0))

    def drop_idle_rows(self, solves: int) -> Bools:
        """Drop the rows that had no price in so many solves on end, unless lasting. Returns which rows stay."""
        stay: Bools = self._idle < solves
        if not stay.all():
            gone = np.flatnonzero(~stay)
            self._highs.deleteRows(len(gone), gone.astype(np.int32))
            self._idle = self._idle[stay]
        return stay

    def limit(self, variables: Ints, least: Floats, most: Floats) -> None:
        self._highs.changeColsBounds(len(variables), variables.astype(np.int32), least, most)

    def solve(self, deadline: Deadline, cutoff: float = np.inf) -> bool:
        """False if nothing costs less than `cutoff`. Raises `TimeoutError` if HiGHS cannot tell by the deadline."""
        self._highs.setOptionValue("objective_bound", cutoff)
        status = _STATUS.kIterationLimit
        while status == _STATUS.kIterationLimit:
            deadline.enforce()
            status = self._run(_ITERATIONS + len(self._idle) // 4)
        if status in _HOPELESS:
            return False
        if status != _STATUS.kOptimal:
            raise TimeoutError
        solution = self._highs.getSolution()
        self.values, self.reduced = np.array(solution.col_value), np.array(solution.col_dual)
        self.duals = np.array(solution.row_dual)
        self.objective = self._highs.getObjectiveValue()
        self._idle = np.where(np.abs(self.duals) > TOLERANCE, np.minimum(self._idle, 0), self._idle + 1)
        return self.objective < cutoff

    def probe(self, variable: int, value: float, iterations: int) -> float:
        """An estimate of the objective with a free binary variable fixed at `value`. The last solution stays."""
        self._highs.changeColBounds(variable, value, value)
        status = self._run(iterations)
        estimate = self._highs.getObjectiveValue()
        self._highs.changeColBounds(variable, 0.0, 1.0)
        return np.inf if status in _HOPELESS else estimate

    def _run(self, iterations: int) -> highspy.HighsModelStatus:
        self._highs.setOptionValue("simplex_iteration_limit", iterations)
        self._highs.run()
        return self._highs.getModelStatus()


def stalled(objectives: Sequence[float], target: float) -> bool:
    """Whether the last few rounds of cuts have closed next to nothing of the gap."""
    if len(objectives) <= _ROUNDS:
        return False
    return objectives[-1] - objectives[-1 - _ROUNDS] < _PROGRESS * (target - objectives[-1])
