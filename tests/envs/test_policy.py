import copy
import pickle
from dataclasses import replace

import gymnasium as gym
import pytest

import toro_sim
from toro_sim import NoPlanError, PlannerPolicy
from toro_sim.arm import motion
from toro_sim.arm.commands import MoveTo, Pump

from support import SLOTS, play, small_disc_scene, swap, table


@pytest.mark.parametrize("planner", ["optimal", "greedy", "random"])
def test_one_policy_serves_many_episodes_from_copies_of_what_the_environment_returns(planner):
    policy = PlannerPolicy(planner)
    with gym.make("ToroTabletop-v0", scenario=2, physics=False) as env:
        for seed in (0, 1, 1):
            _, _, info = play(env, lambda *seen: policy(*pickle.loads(pickle.dumps(seen))), seed)
            assert info["is_success"]
            assert info["distance"] == pytest.approx(toro_sim.plan(info["scene"], planner).distance)
    assert policy.plans_made == 3


@pytest.mark.parametrize("seed", range(25))
def test_it_replans_after_others_act(seed):
    scene = replace(small_disc_scene(seed, groups=seed % 2), buffers=SLOTS)
    policy = PlannerPolicy()
    with gym.make("ToroTabletop-v0", scene=scene, physics=False, max_steps=50) as env:
        env.action_space.seed(seed)

        def meddled(obs, info):
            action = policy(obs, info)
            return env.action_space.sample(info["action_mask"]) if info["action_count"] in (1, 2) else action

        assert play(env, meddled)[2]["is_success"]


def with_one_slip(monkeypatch, slip):
    """Have the arm's first pick-and-place go wrong in physics, as `slip` rewrites its commands."""
    original, slips = motion.Motions.pick_and_place, [slip]

    def once(self, tool, action):
        commands = original(self, tool, action)
        return slips.pop()(commands) if slips else commands

    monkeypatch.setattr(motion.Motions, "pick_and_place", once)


def test_it_retries_a_missed_grasp(monkeypatch):
    with_one_slip(monkeypatch, lambda commands: [c for c in commands if c != Pump(True)])
    policy = PlannerPolicy()
    with gym.make("ToroTabletop-v0", scene=swap()) as env:
        obs, info = env.reset()
        obs, _, terminated, _, info = env.step(policy(obs, info))
        assert (info["fault"], terminated) == ("missed_grasp", False)
        while not terminated:
            obs, _, terminated, _, info = env.step(policy(obs, info))
    assert (info["is_success"], info["action_count"], policy.plans_made) == (True, 4, 2)


@pytest.mark.parametrize(("scene", "actions"), [(table(((200, 0), (250, 0))), 2), (swap(buffers=SLOTS[:1]), 3)])
def test_it_picks_a_misplaced_object_up_where_it_lies(monkeypatch, scene, actions):
    def off_target(commands):
        return commands[:6] + [replace(c, y=c.y + 8) if isinstance(c, MoveTo) else c for c in commands[6:]]

    with_one_slip(monkeypatch, off_target)
    policy = PlannerPolicy()
    with gym.make("ToroTabletop-v0", scene=scene) as env:
        _, _, info = play(env, policy)
    assert (info["is_success"], info["action_count"], policy.plans_made) == (True, actions, 2)


def test_no_plan_is_an_error():
    with gym.make("ToroTabletop-v0", scene=swap(buffers=[]), physics=False) as env, pytest.raises(NoPlanError):
        PlannerPolicy()(*copy.deepcopy(env.reset()))
