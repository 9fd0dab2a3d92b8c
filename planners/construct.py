"""A first route for an order of parks: always do the nearest thing that is allowed."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from toro_sim.planners.problem import GOAL, Move, Problem, Route


def nearest_first(problem: Problem, parks: Sequence[int]) -> Route:
    """Parks happen in the given order, which is what keeps the slots from running out."""
    queue = deque(parks)
    blocked = [len(blockers) for blockers in problem.blockers]
    parked = dict(problem.held)
    free = np.ones(len(problem.slots), dtype=bool)
    free[list(parked.values())] = False
    where = problem.starts.copy()
    ready = np.array(blocked, dtype=int) == 0
    tool = problem.origin
    route = []
    for _ in range(problem.size + len(parks)):
        options = np.flatnonzero(ready)
        if queue and free.any():
            options = np.append(options, queue[0])
        mover = int(options[np.abs(where[options] - tool).argmin()])
        if mover in parked:
            free[parked.pop(mover)] = True
        else:
            for waiter in problem.waiters[mover]:
                blocked[waiter] -= 1
                ready[waiter] = not blocked[waiter]
        if ready[mover]:
            ready[mover] = False
            slot, tool = GOAL, problem.goals[mover]
        else:
            detours = np.abs(problem.slots - where[mover]) + np.abs(problem.slots - problem.goals[mover])
            slot = parked[queue.popleft()] = int(np.where(free, detours, np.inf).argmin())
            free[slot] = False
            tool = where[mover] = problem.slots[slot]
        route.append(Move(mover, slot))
    return route
