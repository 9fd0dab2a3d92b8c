"""Which actions are legal when an object may be put anywhere."""

import math
from typing import Any

import shapely

from toro_sim.arm.cup import PLACEMENT
from toro_sim.envs.rules import ELSEWHERE, Move, Rules
from toro_sim.envs.scaling import Scaling
from toro_sim.model.footprints import Footprints
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Point, Pose, Tolerance


class FreeRules(Rules):
    """An action is a pick point and a place pose. A place within `snap` of a free goal or slot stands for that."""

    def __init__(self, scene: Scene, snap: Tolerance) -> None:
        super().__init__(scene)
        self._snap, self._scaling = snap.at_least(scene.tolerance), Scaling(scene)

    @property
    def stuck(self) -> bool:
        return False

    def judge(self, action: Any) -> Move | str:
        pick, pose = self._scaling.decode(action)
        scene, index = self.scene, self._object_at(pick)
        if index is None:
            return f"no object is at {Pose(*pick)}"
        known = scene.goal_at(index, pose, self._snap)
        if known is None and (slot := scene.slot_at(pose, self._snap)) is not None:
            known = len(scene.objects) + slot
        # Most steps end here, with no geometry to work out.
        if known is not None and self.legal()[self.table.encode(index, known)]:
            return Move(index, known, self.table.pose(known))
        item, footprint = scene.objects[index], Footprints([(scene.objects[index].shape, pose)])
        if known == self.places[index]:
            return f"{item.id!r} already stands at {pose}"
        reach = 2 * scene.extent + scene.clearance
        near = [i for i, other in enumerate(self.poses) if i != index and other.distance_to(pose) <= reach]
        others = Footprints((scene.objects[i].shape, self.poses[i]) for i in near)
        for _, other in footprint.conflicts(others, scene.clearance):
            return f"{scene.objects[near[other]].id!r} is in the way at {pose}"
        if footprint.conflicts(scene.fixed, scene.clearance):
            return f"an obstacle is in the way at {pose}"
        if not footprint.inside(scene.surface).all():
            return f"at {pose}, {item.id!r} is neither in a free slot nor wholly inside the workspace"
        return Move(index, ELSEWHERE, pose)

    def _object_at(self, point: Point) -> int | None:
        """The object whose pose is at `point`, or else whose top face is."""
        away = [math.dist(point, pose.xy) for pose in self.poses]
        near = sorted((i for i in range(len(away)) if away[i] <= self.scene.extent), key=away.__getitem__)
        for i in near:
            pose = self.poses[i]
            within = Pose(0, 0, -pose.yaw).transform((point[0] - pose.x, point[1] - pose.y))
            if away[i] <= PLACEMENT.position or shapely.intersects_xy(self.scene.objects[i].shape.outline, *within):
                return i
        return None
