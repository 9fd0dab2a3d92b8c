"""`tsp` (the paper's ToroNoTSP) and `splice`, for scenes in which no start overlaps a goal."""

import numpy as np

from toro_sim.model.errors import LimitError, NoPlanError
from toro_sim.model.generators import random_generator
from toro_sim.model.plan import Bounds, Plan
from toro_sim.model.scene import Scene
from toro_sim.planners.anytime import supervise
from toro_sim.planners.compiled import Ints
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.incumbent import with_bounds
from toro_sim.planners.options import Options
from toro_sim.planners.problem import Move, Problem, Route
from toro_sim.planners.tours.assignment import Assignment, assign
from toro_sim.planners.tours.lkh import lkh_tour
from toro_sim.planners.tours.scene_tour import SceneTour, shortest_plan


def plan_tsp(scene: Scene, options: Options) -> Plan:
    deadline = Deadline(options.time_limit)
    return shortest_plan(_without_overlaps(scene, "tsp"), random_generator(options.seed), deadline)


def plan_tsp_lkh(scene: Scene, options: Options) -> Plan:
    deadline = Deadline(options.time_limit)
    problem = _without_overlaps(scene, "tsp:lkh")
    tour = SceneTour(problem)
    if cover := lkh_tour(tour.best.legs, deadline, tour.barred):
        tour.best.offer(cover)
    order, goal_of = tour.movers()
    return problem.to_plan([Move(mover) for mover in order], goal_of=goal_of)


def plan_splice(scene: Scene, options: Options) -> Plan:
    """SPLICE (Treleaven, Pavone and Frazzoli): match each goal to a next start, then join the cycles that result."""
    deadline = Deadline(options.time_limit)
    problem = _without_overlaps(scene, "splice")
    matched: list[Assignment] = []
    supervise(deadline, lambda: matched.append(assign(problem.empty_legs(tied=0), deadline)))
    if not matched:
        raise LimitError("no plan found: 'splice' did not finish its matching within the time limit")
    plan = problem.to_plan(_spliced(problem, matched[0].heads - 1))
    bounds = Bounds(problem.size, problem.loaded_distance + matched[0].bound)
    return with_bounds(plan, bounds) if problem.labeled else plan


def _spliced(problem: Problem, following: Ints) -> Route:
    """Go round the cycle from the rest, and then always round the one with the nearest start."""
    waiting = np.ones(problem.size, dtype=bool)
    route, tool, mover = [], problem.origin, int(following[0])
    while waiting.any():
        if mover < 0 or not waiting[mover]:
            mover = int(np.where(waiting, np.abs(problem.starts - tool), np.inf).argmin())
        waiting[mover] = False
        route.append(Move(mover))
        tool, mover = problem.goals[mover], int(following[1 + mover])
    return route


def _without_overlaps(scene: Scene, planner: str) -> Problem:
    problem = Problem(scene)
    if not problem.unordered:
        raise NoPlanError(f"no plan found: {planner!r} is for scenes in which no start overlaps a goal; use 'optimal'")
    return problem
