"""Lower bounds on distance that need no search.

A route is loaded legs and empty legs. The loaded legs of an object join its start to its goal, so they are no
shorter than the straight line. Merge the empty legs that end and begin at one slot, and those that remain pair
each goal (or the first rest) with a start (or the last rest): no route beats the cheapest such pairing.
"""

from contextlib import suppress

from toro_sim.model.plan import Bounds
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.legs import Legs
from toro_sim.planners.problem import Problem, as_points
from toro_sim.planners.tours.assignment import assign


def any_route_bound(problem: Problem, deadline: Deadline) -> float:
    """Holds for labeled routes with any number of actions."""
    return problem.loaded_distance + _pairing(problem.empty_legs(tied=0), deadline)


def grouped_bounds(problem: Problem, deadline: Deadline) -> Bounds:
    """Bounds over every way of sharing out the goals of groups.

    Each object that fills no goal takes an action. If there are no others, just these objects move, each to
    an open goal, and the pairing of empty legs applies. Otherwise only the loaded legs are counted.
    """
    scene, fills = problem.scene, problem.scene.fills
    filled = set(fills)
    fewest = fills.count(None)
    distance, no_others = 0.0, problem.size == fewest
    for peers in {peers[0]: peers for peers in scene.peers}.values():
        # With more actions, objects may pass through filled goals; that saves at most the tolerance each.
        starts = as_points(scene.objects[i].start.xy for i in peers if fills[i] is None)
        goals = as_points(scene.objects[i].goal.xy for i in peers if i not in filled)
        if len(starts) == len(goals) > 0:
            slack = 0.0 if no_others else scene.tolerance.position * (len(peers) - len(starts))
            distance += max(0.0, _pairing(Legs.between(starts, goals, 0), deadline) - slack)
    if no_others:
        distance += _pairing(problem.empty_legs(tied=1), deadline)
    return Bounds(fewest, distance)


def _pairing(legs: Legs, deadline: Deadline) -> float:
    with suppress(TimeoutError):
        return max(0.0, assign(legs, deadline).bound)
    return 0.0
