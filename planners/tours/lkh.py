"""A tour from Helsgaun's LKH, a heuristic, by way of the optional package elkai.

LKH has no time limit, holds the GIL and aborts on costs that it dislikes, so it gets a process of its own.
"""

import subprocess
import sys
from importlib.util import find_spec

import numpy as np

from toro_sim.model.errors import InputError, LimitError, NoPlanError
from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Ints
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.legs import Legs
from toro_sim.planners.tours.cover import Cover

_LARGEST = 3000
_LONGEST = 100_000
"""LKH takes whole numbers, and fails above some millions."""
_BARRED = 10 * _LONGEST
_PROGRAM = """
import array, math, sys, elkai
costs = array.array("i", sys.stdin.buffer.read())
size = math.isqrt(len(costs))
print(*elkai.DistanceMatrix([costs[k : k + size].tolist() for k in range(0, len(costs), size)]).solve_tsp(runs=1)[:-1])
"""


def lkh_tour(legs: Legs, deadline: Deadline, barred: float) -> Cover | None:
    """One run's tour, without legs of `barred` length. None if there is next to no choice."""
    if find_spec("elkai") is None:
        raise InputError("LKH needs the package elkai, which is for non-commercial use only: install the extra 'lkh'")
    if legs.size < 3:
        return None
    one_way = legs.tied == legs.size
    if (cities := legs.size * (1 if one_way else 2)) > _LARGEST:
        raise LimitError(f"no plan found: LKH is given at most {_LARGEST:,} cities, not {cities:,}; use 'tsp'")
    lengths = legs.rows(np.arange(legs.size))
    allowed = lengths < barred
    costs = np.where(allowed, lengths * (_LONGEST / (lengths[allowed].max() or 1.0)), _BARRED).round()
    if one_way:
        np.fill_diagonal(costs, 0)
        order = _run(costs, deadline)
        cover = Cover(order, np.roll(order, -1))
    else:
        # The paper's symmetric form. The tie is so much cheaper than any leg that no tour leaves it out.
        costs += 2 * _LONGEST
        costs[0, 0] = 0
        same_side = _BARRED * (1 - np.eye(legs.size))
        order = _run(np.block([[same_side, costs], [costs.T, same_side]]), deadline)
        cover = Cover.along(order, legs)
    alternates = len(cover.tails) == legs.degrees.sum() and cover.tails.max() < legs.size and cover.heads.min() >= 0
    if not alternates or not allowed[cover].all():
        raise NoPlanError("no plan found: LKH returned a tour that the tool cannot follow; use 'tsp'")
    return cover


def _run(costs: Floats, deadline: Deadline) -> Ints:
    whole = costs.astype(np.intc).tobytes()
    command = [sys.executable, "-P", "-c", _PROGRAM]
    try:
        done = subprocess.run(command, input=whole, capture_output=True, timeout=min(deadline.remaining, 1e6))
    except subprocess.TimeoutExpired:
        raise LimitError("no plan found: LKH did not finish within the time limit; allow more, or use 'tsp'") from None
    if done.returncode:
        raise NoPlanError(f"no plan found: LKH failed: {done.stderr.decode(errors='replace').strip()[-200:]}")
    return np.array(done.stdout.split(), dtype=np.int64)
