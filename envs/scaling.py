"""The continuous action: a pick point and a place pose, scaled to -1 to 1 as learning algorithms want it."""

from typing import Any

import numpy as np

from toro_sim.model.errors import InputError
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import MAX_SIZE, Floats, Point, Pose


class Scaling:
    """x and y span the box around the workspace and the slots' centres, and the yaw spans a whole turn."""

    def __init__(self, scene: Scene) -> None:
        points = np.array([*np.reshape(scene.workspace.outline.bounds, (2, 2)), *(slot.xy for slot in scene.slots)])
        low, high = points.min(axis=0), points.max(axis=0)
        self._middle = np.append(np.tile((low + high) / 2, 2), 0.0)
        self._half = np.append(np.tile((high - low) / 2, 2), 180.0)

    def encode(self, pick: Point, place: Pose) -> Floats:
        action = (np.array([*pick, place.x, place.y, (place.yaw + 180) % 360 - 180]) - self._middle) / self._half
        # A measured pose in an outermost slot may lie a hair outside.
        return np.asarray(np.where(np.abs(action) < 1 + 0.5 / self._half, action.clip(-1, 1), action))

    def decode(self, action: Any) -> tuple[Point, Pose]:
        try:
            values = np.asarray(action, dtype=float)
        except (TypeError, ValueError):
            values = np.empty(0)
        if values.shape != (5,) or not np.all(np.abs(values) <= MAX_SIZE):
            raise InputError(f"an action is five finite numbers: pick x and y, place x, y and yaw; not {action!r}")
        x, y, *place = (self._middle + values * self._half).clip(-MAX_SIZE, MAX_SIZE).tolist()
        return (x, y), Pose(*place)
