"""First routes for an order of parks. Parks happen in that order, which is what keeps the slots from running out."""

import heapq
import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.problem import GOAL, Move, Problem, Route

QUICK_SIZE = 1000
"""Up to this many movers, `nearest_first` takes a few hundredths of a second."""


class _Builder:
    """A route under way. `blocked` counts each mover's blockers that have not left."""

    def __init__(self, problem: Problem, parks: Sequence[int]) -> None:
        self._problem = problem
        self._parks = deque(parks)
        self._parked = dict(problem.held)
        self._free = np.ones(len(problem.slots), dtype=bool)
        self._free[list(self._parked.values())] = False
        self._length = problem.size + len(parks)
        self.blocked = [len(blockers) for blockers in problem.blockers]
        self.route: Route = []

    @property
    def done(self) -> bool:
        return len(self.route) == self._length

    @property
    def next_park(self) -> int | None:
        return self._parks[0] if self._parks and len(self._parked) < len(self._free) else None

    def move(self, mover: int) -> list[int]:
        """Take `mover` to its goal or, if that is blocked, to a slot. Returns the movers whose goals come free."""
        problem, freed = self._problem, []
        if mover in self._parked:
            self._free[self._parked.pop(mover)] = True
        else:
            for waiter in problem.waiters[mover]:
                self.blocked[waiter] -= 1
                if not self.blocked[waiter]:
                    freed.append(waiter)
        slot = GOAL
        if self.blocked[mover]:
            detours = np.abs(problem.slots - problem.starts[mover]) + np.abs(problem.slots - problem.goals[mover])
            slot = self._parked[self._parks.popleft()] = int(np.where(self._free, detours, np.inf).argmin())
            self._free[slot] = False
        self.route.append(Move(mover, slot))
        return freed


def first_route(problem: Problem, parks: Sequence[int]) -> Route:
    """One that is quick enough to build whatever the deadline."""
    if problem.size <= QUICK_SIZE:
        return nearest_first(problem, parks, Deadline(math.inf))
    return in_order(problem, parks, range(problem.size))


def in_order(problem: Problem, parks: Sequence[int], ranks: Sequence[int]) -> Route:
    """Always move the free mover of least rank, and park only when there is none."""
    builder = _Builder(problem, parks)
    ready = sorted((ranks[mover], mover) for mover, count in enumerate(builder.blocked) if not count)
    while not builder.done:
        mover = heapq.heappop(ready)[1] if ready else builder.next_park
        assert mover is not None
        for freed in builder.move(mover):
            heapq.heappush(ready, (ranks[freed], freed))
    return builder.route


def nearest_first(problem: Problem, parks: Sequence[int], deadline: Deadline) -> Route:
    """Always do the nearest thing that is allowed. Raises `TimeoutError` at the deadline."""
    builder = _Builder(problem, parks)
    ready = np.array(builder.blocked, dtype=int) == 0
    where, tool = problem.starts.copy(), problem.origin
    while not builder.done:
        deadline.enforce()
        options = np.flatnonzero(ready)
        if builder.next_park is not None:
            options = np.append(options, builder.next_park)
        mover = int(options[np.abs(where[options] - tool).argmin()])
        ready[mover] = False
        ready[builder.move(mover)] = True
        slot = builder.route[-1].slot
        tool = where[mover] = problem.goals[mover] if slot == GOAL else problem.slots[slot]
    return builder.route
