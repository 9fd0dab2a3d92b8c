"""A sequence of pick-and-place actions, as a frozen value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

from toro_sim.model.cost import Cost
from toro_sim.model.errors import InputError
from toro_sim.model.scene import Scene, with_poses
from toro_sim.model.shapes import Pose, as_pose

DISTANCE_SLACK = 1e-6
"""A distance within this many mm of its bound meets it; sums in another order round differently."""


def meets(distance: float, bound: float) -> bool:
    return math.isclose(distance, bound, rel_tol=1e-12, abs_tol=DISTANCE_SLACK)


@dataclass(frozen=True)
class Action:
    """Lift `object` at `pick`, carry it above all others and put it down at `place`."""

    object: str
    pick: Pose
    place: Pose
    to: Literal["goal", "buffer"] = "goal"

    def __post_init__(self) -> None:
        if self.to not in ("goal", "buffer"):
            raise InputError(f"an action goes to 'goal' or 'buffer', not {self.to!r}")
        object.__setattr__(self, "pick", as_pose("pick", self.pick))
        object.__setattr__(self, "place", as_pose("place", self.place))


@dataclass(frozen=True)
class Bounds:
    """Proven lower bounds. That on distance holds among the plans with `action_count` actions."""

    action_count: int
    distance: float


@dataclass(frozen=True)
class Plan:
    scene: Scene
    actions: tuple[Action, ...]
    bounds: Bounds | None = None
    planner: str = ""
    seconds: float = 0.0
    predicted_seconds: float | None = None
    """The arm's time, where that was the objective."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "actions", tuple(self.actions))

    @property
    def action_count(self) -> int:
        return len(self.actions)

    @cached_property
    def distance(self) -> float:
        """The tool's path in the plane, in mm: from rest through every pick and place, and back to rest."""
        stops = [pose.xy for action in self.actions for pose in (action.pick, action.place)]
        path = [self.scene.rest.start, *stops, self.scene.rest.end]
        return math.fsum(math.dist(a, b) for a, b in pairwise(path))

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` only when the plan meets both of its bounds."""
        proven = (
            self.bounds is not None
            and self.action_count == self.bounds.action_count
            and meets(self.distance, self.bounds.distance)
        )
        return "optimal" if proven else "feasible"

    def cost(self, constants: Cost | None = None) -> float:
        return (constants or Cost()).of(self.action_count, self.distance)


def poses_after(plan: Plan, done: int) -> list[Pose]:
    """Where each object stands after the first `done` actions."""
    poses = [item.start for item in plan.scene.objects]
    for action in plan.actions[:done]:
        poses[plan.scene.index[action.object]] = action.place
    return poses


def remainder(plan: Plan, done: int, poses: Sequence[Pose]) -> Plan:
    """The actions after the first `done`, for objects that now stand at `poses`. Each picks where its object is."""
    standing = dict(zip(plan.scene.index, poses, strict=True))
    actions = []
    for action in plan.actions[done:]:
        actions.append(replace(action, pick=standing[action.object]))
        standing[action.object] = action.place
    return Plan(with_poses(plan.scene, "start", dict(enumerate(poses))), tuple(actions))
