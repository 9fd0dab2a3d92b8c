"""What the environment shows of the table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Point, Pose
from toro_sim.world.camera import OBSTACLE, Camera, Picture

Observation = dict[str, NDArray[Any]]


class Observer:
    """Builds observations, and the space that holds them, for scenes like `scene`."""

    def __init__(self, scene: Scene, camera: Camera | None, *, perception: bool = False) -> None:
        count = len(scene.objects)
        margin = 2 * scene.extent
        left, bottom, right, top = scene.bounds
        self._low = np.array([left - margin, bottom - margin, -180], dtype=np.float32)
        self._high = np.array([right + margin, top + margin, 180], dtype=np.float32)

        def rows(number: int, width: int) -> spaces.Box:
            return spaces.Box(np.tile(self._low[:width], (number, 1)), np.tile(self._high[:width], (number, 1)))

        parts: dict[str, spaces.Space[Any]] = {
            "poses": rows(count, 3),
            "goals": rows(count, 3),
            "at_goal": spaces.MultiBinary(count),
            "tool": spaces.Box(self._low[:2], self._high[:2]),
        }
        if scene.slots:
            parts["slots"] = rows(len(scene.slots), 2)
        if perception:
            parts["seen"] = spaces.MultiBinary(count)
        if camera:
            self._far = np.float32(camera.far + 1)
            width, height = camera.size
            parts["rgb"] = spaces.Box(0, 255, (height, width, 3), np.uint8)
            parts["depth"] = spaces.Box(0, self._far, (height, width), np.float32)
            parts["segmentation"] = spaces.Box(OBSTACLE, count - 1, (height, width), np.int32)
        self.space = spaces.Dict(parts)
        self._limits = (*self._low[:2].tolist(), *self._high[:2].tolist())
        self._arrays: Observation = {key: np.zeros((count, 3), dtype=np.float32) for key in ("poses", "goals")}
        self._shown: dict[str, list[Pose | None]] = {key: [None] * count for key in self._arrays}
        if scene.slots:
            self._arrays["slots"] = np.array([slot.xy for slot in scene.slots], dtype=np.float32)

    def begin(self, scene: Scene) -> None:
        self._show("goals", [item.goal for item in scene.objects])

    def observe(
        self, poses: Sequence[Pose], at_goal: NDArray[np.int8], tool: Point, picture: Picture | None
    ) -> Observation:
        self._show("poses", poses)
        obs = {key: value.copy() for key, value in self._arrays.items()}
        obs["at_goal"], obs["tool"] = at_goal.copy(), np.array(tool, dtype=np.float32)
        return obs | self._images(picture) if picture else obs

    def _images(self, picture: Picture) -> Observation:
        # A camera that is mounted at random may stand higher than the one that the space was made for.
        depth = np.minimum(picture.depth, self._far)
        return {"rgb": picture.rgb.copy(), "depth": depth, "segmentation": picture.segmentation.copy()}

    def _show(self, key: str, poses: Sequence[Pose]) -> None:
        """Most steps change one row or none, so only those are written."""
        shown, (left, bottom, right, top) = self._shown[key], self._limits
        for i, pose in enumerate(poses) if poses != shown else ():
            if pose is not shown[i]:
                shown[i] = x, y, yaw = pose
                if not (left <= x <= right and bottom <= y <= top):  # a collision has flung it away
                    x, y = min(max(x, left), right), min(max(y, bottom), top)
                self._arrays[key][i] = x, y, (yaw + 180) % 360 - 180
