"""The shortest route over all sets of parked objects, all orders and all choices of slot.

Each pass (`search_pass`) looks for routes under a limit and, finding none, proves that limit a bound. The limits rise
to the length of the best route, so a search that is cut short still leaves a bound. The cores share out the sets.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from toro_sim.planners.anytime import CORES, side_by_side
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.routes.action_costs import ActionCosts
from toro_sim.planners.routes.layout import Layout
from toro_sim.planners.routes.search_pass import SLACK, Searcher

_GROWTH = 5.0
"""Each pass should take about this many times as long as the last."""


class DepthFirst:
    """Improves `best` and its bound. `park_sets` must be all that a route with the fewest actions can park."""

    def __init__(self, best: Incumbent, park_sets: Sequence[Sequence[int]], deadline: Deadline) -> None:
        self._best, self._deadline = best, deadline
        layout, costs = Layout.of(best.problem), ActionCosts.of(best.problem, deadline)
        roots = np.array(park_sets, dtype=np.int64).reshape(len(park_sets), -1)
        self._searchers = [Searcher(layout, costs, roots[k::CORES].copy()) for k in range(min(CORES, len(roots)))]
        self._bound, self._step, self._nodes = 0.0, 0.0, 0

    def deepen(self, max_nodes: float) -> None:
        """Make passes until the search is over or the next would visit about `max_nodes` states."""
        best = self._best
        while not best.proven and _GROWTH * self._nodes < max_nodes:
            self._deadline.enforce()
            near = self._bound + 1.5 * self._step >= best.cutoff
            limit = best.cutoff if near else self._bound + self._step + SLACK
            passes = [partial(searcher.search, limit, 2 * max_nodes, self._deadline) for searcher in self._searchers]
            before, self._nodes = self._nodes, sum(side_by_side(passes))
            for searcher in self._searchers:
                best.offer(searcher.route or best.route)
            self._bound = min(float(searcher.floors.min()) for searcher in self._searchers)
            best.raise_bound(self._bound)
            growth = max(1.5, self._nodes / max(before, 3000))
            self._step *= min(1.6, math.log(_GROWTH) / math.log(growth))
            self._step = self._step or (best.distance - self._bound) / 5
