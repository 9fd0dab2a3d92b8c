"""All that a board is wired to: motors, encoders, wrist servo, pump and switch, on the simulated table."""

import math
from collections.abc import Callable
from random import Random

import numpy as np

from toro_sim.arm.commands import ArmFaultError, MoveTo
from toro_sim.hardware.emulator.faults import Faults
from toro_sim.hardware.emulator.geometry import Geometry, Triple
from toro_sim.model.fault import Fault
from toro_sim.model.footprints import Footprints
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Floats, Pose
from toro_sim.world.simulator import STEP, Simulator

_SHARES = np.array([[0.5], [1.0]])
TICK = len(_SHARES) * STEP
"""Seconds of the arm's clock between two turns of the firmware."""

_URDF = Geometry(shoulder=107.4, least_angle=0, keep_out=False)
_COUNT = 360 / 4096
"""Degrees in one encoder count."""
_WRIST_SPEED = 60.0
_GRIP_SECONDS, _VENT_SECONDS = 0.15, 0.1
_SAG, _SAG_SPEED = 10.0, 30.0
"""How far in mm, and how fast, the cup sinks when the motors let go."""
_SETTLING = 0.5
"""Seconds of physics after the last motion, for what falls to land."""
_FALL = 2.0
"""An object that is let go more than this many mm above the table was dropped."""
_NUDGE = 15.0


class Bench:
    """The physical arm has the `geometry` that its firmware assumes. Mishaps go to `report`, and stop nothing."""

    def __init__(
        self,
        scene: Scene,
        start: Triple,
        geometry: Geometry,
        wrist_gain: float,
        faults: Faults,
        report: Callable[[Fault], None],
    ) -> None:
        self._scene, self._geometry, self._wrist_gain = scene, geometry, wrist_gain
        self._faults, self._report = faults, report
        self.simulator = Simulator()
        self.simulator.load(scene, MoveTo(*start))
        self.powered = self.motors_on = True
        self.pumping = False
        self.servo = 90.0
        """What the wrist was last told."""
        self._joints, self._wrist = geometry.joints(start), 90.0
        self._driven = self._row()
        self._vacuum = self._sagged = 0.0
        self._unsettled = _SETTLING
        self._slips_after = math.inf
        self._carried = False
        self._last: Fault | None = None
        self.pressed = False

    @property
    def busy(self) -> bool:
        return self._unsettled > 0

    @property
    def tip(self) -> Triple:
        return self._geometry.point(self._joints)

    def encoders(self) -> Triple:
        base, lower, upper, _ = self.simulator.robot.joints().tolist()
        base, lower, upper = self._geometry.joints(_URDF.point((base, lower, upper)))
        return (round(base / _COUNT) * _COUNT, round(lower / _COUNT) * _COUNT, round(upper / _COUNT) * _COUNT)

    def pump_reading(self) -> int:
        return 0 if not self.pumping else 2 if self.powered and self.simulator.holding() else 1

    def pump(self, on: bool, cause: str = "the pump was switched off") -> None:
        if on and not self.pumping:
            self.simulator.leaking = self._faults.strikes("miss") is not None
        self.pumping, self._cause = on, cause
        self.wake()

    def wake(self) -> None:
        self._unsettled = _SETTLING

    def tick(self, before: Triple, after: Triple) -> None:
        """The motors are sent the steps from `before` to `after`."""
        tip, state = self.tip, (self._joints, self._wrist, self._vacuum)
        if self.powered and self.motors_on:
            base, lower, upper = (j + (b - a) for j, a, b in zip(self._joints, before, after, strict=True))
            self._joints, self._sagged = (base, lower, upper), 0.0
        elif self._sagged < _SAG and not self.pressed:
            sink = min(_SAG_SPEED * TICK, _SAG - self._sagged)
            self._joints, self._sagged = self._geometry.joints((*tip[:2], tip[2] - sink)), self._sagged + sink
        if self.powered:
            gap = max(0.0, min(180.0, 90 + self._wrist_gain * (self.servo - 90))) - self._wrist
            self._wrist += math.copysign(min(abs(gap), _WRIST_SPEED * TICK), gap)
        self._work_suction(math.dist(tip, self.tip))
        if state != (self._joints, self._wrist, self._vacuum):
            self.wake()
        if self.busy:
            self._step()

    def _row(self) -> Floats:
        return np.array([*_URDF.joints(self.tip), self._wrist])

    def _step(self) -> None:
        start, self._driven = self._driven, self._row()
        self._unsettled -= TICK
        try:
            self.simulator.follow(start + _SHARES * (self._driven - start))
            if not self.busy:
                self.simulator.inspect()
        except ArmFaultError as error:
            if error.fault != self._last:
                self._report(error.fault)
            self._last = error.fault
        self.pressed = self.simulator.pressed()

    def _work_suction(self, moved: float) -> None:
        simulator = self.simulator
        if self.pumping and self.powered:
            self._vacuum = min(1.0, self._vacuum + TICK / _GRIP_SECONDS)
        else:
            self._vacuum = max(0.0, self._vacuum - TICK / _VENT_SECONDS)
        if simulator.holding() and not self._carried:
            dice = self._faults.strikes("drop")
            self._slips_after = dice.uniform(10, 100) if dice else math.inf
        self._carried = simulator.holding()
        self._slips_after -= moved
        if self._carried and self._slips_after < 0:
            self._let_go("its seal broke")
            simulator.leaking = True
        elif self._vacuum == 0:
            self._let_go(self._cause if self._carried and not self.pumping else "the power failed")
        elif self._vacuum == 1:
            simulator.pump(True)

    def _let_go(self, cause: str) -> None:
        load = self.simulator.load_altitude()
        self.simulator.pump(False)
        if load and load[1] > _FALL:
            self._report(Fault("dropped", f"{load[0]!r} fell {load[1]:.0f} mm: {cause}"))
        elif load and (dice := self._faults.strikes("nudge")):
            self._nudge(dice)

    def _nudge(self, dice: Random) -> None:
        """Someone shifts an object that the cup is not on, to a free place in the workspace."""
        scene, poses = self._scene, self.simulator.poses()
        away = [i for i, pose in enumerate(poses) if math.dist(pose.xy, self.tip[:2]) > scene.extent]
        for index in dice.choices(away, k=200) if away else ():
            x, y = Pose(*poses[index].xy, dice.uniform(0, 360)).transform((_NUDGE, 0))
            pose = poses[index]._replace(x=x, y=y)
            moved = Footprints([(scene.objects[index].shape, pose)])
            others = Footprints((item.shape, poses[i]) for i, item in enumerate(scene.objects) if i != index)
            free = not moved.conflicts(others, 3) and not moved.conflicts(scene.fixed, 3)
            if free and all(moved.inside(scene.workspace.outline)):
                self.simulator.put(index, pose)
                return
