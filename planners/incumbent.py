"""What the stages of `optimal` share: the best route so far and the best bounds on it."""

from dataclasses import replace

from toro_sim.model.plan import DISTANCE_SLACK, Bounds, Plan, meets
from toro_sim.planners.problem import Problem, Route


class Incumbent:
    """No route has under `fewest` actions, and none with that many is shorter than `bound`."""

    def __init__(self, problem: Problem, route: Route) -> None:
        self.problem = problem
        self.route = route
        self.distance = problem.distance(route)
        self.fewest = problem.size
        self.bound = 0.0

    @property
    def cutoff(self) -> float:
        """A route must be shorter than this to be worth finding."""
        return self.distance - DISTANCE_SLACK / 2

    @property
    def proven(self) -> bool:
        return len(self.route) == self.fewest and self.bound >= self.cutoff

    def offer(self, route: Route) -> bool:
        """Keep `route` if it is better, and say so."""
        distance = self.problem.distance(route)
        if better := (len(route), distance) < (len(self.route), self.cutoff):
            self.route, self.distance = route, distance
        return better

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.distance))

    def to_plan(self) -> Plan:
        # A stage may still be running. In this order, what is read stays true.
        bounds = Bounds(self.fewest, self.bound)
        return with_bounds(self.problem.to_plan(self.route), bounds)


def with_bounds(plan: Plan, bounds: Bounds) -> Plan:
    return replace(plan, bounds=Bounds(bounds.action_count, met(bounds.distance, plan.distance)))


def met(bound: float, distance: float) -> float:
    """`bound`, or `distance` if only rounding sets them apart."""
    return distance if meets(distance, bound) else bound
