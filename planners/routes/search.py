"""The stages that shorten a route among overlaps and raise the bound on it, chosen by the size of the scene.

No stage reads what another thread is still working on, and effort is counted in steps, not seconds. So a run that
ends before its deadline gives the same route every time.
"""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from toro_sim.planners.anytime import CORES, side_by_side
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.routes.anneal import HOT, WARM, anneal
from toro_sim.planners.routes.bounds import any_route_bound
from toro_sim.planners.routes.construct import in_order, nearest_first
from toro_sim.planners.routes.depth_first import DepthFirst
from toro_sim.planners.routes.flow_bound import raise_flow_bound
from toro_sim.planners.routes.parking import Parking
from toro_sim.planners.routes.relaxation import tabulate
from toro_sim.planners.routes.sweep import sweep
from toro_sim.planners.tours.cover import BestTour
from toro_sim.planners.tours.search import first_tour

_SEARCHABLE = 40
"""Up to this many movers, the exact search gets both cores and all the time."""
_MOST_SETS = 5000
"""With more sets of parked objects than this, the exact search takes these and proves nothing."""
_ROOT_CELLS = 20_000_000
"""On a larger scene, its sets times the square of its actions may not exceed this."""
_SEARCH_WORK = (1e7, 2e9)
"""States times actions that the search gets there before the linear program, and after it."""
_SWEEPS = 500
_TRIALS_PER_PARK = 30
_LONGEST_ROUND = 64
_IDLE_ROUNDS = 3
_FEW_OVERLAPS = 0.25
"""Up to this many overlaps for each mover, a tour that ignores them is a good start."""


class RouteSearch:
    """On a large scene, `rival` holds the work of the second core. `merge` brings it into `best`."""

    def __init__(self, best: Incumbent, parking: Parking, rng: np.random.Generator, deadline: Deadline) -> None:
        self._best, self._parking, self._rng, self._deadline = best, parking, rng, deadline
        self._problem = best.problem
        self._rival = Incumbent(best.problem, best.route)

    def run(self) -> None:
        """Raises `TimeoutError` at the deadline."""
        best, problem, deadline = self._best, self._problem, self._deadline
        best.offer(nearest_first(problem, self._parking.order, deadline))
        best.raise_bound(any_route_bound(problem, deadline.share(0.3)))
        if best.proven:
            return
        if problem.size <= _SEARCHABLE:
            self._solve_exactly()
        else:
            self._rival.offer(best.route)
            side_by_side([self._shorten, self._bound])

    def merge(self) -> None:
        self._best.offer(self._rival.route)

    def _solve_exactly(self) -> None:
        best, deadline = self._best, self._deadline
        sets, complete = self._parking.park_sets(_MOST_SETS, deadline.share(0.5))
        if layers := tabulate(self._problem, sets, deadline):
            for bound in sweep(best, layers, deadline):
                best.raise_bound(bound * complete)
                if bound >= best.cutoff:
                    return
        deadline.enforce()
        trials = _TRIALS_PER_PARK * len(self._parking.order)
        chain = partial(anneal, self._problem, best.route, _SWEEPS, trials, HOT)
        for route in side_by_side([partial(chain, rng, deadline) for rng in self._rng.spawn(CORES)]):
            best.offer(route)
        DepthFirst(best, sets, deadline, complete=complete).deepen(math.inf)

    def _shorten(self) -> None:
        """Anneal in ever longer rounds, until the longest bring nothing."""
        rival, problem, parks = self._rival, self._problem, self._parking.order
        if sum(map(len, problem.blockers)) <= _FEW_OVERLAPS * problem.size:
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

    def _bound(self) -> None:
        best, parking, deadline = self._best, self._parking, self._deadline
        if not parking.proven:
            return
        actions = len(best.route)
        limit = min(_MOST_SETS, _ROOT_CELLS // actions**2 if actions < 300 else 0)
        search = None
        if limit and parking.variety <= limit:
            sets, complete = parking.park_sets(limit, deadline.share(0.3))
            if complete:
                best.offer(anneal(self._problem, best.route, _SWEEPS // 4, 0, HOT, np.random.default_rng(0), deadline))
                search = DepthFirst(best, sets, deadline, complete=True)
                search.deepen(_SEARCH_WORK[0] / actions)
        with suppress(TimeoutError):
            raise_flow_bound(best, parking.candidates, deadline)
        if search:
            search.deepen(_SEARCH_WORK[1] / actions)
        if best.proven:
            deadline.stop()


_TRIALS = 20
