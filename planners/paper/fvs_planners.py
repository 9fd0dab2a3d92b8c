"""`fvs-single` (the paper's ToroFVSSingle) and `fvs-all` (its complete algorithm).

Both park a feedback vertex set (FVS) of the dependency graph and leave the route to MinDist. The first takes one set,
so it proves nothing about distance unless that set is empty; the second tries every minimum set.
"""

from dataclasses import replace

from toro_sim.model.errors import LimitError, NoPlanError
from toro_sim.model.plan import Bounds, Plan
from toro_sim.model.scene import Scene
from toro_sim.planners.anytime import best_so_far
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.methods import find_set, list_sets
from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.options import Options
from toro_sim.planners.problem import Problem, Route
from toro_sim.planners.routes.construct import nearest_first
from toro_sim.planners.routes.parking import fewest_parks, park_order

_MOST_SETS = 10_000


def plan_fvs_single(scene: Scene, options: Options, method: str = "exact") -> Plan:
    run = PaperRun(scene, options, method)
    return best_so_far(run.deadline, run.single, run.to_plan)


def plan_fvs_all(scene: Scene, options: Options, method: str = "exact") -> Plan:
    run = PaperRun(scene, options, method)
    return best_so_far(run.deadline, run.complete, run.to_plan)


class PaperRun:
    """`distances` holds MinDist's optimum for each set that it has finished, and `finished` says if that is all."""

    def __init__(self, scene: Scene, options: Options, method: str) -> None:
        from toro_sim.planners.paper.ilp import solver_name

        self.deadline = Deadline(options.time_limit)
        self.distances: list[float] = []
        self.finished = False
        self._solver, self._method = solver_name(options.solver), method
        self._problem = problem = Problem(scene)
        self._graph = dict(enumerate(problem.blockers))
        self._best = None if problem.size else Incumbent(problem, [])
        self._least_parks = 0
        self._exhaustive = False

    def single(self) -> None:
        found = find_set(self._graph, self._method, self._solver, self.deadline.share(0.8))
        self._least_parks, self._exhaustive = found.bound, not found.vertices
        self._route_all([found.vertices])
        if self._best is None:
            raise NoPlanError("no plan found: the slots are too few for this feedback vertex set; try 'optimal'")

    def complete(self) -> None:
        sets = list_sets(self._graph, self._method, self._solver, _MOST_SETS, self.deadline.share(0.8))
        self._least_parks, self._exhaustive = len(sets[0]), len(sets) < _MOST_SETS
        self._route_all(sets)
        if self._best is None:
            # The paper has a slot for every parked object. With fewer, it can take a larger set.
            parking = fewest_parks(self._problem, self.deadline)
            larger, self._exhaustive = parking.park_sets(_MOST_SETS, self.deadline)
            self._least_parks, self.finished = parking.bound, False
            self._route_all([frozenset(parks) for parks in larger])

    def _route_all(self, sets: list[frozenset[int]]) -> None:
        from toro_sim.planners.paper.min_dist import min_dist

        problem, finished = self._problem, True
        for parks in sets if problem.size else []:
            order = park_order(problem, parks, self.deadline)
            if order is not None:
                # This is the answer if MinDist has none in time.
                self._offer(nearest_first(problem, order, self.deadline))
                route, outcome = min_dist(problem, parks, self._solver, self.deadline)
                if route:
                    # A heuristic's set can hold needless objects. The paper parks them, unlike the stand-in above.
                    if self._best and len(self._best.route) < len(route):
                        self._best = Incumbent(problem, route)
                    else:
                        self._offer(route)
                if outcome == "optimal":
                    self.distances.append(problem.distance(route))
                finished &= outcome == "optimal"
        self.finished = finished

    def _offer(self, route: Route) -> None:
        self._best = self._best or Incumbent(self._problem, route)
        self._best.offer(route)

    def to_plan(self) -> Plan:
        proven, problem = self.finished and self._exhaustive, self._problem
        if self._best is None:
            raise LimitError(f"no plan found: the method {self._method!r} did not finish within the time limit")
        plan = problem.to_plan(self._best.route)
        if problem.scene.uses_table and plan.action_count > problem.size:
            return plan  # what it has proven holds for slots alone
        bounds = Bounds(problem.size + self._least_parks, plan.distance if proven else problem.loaded_distance)
        return replace(plan, bounds=bounds if problem.labeled else None)
