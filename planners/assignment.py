"""Least-cost assignment within a deadline."""

import threading

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from toro_sim.model.shapes import Floats
from toro_sim.planners.deadline import Deadline

_INSTANT = 300
"""Up to this size an assignment takes milliseconds."""
_LARGEST = 5000
"""Beyond this size the cost matrix and its copies take gigabytes."""
_CELLS_PER_SECOND = 1e7
"""A low estimate of how fast a cost matrix is built."""


def affordable(size: int, deadline: Deadline) -> bool:
    """Whether a cost matrix of this size is worth building."""
    return size <= _INSTANT or (size <= _LARGEST and size**2 < _CELLS_PER_SECOND * deadline.remaining)


def assign(costs: Floats, deadline: Deadline) -> NDArray[np.intp] | None:
    """The column for each row, or None at the deadline."""
    if len(costs) <= _INSTANT:
        return linear_sum_assignment(costs)[1]
    # SciPy cannot be interrupted but releases the GIL, so a late solve is left to end on its own thread.
    found: list[NDArray[np.intp]] = []
    worker = threading.Thread(target=lambda: found.append(linear_sum_assignment(costs)[1]), daemon=True)
    worker.start()
    worker.join(min(deadline.remaining, threading.TIMEOUT_MAX))
    return found[0] if found else None


def assignment_cost(costs: Floats, deadline: Deadline) -> float:
    """The least total cost; at the deadline, a lower bound on it."""
    columns = assign(costs, deadline)
    if columns is None:
        return float(max(costs.min(axis=0).sum(), costs.min(axis=1).sum()))
    return float(costs[np.arange(len(costs)), columns].sum())
