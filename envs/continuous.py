"""`ToroTabletopContinuous-v0`."""

from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np

from toro_sim.arm.cup import PLACEMENT
from toro_sim.envs.base import TabletopEnv
from toro_sim.envs.free_rules import FreeRules
from toro_sim.envs.rules import Rules
from toro_sim.envs.scaling import Scaling
from toro_sim.model.buffers import with_buffer_choice
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Floats, Tolerance, as_pose


class ToroTabletopContinuousEnv(TabletopEnv):
    """`ToroTabletop-v0`, but an object may be put anywhere in the workspace. It has no action mask.

    **Action.** `Box` of five numbers from -1 to 1: a point on the object to pick, and the pose to place it at. x and y
    span the workspace and the slots, and the yaw a whole turn; `action_for` makes one from mm and degrees.

    The cup takes the object at its usual spot, wherever on it the point is. A place within `snap` of one of its free
    goals, or of a free slot, stands for that. An action is illegal, and changes nothing, if no object is at the
    point, or if the place is within the clearance of anything or not wholly inside the workspace.

    A scene that leaves its slots out gets none, unless `slots` asks for some.
    """

    def __init__(self, scenario: int | None = None, *, snap: Tolerance = PLACEMENT, **settings: Any) -> None:
        self._snap = snap
        super().__init__(scenario, **settings)

    def action_for(self, pick: Sequence[float], place: Sequence[float]) -> Floats:
        """The action that takes the object at the point or pose `pick` to the pose `place`, in mm and degrees."""
        point, pose = as_pose("pick", tuple(pick)).xy, as_pose("place", tuple(place))
        return Scaling(self._episode.rules.scene).encode(point, pose)

    def _slot_count(self, scene: Scene, wanted: int | None) -> int | None:
        return 0 if wanted is None and scene.buffers is None else wanted

    def _actions(self, scene: Scene) -> gymnasium.Space[Any]:
        # Doubles, since a place in a tight gap must not be rounded.
        return gymnasium.spaces.Box(-1, 1, (5,), dtype=np.float64)

    def _allowing(self, scene: Scene) -> Scene:
        return with_buffer_choice(scene, "both")

    def _rules(self, scene: Scene) -> Rules:
        return FreeRules(scene, self._snap)
