"""The suction cup's grip."""

import math
from collections.abc import Mapping

import shapely

from toro_sim.arm.cup import CUP_FORCE, CUP_RADIUS
from toro_sim.model.shapes import Pose
from toro_sim.world.bodies import Body
from toro_sim.world.engine import MM, NEWTON, Engine, bullet
from toro_sim.world.robot import Robot

_LEVEL = 5.0
"""The tilt in degrees up to which a face seals."""
_UPRIGHT = math.cos(math.radians(_LEVEL))
_TEAR = 2.0 * MM
"""An object pulled this far from where it was gripped has broken the seal."""


class Suction:
    """Grips when the cup touches an object and its whole rim lies on that object's level top face."""

    def __init__(self, engine: Engine, robot: Robot, objects: Mapping[int, Body]) -> None:
        self._engine, self._robot, self._objects = engine, robot, objects
        self.held: int | None = None
        self._joint = -1
        self._offset = (0.0, 0.0, 0.0)

    def try_grip(self) -> None:
        engine, robot = self._engine, self._robot
        contacts = engine.getContactPoints(bodyA=robot.id, linkIndexA=robot.cup)
        body = next((c[2] for c in contacts if c[2] in self._objects and c[8] <= 0 and c[7][2] > _UPRIGHT), None)
        if body is None or not self._seals(body):
            return
        self._offset, rotation = self._relative(body)
        origin = (0, 0, 0)
        self._joint = engine.createConstraint(
            robot.id, robot.cup, body, -1, bullet.JOINT_FIXED, origin, self._offset, origin, rotation
        )
        engine.changeConstraint(self._joint, maxForce=CUP_FORCE * NEWTON)
        engine.setCollisionFilterPair(robot.id, body, robot.cup, -1, False)
        self.held = body

    def release(self) -> None:
        if self.held is not None:
            self._engine.removeConstraint(self._joint)
            self._engine.setCollisionFilterPair(self._robot.id, self.held, self._robot.cup, -1, True)
            self.held = None

    def torn(self) -> bool:
        return self.held is not None and math.dist(self._relative(self.held)[0], self._offset) > _TEAR

    def _seals(self, body: int) -> bool:
        found = self._objects[body]
        pose, tilt = found.measure(self._engine)
        x, y, _ = self._robot.tip()
        tip = shapely.Point(Pose(0, 0, -pose.yaw).transform((x - pose.x, y - pose.y)))
        face = found.shape.outline
        return tilt < _LEVEL and face.contains(tip) and face.exterior.distance(tip) >= CUP_RADIUS

    def _relative(self, body: int) -> tuple[tuple[float, float, float], tuple[float, ...]]:
        """The body's frame as the cup sees it."""
        to_cup = bullet.invertTransform(*self._robot.cup_frame())
        position, rotation = bullet.multiplyTransforms(*to_cup, *self._engine.getBasePositionAndOrientation(body))
        return position, rotation
