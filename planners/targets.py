"""Decides which objects must move, and whose goal each one takes."""

from collections import defaultdict

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from toro_sim.model.errors import NoPlanError
from toro_sim.model.scene import Scene

_LARGEST_MATCHING = 1000
"""A group beyond this keeps its listed goals where it can: matching it would take seconds."""


def choose_targets(scene: Scene) -> dict[int, int]:
    """For each object that must move, the object whose goal it takes: its own, unless it has a group.

    An object that already fills a goal stays. The rest of a group are matched to its open goals for the least
    carrying distance.
    """
    filler: dict[int, int] = {}
    for i, goal in enumerate(scene.fills):
        if goal is not None:
            filler.setdefault(goal, i)
    staying = {i: goal for goal, i in filler.items()}

    targets: dict[int, int] = {}
    for peers in {peers[0]: peers for peers in scene.peers}.values():
        movers = [i for i in peers if i not in staying]
        targets |= _match(scene, movers, [goal for goal in peers if goal not in filler])

    # An object within tolerance of its goal can still be in another's way, and then has to be set straight.
    in_the_way = defaultdict(list)
    for goal, start in scene.overlaps:
        in_the_way[goal].append(start)
    pending = list(targets.values())
    nudged = set()
    while pending:
        for i in in_the_way[pending.pop()]:
            if i not in targets:
                targets[i] = staying[i]
                pending.append(staying[i])
                nudged.add(staying[i])
    if nudged:
        cramped = set(scene.cramped_goals)
        cramped |= {goal for goal, _ in scene.goals.conflicts(scene.fixed, scene.clearance)}
        for goal in sorted(nudged & cramped):
            name = scene.objects[filler[goal]].id
            raise NoPlanError(f"no plan found: {name!r} is in the way, and its goal lacks the clearance")
    return dict(sorted(targets.items()))


def _match(scene: Scene, movers: list[int], goals: list[int]) -> dict[int, int]:
    if not 1 < len(movers) <= _LARGEST_MATCHING:
        own = set(movers) & set(goals)
        others = zip((i for i in movers if i not in own), (g for g in goals if g not in own), strict=True)
        return {i: i for i in own} | dict(others)
    starts = np.array([scene.objects[i].start.xy for i in movers])
    ends = np.array([scene.objects[goal].goal.xy for goal in goals])
    _, columns = linear_sum_assignment(cdist(starts, ends))
    return {i: goals[column] for i, column in zip(movers, columns, strict=True)}
