"""How an upright prism looks in a top view.

Its base is its footprint, and its top is the footprint magnified about the nadir. Along sides that face the nadir the
silhouette follows the base, and elsewhere the top.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray

from toro_sim.model.shapes import Cylinder, Floats, Polygon, Pose, Shape
from toro_sim.vision.lens import Points, as_complex, as_pairs
from toro_sim.vision.top_view import ring
from toro_sim.vision.view import View

RIM_POINTS = 48


@dataclass(frozen=True, eq=False)
class Outline:
    """A shape in its own frame. `rim` is evenly spread along its edge, with outward `normals`; its largest inscribed
    circle has the centre `core` and the radius `depth`. `face` is spread over the inside."""

    shape: Shape
    corners: Points
    rim: Points
    normals: Points
    core: complex
    depth: float
    face: Points
    area: float
    length: float
    convex: bool


@lru_cache(maxsize=256)
def outline_of(shape: Shape) -> Outline:
    polygon = shapely.orient_polygons(shapely.remove_repeated_points(shape.outline))
    circle = shapely.maximum_inscribed_circle(polygon, 0.01 * math.sqrt(polygon.area))
    shares = (np.arange(RIM_POINTS) + 0.5) / RIM_POINTS
    corners, core = ring(polygon), complex(*circle.coords[0]) if isinstance(shape, Polygon) else 0j
    if isinstance(shape, Cylinder):
        normals: Points = np.exp(2j * np.pi * shares)
        rim, corners = shape.radius * normals, corners[::2]
    else:
        sides = np.roll(corners, -1) - corners
        ends = np.cumsum(abs(sides))
        side = np.searchsorted(ends, shares * ends[-1])
        ways = sides[side] / abs(sides[side])
        rim, normals = corners[side] + sides[side] - ways * (ends[side] - shares * ends[-1]), -1j * ways
    face = np.concatenate([rim - share * circle.length * normals for share in (0.25, 0.45, 0.7)])
    convex = polygon.area > 0.999 * polygon.convex_hull.area
    return Outline(shape, corners, rim, normals, core, circle.length, face, polygon.area, polygon.length, convex)


@dataclass(frozen=True)
class Solid:
    """A shape at a place, with its yaw in radians. Its sides lie `growth` mm outside the catalogue's."""

    outline: Outline
    position: complex
    yaw: float
    growth: float = 0.0

    @classmethod
    def at(cls, shape: Shape, pose: Pose) -> "Solid":
        return cls(outline_of(shape), complex(*pose.xy), math.radians(pose.yaw))

    def placed(self, points: Points) -> Points:
        return self.position + points * complex(math.cos(self.yaw), math.sin(self.yaw))

    @property
    def footprint(self) -> shapely.Polygon:
        return shapely.polygons(as_pairs(self.placed(self.outline.corners)))  # type: ignore[return-value]

    def on_top(self, points: Points, view: View) -> Points:
        """Where points of its top face appear."""
        return view.nadir + (self.placed(points) - view.nadir) * view.magnification(self.outline.shape.height)

    def faces(self, view: View) -> list[Points]:
        """Polygons that together make its silhouette; the first is its top."""
        base, top = self.placed(self.outline.corners), self.on_top(self.outline.corners, view)
        if self.outline.convex:
            both = np.concatenate([base, top])
            hull = cv2.convexHull(as_pairs(both).astype(np.float32), returnPoints=False)
            return [top, both[np.asarray(hull, int).ravel()]]
        return [top, base, *np.stack([base, np.roll(base, 1), np.roll(top, 1), top], axis=1)]


class Batch:
    """Many solids as arrays, so that one Gauss-Newton step moves them all. Their four unknowns are x, y, the turn
    as mm at the shape's extent, and growth."""

    def __init__(self, solids: list[Solid], view: View) -> None:
        self._outlines = [solid.outline for solid in solids]
        self._rim = np.array([outline.rim for outline in self._outlines])
        self._normals = np.array([outline.normals for outline in self._outlines])
        self.nadir = view.nadir
        self.extent = np.array([outline.shape.extent for outline in self._outlines])
        self.depth = np.array([outline.depth for outline in self._outlines])[:, None]
        self.round = np.array([not outline.shape.period for outline in self._outlines])
        self.magnification = view.magnification(np.array([o.shape.height for o in self._outlines]))[:, None]
        self.state = np.array([(s.position.real, s.position.imag, s.yaw, s.growth) for s in solids])
        self.state[:, 2] *= self.extent
        # A turn moves a rim point along its normal by its lever, whatever the pose.
        self._levers = (self._rim.conj() * self._normals).imag / self.extent[:, None]

    def rims(self) -> tuple[Points, Points, Points, NDArray[np.bool_]]:
        """The rims of the bases and of the tops as they appear, their normals, and where the side is in view."""
        turn = np.exp(1j * self.state[:, 2] / self.extent)[:, None]
        normals = self._normals * turn
        base = as_complex(self.state[:, :2])[:, None] + self._rim * turn + self.state[:, 3:] * normals
        away = base - self.nadir
        return base, self.nadir + away * self.magnification, normals, (away * normals.conj()).real < 0

    def slopes(self, normals: Points) -> Floats:
        """How far each rim point moves outward for a unit of each unknown."""
        return np.stack([normals.real, normals.imag, self._levers, np.ones(normals.shape)], axis=-1)

    def step(self, slopes: Floats, misses: Floats, weights: Floats, stiffness: float) -> None:
        """Move each rim point outward by about its miss. `stiffness` is the weight of keeping growth at 0."""
        weighted = (slopes * weights[..., None]).transpose(0, 2, 1)
        pull = weighted @ misses[..., None]
        pull[:, 3, 0] -= stiffness * self.state[:, 3]
        self.state += np.linalg.solve(weighted @ slopes + np.diag([0.2, 0.2, 0.05, stiffness]), pull)[..., 0]

    def grip(self, slopes: Floats, weights: Floats) -> Floats:
        """About the number of rim points that hold each solid in the direction in which it is loosest."""
        pose = slopes[..., :3] * [1, 1, 2]
        normal = (pose * weights[..., None]).transpose(0, 2, 1) @ pose
        normal[self.round, 2, 2] += RIM_POINTS
        return np.asarray(np.linalg.eigvalsh(normal)[:, 0], float)

    def solids(self) -> list[Solid]:
        rows = zip(self._outlines, self.state.tolist(), self.extent.tolist(), strict=True)
        return [Solid(outline, complex(x, y), turn / extent, growth) for outline, (x, y, turn, growth), extent in rows]
