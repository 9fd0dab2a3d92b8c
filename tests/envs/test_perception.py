from dataclasses import replace

import gymnasium as gym
import numpy as np
import pytest

import toro_sim
from toro_sim import InputError, PlannerPolicy, Randomization
from toro_sim.envs import eyes
from toro_sim.model.randomization import IDEAL

from pictures import arranged
from support import play, swap

SMALL = {"perception": True, "image_size": (960, 540)}
PAIR = arranged(("red-cube", (200, 30, 10)), ("blue-cylinder", (200, -30)))
SWAP = replace(PAIR, objects=[replace(a, goal=b.start) for a, b in zip(PAIR.objects, PAIR.objects[::-1], strict=True)])


def make(**settings):
    return gym.make("ToroTabletop-v0", **settings)


def biased(monkeypatch, mm):
    find = eyes.find_objects

    def shifted(picture, rig):
        found = find(picture, rig)
        return replace(found, objects=[replace(s, pose=s.pose._replace(x=s.pose.x + mm)) for s in found.objects])

    monkeypatch.setattr(eyes, "find_objects", shifted)


def test_a_scenario_is_solved_from_pixels_in_random_conditions():
    with make(scenario=1, randomize=True, **SMALL) as env:
        _, obs, info = play(env, PlannerPolicy(), seed=1)
        assert obs in env.observation_space
    assert (info["is_success"], obs["seen"].tolist()) == (True, [1] * 4)
    assert obs["poses"][:, :2] == pytest.approx(obs["goals"][:, :2], abs=0.7)


def test_only_the_picture_reaches_the_policy_and_only_the_truth_decides_success(monkeypatch):
    biased(monkeypatch, 2.0)
    with make(scene=SWAP, **SMALL) as env:
        obs, info = env.reset(seed=0)
        assert obs["poses"][:, 0] == pytest.approx([202, 202], abs=0.3)
        assert [item.start.x for item in info["scene"].objects] == pytest.approx([202, 202], abs=0.3)
        _, obs, info = play(env, PlannerPolicy())
    assert obs["at_goal"].all()
    assert (info["is_success"], info["fault"]) == (False, "unfinished")


def test_noise_moves_nothing_that_is_in_place():
    scene = replace(PAIR, objects=[PAIR.objects[0], replace(PAIR.objects[1], goal=(240, -40))])
    with make(scene=scene, randomize=Randomization(grasp_failure=0, placement_error=0), **SMALL) as env:
        *_, info = play(env, PlannerPolicy())
    assert (info["is_success"], info["action_count"]) == (True, 1)


def test_look_alikes_keep_their_names_and_laid_out_slots_are_in_view():
    with make(scene=swap(buffers=None), **SMALL) as env:
        _, obs, info = play(env, PlannerPolicy())
    assert (info["is_success"], info["action_count"], obs["seen"].all()) == (True, 3, True)


def test_a_label_that_is_no_colour_is_sought_as_it_is_drawn():
    scene = replace(PAIR, objects=[replace(PAIR.objects[0], color="part 7")])
    with make(scene=scene, **SMALL) as env:
        assert env.reset(seed=0)[0]["seen"].all()


def test_an_object_that_cannot_be_seen_ends_the_episode_and_says_why():
    with make(scene=SWAP, perception=True, image_size=(160, 90)) as env:
        obs, info = env.reset(seed=0)
        assert (info["fault"], obs["seen"].tolist()) == ("unseen", [0, 0])
        _, _, terminated, _, info = env.step(PlannerPolicy()(obs, info))
    assert (terminated, info["is_success"], info["action_count"]) == (True, False, 0)
    assert "did not find 'red-cube'" in info["fault_reason"]


def test_a_seed_fixes_the_conditions_whatever_ran_before():
    with make(scene=SWAP, pixels=True, randomize=True, image_size=(320, 180)) as env:

        def run(seed):
            frames = [env.reset(seed=seed)[0], env.step(1)[0]]
            assert all(frame in env.observation_space for frame in frames)
            return np.concatenate([frame[key].ravel() for frame in frames for key in ("rgb", "poses")])

        first, other, again = run(0), run(1), run(0)
    assert (first == again).all()
    assert (first != other).mean() > 0.5


@pytest.mark.parametrize("part", ["light", "camera_pose", "noise", "distortion"])
def test_each_part_changes_the_picture_by_itself(part):
    plain = toro_sim.photograph(SWAP, size=(320, 180)).rgb
    varied = toro_sim.photograph(
        SWAP, size=(320, 180), randomize=replace(IDEAL, **{part: getattr(Randomization, part)})
    )
    assert (varied.rgb != plain).any(axis=2).mean() > 0.02


@pytest.mark.parametrize("physics", [True, False])
def test_a_failed_grasp_leaves_the_object_where_it_was(physics):
    with make(scene=SWAP, physics=physics, randomize=replace(IDEAL, grasp_failure=1)) as env:
        before, _ = env.reset(seed=0)
        obs, _, terminated, _, info = env.step(1)
    assert (info["fault"], terminated) == ("missed_grasp", False)
    assert obs["poses"] == pytest.approx(before["poses"], abs=0.1)


def test_slips_come_as_often_and_as_large_as_asked():
    env = make(scene=SWAP, physics=False, randomize=Randomization(grasp_failure=0.25, placement_error=0.2))
    offsets = []
    for seed in range(400):
        env.reset(seed=seed)
        obs, *_, info = env.step(1)
        offsets += [obs["poses"][0] - SWAP.slots[0]] * (not info["fault"])
    assert len(offsets) == pytest.approx(300, abs=25)
    assert np.std(offsets, axis=0) == pytest.approx((0.2, 0.2, 0.4), rel=0.15)


@pytest.mark.parametrize("tolerance", [0.01, 3])
@pytest.mark.parametrize("planner", ["optimal", "greedy"])
def test_planners_recover_from_slips(planner, tolerance):
    scene = replace(toro_sim.scenario_scene(2), tolerance=toro_sim.Tolerance(tolerance, tolerance))
    slips = Randomization(grasp_failure=0.1, placement_error=0.5)
    episodes = toro_sim.compare(scene, planners=[planner], episodes=12, physics=False, randomize=slips).episodes
    assert [episode.failure for episode in episodes] == [""] * 12
    assert len({episode.actions for episode in episodes}) > 1


def test_a_placement_error_can_cause_a_collision():
    scene = arranged(("red-cube", (200, 0)), ("blue-cube", (200, 60)), ("green-cube", (200, -50)), clearance=0)
    red, blue, green = scene.objects
    scene = replace(scene, objects=[red, replace(blue, goal=(200, -25)), green])
    failures = toro_sim.compare(scene, planners=["greedy"], episodes=3, randomize=replace(IDEAL, placement_error=3))
    assert any("hit" in episode.failure or "pushed" in episode.failure for episode in failures.episodes)


def test_wrong_settings_are_refused():
    with pytest.raises(InputError, match="need physics"):
        make(perception=True, physics=False)
    with pytest.raises(InputError, match="randomize must be"):
        make(randomize="yes")
    with pytest.raises(InputError, match="grasp_failure must be between 0 and 1"):
        Randomization(grasp_failure=5)
    with pytest.raises(toro_sim.ReachError, match="perception needs physics"):
        toro_sim.compare(swap(buffers=[(900, 0)]), perception=True)
