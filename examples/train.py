"""Trains MaskablePPO on scenario 3, and compares it with the planners. It needs `pip install ".[rl]"`.

Usage: python examples/train.py [MINUTES]
"""

import sys
import time

import gymnasium as gym
import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor

import toro_sim


class Features(BaseFeaturesExtractor):
    """Networks learn badly from raw millimetres. These are on a scale of about 1, and say who blocks whom."""

    def __init__(self, space):
        objects = space["poses"].shape[0]
        super().__init__(space, objects * (objects + 5) + 2)

    def forward(self, obs):
        poses, goals, tool = obs["poses"][..., :2] / 100, obs["goals"][..., :2] / 100, obs["tool"][:, None] / 100
        blocks = torch.cdist(goals, poses) < 0.2
        parts = [blocks, obs["at_goal"], blocks.any(2), poses - goals, (poses - tool).norm(dim=2), tool - goals[:, :1]]
        return torch.cat([part.flatten(1).float() for part in parts], dim=1)


class Shaped(gym.Wrapper):
    """Random play almost never finishes, so each filled goal pays at once, and running out of steps costs nothing."""

    def reset(self, **settings):
        obs, info = self.env.reset(**settings)
        self.filled = obs["at_goal"].sum()
        return obs, info

    def step(self, action):
        obs, reward, terminated, truncated, info = self.env.step(action)
        before, self.filled = self.filled, obs["at_goal"].sum()
        return obs, max(reward, -2) + 1.2 * (self.filled - before), terminated, truncated, info


def train(minutes):
    envs = make_vec_env(
        lambda: Shaped(gym.make("ToroTabletop-v0", scenario=3, physics=False)), n_envs=64, seed=1_000_000
    )
    model = MaskablePPO(
        "MultiInputPolicy",
        envs,
        n_steps=32,
        batch_size=512,
        n_epochs=4,
        learning_rate=7e-4,
        gamma=0.97,
        gae_lambda=0.85,
        ent_coef=0.003,
        policy_kwargs={"features_extractor_class": Features, "net_arch": [256, 256]},
        seed=1_000_000,
    )
    end = time.monotonic() + 60 * minutes
    return model.learn(10**9, callback=lambda *_: time.monotonic() < end)


if __name__ == "__main__":
    model = train(float(sys.argv[1]) if sys.argv[1:] else 5)
    model.save("policy.zip")
    print(f"trained for {model.num_timesteps:,} steps")
    comparison = toro_sim.compare(
        planners=["optimal", "__main__:model", "greedy", "random"], episodes=100, physics=False
    )
    for result in comparison.results:
        print(
            f"{result.planner:>15}: {result.success_rate:4.0%} solved, {result.mean_actions or np.nan:.2f} actions, "
            f"{result.mean_distance or np.nan:.0f} mm, regret {result.mean_regret or 0:.2f}"
        )
