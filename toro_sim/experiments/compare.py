"""Plays planners on the same seeded scenes, through the Gymnasium environment."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import gymnasium

from toro_sim.arm.reach import why_unplayable
from toro_sim.envs.policy import PlannerPolicy
from toro_sim.envs.sources import SceneSource, episode_slots, scene_source
from toro_sim.experiments.results import Comparison, Episode
from toro_sim.model.cost import Cost
from toro_sim.model.errors import InputError, InvalidPlanError, NoPlanError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.scene import Scene
from toro_sim.planners.options import DEFAULT_TIME_LIMIT, Options
from toro_sim.planners.registry import find_planner
from toro_sim.scenarios import DEFAULT_SCENARIO

DEFAULT_PLANNERS = ("optimal", "greedy", "random")
DEFAULT_EPISODES = 3


def compare(
    scenes: Sequence[Scene | FilePath] = (),
    *,
    scenario: int | None = None,
    objects: int | None = None,
    shape: str | None = None,
    density: float | None = None,
    overlap: bool | None = None,
    planners: Sequence[str] = DEFAULT_PLANNERS,
    episodes: int | None = None,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    physics: bool = True,
    cost: Cost | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Play each planner on given scenes, a scenario (by default 3) or random scenes.

    Episode k uses `seed` + k for the scene and the planner. `episodes` counts for each given scene, where it
    defaults to 1; otherwise to 3. A scene that the arm cannot handle is played without physics, and noted. A
    planner without a plan fails its episode. `on_progress` gets the episodes done and their total.
    """
    planners = list(dict.fromkeys(planners))
    if not planners:
        raise InputError("name at least one planner")
    for planner in planners:
        find_planner(planner)
    Options(time_limit, seed)
    if episodes is None:
        episodes = 1 if scenes else DEFAULT_EPISODES
    if episodes < 1:
        raise InputError(f"episodes must be 1 or more, not {episodes}")

    sources: list[tuple[str, SceneSource]] = []
    for number, given in enumerate(scenes or [None], start=1):
        source = scene_source(scenario, given, objects, shape, density, overlap)
        if given is None:
            name = f"{objects} random objects" if objects else f"scenario {scenario or DEFAULT_SCENARIO}"
        else:
            name = f"scene {number}" if isinstance(given, Scene) else str(given)
            if not source(seed).objects:
                raise InputError(f"{name}: the scene has no objects, so there is nothing to compare")
        sources.append((name, source))

    report = on_progress or (lambda done, total: None)
    total = len(sources) * episodes * len(planners)
    played: list[Episode] = []
    notes: dict[str, str] = {}
    report(0, total)
    for name, source in sources:
        for episode_seed in range(seed, seed + episodes):
            scene = source(episode_seed)
            scene = replace(scene, buffers=episode_slots(scene))
            obstacle = why_unplayable(scene) if physics else None
            if obstacle:
                notes.setdefault(name, f"{name}: played without physics, because {obstacle}")
            with_physics = physics and not obstacle
            with gymnasium.make("ToroTabletop-v0", scene=scene, physics=with_physics, cost=cost) as env:
                for planner in planners:
                    policy = PlannerPolicy(planner, time_limit, episode_seed)
                    failure, info, seconds = _play(env, policy, episode_seed)
                    proven = policy.plans_made == 1 and policy.plan is not None and policy.plan.status == "optimal"
                    played.append(
                        Episode(
                            planner=planner,
                            scene=name,
                            seed=episode_seed,
                            physics=with_physics,
                            failure=failure,
                            actions=info["action_count"],
                            distance=info["distance"],
                            cost=(cost or Cost()).of(info["action_count"], info["distance"]),
                            execution_seconds=info["execution_seconds"],
                            planning_seconds=seconds,
                            proven_optimal=proven and not failure,
                        )
                    )
                    report(len(played), total)
    return Comparison(tuple(played), tuple(notes.values()))


def _play(env: gymnasium.Env[Any, Any], policy: PlannerPolicy, seed: int) -> tuple[str, dict[str, Any], float]:
    """Why the episode failed, if it did; its last info; and the seconds spent planning."""
    obs, info = env.reset(seed=seed)
    while True:
        began = time.perf_counter()
        try:
            action = policy(obs, info)
        except (NoPlanError, InvalidPlanError) as error:
            return str(error), info, policy.planning_seconds + time.perf_counter() - began
        obs, _, terminated, truncated, info = env.step(action)
        if terminated or truncated:
            failure = info["fault_reason"] if terminated else "not finished within the step limit"
            return failure, info, policy.planning_seconds
