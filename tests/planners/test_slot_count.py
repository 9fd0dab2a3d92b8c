import math
from dataclasses import replace

import pytest

import toro_sim
from toro_sim import InputError, NoPlanError, fewest_slots, plan
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.routes.clearing import Clearing
from toro_sim.planners.routes.running_buffer import RunningBuffer

import exhaustive
from support import SLOTS, random_graph, small_disc_scene, swap


@pytest.mark.parametrize("seed", range(150))
def test_the_search_agrees_with_brute_force_and_its_order_works(seed):
    graph, held = random_graph(seed, 7 + seed % 5, (0.2, 0.3, 0.45)[seed % 3]), set(range(seed % 7 - 4))
    graph = {v: blockers - held for v, blockers in graph.items()}
    truth, search = exhaustive.fewest_slots(graph, held), RunningBuffer(graph, held)
    assert truth == 0 or not search.suffice(truth - 1, Deadline(math.inf))
    clearing = Clearing(graph, held)
    state = clearing.first
    for v in search.order(truth, Deadline(math.inf)):
        assert state[1].bit_count() < truth
        assert not state[0] & clearing.bit[v]
        state = clearing.park(state, v)
    assert state[0] == clearing.everyone


@pytest.mark.parametrize("seed", range(60))
def test_scenes_with_and_without_groups_agree_with_brute_force(seed):
    scene = small_disc_scene(seed, most=4, groups=seed % 2)
    truth = next(k for k in range(4) if exhaustive.best_plan(replace(scene, buffers=SLOTS[:k])))
    assert fewest_slots(scene) == (truth, truth)


def test_that_many_give_a_plan_and_one_fewer_says_how_many_are_needed():
    scene = toro_sim.random_scene(50, density=0.5, seed=3)
    count = fewest_slots(scene, math.inf)
    assert count.is_minimum
    assert count.slots >= 3
    assert len(plan(scene, time_limit=2, slots=count.slots).scene.slots) == count.slots
    with pytest.raises(NoPlanError, match=f"no plan exists.*needs at least {count.slots}, and {count.slots} would"):
        plan(scene, slots=count.slots - 1)
    hasty = fewest_slots(scene, 0)
    assert hasty.bound <= count.slots <= hasty.slots


@pytest.mark.parametrize("settings", [{"slots": -1}, {"slots": 3}, {"slots": 1, "buffers": "table"}, {"buffers": "x"}])
def test_a_senseless_choice_of_buffers_is_refused(settings):
    with pytest.raises(InputError):
        plan(swap(), **settings)
