"""Motion commands as G-code, with the time that each line should take. It knows no port."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, assert_never

import numpy as np

from toro_sim.arm.commands import TIP_SPEED, CheckGrasp, Command, Dwell, MoveTo, Pump
from toro_sim.arm.kinematics import WRIST_MIDDLE, inverse
from toro_sim.arm.trajectory import JOINT_SPEED, WRIST_SPEED, Trapezoid, require_line
from toro_sim.hardware.uarm.firmware import Firmware
from toro_sim.model.arm_settings import ArmSettings
from toro_sim.model.errors import ReachError

BARRIER = "G2004 P1"
"""Both firmware lines answer it only once motion and earlier dwells are over. P0 would hang 4.x."""
PUMP_STATE = "P2231"

_LEG_SECONDS = 2.0
"""Neither line reads commands during a long move, so lines are cut into legs that take about this long."""
_STILL = 0.005
"""The mm that two decimals cannot express."""
_LONGEST_DWELL = 30.0


class Step(NamedTuple):
    """A line, with the nominal seconds that it keeps the arm moving or waiting, and where it takes the cup."""

    line: str
    motion: float = 0.0
    waiting: float = 0.0
    end: MoveTo | None = None

    @property
    def lines(self) -> tuple[str, ...]:
        """Neither pump nor wrist waits for motion, and on 3.x `ok` does not, so a barrier follows what takes time."""
        return (self.line, BARRIER) if self.motion or self.waiting else (self.line,)


class Coder:
    """Commands have z above the table. That lies at `table` over the underside of the base."""

    def __init__(self, firmware: Firmware, settings: ArmSettings, table: float = 0.0) -> None:
        self._firmware, self._settings, self._table = firmware, settings, table
        self._wrist_gain = (settings.wrist_direction or firmware.wrist_direction) * settings.wrist_scale

    def script(self, here: MoveTo, commands: Iterable[Command]) -> Iterator[list[Step]]:
        """The steps of each command in turn. Raises `ReachError`."""
        for command in commands:
            yield self.steps(here, command)
            here = command if isinstance(command, MoveTo) else here

    def steps(self, here: MoveTo, command: Command) -> list[Step]:
        """A wrist of NaN is unknown in `here`, and is left as it is in `command`."""
        match command:
            case MoveTo():
                return self._move(here, command)
            case Pump(on):
                return [Step(f"M2231 V{on:d}")]
            case Dwell(seconds):
                return _dwell(seconds)
            case CheckGrasp():
                return [Step(PUMP_STATE)]
            case _:
                assert_never(command)

    def _move(self, here: MoveTo, target: MoveTo) -> list[Step]:
        speed = min(target.speed, TIP_SPEED) * self._settings.speed / TIP_SPEED
        length = math.dist(here.point, target.point)
        count = math.ceil(length / speed / _LEG_SECONDS) if length > _STILL else 0
        corners = [MoveTo(*point) for point in np.linspace(here.point, target.point, count + 1).tolist()]
        legs = [self._leg(start, end, speed) for start, end in pairwise(corners)]
        if math.isnan(target.wrist) or target.wrist == here.wrist:
            return legs
        angle = WRIST_MIDDLE + (target.wrist - WRIST_MIDDLE) / self._wrist_gain
        if not -_STILL < angle < 180 + _STILL:
            raise ReachError(f"the wrist cannot turn {abs(target.wrist - WRIST_MIDDLE):.0f} degrees from its middle")
        turn = 90 + abs(target.wrist - WRIST_MIDDLE) if math.isnan(here.wrist) else abs(target.wrist - here.wrist)
        # The servo turns during the move, and nothing tells when it is done. 4.x needs the F that it ignores.
        return [Step(f"G2202 N3 V{abs(angle):.2f} F100"), *legs, *_dwell(turn / WRIST_SPEED - length / speed)]

    def _leg(self, start: MoveTo, end: MoveTo, speed: float) -> Step:
        """Always G1, as G0 curves on 4.x. The joints turn at one rate, which is set for where the cup is fastest."""
        joints = inverse(require_line(*(replace(corner, z=corner.z + self._table) for corner in (start, end))))
        turns = np.linalg.norm(np.diff(joints, axis=0), axis=1)
        rate = min(speed * float(turns.min()) * len(turns) / math.dist(start.point, end.point), JOINT_SPEED)
        unit = self._firmware.feed_unit
        feed = max(math.floor(100 * rate / unit), 1) / 100
        seconds = Trapezoid(float(turns.sum()), feed * unit, self._firmware.acceleration(feed)).duration
        z = end.z + self._settings.table_height
        return Step(f"G1 X{end.x:z.2f} Y{end.y:z.2f} Z{z:z.2f} F{feed:.2f}", motion=seconds, end=end)


def _dwell(seconds: float) -> list[Step]:
    parts = max(math.ceil(seconds / _LONGEST_DWELL), 0)
    return [Step(f"G2004 P{max(round(1000 * seconds / parts), 1)}", waiting=seconds / parts) for _ in range(parts)]


def nominal(steps: list[Step]) -> tuple[float, float]:
    """The seconds of motion, and of waiting."""
    return math.fsum(step.motion for step in steps), math.fsum(step.waiting for step in steps)
