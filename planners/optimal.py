"""The `optimal` planner: fewest actions, then least distance, with proven bounds on both.

Without overlaps the problem is a tour (`tours`). With them, it settles the number of actions (`parking`) and then
searches among the routes with that many (`routes`); groups and buffers on the table go to `open_run`. Where slots
suffice, a valid plan is built before anything slow begins, so the deadline or Ctrl-C may come at any time.
The plan is called optimal only if it meets its bounds.
"""

from contextlib import suppress

import numpy as np

from toro_sim.model.errors import NoPlanError
from toro_sim.model.generators import random_generator
from toro_sim.model.plan import Plan
from toro_sim.model.scene import Scene
from toro_sim.planners.anytime import best_so_far
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.open_run import plan_open
from toro_sim.planners.options import Options
from toro_sim.planners.problem import Problem
from toro_sim.planners.quickest import plan_quickest
from toro_sim.planners.routes.construct import first_route
from toro_sim.planners.routes.parking import Parking, fewest_parks
from toro_sim.planners.routes.search import RouteSearch
from toro_sim.planners.tours.scene_tour import shortest_plan


def plan_optimal(scene: Scene, options: Options) -> Plan:
    if options.objective == "time":
        return plan_quickest(scene, options, plan_optimal)
    deadline = Deadline(options.time_limit)
    problem = Problem(scene)
    rng = random_generator(options.seed)
    if problem.unordered:
        return shortest_plan(problem, rng, deadline)
    if problem.groups or (scene.uses_table and problem.is_cyclic) or not problem.certain:
        return plan_open(problem, options.arm, rng, deadline)
    run = _Run(problem, rng, deadline)
    return best_so_far(deadline, run.improve, run.to_plan)


class _Run:
    def __init__(self, problem: Problem, rng: np.random.Generator, deadline: Deadline) -> None:
        self._problem, self._rng, self._deadline = problem, rng, deadline
        self._best: Incumbent | None = None
        self._search: RouteSearch | None = None
        self._parking: Parking | None = None
        with suppress(TimeoutError, NoPlanError):
            self._park(Deadline(0))

    def _park(self, deadline: Deadline) -> tuple[Incumbent, Parking]:
        problem = self._problem
        parking = fewest_parks(problem, deadline)
        if self._best is None or self._parking is None or len(parking.order) <= len(self._parking.order):
            best = Incumbent(problem, first_route(problem, parking.order))
            best.fewest += parking.bound
            best.raise_bound(problem.loaded_distance)
            self._best, self._parking = best, parking
        return self._best, self._parking

    def improve(self) -> None:
        best, parking = self._best, self._parking
        if best is None or parking is None or not parking.proven:
            best, parking = self._park(self._deadline)
        self._search = RouteSearch(best, parking, self._rng, self._deadline)
        self._search.run()

    def to_plan(self) -> Plan:
        if self._best is None:
            slots = len(self._problem.slots)
            raise NoPlanError(f"no plan found in time with {slots} buffer slots; allow more time or slots")
        if self._search:
            self._search.merge()
        return self._best.to_plan()
