"""`optimal` for the objective "time": the shortest plan, annealed further with the arm's time as its cost."""

from collections.abc import Callable
from dataclasses import replace

from toro_sim.model.errors import InputError, NoPlanError
from toro_sim.model.generators import random_generator
from toro_sim.model.plan import Plan
from toro_sim.model.scene import Scene
from toro_sim.planners.anytime import best_so_far
from toro_sim.planners.deadline import Deadline, clock
from toro_sim.planners.options import Options
from toro_sim.planners.places.search import PlaceSearch
from toro_sim.planners.problem import Problem

_FIRST_SHARE = 0.4
_TIMINGS = 2.5
"""The result is timed here and once more by `plan`."""


def plan_quickest(scene: Scene, options: Options, shortest: Callable[[Scene, Options], Plan]) -> Plan:
    """Never slower than the plan of `shortest`, whose bounds it keeps. Nothing is proven about time."""
    if not (arm := options.arm):
        raise InputError("the objective 'time' needs an arm")
    began = clock.now()
    try:
        first = shortest(scene, replace(options, objective="distance", time_limit=_FIRST_SHARE * options.time_limit))
    except NoPlanError:
        first = shortest(scene, replace(options, objective="distance", time_limit=_left(options, began)))
    if not first.actions:
        return first
    timing = clock.now()
    to_beat = arm.seconds(first)
    deadline = Deadline(_left(options, began) - _TIMINGS * (clock.now() - timing))
    problem = Problem(scene)
    search = PlaceSearch(problem, arm, random_generator(options.seed), timed=True)

    def result() -> Plan:
        found = search.plan
        return replace(found, bounds=first.bounds) if found and arm.seconds(found) < to_beat else first

    parks = first.action_count - problem.size
    return best_so_far(deadline, lambda: search.run(first, (), parks, deadline), result)


def _left(options: Options, began: float) -> float:
    return max(0.0, options.time_limit - (clock.now() - began))
