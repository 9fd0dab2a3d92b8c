"""Poses, and the shapes of objects: a footprint about the pose's point, with a height."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from toro_sim.model.errors import InputError

Point = tuple[float, float]
Floats = NDArray[np.float64]

DEFAULT_HEIGHT = 25.0
MIN_SIZE = 1e-3
"""The least length in mm: far above the rounding that overlap tests allow for."""
MAX_SIZE = 1e6
"""The greatest length or coordinate in mm: beyond it, floats are too coarse for those tests."""
_SYMMETRY_SLACK = 0.01
"""How far in mm a polygon's typed corners may be from a symmetric figure's."""


class Pose(NamedTuple):
    """A position in mm and a yaw in degrees, counterclockwise seen from above."""

    x: float
    y: float
    yaw: float = 0.0

    @property
    def xy(self) -> Point:
        return (self.x, self.y)

    def distance_to(self, other: "Pose") -> float:
        return math.hypot(self.x - other.x, self.y - other.y)

    def transform(self, point: Point) -> Point:
        """Where a point of the object's own frame lies on the table."""
        cos, sin = math.cos(math.radians(self.yaw)), math.sin(math.radians(self.yaw))
        return (self.x + cos * point[0] - sin * point[1], self.y + sin * point[0] + cos * point[1])

    def __str__(self) -> str:
        shown = self if self.yaw else self.xy
        return "(" + ", ".join(f"{round(value, 2) + 0:g}" for value in shown) + ")"


def numbers(what: str, values: tuple[float, ...], *counts: int) -> tuple[float, ...]:
    """Plain floats from any sequence with one of `counts` numbers, all finite."""
    if len(values) not in counts:
        raise InputError(f"{what} needs {' or '.join(map(str, counts))} numbers, not {len(values)}")
    if not all(abs(value) <= MAX_SIZE for value in values):
        raise InputError(f"{what} must hold numbers between {-MAX_SIZE:g} and {MAX_SIZE:g}")
    return tuple(float(value) for value in values)


def as_point(what: str, values: tuple[float, ...]) -> Point:
    x, y = numbers(what, values, 2)
    return (x, y)


def as_pose(what: str, values: tuple[float, ...]) -> Pose:
    if type(values) is Pose:  # the usual case, which a large plan meets thousands of times
        x, y, yaw = values
        if type(x) is type(y) is type(yaw) is float and abs(x) + abs(y) + abs(yaw) <= MAX_SIZE:
            return values
    return Pose(*numbers(what, values, 2, 3))


def _require_lengths(**lengths: float) -> None:
    for name, value in lengths.items():
        if not MIN_SIZE <= value <= MAX_SIZE:
            raise InputError(f"{name} must be positive ({MIN_SIZE:g} to {MAX_SIZE:g} mm), not {value:g}")


@dataclass(frozen=True)
class Cylinder:
    radius: float
    height: float = DEFAULT_HEIGHT

    def __post_init__(self) -> None:
        _require_lengths(radius=self.radius, height=self.height)

    @property
    def period(self) -> float:
        """The least turn in degrees that maps the shape onto itself; 0 when every turn does."""
        return 0.0

    @property
    def extent(self) -> float:
        """The distance from the pose's point to the farthest point of the footprint."""
        return self.radius

    @cached_property
    def outline(self) -> shapely.Polygon:
        """The footprint at the origin, for drawing. Overlap tests use the exact circle."""
        return shapely.Point(0, 0).buffer(self.radius, quad_segs=16)


@dataclass(frozen=True)
class Box:
    """A cuboid whose first side lies along x at yaw 0."""

    size: Point
    height: float = DEFAULT_HEIGHT

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", as_point("size", self.size))
        _require_lengths(size=min(self.size), height=self.height)

    @property
    def period(self) -> float:
        return 90.0 if self.size[0] == self.size[1] else 180.0

    @property
    def extent(self) -> float:
        return math.hypot(*self.size) / 2

    @cached_property
    def outline(self) -> shapely.Polygon:
        x, y = self.size[0] / 2, self.size[1] / 2
        return shapely.box(-x, -y, x, y)


@dataclass(frozen=True)
class Polygon:
    """A prism on any simple polygon, convex or not. It turns about the origin of its points."""

    points: tuple[Point, ...]
    height: float = DEFAULT_HEIGHT

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", tuple(as_point("a corner", point) for point in self.points))
        _require_lengths(height=self.height)
        if len(set(self.points)) < 3:
            raise InputError("a polygon needs at least 3 different points")
        core = self.outline.buffer(-MIN_SIZE / 4)
        if not self.outline.is_valid or core.is_empty or core.geom_type != "Polygon":
            raise InputError("a polygon's sides must not cross or touch; list its corners in order")

    @cached_property
    def period(self) -> float:
        ring = shapely.get_coordinates(self.outline.simplify(_SYMMETRY_SLACK))[:-1]
        corners = ring[:, 0] + 1j * ring[:, 1]
        count = len(corners)
        sense = 1 if self.outline.exterior.is_ccw else -1
        for order in range(count, 1, -1):
            if count % order == 0:
                turned = corners * np.exp(sense * 2j * np.pi / order)
                if np.abs(turned - np.roll(corners, -count // order)).max() <= 2 * _SYMMETRY_SLACK:
                    return 360.0 / order
        return 360.0

    @cached_property
    def extent(self) -> float:
        return max(math.hypot(*point) for point in self.points)

    @cached_property
    def outline(self) -> shapely.Polygon:
        return shapely.Polygon(self.points)


Shape = Cylinder | Box | Polygon


def turn_between(shape: Shape, yaw: float, target: float) -> float:
    """The least signed turn in degrees that makes `shape` at `yaw` look as it does at `target`."""
    return math.remainder(target - yaw, shape.period) if shape.period else 0.0


@dataclass(frozen=True)
class Tolerance:
    """How near two poses must be, in mm and degrees, to count as the same."""

    position: float = 0.01
    yaw: float = 0.01

    def __post_init__(self) -> None:
        if min(numbers("tolerance", (self.position, self.yaw), 2)) < 0:
            raise InputError("tolerance must not be negative")

    def matches(self, shape: Shape, a: Pose, b: Pose) -> bool:
        return a.distance_to(b) <= self.position and abs(turn_between(shape, a.yaw, b.yaw)) <= self.yaw

    def at_least(self, other: "Tolerance") -> "Tolerance":
        return Tolerance(max(self.position, other.position), max(self.yaw, other.yaw))
