from collections import Counter

import pytest

from toro_sim import InputError, Rectangle, check_scene, plan, random_scene, scenario_scene
from toro_sim.arm.reach import why_unplayable

SEEDS = range(8)


@pytest.mark.parametrize(("scenario", "kinds"), [(1, [4]), (2, [4, 4]), (3, [4, 4, 4])])
def test_scenarios_are_seeded_valid_and_in_reach_with_a_fixed_goal(scenario, kinds):
    scenes = [scenario_scene(scenario, seed) for seed in SEEDS]
    assert scenes[3] == scenario_scene(scenario, 3)
    assert len(set(scenes)) == len(SEEDS)
    assert len({tuple(item.goal for item in scene.objects) for scene in scenes}) == 1
    assert list(Counter(item.shape for item in scenes[0].objects).values()) == kinds
    for scene in scenes:
        check_scene(scene)
        assert why_unplayable(scene) is None


@pytest.mark.parametrize("seed", SEEDS)
def test_each_scenario_has_the_papers_kind_of_overlap(seed):
    one, two, three = (scenario_scene(k, seed) for k in (1, 2, 3))
    assert not one.goals.conflicts(one.starts, one.clearance)
    assert plan(two).action_count > 8
    assert {(item.shape, item.start) for item in three.objects} == {(item.shape, item.goal) for item in three.objects}
    assert all(item.start != item.goal for item in three.objects)


@pytest.mark.parametrize(
    ("shape", "density"), [("cylinder", 0.6), ("cube", 0.45), ("box", 0.3), ("polygon", 0.4), ("mixed", 0.1)]
)
def test_random_scenes_have_the_count_and_density_asked_for(shape, density):
    scene = random_scene(20, shape=shape, density=density, seed=5)
    check_scene(scene)
    covered = sum(item.shape.outline.area for item in scene.objects) / scene.workspace.outline.area
    assert (len(scene.objects), covered) == (20, pytest.approx(density, rel=0.005))
    assert scene == random_scene(20, shape=shape, density=density, seed=5)


def test_a_random_scene_without_overlap_on_another_table():
    scene = random_scene(300, overlap=False, workspace=Rectangle((0, 1000), (0, 500)))
    check_scene(scene)
    assert not scene.goals.conflicts(scene.starts)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"objects": 0}, "objects must be"),
        ({"objects": 3, "shape": "ball"}, "unknown shape"),
        ({"objects": 3, "density": 0.9}, "density must be"),
        ({"objects": 3, "seed": -1}, "seed must be"),
        ({"objects": 1, "density": 0.7}, "no way to fit"),
    ],
)
def test_impossible_settings_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        random_scene(**settings)
