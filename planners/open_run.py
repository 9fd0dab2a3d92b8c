"""`optimal` where more is open than the order: who takes which goal, or where on the table an object waits.

The bound on actions is that for any number of slots, or for the scene's own if nothing may wait on the table. Only a
plan that needs no place on the table can be proven shortest.
"""

import math
from contextlib import suppress

import numpy as np

from toro_sim.model.checker import check_plan
from toro_sim.model.errors import LimitError, NoPlanError
from toro_sim.model.plan import Bounds, Plan, meets
from toro_sim.planners.anytime import best_so_far
from toro_sim.planners.arm_model import ArmModel
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.digraph import restricted
from toro_sim.planners.feedback.minimum import minimum_fvs
from toro_sim.planners.groups.counting import LARGEST, Counting
from toro_sim.planners.groups.shortest import ShortestSharing
from toro_sim.planners.groups.witness import witness
from toro_sim.planners.incumbent import with_bounds
from toro_sim.planners.places.search import PlaceSearch
from toro_sim.planners.problem import Problem
from toro_sim.planners.routes.bounds import any_route_bound, grouped_bounds
from toro_sim.planners.routes.construct import first_route
from toro_sim.planners.routes.parking import fewest_parks
from toro_sim.planners.slot_count import too_few_slots
from toro_sim.planners.tours.scene_tour import shortest_plan

_TINY = 8
"""Up to this many movers, the exact search needs no plan to beat, and so no compiled loops."""
_SEARCHABLE, _BRIEF = 20, 5
"""Up to this many, it follows once that many rounds of annealing have brought nothing."""
_GRACE_SECONDS = 2.0
_COUNTING_SECONDS, _TOUR_SECONDS = 0.15, 1.0
"""On a larger scene, these bounds get no longer."""


def plan_open(problem: Problem, arm: ArmModel | None, rng: np.random.Generator, deadline: Deadline) -> Plan:
    run = _Run(problem, arm, rng, deadline)
    try:
        return best_so_far(deadline, run.improve, run.to_plan)
    except LimitError:
        if run.has_searched:
            raise
    # Loading the compiled loops can take all of a short limit. The search gets one round whatever the limit.
    run = _Run(problem, arm, rng, grace := Deadline(_GRACE_SECONDS))
    return best_so_far(grace, run.first_round, run.to_plan)


class _Run:
    def __init__(self, problem: Problem, arm: ArmModel | None, rng: np.random.Generator, deadline: Deadline) -> None:
        self._problem, self._rng, self._deadline = problem, rng, deadline
        self._table = problem.scene.uses_table
        self._search = PlaceSearch(problem, arm, rng, timed=False)
        self._exact: ShortestSharing | None = None
        self._plans: list[Plan] = []
        self._parks, self._distance = 0, 0.0
        with suppress(TimeoutError, NoPlanError):
            self._plans.append(problem.to_plan(first_route(problem, fewest_parks(problem, Deadline(0)).order)))

    @property
    def has_searched(self) -> bool:
        return self._search.rounds > 0

    def first_round(self) -> None:
        problem, deadline = self._problem, self._deadline
        feedback = minimum_fvs(dict(enumerate(problem.blockers)), deadline.share(0.05))
        self._parks = 0 if problem.groups else feedback.bound
        self._search.run(None, feedback.vertices, self._parks, deadline, patience=0)

    def improve(self) -> None:
        problem, deadline = self._problem, self._deadline
        graph = dict(enumerate(problem.blockers))
        feedback = minimum_fvs(graph, deadline.share(0.1 if problem.groups else 0.3))
        if problem.groups:
            self._parks = minimum_fvs(restricted(graph, problem.loners), deadline.share(0.1)).bound
            self._bound_groups()
        else:
            self._parks = feedback.bound
            self._distance = any_route_bound(problem, deadline.share(0.1))
        best = self._best()
        # Among slots, `Counting` is far better at saving parks than annealing is.
        counted = best.action_count - problem.size if best and not self._table and problem.size <= LARGEST else 0
        if not self._proven and not (self._exact and problem.size <= _TINY):
            self._search.run(
                best, feedback.vertices, max(self._parks, counted), deadline, patience=_BRIEF if self._exact else None
            )
        if self._exact:
            best = self._best()
            fewest = best and best.action_count == problem.size + self._parks
            self._exact.run(best.distance if best and fewest else math.inf, deadline)

    def _bound_groups(self) -> None:
        problem, deadline = self._problem, self._deadline
        self._distance = grouped_bounds(problem, deadline.share(0.2)).distance
        if problem.size <= LARGEST:
            self._count_parks()
        if problem.certain and problem.size > _TINY and not self._parks:
            # The shortest tour that ignores the overlaps is a bound, and may even be a plan.
            tour = shortest_plan(problem, self._rng.spawn(1)[0], Deadline(min(_TOUR_SECONDS, deadline.remaining / 5)))
            self._distance = max(self._distance, tour.bounds.distance if tour.bounds else 0.0)
            if not check_plan(tour):
                self._plans.append(tour)

    def _count_parks(self) -> None:
        """Try ever more parks. On a large scene a try that fails takes too long to tell, and is given up early."""
        problem, small = self._problem, self._problem.size <= _SEARCHABLE
        counting = Counting(problem, math.inf if self._table else len(problem.slots))
        limit, best = self._deadline.share(0.5 if small else 0.25), self._best()
        for parks in range(self._parks, best.action_count - problem.size + small if best else problem.size):
            attempt = limit if small else Deadline(min(_COUNTING_SECONDS, limit.remaining))
            with suppress(TimeoutError):
                if not counting.possible(counting.left, counting.parked, parks, attempt):
                    self._parks = parks + 1
                    continue
                if not (self._table and parks):
                    self._plans.append(witness(problem, counting))
                    self._exact = ShortestSharing(problem, counting, parks) if small else None
                return
        if self._parks >= problem.size:
            raise too_few_slots(problem, self._deadline)

    @property
    def _proven(self) -> bool:
        best = self._best()
        return bool(best and best.action_count == self._problem.size and meets(best.distance, self._distance))

    def _best(self) -> Plan | None:
        plans = [self._exact.plan if self._exact else None, self._search.plan, *self._plans]
        return min(filter(None, plans), key=lambda plan: (plan.action_count, plan.distance), default=None)

    def to_plan(self) -> Plan:
        problem = self._problem
        # A stage may still be running. In this order, what is read stays true.
        bounds = Bounds(problem.size + self._parks, max(self._distance, self._exact.bound if self._exact else 0.0))
        if not problem.certain:
            bounds = Bounds(problem.scene.fills.count(None), 0.0)
        if best := self._best():
            return with_bounds(best, bounds)
        where = "on the table" if self._table else f"in {len(problem.slots)} slots"
        raise LimitError(f"no plan found with buffers {where}, though one may exist; allow more time, or add slots")
