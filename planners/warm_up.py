"""Gets every compiled loop ready ahead of the first plan that needs it."""

import math

from toro_sim.model.generators import random_generator, random_scene
from toro_sim.model.slots import lay_out_slots
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.places.search import PlaceSearch
from toro_sim.planners.problem import Problem
from toro_sim.planners.routes.anneal import HOT, anneal
from toro_sim.planners.routes.construct import nearest_first
from toro_sim.planners.routes.depth_first import DepthFirst
from toro_sim.planners.routes.flow_bound import FlowBound
from toro_sim.planners.routes.parking import fewest_parks
from toro_sim.planners.tours.auction import auction
from toro_sim.planners.tours.cover import BestTour
from toro_sim.planners.tours.search import search


def warm_up() -> None:
    """Compile the planners' loops, or load them if that has been done, so that no later plan waits for either."""
    rng, never = random_generator(0), Deadline(math.inf)
    legs = Problem(random_scene(80, overlap=False)).empty_legs(tied=1)
    auction(legs, never)
    search(BestTour(legs), rng, never)

    scene = random_scene(10, density=0.4)
    problem = Problem(scene.with_slots(lay_out_slots(scene, 5)))
    parking = fewest_parks(problem, never)
    best = Incumbent(problem, nearest_first(problem, parking.order, never))
    anneal(problem, best.route, 1, 1, HOT, rng, never)
    FlowBound(best, parking.candidates).tighten(never)
    DepthFirst(best, [parking.order], never).deepen(1)

    scene = scene.with_slots(())
    PlaceSearch(Problem(scene), None, rng, timed=False).run(None, parking.order, parking.bound, never, patience=0)
