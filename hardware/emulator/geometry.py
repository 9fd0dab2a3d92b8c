"""The arm's kinematics as a firmware computes them."""

import math
from dataclasses import dataclass

Triple = tuple[float, float, float]

_LOWER, _UPPER, _OFFSET = 142.07, 158.81, 13.2


@dataclass(frozen=True)
class Geometry:
    """`ahead` and `below` lead from the head to the tool's tip; by default the suction cup's."""

    shoulder: float
    least_angle: float
    keep_out: bool
    ahead: float = 56.65
    below: float = 74.55

    def point(self, joints: Triple) -> Triple:
        base, lower, upper = map(math.radians, joints)
        radius = _LOWER * math.cos(lower) + _UPPER * math.cos(upper) + _OFFSET + self.ahead
        z = self.shoulder + _LOWER * math.sin(lower) - _UPPER * math.sin(upper) - self.below
        return (radius * math.sin(base), -radius * math.cos(base), z)

    def joints(self, point: Triple) -> Triple:
        """Whatever their limits. Towards a point that is too far, the arms are stretched."""
        x, y, z = point
        out, up = math.hypot(x, y) - _OFFSET - self.ahead, z + self.below - self.shoulder
        span, rise = math.hypot(out, up) or 1e-9, math.atan2(up, out)
        lower, upper = rise + _corner(span, _LOWER, _UPPER), _corner(span, _UPPER, _LOWER) - rise
        return (90 + math.degrees(math.atan2(y, x)), math.degrees(lower), math.degrees(upper))

    def accept(self, point: Triple) -> Triple | None:
        """The joints, or None for a point that this firmware refuses."""
        base, lower, upper = joints = self.joints(point)
        within = 0 <= base <= 180 and self.least_angle <= lower <= 135.6 and self.least_angle <= upper <= 119.9
        if not within or not 10 <= 180 - lower - upper <= 151 or (self.keep_out and self._kept_out(point)):
            return None
        return joints

    def _kept_out(self, point: Triple) -> bool:
        radius, height = math.hypot(*point[:2]) - self.ahead, point[2] + self.below
        if height > 111.7:
            edge = math.sqrt(max(0, 158.8**2 - (215.87 - height) ** 2)) - 77.76
        else:
            edge = math.sqrt(max(0, 225**2 - (height + 20.88) ** 2)) - 141.95
        return radius < max(edge, 48 if height > 71 else 72)


def _corner(side: float, other: float, opposite: float) -> float:
    return math.acos(max(-1, min(1, (side**2 + other**2 - opposite**2) / (2 * side * other))))


def between(start: Triple, end: Triple, share: float) -> Triple:
    (a, b, c), (d, e, f) = start, end
    return (a + share * (d - a), b + share * (e - b), c + share * (f - c))
