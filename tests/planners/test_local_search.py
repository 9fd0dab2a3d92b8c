import numpy as np
import pytest

import toro_sim
from toro_sim.model.slots import lay_out_slots
from toro_sim.planners import local_search
from toro_sim.planners.construct import nearest_first
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.parking import fewest_parks
from toro_sim.planners.problem import Problem


@pytest.mark.parametrize("slots", [4, 12])
@pytest.mark.parametrize("seed", range(4))
def test_it_shortens_a_route_and_keeps_it_legal(seed, slots):
    scene = toro_sim.random_scene(40, density=0.35, seed=seed)
    problem = Problem(toro_sim.Scene(scene.workspace, scene.objects, lay_out_slots(scene, slots)))
    first = nearest_first(problem, fewest_parks(problem, Deadline(60)).order)
    best = Incumbent(problem, local_search.polish(problem, first, Deadline(60)))
    polished = best.distance
    local_search.iterate(best, 60, np.random.default_rng(0), Deadline(60))
    assert best.distance <= polished < problem.distance(first)
    for route in (first, best.route):
        assert toro_sim.check_plan(problem.to_plan(route)) is None
    assert problem.to_plan(best.route).distance == pytest.approx(best.distance)
