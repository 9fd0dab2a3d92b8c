"""Plays planners on the same seeded scenes, through the Gymnasium environment."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import product
from os import PathLike
from typing import Any

import gymnasium

from toro_sim.arm.reach import why_unplayable
from toro_sim.envs.policy import PlannerPolicy
from toro_sim.envs.sources import SceneSource, scene_source
from toro_sim.experiments.results import Comparison, Episode
from toro_sim.model.buffers import Buffers, with_buffer_choice
from toro_sim.model.cost import Cost
from toro_sim.model.errors import InputError, InvalidPlanError, NoPlanError, ReachError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.randomization import Randomization
from toro_sim.model.scene import Scene
from toro_sim.planners.options import DEFAULT_SOLVER, DEFAULT_TIME_LIMIT, Objective, Options
from toro_sim.planners.registry import find_planner
from toro_sim.scenarios import DEFAULT_SCENARIO
from toro_sim.world.slots import playable_slots

DEFAULT_PLANNERS = ("optimal", "greedy", "random")
DEFAULT_EPISODES = 3


def compare(
    scenes: Scene | FilePath | Sequence[Scene | FilePath] = (),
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
    solver: str = DEFAULT_SOLVER,
    perception: bool = False,
    randomize: Randomization | bool = False,
    buffers: Buffers | None = None,
    objective: Objective = "distance",
) -> Comparison:
    """Play each planner on given scenes, a scenario (by default 3) or random scenes.

    Episode k uses `seed` + k for the scene and the planner. `episodes` counts for each given scene, where it
    defaults to 1; otherwise to 3. A scene that the arm cannot handle is played without physics, and noted. A
    planner without a plan fails its episode. `on_progress` gets the episodes done and their total.

    `perception` and `randomize` are the environment's. All planners meet the same light, camera and run of slips.
    `buffers` and `objective` are those of `plan`; buffers on the table are played in the continuous environment.
    """
    if isinstance(scenes, Scene | str | PathLike):
        scenes = [scenes]
    planners = list(dict.fromkeys(planners))
    if not planners:
        raise InputError("name at least one planner")
    for planner in planners:
        find_planner(planner)
    Options(time_limit, seed, solver, objective)
    if perception and not physics:
        raise InputError("perception needs physics, since the camera looks at the simulated table")
    if episodes is None:
        episodes = 1 if scenes else DEFAULT_EPISODES
    if episodes < 1:
        raise InputError(f"episodes must be 1 or more, not {episodes}")

    sources: list[tuple[str, SceneSource]] = []
    generated = f"{objects} random objects" if objects else f"scenario {scenario or DEFAULT_SCENARIO}"
    for number, given in enumerate(scenes or [None], start=1):
        name = f"scene {number}" if isinstance(given, Scene) else str(given or generated)
        # The first scene is made here to check the settings, and a dense one takes seconds: keep it for its episode.
        source: SceneSource = lru_cache(maxsize=1)(scene_source(scenario, given, objects, shape, density, overlap))
        if not source(seed).objects:
            raise InputError(f"{name}: the scene has no objects, so there is nothing to compare")
        sources.append((name, source))

    report = on_progress or (lambda done, total: None)
    total = len(sources) * episodes * len(planners)
    cost = cost or Cost()
    played: list[Episode] = []
    notes: dict[str, str] = {}
    report(0, total)
    for (name, source), episode_seed in product(sources, range(seed, seed + episodes)):
        scene = with_buffer_choice(source(episode_seed), buffers)
        scene = scene.with_slots(playable_slots(scene, in_view=perception))
        hindrance = why_unplayable(scene) if physics else None
        if hindrance and perception:
            raise ReachError(f"{name}: perception needs physics, but {hindrance}")
        if hindrance:
            notes.setdefault(name, f"{name}: played without physics, because {hindrance}")
        with_physics = physics and not hindrance
        with gymnasium.make(
            "ToroTabletopContinuous-v0" if scene.uses_table else "ToroTabletop-v0",
            scene=scene,
            physics=with_physics,
            cost=cost,
            perception=perception,
            randomize=randomize,
        ) as env:
            for planner in planners:
                policy = PlannerPolicy(planner, time_limit, episode_seed, solver=solver, objective=objective)
                failure, info = _play(env, policy, episode_seed)
                proven = not failure and policy.plans_made == 1 and policy.plan and policy.plan.status == "optimal"
                played.append(
                    Episode(
                        planner=planner,
                        scene=name,
                        seed=episode_seed,
                        physics=with_physics,
                        failure=failure,
                        actions=info["action_count"],
                        distance=info["distance"],
                        cost=cost.of(info["action_count"], info["distance"]),
                        execution_seconds=info["execution_seconds"],
                        planning_seconds=policy.planning_seconds,
                        proven_optimal=bool(proven),
                    )
                )
                report(len(played), total)
    return Comparison(tuple(played), tuple(notes.values()))


def _play(env: gymnasium.Env[Any, Any], policy: PlannerPolicy, seed: int) -> tuple[str, dict[str, Any]]:
    """Why the episode failed, if it did, and its last info."""
    obs, info = env.reset(seed=seed)
    while True:
        try:
            action = policy(obs, info)
        except (NoPlanError, InvalidPlanError) as error:
            return str(error), info
        obs, _, terminated, truncated, info = env.step(action)
        if terminated or truncated:
            return info["fault_reason"] if terminated else "not finished within the step limit", info
