"""What the stages of `optimal` share: the best route so far and the best bound on it."""

from toro_sim.model.plan import DISTANCE_SLACK
from toro_sim.planners.problem import Problem, Route


class Incumbent:
    """`bound` holds for every route with as many actions as `route`."""

    def __init__(self, problem: Problem, route: Route) -> None:
        self.problem = problem
        self.route = route
        self.distance = problem.distance(route)
        self.bound = 0.0

    @property
    def cutoff(self) -> float:
        """A route must be shorter than this to be worth finding."""
        return self.distance - DISTANCE_SLACK / 2

    @property
    def proven(self) -> bool:
        return self.bound >= self.cutoff

    def offer(self, route: Route) -> None:
        distance = self.problem.distance(route)
        if distance < self.cutoff:
            self.route, self.distance = route, distance

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.distance))
