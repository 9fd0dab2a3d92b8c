import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import toro_sim
from toro_sim import Box, InputError, Obstacle, PlannerPolicy, Tolerance

from support import play, swap, table


def make(**settings):
    return gym.make("ToroTabletopContinuous-v0", **settings)


@pytest.mark.parametrize("settings", [{}, {"objects": 6, "shape": "mixed", "physics": False}], ids=str)
def test_check_env_passes_without_a_warning(settings):
    with make(**settings) as env:
        assert check_env(env) is None


@pytest.mark.parametrize("planner", ["optimal", "greedy", "random"])
@pytest.mark.parametrize("settings", [{"scenario": 2}, {"objects": 9, "shape": "mixed", "density": 0.3}], ids=str)
def test_planners_solve_it_in_physics_and_the_episode_is_their_plan(planner, settings):
    policy = PlannerPolicy(planner, time_limit=2)

    def checked(obs, info):
        action = policy(obs, info)
        assert action in env.action_space
        return action

    with make(**settings) as env:
        total, _, info = play(env, checked, seed=1)
        episode = env.episode_plan()
    assert (info["is_success"], policy.plans_made) == (True, 1)
    assert total == pytest.approx(-policy.plan.cost())
    assert any(a.to == "buffer" and episode.scene.slot_at(a.place) is None for a in episode.actions)
    assert toro_sim.check_plan(episode) is None


def test_a_policy_recovers_from_slips_and_from_actions_that_it_did_not_choose():
    policy, dice = PlannerPolicy(time_limit=0.3), np.random.default_rng(0)
    with make(scenario=2, physics=False, randomize=True, max_steps=200) as env:
        obs, info = env.reset(seed=0)
        while info["action_count"] < 5:
            obs, *_, info = env.step(
                env.action_for(dice.choice(obs["poses"]), dice.uniform((150, -99, 0), (270, 99, 90)))
            )
        while not info["is_success"]:
            obs, _, _, truncated, info = env.step(policy(obs, info))
            assert not truncated
            assert info["fault"] != "illegal_action"


@pytest.mark.parametrize(
    ("pick", "place", "why"),
    [
        ((240, 0), (260, 0), "no object is at"),
        ((200, 30), (200, -5), "'b' is in the way"),
        ((200, 30), (200, -30), "'b' is in the way"),
        ((200, 30), (255, 50), "an obstacle"),
        ((200, 30), (275, 0), "inside the workspace"),
    ],
)
def test_an_illegal_action_changes_nothing(pick, place, why):
    with make(scene=swap(obstacles=[Obstacle(Box((10, 10)), (260, 55))]), physics=False) as env:
        before, _ = env.reset()
        obs, reward, terminated, _, info = env.step(env.action_for(pick, place))
    assert (info["fault"], terminated, reward < -1) == ("illegal_action", False, True)
    assert why in info["fault_reason"]
    assert (obs["poses"] == before["poses"]).all()


@pytest.mark.parametrize(("snap", "done"), [(Tolerance(1, 2), False), (Tolerance(5, 10), True)])
def test_any_point_of_the_top_picks_and_a_place_near_the_goal_snaps(snap, done):
    with make(scene=table(((200, 30, 90), (240, -30, 20)), shape=Box((40, 20))), physics=False, snap=snap) as env:
        env.reset()
        obs, *_, info = env.step(env.action_for((205, 48), (243, -30, 25)))
    assert (info["is_success"], info["fault"]) == (done, "")
    assert obs["poses"][0] == pytest.approx((240, -30, 20) if done else (243, -30, 25))


@pytest.mark.parametrize("action", [3, [0] * 4, [np.nan] * 5, "up"], ids=str)
def test_what_is_no_action_is_refused(action):
    with make(physics=False) as env:
        env.reset()
        with pytest.raises(InputError, match="five finite numbers"):
            env.step(action)
