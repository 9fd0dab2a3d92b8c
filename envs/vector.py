"""`gym.make_vec("ToroTabletop-v0", n, physics=False)`: many episodes in one process, stepped as arrays."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, SyncVectorEnv, VectorEnv
from gymnasium.vector.utils import batch_space

from toro_sim.envs.batch import FAULTS, Batch
from toro_sim.envs.dealer import KEYS
from toro_sim.envs.observations import Observation
from toro_sim.envs.tabletop import ToroTabletopEnv
from toro_sim.model.errors import InputError
from toro_sim.model.generators import random_generator
from toro_sim.planners.compiled import Bools, Ints

_NATIVE = {"scenario", "scene", "objects", "shape", "density", "overlap", "slots", "physics", "cost", "max_steps"}
_KEYS_AHEAD = 256
_MOST_SCENES = 64
_REASONS = np.array(["", "that object may not go there now", "no action is legal"], dtype=object)


def make_vector(num_envs: int = 1, **settings: Any) -> VectorEnv[Any, Any, Any]:
    """The native one where the settings allow it, and else Gymnasium's own."""
    if not settings.get("physics", True) and all(key in _NATIVE or not value for key, value in settings.items()):
        return ToroTabletopVectorEnv(num_envs, **{key: settings[key] for key in settings.keys() & _NATIVE})
    return SyncVectorEnv([partial(gymnasium.make, "ToroTabletop-v0", **settings)] * num_envs)


class ToroTabletopVectorEnv(VectorEnv[Any, Any, Any]):
    """It plays the very episodes that `SyncVectorEnv` would, and resets one on the step after it ends.

    `fault_reason` names no objects. Beyond 64 environments there is no `info["scene"]`, which takes longer to build
    than an episode takes to play.
    """

    metadata: dict[str, Any] = {"autoreset_mode": AutoresetMode.NEXT_STEP, "render_modes": []}  # noqa: RUF012

    def __init__(self, num_envs: int, **settings: Any) -> None:
        if num_envs < 1:
            raise InputError(f"num_envs must be 1 or more, not {num_envs}")
        single = ToroTabletopEnv(**settings)
        self.num_envs, self._dealer = num_envs, single.dealer
        self.single_observation_space, self.single_action_space = single.observation_space, single.action_space
        self.observation_space = batch_space(single.observation_space, num_envs)
        self.action_space = batch_space(single.action_space, num_envs)
        self._batch = Batch(self._dealer.sample, num_envs, single.cost, single.max_steps)
        self._slots = self._batch.state.spots[:, len(self._dealer.sample.objects) : -1, :2].copy()
        self._generators = [np.random.default_rng() for _ in range(num_envs)]
        self._keys, self._used = np.zeros((num_envs, _KEYS_AHEAD), dtype=np.int64), np.full(num_envs, _KEYS_AHEAD)
        self._scenes = np.full(num_envs, None)
        self._over: Bools | None = None

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Environment i gets `seed` + i. The option `reset_mask` picks which are reset."""
        size, options = self.num_envs, options or {}
        chosen = np.asarray(options.get("reset_mask", np.ones(size)), dtype=bool)
        if options.keys() - {"reset_mask"} or chosen.shape != (size,) or (self._over is None and not chosen.all()):
            raise InputError(f"the only option of reset() is reset_mask, of {size} booleans, and not the first time")
        seeds = seed if isinstance(seed, Sequence) else [None if seed is None else seed + i for i in range(size)]
        if len(seeds) != size:
            raise InputError(f"there are {len(seeds)} seeds for {size} environments")
        if isinstance(seed, int):
            super().reset(seed=seed)
        for row, one in enumerate(seeds):
            if chosen[row] and one is not None:
                self._generators[row], self._used[row] = random_generator(one), _KEYS_AHEAD
                self._load(np.array([row]), one)
        self._draw(np.flatnonzero(chosen & [one is None for one in seeds]))
        self._over = ~chosen & (False if self._over is None else self._over)
        return self._observe(), self._info()

    def step(self, actions: Any) -> tuple[Observation, Any, Any, Any, dict[str, Any]]:
        if self._over is None:
            raise gymnasium.error.ResetNeeded("call reset() first")
        numbers, size = np.asarray(actions), self._batch.state.legal.shape[1]
        whole = numbers.shape == (self.num_envs,) and numbers.dtype.kind in "iu"
        if not (whole and numbers.min() >= 0 and numbers.max() < size):
            raise InputError(f"actions must be {self.num_envs} whole numbers from 0 to {size - 1}")
        self._draw(np.flatnonzero(self._over))
        costs, terminated, truncated = self._batch.step(numbers.astype(np.int64), ~self._over)
        self._over = terminated | truncated
        return self._observe(), -costs, terminated, truncated, self._info()

    def action_masks(self) -> Bools:
        """A row for each environment."""
        masks = self._batch.state.legal.copy()
        masks[:, 0] |= self._batch.state.stuck
        return masks

    def call(self, name: str) -> tuple[Any, ...]:
        """As `SyncVectorEnv.call`, for "action_masks"."""
        if name != "action_masks":
            raise AttributeError(f'for {name!r} there must be single environments: use vectorization_mode="sync"')
        return tuple(self.action_masks())

    def _load(self, rows: Ints, seed: int) -> None:
        scene = self._dealer.seeded(seed)
        self._batch.load(rows, scene)
        self._scenes[rows] = scene

    def _draw(self, rows: Ints) -> None:
        if not len(rows):
            return
        if self._dealer.is_fixed:
            self._load(rows, 0)
            return
        for row in rows[self._used[rows] == _KEYS_AHEAD].tolist():
            self._keys[row], self._used[row] = self._generators[row].integers(KEYS, size=_KEYS_AHEAD), 0
        keys = self._keys[rows, self._used[rows]]
        self._used[rows] += 1
        deal = self._dealer.deal(keys)
        if deal:
            self._batch.load_deal(rows, deal)
            for k in np.flatnonzero(deal.done).tolist() if self.num_envs <= _MOST_SCENES else ():
                self._scenes[rows[k]] = self._dealer.scene(deal, k)
        for k in np.flatnonzero(~deal.done).tolist() if deal else range(len(rows)):
            self._load(rows[k : k + 1], int(keys[k]))

    def _observe(self) -> Observation:
        state, n = self._batch.state, self._batch.state.poses.shape[1]
        obs: Observation = {"poses": state.poses.copy(), "goals": state.spots[:, :n].copy()}
        if self._slots.size:
            obs["slots"] = self._slots.copy()
        return {
            **obs,
            "at_goal": state.at_goal.copy(),
            "tool": state.tool.view(float).reshape(-1, 2).astype(np.float32),
        }

    def _info(self) -> dict[str, Any]:
        batch = self._batch
        info = {
            "is_success": batch.state.success.copy(),
            "fault": FAULTS[batch.fault],
            "fault_reason": _REASONS[batch.fault],
            "action_mask": self.action_masks().view(np.int8),
            "action_count": batch.action_count.copy(),
            "distance": batch.distance.copy(),
            "execution_seconds": batch.seconds.copy(),
            **({"scene": self._scenes.copy()} if self.num_envs <= _MOST_SCENES else {}),
        }
        return info | {f"_{key}": np.ones(self.num_envs, dtype=bool) for key in info}
