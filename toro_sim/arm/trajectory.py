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
_PROBES = 5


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


def _limits(slope: Floats, bend: Floats, speed: float) -> tuple[Floats, Floats]:
    """A line's speed and acceleration. A joint turns at slope × speed, and accelerates at slope × acceleration +
    bend × speed²."""
    slope, bend = _HEADROOM * slope, _HEADROOM * bend + 1e-12
    top = np.minimum(np.minimum(JOINT_SPEED / slope, np.sqrt(JOINT_ACCELERATION / 2 / bend)), min(speed, TIP_SPEED))
    return top, (JOINT_ACCELERATION - bend * top**2) / slope


def line_seconds(starts: Floats, ends: Floats, speed: float) -> Floats:
    """`Trajectory.duration` with a still wrist for many lines at once, from a few points of each.

    The lines must have a length. One that leaves the arm's span takes very long.
    """
    lines = ends - starts
    length = np.linalg.norm(lines, axis=1)
    step = np.minimum(_SAMPLE_STEP / length, 0.5)
    shares = step + np.linspace(0, 1, _PROBES)[:, None] * (1 - 2 * step) + np.array([-1, 0, 1])[:, None, None] * step
    joints = inverse(starts + shares[..., None] * lines)
    slope, bend = (np.abs(np.diff(joints, n, axis=0)).max(axis=(0, 1, 3)) / (step * length) ** n for n in (1, 2))
    top, acceleration = _limits(slope, bend, speed)
    ramp = np.minimum(top / acceleration, np.sqrt(length / acceleration))
    return np.asarray(np.nan_to_num(ramp + length / (acceleration * ramp), nan=1e6))


class Trajectory:
    """One `MoveTo`. The line and the wrist each follow a trapezoid, and the move ends with the slower."""

    def __init__(self, start: MoveTo, end: MoveTo) -> None:
        self._start, self._end = start, end
        joints = inverse(require_line(start, end))
        length = math.dist(start.point, end.point)
        self._line = Trapezoid(0.0, 1.0, 1.0)
        if length > 1e-3:
            step = length / (len(joints) - 1)
            slope, bend = (np.abs(np.diff(joints, n, axis=0)).max() / step**n for n in (1, 2))
            self._line = Trapezoid(length, *map(float, _limits(slope, bend, end.speed)))
        self._turn = Trapezoid(abs(end.wrist - start.wrist), WRIST_SPEED, JOINT_ACCELERATION)
        self.duration = max(self._line.duration, self._turn.duration)

    def joints(self, times: Floats) -> Floats:
        """B, L, R and the wrist at each time, in degrees."""
        start, end = np.array(self._start.point), np.array(self._end.point)
        points = start + np.outer(self._line.progress(times), end - start)
        wrist = self._start.wrist + self._turn.progress(times) * (self._end.wrist - self._start.wrist)
        return np.column_stack([inverse(points), wrist])
