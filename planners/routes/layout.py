"""A problem as flat arrays, which is what compiled loops can read."""

from collections.abc import Collection, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from toro_sim.planners.compiled import Ints
from toro_sim.planners.legs import Points
from toro_sim.planners.problem import Problem

NONE = -1


class Layout(NamedTuple):
    starts: Points
    goals: Points
    slots: Points
    held: Ints
    """The slot that each mover starts in, or `NONE`."""
    first_blocker: Ints
    blockers: Ints
    """Those of mover v are the entries from `first_blocker[v]` up to `first_blocker[v + 1]`; so too for waiters."""
    first_waiter: Ints
    waiters: Ints

    @staticmethod
    def of(problem: Problem) -> "Layout":
        held = np.full(problem.size, NONE, dtype=np.int64)
        held[list(problem.held)] = list(problem.held.values())
        lists = *_flat(problem.blockers), *_flat(problem.waiters)
        return Layout(problem.starts, problem.goals, problem.slots, held, *lists)


def _flat(lists: Sequence[Collection[int]]) -> tuple[Ints, Ints]:
    return np.cumsum([0, *map(len, lists)]), np.fromiter(chain.from_iterable(map(sorted, lists)), dtype=np.int64)
