"""Any planner as a policy."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from toro_sim.arm.cup import PLACEMENT
from toro_sim.arm.motion import PUMP_SECONDS
from toro_sim.envs.actions import ActionTable
from toro_sim.envs.observations import Observation
from toro_sim.envs.scaling import Scaling
from toro_sim.model.buffers import with_buffer_choice
from toro_sim.model.footprints import Footprints
from toro_sim.model.plan import Action, Plan
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Pose
from toro_sim.planners.deadline import clock
from toro_sim.planners.options import DEFAULT_SOLVER, DEFAULT_TIME_LIMIT, Objective, Options
from toro_sim.planners.registry import Planner
from toro_sim.planning import Request


class PlannerPolicy:
    """`policy(obs, info)` gives the next action of a planner's plan, in any of the environments.

    It reads only what the environment returns: poses from the observation, shapes and slots from
    `info["scene"]`. It plans again whenever the table is not as its plan expects, which also covers a new
    episode, and raises `NoPlanError` when the planner has no plan.

    `plan` is the latest plan; `plans_made` and `planning_seconds` count over the policy's life.
    """

    def __init__(
        self,
        planner: str | Planner = "optimal",
        time_limit: float = DEFAULT_TIME_LIMIT,
        seed: int = 0,
        *,
        solver: str = DEFAULT_SOLVER,
        objective: Objective = "distance",
        grasp_seconds: float = PUMP_SECONDS,
        release_seconds: float = PUMP_SECONDS,
    ) -> None:
        self._request = Request(planner, Options(time_limit, seed, solver, objective), (grasp_seconds, release_seconds))
        self.plan: Plan | None = None
        self.plans_made = 0
        self.planning_seconds = 0.0
        self._scene: Scene | None = None
        self._expected: list[Pose] = []
        self._ahead: deque[Action] = deque()

    def __call__(self, obs: Observation, info: dict[str, Any]) -> Any:
        obs, discrete = info.get("state", obs), "action_mask" in info
        idle = 0 if discrete else np.zeros(5)
        if info.get("fault") == "unseen":
            return idle  # there is nothing to plan on, and any action ends the episode
        scene: Scene = info["scene"]
        seen = [Pose(*row) for row in obs["poses"].tolist()]
        if not self._on_track(scene, seen, info):
            self._replan(scene, seen, obs, fresh=info["action_count"] == 0, discrete=discrete)
        if not self._ahead:
            return idle  # there is nothing to do, and any action ends the episode
        action = self._ahead.popleft()
        index = scene.index[action.object]
        self._expected[index] = action.place
        return self._number(action) if discrete else self._scaling.encode(seen[index].xy, action.place)

    def _number(self, action: Action) -> int:
        scene = self._table.scene
        index = scene.index[action.object]
        slot = scene.slot_at(action.place) if action.to == "buffer" else None
        place = scene.goal_at(index, action.place) if slot is None else len(scene.objects) + slot
        assert place is not None  # the checker has seen to that
        return self._table.encode(index, place)

    def _on_track(self, scene: Scene, seen: list[Pose], info: dict[str, Any]) -> bool:
        if not self._ahead or (scene is not self._scene and scene != self._scene):
            return False
        poses = zip(scene.objects, seen, self._expected, strict=True)
        mask = info.get("action_mask")
        legal = info["fault"] != "illegal_action" if mask is None else bool(mask[self._number(self._ahead[0])])
        return legal and all(PLACEMENT.matches(item.shape, a, b) for item, a, b in poses)

    def _replan(self, scene: Scene, seen: list[Pose], obs: Observation, *, fresh: bool, discrete: bool) -> None:
        self._scene, self._table, self._scaling = scene, ActionTable(scene), Scaling(scene)
        self._ahead.clear()
        self._expected = [_nominal(scene, i, pose, bool(obs["at_goal"][i])) for i, pose in enumerate(seen)]
        x, y = obs["tool"].tolist()
        now = replace(
            scene,
            objects=tuple(replace(item, start=p) for item, p in zip(scene.objects, self._expected, strict=True)),
            buffers=_usable_slots(scene, self._expected),
            rest=scene.rest if fresh else replace(scene.rest, start=(x, y)),
        )
        began = clock.now()
        try:
            self.plan = self._request.plan(with_buffer_choice(now, "slots" if discrete else "both"), check=False)
        finally:
            self.planning_seconds += clock.now() - began
        self.plans_made += 1
        self._ahead.extend(self.plan.actions)


def _nominal(scene: Scene, index: int, seen: Pose, at_goal: bool) -> Pose:
    """The exact pose that an observed one stands for, so that a placement's small error changes no plan."""
    item = scene.objects[index]
    known = [item.start] if (scene.fills[index] is not None) == at_goal else []
    if at_goal and (goal := scene.goal_at(index, seen, PLACEMENT.at_least(scene.tolerance))) is not None:
        known.append(scene.objects[goal].goal)
    if (slot := scene.slot_at(seen, PLACEMENT)) is not None:
        known.append(scene.slots[slot])
    return min((p for p in known if PLACEMENT.matches(item.shape, seen, p)), key=seen.distance_to, default=seen)


def _usable_slots(scene: Scene, poses: list[Pose]) -> tuple[Pose, ...]:
    """All slots but those that a stray object is in the way of."""
    strays = Footprints(
        (item.shape, pose)
        for i, (item, pose) in enumerate(zip(scene.objects, poses, strict=True))
        if pose != item.start and scene.goal_at(i, pose) is None and scene.slot_at(pose) is None
    )
    blocked = {slot for _, slot in strays.conflicts(scene.slot_discs, scene.clearance)}
    return tuple(slot for k, slot in enumerate(scene.slots) if k not in blocked)
