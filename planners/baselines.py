"""The paper's baselines: take the objects in turn, park whatever blocks the next one's goal, then move it.

`greedy` takes the scene's order and the nearest free slot; `random` takes a random order and a random free
slot. Neither looks ahead. When too few slots are free for the next object, both go on with the first object
that they can finish and come back later; when there is none, they give up.
"""

from collections.abc import Callable, Iterable

import numpy as np

from toro_sim.model.errors import NoPlanError
from toro_sim.model.generators import random_generator
from toro_sim.model.plan import Plan
from toro_sim.model.scene import Scene
from toro_sim.planners.options import Options
from toro_sim.planners.places.in_turn import in_turn_on_table
from toro_sim.planners.problem import Move, Problem, Route


def plan_greedy(scene: Scene, options: Options) -> Plan:
    problem = Problem(scene)
    if _needs_table(problem):
        rng = random_generator(0)
        return in_turn_on_table(problem, options.arm, range(problem.size), lambda away: int(away.argmin()), rng)

    def nearest(mover: int, free: list[int]) -> int:
        return free[int(np.abs(problem.slots[free] - problem.starts[mover]).argmin())]

    return problem.to_plan(_in_turn(problem, range(problem.size), nearest))


def plan_random(scene: Scene, options: Options) -> Plan:
    problem = Problem(scene)
    rng = random_generator(options.seed)
    order = rng.permutation(problem.size).tolist()
    if _needs_table(problem):
        return in_turn_on_table(problem, options.arm, order, lambda away: int(rng.integers(len(away))), rng)
    return problem.to_plan(_in_turn(problem, order, lambda _, free: free[rng.integers(len(free))]))


def _needs_table(problem: Problem) -> bool:
    """With no slots and no cycle, there is always an object that can be finished."""
    scene = problem.scene
    return scene.uses_table and (problem.is_cyclic or (bool(scene.slots) and any(problem.blockers)))


def _in_turn(problem: Problem, order: Iterable[int], choose_slot: Callable[[int, list[int]], int]) -> Route:
    waiting = list(order)
    at_start = set(waiting) - problem.held.keys()
    parked = dict(problem.held)
    free = sorted(set(range(len(problem.slots))) - set(parked.values()))
    route = []
    while waiting:
        mover = next((m for m in waiting if len(problem.blockers[m] & at_start) <= len(free)), None)
        if mover is None:
            raise NoPlanError("no plan found: this planner ran out of buffer slots; 'optimal' may need fewer")
        waiting.remove(mover)
        for blocker in sorted(problem.blockers[mover] & at_start):
            parked[blocker] = choose_slot(blocker, free)
            free.remove(parked[blocker])
            at_start.remove(blocker)
            route.append(Move(blocker, parked[blocker]))
        route.append(Move(mover))
        at_start.discard(mover)
        if mover in parked:
            free.append(parked.pop(mover))
    return route
