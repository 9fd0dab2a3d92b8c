"""The stages that shorten a route among overlaps and raise the bound on it, chosen by the size of the scene.

No stage reads what another thread is still changing, and effort is counted in steps, not seconds. So a run that
ends before its deadline gives the same route every time.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import suppress
from functools import partial

import numpy as np

from toro_sim.planners.anytime import CORES, side_by_side
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.problem import Route
from toro_sim.planners.routes.anneal import HOT, WARM, anneal
from toro_sim.planners.routes.bounds import any_route_bound
from toro_sim.planners.routes.construct import QUICK_SIZE, in_order, nearest_first
from toro_sim.planners.routes.depth_first import DepthFirst
from toro_sim.planners.routes.flow_bound import LARGEST_FLOW, FlowBound
from toro_sim.planners.routes.parking import Parking
from toro_sim.planners.routes.relaxation import tabulate
from toro_sim.planners.routes.sweep import sweep
from toro_sim.planners.tours.cover import BestTour
from toro_sim.planners.tours.search import first_tour

_SEARCHABLE = 40
"""Up to this many movers, the exact search gets both cores and all the time."""
_MOST_SETS = 5000
"""With more sets of parked objects than this, a scene is treated as a larger one."""
_LARGEST_SEARCH = 300
_ROOT_CELLS = 20_000_000
"""On a larger scene, its sets times the square of its actions may not exceed this."""
_SEARCH_WORK = (1e7, 2e9)
"""States times actions that the search gets there before the linear program, and after it."""
_SWEEPS = 500
_TRIALS = 30
"""The effort of a first round of annealing. Later rounds take up to `_LONGEST_ROUND` times as much."""
_LONGEST_ROUND = 64
_IDLE_ROUNDS = 3
_EARLY_ROUND = 1
"""The bounding core takes over the route that this round of annealing ends with."""
_FLOW_NODES = 500
_CROWDED = 1.3
"""With more overlaps for each mover, the search bounds a middling scene better than the linear program does."""
_RARE_OVERLAPS = 0.1
"""Up to this many overlaps for each mover, branching on the linear program beats the search."""
_FEW_OVERLAPS = 0.25
"""Up to this many overlaps for each mover, a tour that ignores them is a good start."""


class RouteSearch:
    """On a large scene, `rival` holds the work of the second core. `merge` brings it into `best`."""

    def __init__(self, best: Incumbent, parking: Parking, rng: np.random.Generator, deadline: Deadline) -> None:
        self._best, self._parking, self._rng, self._deadline = best, parking, rng, deadline
        self._problem = best.problem
        self._overlaps = sum(map(len, best.problem.blockers)) / best.problem.size
        self._early: Future[Route] = Future()
        self._rival = Incumbent(best.problem, best.route)

    def run(self) -> None:
        """Raises `TimeoutError` at the deadline."""
        best, problem, deadline = self._best, self._problem, self._deadline
        if problem.size > QUICK_SIZE:
            best.offer(nearest_first(problem, self._parking.order, deadline))
        best.raise_bound(any_route_bound(problem, deadline.share(0.3)))
        if best.proven:
            return
        if problem.size <= _SEARCHABLE and (sets := self._all_sets(_MOST_SETS)):
            self._solve_exactly(sets)
        else:
            self._rival.offer(best.route)
            side_by_side([self._shorten, self._bound])

    def merge(self) -> None:
        self._best.offer(self._rival.route)

    def _all_sets(self, limit: int) -> list[list[int]]:
        """Every set that a route with the fewest actions can park; none if they are not known or too many."""
        if not self._parking.proven or self._parking.variety > limit:
            return []
        sets, complete = self._parking.park_sets(limit, self._deadline.share(0.4))
        return sets if complete else []

    def _solve_exactly(self, sets: list[list[int]]) -> None:
        best, deadline = self._best, self._deadline
        if layers := tabulate(self._problem, sets, deadline):
            for bound in sweep(best, layers, deadline):
                best.raise_bound(bound)
                if best.proven:
                    return
        deadline.enforce()
        trials = _TRIALS * len(self._parking.order)
        chain = partial(anneal, self._problem, best.route, _SWEEPS, trials, HOT)
        for route in side_by_side([partial(chain, rng, deadline) for rng in self._rng.spawn(CORES)]):
            best.offer(route)
        DepthFirst(best, sets, deadline).deepen(math.inf)

    def _shorten(self) -> None:
        try:
            for number, _ in enumerate(self._anneal_rounds()):
                if number == _EARLY_ROUND:
                    self._early.set_result(self._rival.route)
        finally:
            if not self._early.done():
                self._early.set_result(self._rival.route)

    def _anneal_rounds(self) -> Iterator[None]:
        """Anneal in ever longer rounds, until the longest bring nothing."""
        rival, problem, parks = self._rival, self._problem, self._parking.order
        if self._overlaps <= _FEW_OVERLAPS:
            tour = BestTour(problem.empty_legs(tied=problem.size + 1))
            first_tour(tour, self._deadline)
            assert tour.cover is not None
            rival.offer(in_order(problem, parks, np.argsort(tour.cover.order(tour.legs)[2::2]).tolist()))
        # A sweep takes time with the square of the movers, so the first rounds of a huge scene are shorter.
        effort, idle = min(1.0, (100 / problem.size) ** 2), 0
        while idle < _IDLE_ROUNDS and not self._best.proven:
            improved = False
            for heat, sweeps, trials in ((HOT, _SWEEPS, _TRIALS * effort), (WARM, _SWEEPS / 4, 0)):
                self._deadline.enforce()
                steps = int(sweeps * effort), int(trials) * bool(parks)
                improved |= rival.offer(anneal(problem, rival.route, *steps, heat, self._rng, self._deadline))
            idle = 0 if improved or effort < _LONGEST_ROUND / 4 else idle + 1
            effort = min(2 * effort, _LONGEST_ROUND)
            yield

    def _bound(self) -> None:
        best, parking, deadline = self._best, self._parking, self._deadline
        if not parking.proven:
            return
        actions = len(best.route)
        search = None
        if _SEARCHABLE < self._problem.size <= _LARGEST_SEARCH and (sets := self._all_sets(_ROOT_CELLS // actions**2)):
            best.offer(anneal(self._problem, best.route, _SWEEPS // 4, 0, HOT, np.random.default_rng(0), deadline))
            search = DepthFirst(best, sets, deadline)
            crowded = self._overlaps > _CROWDED and self._problem.size <= 2 * _SEARCHABLE
            search.deepen(_SEARCH_WORK[0] * (10 if crowded else 1) / actions)
        if not best.proven and self._problem.size <= LARGEST_FLOW:
            with suppress(TimeoutError):
                flows = FlowBound(best, parking.candidates)
                flows.tighten(deadline)
                best.offer(self._early.result())
                if self._overlaps <= _RARE_OVERLAPS:
                    flows.branch(_FLOW_NODES, deadline)
        if search:
            search.deepen(_SEARCH_WORK[1] / actions)
        if best.proven:
            deadline.stop()
