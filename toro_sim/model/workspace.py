"""The part of the table on which objects start and end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from toro_sim.model.errors import InputError
from toro_sim.model.shapes import Point, as_point

_ARC_STEP = 0.5
"""Degrees between the corners that stand for an arc: 0.003 mm off at the uArm's reach."""


def _interval(what: str, values: Point) -> Point:
    low, high = as_point(what, values)
    if low >= high:
        raise InputError(f"{what} must be [low, high] with low < high, not [{low:g}, {high:g}]")
    return (low, high)


@dataclass(frozen=True)
class Sector:
    """Part of a ring about the arm's base axis. Angle 0 is straight ahead."""

    radius: Point
    angle: Point

    def __post_init__(self) -> None:
        object.__setattr__(self, "radius", _interval("radius", self.radius))
        object.__setattr__(self, "angle", _interval("angle", self.angle))
        if self.radius[0] < 0:
            raise InputError("radius must not be negative")
        if self.angle[1] - self.angle[0] > 360:
            raise InputError("angle must not span more than 360 degrees")

    @cached_property
    def outline(self) -> shapely.Polygon:
        span = self.angle[1] - self.angle[0]
        angles = np.radians(np.linspace(*self.angle, num=int(span / _ARC_STEP) + 2))
        arc = np.column_stack([np.cos(angles), np.sin(angles)])
        inner, outer = self.radius
        if span == 360:
            return shapely.Polygon(outer * arc[:-1], [inner * arc[:-1]] if inner else [])
        return shapely.Polygon(np.vstack([outer * arc, inner * arc[::-1] if inner else [[0, 0]]]))


@dataclass(frozen=True)
class Rectangle:
    x: Point
    y: Point

    def __post_init__(self) -> None:
        object.__setattr__(self, "x", _interval("x", self.x))
        object.__setattr__(self, "y", _interval("y", self.y))

    @cached_property
    def outline(self) -> shapely.Polygon:
        return shapely.box(self.x[0], self.y[0], self.x[1], self.y[1])


Workspace = Sector | Rectangle

PAPER_WORKSPACE = Sector(radius=(140, 280), angle=(-45, 45))
