import gymnasium as gym
import numpy as np
import pytest

import toro_sim
from toro_sim import PlannerPolicy
from toro_sim.model.generators import grouped_by_shape

GOAL_IDS = ["ToroTabletopGoal-v0", "ToroTabletopContinuousGoal-v0"]


@pytest.mark.parametrize("name", GOAL_IDS)
def test_the_reward_is_compute_reward_for_one_step_and_for_a_batch(name):
    env, policy = gym.make(name, physics=False), PlannerPolicy("greedy")
    (obs, info), steps = env.reset(seed=0), []
    while not info["is_success"]:
        obs, reward, terminated, _, info = env.step(policy(obs, info))
        assert reward == pytest.approx(info["state"]["at_goal"].mean() - 1)
        steps.append((obs["achieved_goal"], obs["desired_goal"], reward, terminated))
    achieved, desired, rewards, ends = map(np.array, zip(*steps, strict=True))
    np.testing.assert_array_equal(env.compute_reward(achieved, desired, [{}] * len(steps)), rewards)
    np.testing.assert_array_equal(env.compute_terminated(achieved, desired, None), ends)
    assert not env.compute_reward(achieved, achieved, None).any()


def test_groups_and_symmetry_count():
    env = gym.make(GOAL_IDS[0], scene=grouped_by_shape(toro_sim.scenario_scene(2)), physics=False)
    goals = env.reset()[0]["desired_goal"].reshape(8, 3)
    swapped = goals[[1, 0, 2, 3, 5, 4, 6, 7]] + (0.5, 0, 91)
    askew = swapped + np.array([0, 0, 10])
    assert env.compute_reward(np.array([swapped.ravel(), askew.ravel()]), goals.ravel(), None).tolist() == [0, -0.5]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("vector", ["DummyVecEnv", "SubprocVecEnv"])
def test_maskable_ppo_learns_without_an_illegal_action(vector):
    contrib = pytest.importorskip("sb3_contrib", reason="the extra 'rl' is not installed")
    from stable_baselines3.common import vec_env

    envs = getattr(vec_env, vector)([lambda: gym.make("toro_sim:ToroTabletop-v0", scenario=2, physics=False)] * 2)
    faults = []
    model = contrib.MaskablePPO("MultiInputPolicy", envs, n_steps=32, seed=0)
    model.learn(128, callback=lambda seen, _: faults.extend(info["fault"] for info in seen["infos"]) or True)
    envs.close()
    assert (len(faults), set(faults)) == (128, {""})


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("name", "algorithm"), list(zip(GOAL_IDS, ["DQN", "SAC"], strict=True)))
def test_her_relabels_with_our_reward(name, algorithm):
    sb3 = pytest.importorskip("stable_baselines3", reason="the extra 'rl' is not installed")
    from stable_baselines3.common.env_checker import check_env

    check_env(env := gym.make(name, scenario=1, physics=False))
    settings = {"replay_buffer_class": sb3.HerReplayBuffer, "buffer_size": 1000, "learning_starts": 50, "seed": 0}
    model = getattr(sb3, algorithm)("MultiInputPolicy", env, **settings).learn(100)
    assert model.replay_buffer.sample(64).rewards.max() == 0
