import shutil
import subprocess
import sys
from dataclasses import replace

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence

import toro_sim
from toro_sim import Cost, InputError, NoDisplayError, Plan, PlannerPolicy, ReachError
from toro_sim.envs.rules import Move
from toro_sim.world.camera import ARM

from support import DATA, ROOT, SLOTS, play, small_disc_scene, swap, table


def make(**settings):
    return gym.make("ToroTabletop-v0", **settings)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"scenario": 1, "render_mode": "rgb_array"},
        {"scenario": 2, "pixels": True, "image_size": (64, 36)},
        {"scene": DATA / "scene-1.json"},
        {"objects": 5, "shape": "mixed"},
        {"objects": 40, "density": 0.4, "physics": False},
        {"scene": table(((200, 0), (250, 0)), buffers=[]), "physics": False},
    ],
    ids=lambda settings: "-".join(settings),
)
def test_check_env_passes_without_a_warning(settings):
    with make(**settings) as env:
        assert check_env(env) is None  # pytest turns warnings into errors


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("scenario", [1, 2, 3])
def test_optimal_solves_the_scenarios_in_physics(scenario, seed):
    policy = PlannerPolicy(time_limit=120)
    with make(scenario=scenario) as env:
        total, obs, info = play(env, policy, seed)
    assert info["is_success"]
    assert info["scene"] == toro_sim.scenario_scene(scenario, seed)
    assert (policy.plans_made, policy.plan.status) == (1, "optimal")
    assert (info["action_count"], info["distance"]) == (policy.plan.action_count, pytest.approx(policy.plan.distance))
    assert total == pytest.approx(-policy.plan.cost())
    for item, pose in zip(info["scene"].objects, obs["poses"], strict=True):
        assert toro_sim.Tolerance(0.25, 0.5).matches(item.shape, toro_sim.Pose(*pose), item.goal)


def test_without_physics_the_episode_is_the_same_and_its_time_is_close():
    results = []
    for physics in (True, False):
        with make(scenario=2, physics=physics, cost=Cost(2, 3, 0.1)) as env:
            results.append(play(env, PlannerPolicy("greedy")))
    (real_total, _, real), (ideal_total, _, ideal) = results
    assert real_total == ideal_total == pytest.approx(-(5 * real["action_count"] + 0.1 * real["distance"]))
    assert ideal["execution_seconds"] == pytest.approx(real["execution_seconds"], rel=0.1)


def record(env, seed):
    history = [env.reset(seed=seed)]
    for _ in range(3):
        history.append(env.step(np.flatnonzero(history[-1][-1]["action_mask"])[-1]))
    return history


def test_a_seed_gives_the_same_episode_whatever_ran_before():
    with make(scenario=2) as fresh, make(scenario=2, render_mode="rgb_array", image_size=(32, 18)) as used:
        expected = record(fresh, 7)
        record(used, 1)
        used.render()
        used.reset()
        assert data_equivalence(record(used, 7), expected, exact=True)


def test_rendering_does_not_change_an_episode():
    with make(scenario=2) as plain, make(scenario=2, render_mode="rgb_array_list", image_size=(32, 18)) as filmed:
        assert data_equivalence(record(filmed, 7), record(plain, 7), exact=True)


def test_a_seed_gives_the_same_episode_in_a_fresh_quiet_process():
    program = """
import gymnasium
env = gymnasium.make("toro_sim:ToroTabletop-v0", scenario=2)
env.reset(seed=7)
print(env.step(1)[0]["poses"].tolist())
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, cwd=ROOT)
    with make(scenario=2) as env:
        env.reset(seed=7)
        assert (done.stdout, done.stderr) == (f"{env.step(1)[0]['poses'].tolist()}\n", "")


@pytest.mark.parametrize("physics", [True, False])
def test_an_illegal_action_changes_nothing_and_is_reported(physics):
    with make(scene=swap(), physics=physics) as env:
        before, _ = env.reset()
        assert env.action_masks().tolist() == [False, True, True] * 2
        after, reward, terminated, truncated, info = env.step(0)
        assert data_equivalence(before, after, exact=True)
        assert (info["fault"], info["fault_reason"]) == ("illegal_action", "'b' is in the way at the goal of 'a'")
        assert (terminated, truncated, info["action_count"], info["execution_seconds"]) == (False, False, 0, 0)
        assert reward < env.step(1)[1] < 0


@pytest.mark.parametrize("seed", range(30))
def test_masks_agree_with_step_and_with_the_checker(seed):
    scene = small_disc_scene(seed, groups=seed % 2, held=seed % 3 == 0)
    env = make(scene=scene, physics=False)
    env.reset()
    rules, rng = env._episode.rules, np.random.default_rng(seed)
    done, ended = [], rules.solved
    while not ended:
        mask = env.action_masks() & (not rules.stuck)
        for number, legal in enumerate(mask):
            index, place = rules.table.decode(number)
            if place is None or rules.poses[index] == rules.table.pose(place):
                assert not legal
            else:
                fault = toro_sim.check_plan(
                    Plan(scene, [*done, rules.action(Move(index, place, rules.table.pose(place)))])
                )
                assert legal == (fault is None or fault.kind == "unfinished")
        number = rng.integers(len(mask))
        if mask[number]:
            done.append(rules.action(rules.judge(number)))
        _, _, terminated, truncated, info = env.step(number)
        assert info["action_count"] == len(done)
        assert info["is_success"] == (toro_sim.check_plan(Plan(scene, done)) is None)
        ended = terminated or truncated


def test_no_policy_gains_by_giving_up_or_stalling():
    scene = table(((170, 30), (170, -30)), ((170, -30), (170, 30)), ((250, 30), (250, -30)), buffers=SLOTS[:1])
    returns = {True: [], False: []}
    endings = set()
    with make(scene=scene, physics=False) as env:
        env.action_space.seed(0)
        best = play(env, PlannerPolicy())[0]
        policies = [lambda obs, info: 0, lambda obs, info: env.action_space.sample()]
        policies += [lambda obs, info: env.action_space.sample(info["action_mask"])] * 200
        for policy in policies:
            total, _, info = play(env, policy)
            returns[info["is_success"]].append(total)
            endings.add(info["fault"])
    assert max(returns[False]) < min(returns[True]) <= max(returns[True]) <= best + 1e-9
    assert endings >= {"", "illegal_action"}


def test_a_dead_end_terminates_and_stalling_truncates():
    with make(scene=swap(buffers=[]), physics=False) as env:
        env.reset()
        _, _, terminated, _, info = env.step(0)
        assert (terminated, info["fault"], info["is_success"]) == (True, "dead_end", False)
    with make(scene=swap(), physics=False, max_steps=3) as env:
        env.reset()
        assert [env.step(0)[2:4] for _ in range(3)] == [(False, False), (False, False), (False, True)]


def test_a_scene_that_starts_solved_ends_on_the_first_step():
    with make(scene=table(((200, 0), (200, 0)))) as env:
        total, _, info = play(env, PlannerPolicy())
    assert (total, info["is_success"], info["action_count"]) == (0, True, 0)


def test_a_collision_ends_the_episode():
    # The footprints are clear, but the arm's head is wider than the object and comes down on the post.
    post = toro_sim.Obstacle(toro_sim.Box((10, 10), 90), (228, 0))
    with make(scene=table(((180, 40), (250, 0)), obstacles=[post])) as env:
        total, _, info = play(env, PlannerPolicy())
    assert (info["is_success"], info["fault"], info["fault_reason"]) == (False, "collision", "the arm hit obstacles[0]")
    assert total < -5


def test_pixels_show_the_table_without_the_arm():
    with make(scenario=1, pixels=True, image_size=(320, 180)) as env:
        first, _ = env.reset(seed=0)
        _, last, info = play(env, PlannerPolicy())
        assert last in env.observation_space
    assert info["is_success"]
    assert first["rgb"].shape == (180, 320, 3)
    assert (first["segmentation"] != last["segmentation"]).any()
    assert ARM not in first["segmentation"]
    assert ARM not in last["segmentation"]


@pytest.mark.parametrize("physics", [True, False])
def test_rgb_array_follows_the_episode(physics):
    with make(scenario=1, physics=physics, render_mode="rgb_array") as env:
        env.reset(seed=0)
        before = env.render()
        env.step(0)
        assert (before.shape, before.dtype) == ((360, 640, 3), np.uint8)
        assert (env.render() != before).any()


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="other systems always have a display")
def test_human_rendering_without_a_display_is_a_python_error():
    with pytest.raises(NoDisplayError, match="needs a display"):
        make(render_mode="human")


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb")
def test_human_rendering_plays_in_a_window():
    program = """
import gymnasium
with gymnasium.make("toro_sim:ToroTabletop-v0", scenario=1, render_mode="human") as env:
    env.reset(seed=0)
    print(env.step(0)[0]["at_goal"], env.render())
"""
    done = subprocess.run(["xvfb-run", "-a", sys.executable, "-c", program], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "[1 0 0 0] None")


def test_a_step_before_reset_is_an_error():
    with pytest.raises(gym.error.ResetNeeded):
        make(physics=False).step(0)


def test_a_scene_out_of_reach_needs_physics_off():
    scene = toro_sim.random_scene(150, workspace=toro_sim.Rectangle((0, 1000), (0, 1000)), density=0.3)
    with pytest.raises(ReachError, match="physics=False"):
        make(scene=scene)
    with make(scene=scene, physics=False) as env:
        assert play(env, PlannerPolicy(time_limit=0.2))[2]["is_success"]


def test_slots_that_are_left_out_are_laid_out_in_reach():
    with make(objects=30, density=0.3) as env:
        assert len(env.reset(seed=1)[1]["scene"].slots) == 30
    with make(scene=replace(swap(), buffers=None), slots=1) as env:
        assert env.action_space.n == 4


@pytest.mark.parametrize(
    "settings",
    [
        {"scenario": 4},
        {"scenario": 1, "objects": 3},
        {"density": 0.3},
        {"scene": "missing.json"},
        {"scene": table()},
        {"slots": 2},
        {"physics": False, "pixels": True},
        {"image_size": (0, 4)},
        {"view": "below"},
        {"max_steps": 0},
    ],
    ids=lambda settings: "-".join(settings),
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError):
        make(**settings)


@pytest.mark.parametrize("action", [-1, 6, 1.5, "0"])
def test_an_action_outside_the_space_is_an_error(action):
    env = make(scene=swap(), physics=False)
    env.reset()
    with pytest.raises(InputError, match="from 0 to 5"):
        env.step(action)


def test_a_vector_of_environments_steps():
    envs = gym.make_vec("ToroTabletop-v0", num_envs=2, scenario=1)
    envs.reset(seed=0)
    obs, _, _, _, info = envs.step(np.array([0, 0]))
    envs.close()
    assert obs["at_goal"].tolist() == [[1, 0, 0, 0]] * 2
    assert info["action_mask"].shape == (2, 28)
