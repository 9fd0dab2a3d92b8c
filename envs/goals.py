"""The goal-conditioned environments, for hindsight experience replay (HER)."""

from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike, NDArray

from toro_sim.arm.cup import PLACEMENT
from toro_sim.envs.base import TabletopEnv
from toro_sim.envs.continuous import ToroTabletopContinuousEnv
from toro_sim.envs.observations import Observation
from toro_sim.envs.tabletop import ToroTabletopEnv
from toro_sim.model.errors import InputError
from toro_sim.model.shapes import Floats


class _GoalConditioned(TabletopEnv):
    """**Observation.** Flat arrays in mm and degrees: `achieved_goal` is the poses, `desired_goal` the goals, and
    `observation` the poses and the tool. The other environments' observation is `info["state"]`.

    **Reward.** `compute_reward`: minus the share of goals that are open, within 1 mm and 2°.
    """

    def __init__(self, scenario: int | None = None, **settings: Any) -> None:
        if settings.get("pixels"):
            raise InputError("goal-conditioned observations have no pixels")
        super().__init__(scenario, **settings)
        scene, plain = self.dealer.sample, self._observer.space
        poses = spaces.flatten_space(plain["poses"])
        state = spaces.flatten_space(spaces.Tuple([plain["poses"], plain["tool"]]))
        self.observation_space = spaces.Dict({"observation": state, "achieved_goal": poses, "desired_goal": poses})
        self._tolerance = PLACEMENT.at_least(scene.tolerance)
        takers = scene.peers
        self._takers, self._firsts = np.concatenate(takers), np.cumsum([0, *map(len, takers)])[:-1]
        self._owners = np.repeat(np.arange(len(takers)), [*map(len, takers)])
        self._periods = np.array([item.shape.period or 1e-6 for item in scene.objects])[self._owners]

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        return _conditioned(*super().reset(seed=seed, options=options))

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        state, _, terminated, truncated, info = super().step(action)
        obs, info = _conditioned(state, info)
        return obs, float(self.compute_reward(obs["achieved_goal"], obs["desired_goal"])), terminated, truncated, info

    def compute_reward(self, achieved_goal: ArrayLike, desired_goal: ArrayLike, info: object = None) -> Floats:
        """For one pair, or for any batch of them. Groups and the shapes' symmetries count."""
        poses, goals = (np.reshape(rows, (*np.shape(rows)[:-1], -1, 3)) for rows in (achieved_goal, desired_goal))
        x, y, turn = np.moveaxis(poses[..., self._takers, :].astype(float) - goals[..., self._owners, :], -1, 0)
        turn = np.abs((turn + self._periods / 2) % self._periods - self._periods / 2)
        there = (np.hypot(x, y) <= self._tolerance.position) & (turn <= self._tolerance.yaw)
        reward: Floats = np.logical_or.reduceat(there, self._firsts, axis=-1).mean(axis=-1) - 1
        return reward

    def compute_terminated(
        self, achieved_goal: ArrayLike, desired_goal: ArrayLike, info: object = None
    ) -> NDArray[np.bool_]:
        """Whether the goal is reached. A fault ends an episode too."""
        reached: NDArray[np.bool_] = self.compute_reward(achieved_goal, desired_goal) == 0
        return reached

    def compute_truncated(
        self, achieved_goal: ArrayLike, desired_goal: ArrayLike, info: object = None
    ) -> NDArray[np.bool_]:
        """No goal truncates an episode."""
        return np.zeros(np.shape(achieved_goal)[:-1], dtype=bool)


def _conditioned(state: Observation, info: dict[str, Any]) -> tuple[Observation, dict[str, Any]]:
    poses = state["poses"]
    obs = {
        "observation": np.append(poses, state["tool"]),
        "achieved_goal": poses.flatten(),
        "desired_goal": state["goals"].flatten(),
    }
    return obs, {**info, "state": state}


class ToroTabletopGoalEnv(_GoalConditioned, ToroTabletopEnv):
    """`ToroTabletop-v0` with a goal-conditioned observation and reward."""


class ToroTabletopContinuousGoalEnv(_GoalConditioned, ToroTabletopContinuousEnv):
    """`ToroTabletopContinuous-v0` with a goal-conditioned observation and reward."""
