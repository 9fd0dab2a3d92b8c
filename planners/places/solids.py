"""Overlap tests that compiled loops can call. They agree with `Footprints`, and are a hair stricter."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from toro_sim.model.footprints import TOUCH, core
from toro_sim.model.shapes import Cylinder, Floats, Pose, Shape
from toro_sim.planners.compiled import Bools, Ints, Kernel, helper, subroutine
from toro_sim.planners.legs import Points

_SAME_PLACE = 1e-3


class Shapes(NamedTuple):
    """Kind k covers all within `radius[k]` of the polygon from `corners[first[k]]` on; a disc has one corner.

    About its origin it fills the circle `inner[k]`, and stays within `outer[k]`.
    """

    first: Ints
    corners: Points
    radius: Floats
    inner: Floats
    outer: Floats

    @staticmethod
    def of(shapes: Sequence[Shape]) -> "Shapes":
        rings = [np.zeros(1, dtype=complex) if isinstance(s, Cylinder) else core(s)[:-1] for s in shapes]
        return Shapes(
            np.cumsum([0, *map(len, rings)]),
            np.concatenate(rings),
            np.array([s.radius if isinstance(s, Cylinder) else TOUCH for s in shapes], dtype=float),
            np.array([_inner_radius(shape) for shape in shapes], dtype=float),
            np.array([shape.extent for shape in shapes], dtype=float),
        )


def _inner_radius(shape: Shape) -> float:
    if isinstance(shape, Cylinder):
        return shape.radius
    origin = shapely.Point(0, 0)
    return shape.outline.exterior.distance(origin) if shape.outline.contains(origin) else -math.inf


class Solids(NamedTuple):
    """Shapes, by their kinds, at poses. `spin` is the yaw as a unit vector."""

    kind: Ints
    at: Points
    yaw: Floats
    spin: Points

    @staticmethod
    def placed(kind: Ints, at: Points, yaw: Floats) -> "Solids":
        return Solids(kind, at, yaw, np.exp(1j * np.radians(yaw)))

    @staticmethod
    def of(entries: Iterable[tuple[int, Pose]]) -> "Solids":
        kind, x, y, yaw = np.array([(kind, *pose) for kind, pose in entries], dtype=float).reshape(-1, 4).T
        return Solids.placed(kind.astype(np.int64), x + 1j * y, yaw.copy())

    def take(self, rows: Ints | Bools) -> "Solids":
        return Solids(self.kind[rows], self.at[rows], self.yaw[rows], self.spin[rows])

    def pose(self, row: int) -> Pose:
        return Pose(float(self.at[row].real), float(self.at[row].imag), float(self.yaw[row]))

    def poses(self) -> list[Pose]:
        return [self.pose(row) for row in range(len(self.kind))]


def joined(*parts: Solids) -> Solids:
    return Solids(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def near_pairs(these: Points, those: Points, reach: float) -> tuple[Ints, Ints]:
    """The indices of one of these and one of those, wherever they are within `reach`; sorted by the first."""
    mine, theirs = (KDTree(np.column_stack([points.real, points.imag])) for points in (these, those))
    pairs = mine.sparse_distance_matrix(theirs, reach, output_type="ndarray")
    order = np.argsort(pairs["i"], kind="stable")
    return pairs["i"][order].astype(np.int64), pairs["j"][order].astype(np.int64)


def clashes(shapes: Shapes, these: Solids, those: Solids, gap: float) -> tuple[Ints, Ints]:
    """The `near_pairs` that overlap or are nearer than `gap`."""
    reach = shapes.outer[these.kind].max(initial=0) + shapes.outer[those.kind].max(initial=0) + gap
    mine, theirs = near_pairs(these.at, those.at, reach)
    found = np.zeros(len(mine), dtype=bool)
    _test_pairs.form(compiled=True)(shapes, these, those, mine, theirs, gap, found)
    return mine[found], theirs[found]


@helper
def _square(line: complex) -> float:
    return line.real * line.real + line.imag * line.imag


@helper
def _cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@helper
def _touches(point: complex, side: complex, limit: float) -> bool:
    """Whether the squared distance from `point` to the segment from 0 to `side` is under `limit`."""
    along = (point.real * side.real + point.imag * side.imag) / (_square(side) + 1e-300)
    return _square(point - min(1.0, max(0.0, along)) * side) < limit


@helper
def _on_the_right(point: complex, a: complex, b: complex) -> bool:
    """Whether the side from `a` to `b` crosses the ray from `point` towards +x."""
    return (a.imag > point.imag) != (b.imag > point.imag) and (_cross(b - a, point - a) > 0) == (b.imag > a.imag)


@subroutine
def _cores_meet(first: Ints, corners: Points, k: int, m: int, shift: complex, spin: complex, reach: float) -> bool:
    """Whether the core of kind `m`, moved into the frame of `k`, comes within `reach` of that one's."""
    limit, mine, theirs = reach * reach, corners[first[k]], shift + spin * corners[first[m]]
    within_theirs = within_mine = False
    c = shift + spin * corners[first[m + 1] - 1]
    for j in range(first[m], first[m + 1]):
        d, a = shift + spin * corners[j], corners[first[k + 1] - 1]
        within_theirs ^= _on_the_right(mine, c, d)
        for i in range(first[k], first[k + 1]):
            b = corners[i]
            if _cross(b - a, c - a) * _cross(b - a, d - a) < 0 and _cross(d - c, a - c) * _cross(d - c, b - c) < 0:
                return True
            if _touches(c - a, b - a, limit) or _touches(a - c, d - c, limit):
                return True
            if j == first[m]:
                within_mine ^= _on_the_right(theirs, a, b)
            a = b
        c = d
    return within_mine or within_theirs


@helper
def clash(shapes: Shapes, these: Solids, i: int, those: Solids, j: int, gap: float) -> bool:
    k, m, line, room = these.kind[i], those.kind[j], those.at[j] - these.at[i], gap - TOUCH / 2
    apart = _square(line)
    if apart >= (shapes.outer[k] + shapes.outer[m] + room) ** 2:
        return False
    # One slot takes one object, even of shapes that lie beside their origins.
    if apart < max(_SAME_PLACE, shapes.inner[k] + shapes.inner[m] + room) ** 2:
        return True
    back, reach = these.spin[i].conjugate(), shapes.radius[k] + shapes.radius[m] + room
    return _cores_meet(shapes.first, shapes.corners, k, m, line * back, those.spin[j] * back, reach)


@Kernel
def _test_pairs(
    shapes: Shapes, these: Solids, those: Solids, mine: Ints, theirs: Ints, gap: float, found: Bools
) -> None:
    for k in range(len(mine)):
        found[k] = clash(shapes, these, mine[k], those, theirs[k], gap)
