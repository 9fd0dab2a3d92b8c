"""One contender on one scene, through the Gymnasium environment."""

import math
import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import gymnasium
import numpy as np

from toro_sim.arm.reach import why_unplayable
from toro_sim.envs.base import TabletopEnv
from toro_sim.envs.policy import PlannerPolicy
from toro_sim.envs.sources import SceneSource
from toro_sim.experiments.contenders import Contender
from toro_sim.experiments.results import Episode
from toro_sim.model.buffers import Buffers, with_buffer_choice
from toro_sim.model.cost import Cost
from toro_sim.model.errors import InputError, InvalidPlanError, NoPlanError, ReachError
from toro_sim.model.files.documents import Document
from toro_sim.model.files.plan_file import plan_to_dict
from toro_sim.model.randomization import Randomization
from toro_sim.model.scene import Scene
from toro_sim.planners.deadline import clock
from toro_sim.planners.options import Options
from toro_sim.world.slots import playable_slots

_LONGEST_MESSAGE = 500


@dataclass(frozen=True)
class Conditions:
    """What all trials of a comparison share."""

    options: Options
    physics: bool
    cost: Cost
    perception: bool
    randomize: Randomization
    buffers: Buffers | None

    @property
    def allowance(self) -> float:
        """The seconds that one call of a planner or policy may take."""
        return 1.5 * self.options.time_limit + 5


@dataclass(frozen=True)
class Trial:
    """A `reference` only finds the optimum, without physics or slips. One that is `filmed` keeps a plan."""

    contender: Contender
    scene: str
    source: SceneSource
    seed: int
    conditions: Conditions
    reference: bool = False
    filmed: bool = False


class Played(NamedTuple):
    episode: Episode
    note: str = ""
    plan: Document | None = None


def failed(trial: Trial, why: str) -> Played:
    """For a trial that had to be broken off."""
    _, hindrance = staged(trial.source, trial.seed, trial.conditions)
    physics = trial.conditions.physics and not hindrance and not trial.reference
    return Played(Episode(trial.contender.name, trial.scene, trial.seed, physics, why, 0, 0.0, 0.0, 0.0, 0.0, False))


def overran(trial: Trial) -> Played:
    return failed(trial, f"it overran: one call took over {trial.conditions.allowance:g} s")


@lru_cache(maxsize=4)
def staged(source: SceneSource, seed: int, conditions: Conditions) -> tuple[Scene, str | None]:
    """The scene with its slots, and why it cannot be played in physics, if so. A dense one takes seconds to make."""
    scene = with_buffer_choice(source(seed), conditions.buffers)
    scene = scene.with_slots(playable_slots(scene, in_view=conditions.perception))
    return scene, why_unplayable(scene) if conditions.physics else None


def play(trial: Trial, on_call: Callable[[float], None] = lambda _: None) -> Played:
    """`on_call` is told by when, on the planners' clock, the contender must answer."""
    conditions, ideal = trial.conditions, trial.reference
    scene, hindrance = staged(trial.source, trial.seed, conditions)
    if hindrance and conditions.perception:
        raise ReachError(f"{trial.scene}: perception needs physics, but {hindrance}")
    physics = conditions.physics and not hindrance and not ideal
    conditioned: dict[str, Any] = (
        {} if ideal else {"perception": conditions.perception, "randomize": conditions.randomize}
    )
    name = "ToroTabletopContinuous-v0" if scene.uses_table else "ToroTabletop-v0"
    env = gymnasium.make(name, scene=scene, physics=physics, cost=conditions.cost, **conditioned)
    assert isinstance(env, TabletopEnv)
    player = _Player(trial, on_call)
    with env, _seeded(trial.seed):
        try:
            failure, info = player.play(env)
        except _OverrunError:
            return overran(trial)
    actions, distance = info["action_count"], info["distance"]
    figures = (actions, distance, conditions.cost.of(actions, distance), info["execution_seconds"], player.seconds)
    episode = Episode(
        trial.contender.name, trial.scene, trial.seed, physics, failure, *figures, not failure and player.proven
    )
    note = f"{trial.scene}: played without physics, because {hindrance}" if hindrance else ""
    return Played(episode, note, plan_to_dict(env.episode_plan()) if trial.filmed else None)


class _OverrunError(Exception):
    pass


class _Player:
    def __init__(self, trial: Trial, on_call: Callable[[float], None]) -> None:
        self._trial, self._on_call = trial, on_call
        self.seconds, self.proven = 0.0, False

    def play(self, env: TabletopEnv) -> tuple[str, dict[str, Any]]:
        """Why the episode failed, if it did, and its last info."""
        trial, contender = self._trial, self._trial.contender
        obs, info = env.reset(seed=trial.seed)
        try:
            policy = self._timed(contender.policy, replace(trial.conditions.options, seed=trial.seed))
            self.seconds, terminated, truncated = 0.0, False, False
            while not (terminated or truncated):
                obs, _, terminated, truncated, info = env.step(self._timed(policy, obs, info))
        except (NoPlanError, InvalidPlanError) as error:
            return str(error), info
        except (Exception, SystemExit) as error:
            if isinstance(error, _OverrunError) or (contender.is_ours and isinstance(error, InputError)):
                raise
            return f"it crashed: {type(error).__name__}: {error}"[:_LONGEST_MESSAGE], info
        if isinstance(policy, PlannerPolicy) and policy.plan:
            self.proven = policy.plans_made == 1 and policy.plan.status == "optimal"
        return info["fault_reason"] if terminated else "not finished within the step limit", info

    def _timed(self, function: Callable[..., Any], *arguments: object) -> Any:
        began, allowance = clock.now(), self._trial.conditions.allowance
        self._on_call(began + allowance)
        try:
            return function(*arguments)
        finally:
            self._on_call(math.inf)
            self.seconds += (seconds := clock.now() - began)
            if seconds > allowance:
                raise _OverrunError


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """A user's policy that draws from the global generators must not depend on what its process played before."""
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002
