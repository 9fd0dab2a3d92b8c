"""Senses that see the table through the overhead camera."""

from collections.abc import Callable, Sequence

import numpy as np

from toro_sim.arm.cup import PLACEMENT
from toro_sim.model.errors import PictureError
from toro_sim.model.fault import Fault
from toro_sim.model.scene import Scene, with_poses
from toro_sim.model.shapes import Pose, Tolerance
from toro_sim.vision.detector import find_objects
from toro_sim.vision.matching import match
from toro_sim.vision.rig import Rig
from toro_sim.world.camera import Picture

_FIRST_LOOKS = 3


class Eyes:
    """`picture` is the latest, and `seen` says which objects were found in it. The others are taken to be where
    they were last seen or put."""

    tolerance = Tolerance(0.7 * PLACEMENT.position, 0.7 * PLACEMENT.yaw)
    """The rest is room for the measurement's error."""
    exact = False

    def __init__(self, rig: Rig, shoot: Callable[[], Picture]) -> None:
        self._rig, self._shoot = rig, shoot

    def begin(self, scene: Scene) -> tuple[Scene, Fault | None]:
        self._objects = scene.objects
        found: dict[int, Pose] = {}
        for _ in range(_FIRST_LOOKS):
            # The starts only give names to objects that look alike; no pose is taken from them.
            found |= self._look([item.start for item in scene.objects])
            if len(found) == len(scene.objects):
                break
        starts = {i: self._snapped(scene, i, found.get(i, item.goal)) for i, item in enumerate(scene.objects)}
        lost = next((item.id for i, item in enumerate(scene.objects) if i not in found), None)
        fault = None if lost is None else Fault("unseen", f"the camera did not find {lost!r}{self._trouble}")
        return with_poses(scene, "start", starts), fault

    def poses(self, expected: Sequence[Pose]) -> list[Pose]:
        found = self._look(expected)
        return [found.get(i, pose) for i, pose in enumerate(expected)]

    def _look(self, expected: Sequence[Pose]) -> dict[int, Pose]:
        self.picture = self._shoot()
        try:
            detection = find_objects(self.picture.rgb, self._rig)
            objects, troubles = detection.objects, [doubt.reason for doubt in detection.doubts]
        except PictureError as error:
            objects, troubles = (), [str(error)]
        self._trouble = f": {troubles[0]}" if troubles else ""
        matched = match(self._objects, objects, lambda i, pose: pose.distance_to(expected[i]))
        self.seen = np.isin(np.arange(len(expected)), list(matched))
        return {i: seen.pose for i, seen in matched.items()}

    def _snapped(self, scene: Scene, index: int, pose: Pose) -> Pose:
        """The goal or slot that `pose` counts as, so that noise moves nothing that is in place."""
        if (goal := scene.goal_at(index, pose, self.tolerance.at_least(scene.tolerance))) is not None:
            owner = scene.objects[goal]
            return owner.goal if self.tolerance.matches(owner.shape, pose, owner.goal) else pose
        slot = scene.slot_at(pose, self.tolerance)
        return pose if slot is None else Pose(*scene.slots[slot].xy, pose.yaw)
