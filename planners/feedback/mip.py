"""A 0/1 program on HiGHS that grows by rows, for the loops that add violated constraints and solve again."""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from toro_sim.model.shapes import Floats
from toro_sim.planners.deadline import Deadline


class Solution(NamedTuple):
    chosen: NDArray[np.bool_] | None
    """The best assignment found, if any."""
    bound: float
    """No assignment that meets the rows so far costs less."""
    proven: bool


class BinaryProgram:
    """Minimises `costs` over 0/1 variables, subject to limits on how many of a set are chosen."""

    def __init__(self, costs: Floats, deadline: Deadline) -> None:
        self._deadline = deadline
        count = len(costs)
        self._columns = np.arange(count, dtype=np.int32)
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("mip_rel_gap", 0.0)
        self._highs.setOptionValue("mip_abs_gap", 1e-7)
        self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(deadline.passed))
        self._highs.addVars(count, np.zeros(count), np.ones(count))
        self._highs.changeColsCost(count, self._columns, costs)
        self._highs.changeColsIntegrality(count, self._columns, np.ones(count, dtype=np.uint8))

    def require(self, variables: Sequence[int] | NDArray[np.intp], least: float, most: float = np.inf) -> None:
        indices = np.asarray(variables, dtype=np.int32)
        self._highs.addRow(least, most, len(indices), indices, np.ones(len(indices)))

    def solve(self, known: NDArray[np.bool_]) -> Solution:
        """Solve, starting from the `known` feasible assignment."""
        self._highs.setOptionValue("time_limit", self._deadline.remaining)
        self._highs.setSolution(len(known), self._columns, known.astype(float))
        self._highs.run()
        solution = self._highs.getSolution()
        chosen = np.array(solution.col_value) > 0.5 if solution.value_valid else None
        status = self._highs.getModelStatus()
        proven = status == highspy.HighsModelStatus.kOptimal
        sound = proven or status in (highspy.HighsModelStatus.kTimeLimit, highspy.HighsModelStatus.kInterrupt)
        return Solution(chosen, self._highs.getInfo().mip_dual_bound if sound else -np.inf, proven)
