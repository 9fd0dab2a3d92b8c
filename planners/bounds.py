"""Lower bounds on distance that need no search.

A route is loaded legs and empty legs. The loaded legs of an object join its start to its goal, so they are no
shorter than the straight line. Merge the empty legs that end and begin at one slot, and those that remain pair
each goal (or the first rest) with a start (or the last rest): no route beats the cheapest such pairing.
"""

import numpy as np

from toro_sim.model.plan import Bounds
from toro_sim.model.shapes import Floats
from toro_sim.planners.assignment import affordable, assignment_cost
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.parking import Parking
from toro_sim.planners.problem import Problem, as_points, distances


def loaded_distance(problem: Problem) -> float:
    return float(np.abs(problem.goals - problem.starts).sum())


def empty_legs(problem: Problem) -> Floats:
    """From the first rest and each goal, to the last rest and each start. Index 0 is the rest."""
    return distances(np.append(problem.origin, problem.goals), np.append(problem.finish, problem.starts))


def any_route_bound(problem: Problem, deadline: Deadline) -> float:
    """Holds for labeled routes with any number of actions."""
    if not affordable(problem.size, deadline):
        return loaded_distance(problem)
    return loaded_distance(problem) + assignment_cost(empty_legs(problem), deadline)


def fewest_actions_bound(problem: Problem, parking: Parking, deadline: Deadline) -> float:
    """Holds for labeled routes with the fewest actions, whichever objects they park.

    Each park lengthens a loaded leg. And the tool cannot go from a goal straight to that object's own start,
    or to one that blocked the goal: such a pair is joined by way of a slot or not at all.
    """
    loaded = loaded_distance(problem)
    if not affordable(problem.size, deadline):
        return loaded
    starts, goals, parks = problem.starts, problem.goals, parking.bound

    def via_slot(a: complex, b: complex) -> float:
        return float((np.abs(problem.slots - a) + np.abs(problem.slots - b)).min()) if parks else np.inf

    detours = sorted(via_slot(starts[v], goals[v]) - abs(starts[v] - goals[v]) for v in parking.candidates)
    legs = empty_legs(problem)
    legs[0, 0] = via_slot(problem.origin, problem.finish)
    for mover, blockers in enumerate(problem.blockers):
        for other in (mover, *blockers):
            legs[mover + 1, other + 1] = via_slot(goals[mover], starts[other])
    return loaded + float(sum(detours[:parks])) + assignment_cost(legs, deadline)


def grouped_bounds(problem: Problem, action_count: int, deadline: Deadline) -> Bounds:
    """Bounds over every way of sharing out the goals of groups, to set beside a plan of `action_count`.

    Each object that fills no goal takes an action. If there are no others, just these objects move, each to
    an open goal, and the pairing of empty legs applies. Otherwise only the loaded legs are counted.
    """
    scene = problem.scene
    fills = [scene.goal_at(i, item.start) for i, item in enumerate(scene.objects)]
    filled = set(fills)
    fewest = fills.count(None)
    distance = 0.0
    for peers in {peers[0]: peers for peers in scene.peers}.values():
        # With more actions, objects may pass through filled goals; that saves at most the tolerance each.
        starts = as_points(scene.objects[i].start.xy for i in peers if fills[i] is None)
        goals = as_points(scene.objects[i].goal.xy for i in peers if i not in filled)
        if len(starts) == len(goals) and affordable(len(starts), deadline):
            slack = 0.0 if action_count == fewest else scene.tolerance.position * (len(peers) - len(starts))
            distance += max(0.0, assignment_cost(distances(starts, goals), deadline) - slack)
    if action_count == fewest and affordable(fewest, deadline):
        legs = empty_legs(problem)
        legs[0, 0] = np.inf
        distance += assignment_cost(legs, deadline)
    return Bounds(fewest, distance)
