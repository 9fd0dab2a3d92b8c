"""The `optimal` planner: fewest actions, then least distance, with proven bounds on both.

It settles the number of actions (`parking`), builds a route at once (`construct`), and then lets the stages
that suit the scene shorten that route and raise the bound on it (`Incumbent`). Any stage can be cut short by
the deadline, and the plan is called optimal only if the two meet.
"""

import numpy as np

from toro_sim.model.errors import NoPlanError
from toro_sim.model.generators import random_generator
from toro_sim.model.plan import Bounds, Plan
from toro_sim.model.scene import Scene
from toro_sim.planners import bounds, local_search
from toro_sim.planners.assignment import affordable
from toro_sim.planners.best_first import best_first
from toro_sim.planners.construct import nearest_first
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.options import Options
from toro_sim.planners.parking import Parking, fewest_parks
from toro_sim.planners.problem import Move, Problem
from toro_sim.planners.relaxation import tabulate
from toro_sim.planners.sweep import sweep
from toro_sim.planners.tour import shortest_tour

_EASY = 12
"""Up to this many movers, the search ends sooner than local search could help it."""
_SEARCHABLE = 40
"""Beyond this many movers the search does not end, and the time is better spent on local search."""
_SEARCHED_SETS = 5000
"""With more sets of parked objects than this, the search takes these and proves nothing."""
_QUICK_ROOTS = 32
_QUICK_STATES = 500
"""A first A* gets about as long as building the relaxation's table would take on an easy scene."""
_POLISHED_SETS = 24
_KICKS_PER_ACTION = 5


def plan_optimal(scene: Scene, options: Options) -> Plan:
    deadline = Deadline(options.time_limit)
    problem = Problem(scene)
    if not problem.size:
        return problem.to_plan([], Bounds(0, problem.distance([])))
    try:
        parking = fewest_parks(problem, deadline)
    except NoPlanError as error:
        if problem.labeled:
            raise
        raise NoPlanError("no plan found for the nearest sharing of the groups' goals; add slots") from error
    best = Incumbent(problem, nearest_first(problem, parking.order))

    # Bounds that do not rest on the route come first, while there is time for them.
    loose = None
    if not problem.labeled:
        loose = bounds.grouped_bounds(problem, len(best.route), deadline.share(0.3))
    elif not parking.proven:
        loose = Bounds(problem.size + parking.bound, bounds.any_route_bound(problem, deadline.share(0.3)))

    rng = random_generator(options.seed)
    if any(problem.blockers):
        _route_with_overlaps(best, parking, rng, deadline)
    else:
        _route_as_tour(best, rng, deadline)
    return problem.to_plan(best.route, loose or Bounds(len(best.route), best.distance if best.proven else best.bound))


def _route_as_tour(best: Incumbent, rng: np.random.Generator, deadline: Deadline) -> None:
    """With no overlaps any order is legal, and only the empty legs depend on it."""
    problem = best.problem
    loaded = bounds.loaded_distance(problem)
    best.raise_bound(loaded)
    if affordable(problem.size, deadline):
        legs = bounds.empty_legs(problem)
        np.fill_diagonal(legs, np.inf)
        if tour := shortest_tour(legs, deadline.share(0.9)):
            best.offer([Move(vertex - 1) for vertex in tour.order[1:]])
            best.raise_bound(loaded + tour.bound)
    if not best.proven:
        best.offer(local_search.polish(problem, best.route, deadline))
        local_search.iterate(best, _KICKS_PER_ACTION * problem.size, rng, deadline)


def _route_with_overlaps(best: Incumbent, parking: Parking, rng: np.random.Generator, deadline: Deadline) -> None:
    problem = best.problem
    if parking.proven:
        best.raise_bound(bounds.fewest_actions_bound(problem, parking, deadline.share(0.3)))
    best.offer(local_search.polish(problem, best.route, deadline))
    if best.proven:
        return
    searchable = problem.size <= _SEARCHABLE
    limit = _SEARCHED_SETS if searchable else _POLISHED_SETS
    orders, complete = parking.alternatives(limit, deadline.share(0.3 if searchable else 0.1))
    orders = [order for order in orders if len(order) == len(parking.order)]

    if problem.size > _EASY:
        warm_up = deadline.share(0.25)
        for index in rng.permutation(len(orders))[:_POLISHED_SETS]:
            if not warm_up.passed:
                best.offer(local_search.polish(problem, nearest_first(problem, orders[index]), warm_up))
        kicks = deadline.share(0.3) if searchable else deadline
        local_search.iterate(best, _KICKS_PER_ACTION * len(best.route), rng, kicks)
    if searchable and not best.proven:
        bound = _search(best, orders, deadline.share(0.95))
        if complete:
            best.raise_bound(bound)


def _search(best: Incumbent, orders: list[list[int]], deadline: Deadline) -> float:
    """A* ends at once on easy scenes and is the only way on very loose ones; all between suit the sweep."""
    bound = 0.0
    if len(orders) <= _QUICK_ROOTS:
        bound = best_first(best, orders, deadline, _QUICK_STATES)
    if bound >= best.cutoff:
        return bound
    layers = tabulate(best.problem, orders, deadline.share(0.7))
    return max(bound, sweep(best, layers, deadline) if layers else best_first(best, orders, deadline))
