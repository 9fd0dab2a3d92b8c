"""The uArm's URDF in the engine, driven by its motors."""

from functools import cache
from xml.etree import ElementTree

import numpy as np

from toro_sim.arm.commands import MoveTo
from toro_sim.arm.kinematics import inverse
from toro_sim.assets import ARM_URDF
from toro_sim.model.shapes import Floats
from toro_sim.world.engine import METRE, MM, NEWTON, Engine, bullet

_DRIVEN = ("base", "shoulder", "elbow", "wrist")
_ZERO = np.array([90.0, 0.0, 0.0, 90.0])
"""The firmware's angles when the URDF's joints are at 0."""
_LIP_STIFFNESS = 200.0
"""N/m of the cup's rubber."""
_FLYWHEELS = {"turret": 0.03, "lower_arm": 0.03, "elbow_plate": 0.01, "upper_arm": 0.002, "head": 0.0002}
"""kg m² added to links. The solver settles the joints one by one, and needs far fewer rounds when each link
outweighs those that it carries. The motors' torque covers it many times over, so the motion is the same."""


@cache
def _linkage() -> dict[str, tuple[int, float]]:
    """For each joint, the driven joint that it follows and by what factor. PyBullet ignores mimic tags."""
    linkage = {}
    for joint in ElementTree.parse(ARM_URDF).iter("joint"):
        name, mimic = joint.attrib["name"], joint.find("mimic")
        leader, factor = (name, "1") if mimic is None else (mimic.attrib["joint"], mimic.attrib["multiplier"])
        linkage[name] = (_DRIVEN.index(leader), float(factor))
    return linkage


class Robot:
    def __init__(self, engine: Engine, start: MoveTo) -> None:
        self._engine = engine
        flags = bullet.URDF_USE_INERTIA_FROM_FILE | bullet.URDF_USE_IMPLICIT_CYLINDER
        self.id: int = engine.loadURDF(str(ARM_URDF), useFixedBase=True, flags=flags, globalScaling=METRE)
        self._joints = list(range(engine.getNumJoints(self.id)))
        infos = [engine.getJointInfo(self.id, joint) for joint in self._joints]
        names = [info[1].decode() for info in infos]
        self.cup = names.index("wrist")
        self._driven = [names.index(name) for name in _DRIVEN]
        self._leaders = [_linkage()[name][0] for name in names]
        self._factors = np.array([_linkage()[name][1] for name in names])
        self._torques = [info[10] * NEWTON * METRE for info in infos]
        self._gains = [1.0] * len(infos)
        for link, info in enumerate(infos):
            # `globalScaling` leaves inertias as they are.
            inertia = np.add(engine.getDynamicsInfo(self.id, link)[2], _FLYWHEELS.get(info[12].decode(), 0.0))
            engine.changeDynamics(self.id, link, localInertiaDiagonal=(inertia * METRE**2).tolist())
        # Without friction anchors here and on the table, an object creeps while the cup rests on it.
        engine.changeDynamics(self.id, self.cup, contactStiffness=_LIP_STIFFNESS, contactDamping=1.0, frictionAnchor=1)

        (angles,) = self.targets(np.append(inverse(start.point), start.wrist)[None])
        for joint, angle in enumerate(angles):
            engine.resetJointState(self.id, joint, angle)
        self.drive(angles)

    def targets(self, joints: Floats) -> list[list[float]]:
        """Rows of B, L, R and wrist as rows of angles for `drive`."""
        rows: list[list[float]] = (np.radians(joints - _ZERO)[:, self._leaders] * self._factors).tolist()
        return rows

    def drive(self, angles: list[float]) -> None:
        """Have the motors reach `angles` in the next step, as steppers do, if their torque allows."""
        self._engine.setJointMotorControlArray(
            self.id,
            self._joints,
            bullet.POSITION_CONTROL,
            targetPositions=angles,
            forces=self._torques,
            positionGains=self._gains,
        )

    def joints(self) -> Floats:
        """B, L, R and the wrist as they are, in degrees."""
        states = self._engine.getJointStates(self.id, self._driven)
        joints: Floats = np.degrees([state[0] for state in states]) + _ZERO
        return joints

    def cup_frame(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The position in the engine's units and the quaternion of the cup's tip."""
        state = self._engine.getLinkState(self.id, self.cup, computeForwardKinematics=True)
        return state[4], state[5]

    def tip(self) -> Floats:
        """Where the cup's tip is, in mm."""
        return np.array([value / MM for value in self.cup_frame()[0]])
