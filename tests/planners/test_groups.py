import math
from dataclasses import replace

import pytest

import toro_sim
from toro_sim import NoPlanError, plan
from toro_sim.planners import open_run

import exhaustive
from support import small_disc_scene, swap


def in_groups(scene, *names):
    return replace(scene, objects=[replace(o, group=names[i % len(names)]) for i, o in enumerate(scene.objects)])


@pytest.mark.parametrize("held", [False, True], ids=["slots empty", "objects in slots"])
@pytest.mark.parametrize("seed", range(60))
def test_small_scenes_agree_with_brute_force(seed, held, monkeypatch):
    scene = small_disc_scene(seed, most=4, groups=True, held=held)
    truth = exhaustive.best_plan(scene)
    if truth is None:
        with pytest.raises(NoPlanError, match="no plan exists"):
            plan(scene)
        return
    exact = plan(scene)
    monkeypatch.setattr(open_run, "_TINY", 0)
    for found in (exact, plan(scene)):
        assert (found.status, found.action_count, found.distance) == ("optimal", truth[0], pytest.approx(truth[1]))


@pytest.mark.parametrize("seed", range(9))
def test_the_search_for_large_scenes_matches_the_exact_one_and_its_bounds_are_true(seed, monkeypatch):
    scene = in_groups(toro_sim.random_scene(7, density=0.45, seed=seed), *[["g"], ["g", "h"], ["g", None]][seed % 3])
    exact = plan(scene, time_limit=math.inf, slots=2)
    monkeypatch.setattr(open_run, "_SEARCHABLE", 0)
    found = plan(scene, time_limit=math.inf, slots=2)
    assert exact.status == "optimal"
    assert found.action_count == found.bounds.action_count == exact.action_count
    assert found.bounds.distance - 1e-6 <= exact.distance <= found.distance + 1e-6 <= 1.03 * exact.distance


def test_look_alikes_need_not_swap():
    scene = replace(swap(), objects=[replace(o, goal=(205, o.goal.y), group="g") for o in swap().objects])
    assert [(a.object, a.place.xy) for a in plan(scene).actions] in (
        [("a", (205, 30)), ("b", (205, -30))],
        [("b", (205, -30)), ("a", (205, 30))],
    )


def test_a_crowded_unlabeled_scene_takes_one_action_an_object():
    found = plan(toro_sim.random_scene(60, density=0.4, labeled=False), time_limit=3)
    assert found.action_count == found.bounds.action_count == 60
    assert found.bounds.distance <= found.distance < 1.5 * found.bounds.distance


@pytest.mark.parametrize("buffers", ["slots", "both"])
def test_with_no_time_there_is_still_a_plan(buffers):
    for seed in range(5):
        scene = in_groups(toro_sim.random_scene(20, density=0.4, seed=seed), "g", "h", "i", None)
        found = plan(scene, time_limit=0, buffers=buffers)
        assert 20 <= found.bounds.action_count <= found.action_count
