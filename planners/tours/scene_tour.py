"""A scene without overlaps as a tour, and back (the paper's ToroNoTSP).

Labeled movers are an asymmetric TSP on the empty legs. One group of movers is a tour that alternates freely between
starts and goals. Any other mix is an asymmetric TSP in which a group's starts and goals are vertices of their own, and
a leg is allowed only if the tool holds the same thing at both its ends.
"""

from itertools import pairwise

import numpy as np

from toro_sim.model.plan import Bounds, Plan
from toro_sim.planners.anytime import best_so_far
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.incumbent import with_bounds
from toro_sim.planners.legs import Legs
from toro_sim.planners.problem import Move, Problem, distances
from toro_sim.planners.routes.bounds import grouped_bounds
from toro_sim.planners.routes.construct import first_route
from toro_sim.planners.tours.cover import BestTour
from toro_sim.planners.tours.search import search

_LARGEST_TABLE = 2000


def shortest_plan(problem: Problem, rng: np.random.Generator, deadline: Deadline) -> Plan:
    """The shortest plan or, at the deadline, the best so far. It takes no account of overlaps."""
    if not problem.size:
        return problem.to_plan([], Bounds(0, problem.distance([])))
    tour = SceneTour(problem)
    return best_so_far(deadline, lambda: tour.solve(rng, deadline), tour.to_plan)


class SceneTour:
    """`best` is the tour to solve. Groups that are too large for a table keep the goals that they have.

    Legs that are not allowed have the length `barred`, which is more than any tour without them.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        n, groups = problem.size, problem.groups
        self._one_group = [len(movers) for movers in groups] == [n]
        grouped = [mover for movers in groups for mover in movers]
        fits = self._one_group or not groups or n + len(grouped) < _LARGEST_TABLE
        self._grouped = grouped if fits and not self._one_group else []
        self._loose = Bounds(problem.scene.fills.count(None), 0.0)
        # Of two objects that fill one goal, either might be the one to move.
        self._exact = fits and n == self._loose.action_count
        self._carried = 0.0 if self._one_group else problem.loaded_distance
        self.barred = np.inf
        legs = self._mixed_legs() if self._grouped else problem.empty_legs(tied=1 if self._one_group else n + 1)
        self.best = BestTour(legs)

    def _mixed_legs(self) -> Legs:
        """Vertex 1 + v is mover v, or only its start if it has a group. The groups' goals follow."""
        problem, grouped = self._problem, np.array(self._grouped)
        self._carried -= float(np.abs(problem.goals - problem.starts)[grouped].sum())
        entries = np.concatenate([[problem.finish], problem.starts, problem.goals[grouped]])
        exits = np.concatenate([[problem.origin], problem.goals, problem.goals[grouped]])
        exits[1 + grouped] = problem.starts[grouped]
        held_before, held_after = np.zeros((2, len(entries)), dtype=int)
        numbers = [number for number, movers in enumerate(problem.groups, start=1) for _ in movers]
        held_after[1 + grouped] = held_before[1 + problem.size :] = numbers
        table = distances(exits, entries)
        table[held_after[:, None] != held_before] = self.barred = table.max(axis=1).sum() + 1
        return Legs.tabled(table, len(table))

    def movers(self) -> tuple[list[int], list[int]]:
        """The movers in turn, and whose goal each mover takes."""
        n, legs, cover = self._problem.size, self.best.legs, self.best.cover
        goal_of = list(range(n))
        if cover is None:
            route = first_route(self._problem, []) if self._problem.unordered else map(Move, range(n))
            return [move.mover for move in route], goal_of
        # The nodes run: first rest, a head, a tail, a head, ...
        heads, tails = (cover.order(legs)[1:-1].reshape(-1, 2) - [legs.size + 1, 1]).T.tolist()
        if self._one_group:
            for mover, owner in zip(heads, tails, strict=True):
                goal_of[mover] = owner
        for previous, vertex in pairwise(heads):
            if vertex >= n:
                goal_of[previous] = self._grouped[vertex - n]
        return [vertex for vertex in heads if vertex < n], goal_of

    def solve(self, rng: np.random.Generator, deadline: Deadline) -> None:
        if not self._exact:
            self._loose = grouped_bounds(self._problem, deadline.share(0.4))
        search(self.best, rng, deadline)

    def to_plan(self) -> Plan:
        problem = self._problem
        bounds = Bounds(problem.size, self._carried + max(0.0, self.best.bound)) if self._exact else self._loose
        order, goal_of = self.movers()
        plan = problem.to_plan([Move(mover) for mover in order], goal_of=goal_of)
        return with_bounds(plan, bounds)
