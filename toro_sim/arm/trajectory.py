"""How a straight move unfolds in time, within the arm's speed and acceleration limits."""

import math
from dataclasses import dataclass

import numpy as np

from toro_sim.arm.commands import TIP_SPEED, MoveTo
from toro_sim.arm.kinematics import inverse, reachable
from toro_sim.model.errors import ReachError
from toro_sim.model.shapes import Floats

JOINT_SPEED = 40.0
WRIST_SPEED = 60.0
"""Rated speeds in degrees/s."""
JOINT_ACCELERATION = 200.0
"""Degrees/s², the setting of firmware 3.x. The wrist's is not published and is taken to be the same."""

_SAMPLE_STEP = 1.0
"""The mm between the points at which a line is tested for reach and for how fast it turns the joints."""
_HEADROOM = 1.02
"""Covers what the joints do between those points."""
_LONGEST_LINE = 1000.0


@dataclass(frozen=True)
class Trapezoid:
    """Motion from rest to rest over `length`: accelerate, cruise if there is room, brake."""

    length: float
    speed: float
    acceleration: float

    @property
    def _ramp(self) -> float:
        return min(self.speed / self.acceleration, math.sqrt(self.length / self.acceleration))

    @property
    def duration(self) -> float:
        return self._ramp + self.length / (self.acceleration * self._ramp) if self.length else 0.0

    def progress(self, times: Floats) -> Floats:
        """The share of the length that is covered at each time."""
        if not self.length:
            return np.ones_like(times)
        ramp, end = self._ramp, self.duration
        t = np.minimum(times, end)
        rising, falling = np.minimum(t, ramp), np.maximum(t - (end - ramp), 0)
        covered: Floats = self.acceleration * (rising**2 / 2 + ramp * (t - rising) - falling**2 / 2)
        return covered / self.length


def require_line(start: MoveTo, end: MoveTo) -> Floats:
    """Points along the line between two targets. Raises `ReachError` if the arm cannot follow it."""
    length = min(math.dist(start.point, end.point), _LONGEST_LINE)
    points = np.linspace(start.point, end.point, max(3, math.ceil(length / _SAMPLE_STEP) + 1))
    within = reachable(points)
    if not within.all():
        x, y, z = points[within.argmin()] if within[-1] else end.point
        raise ReachError(f"the arm cannot reach ({x:.1f}, {y:.1f}) at {z:.1f} mm above the table")
    if not 0 <= end.wrist <= 180:
        raise ReachError(f"the wrist cannot turn to {end.wrist:g} degrees")
    return points


class Trajectory:
    """One `MoveTo`. The line and the wrist each follow a trapezoid, and the move ends with the slower."""

    def __init__(self, start: MoveTo, end: MoveTo) -> None:
        self._start, self._end = start, end
        joints = inverse(require_line(start, end))
        length = math.dist(start.point, end.point)
        self._line = Trapezoid(0.0, 1.0, 1.0)
        if length > 1e-3:
            # A joint turns at slope × speed and accelerates at slope × acceleration + bend × speed².
            step = length / (len(joints) - 1)
            slope = _HEADROOM * float(np.abs(np.diff(joints, axis=0)).max()) / step
            bend = _HEADROOM * float(np.abs(np.diff(joints, n=2, axis=0)).max()) / step**2 + 1e-12
            speed = min(end.speed, TIP_SPEED, JOINT_SPEED / slope, math.sqrt(JOINT_ACCELERATION / 2 / bend))
            self._line = Trapezoid(length, speed, (JOINT_ACCELERATION - bend * speed**2) / slope)
        self._turn = Trapezoid(abs(end.wrist - start.wrist), WRIST_SPEED, JOINT_ACCELERATION)
        self.duration = max(self._line.duration, self._turn.duration)

    def joints(self, times: Floats) -> Floats:
        """B, L, R and the wrist at each time, in degrees."""
        start, end = np.array(self._start.point), np.array(self._end.point)
        points = start + np.outer(self._line.progress(times), end - start)
        wrist = self._start.wrist + self._turn.progress(times) * (self._end.wrist - self._start.wrist)
        return np.column_stack([inverse(points), wrist])
