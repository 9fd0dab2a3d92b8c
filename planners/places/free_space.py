"""Poses on the table that an object might wait at: inside the workspace, and clear of all that never moves.

A disc's centre must stay outside a circle about every other disc. Whichever of them are there at a time, each free
region has a corner where two circles or edges cross. So among discs, those crossings miss no gap, however tight. Other
shapes are sampled, at random and around the places that have proved good.
"""

import numpy as np
import shapely
from shapely import affinity

from toro_sim.model.footprints import TOUCH, Footprints
from toro_sim.model.shapes import Cylinder, Floats
from toro_sim.model.workspace import Rectangle
from toro_sim.planners.arm_model import ArmModel
from toro_sim.planners.compiled import Bools, Ints
from toro_sim.planners.legs import Points
from toro_sim.planners.places.cast import Cast
from toro_sim.planners.places.solids import Solids, clashes, joined, near_pairs

_CHORDS = 0.01
"""The mm by which places keep off a sector's outline, whose arcs are drawn as chords."""
_ROUNDING = 1.002
"""Makes up for the chords that stand for the rounded corners of a grown polygon."""
_MOST_CROSSINGS = 200_000


class FreeSpace:
    """For one thread only, since it holds prepared geometries."""

    def __init__(self, cast: Cast, arm: ArmModel | None) -> None:
        self._cast, self._arm, self._gap = cast, arm, cast.scene.clearance
        workspace = cast.scene.workspace
        self._region = workspace.outline.buffer(0 if isinstance(workspace, Rectangle) else -_CHORDS)
        self._bounds = workspace.outline.bounds
        self._discs = np.array([isinstance(shape, Cylinder) for shape in cast.kinds])
        self._centres: dict[tuple[int, float], shapely.Geometry] = {}
        self._sides: dict[int, tuple[Points, Points]] = {}

    @property
    def exact(self) -> bool:
        """Whether `crossings` misses no gap."""
        return bool(self._discs.all()) and 32 * self._cast.size * len(self._discs) <= _MOST_CROSSINGS

    def crossings(self, spots: Solids, gap: float, rng: np.random.Generator) -> Solids:
        """For discs, the places that are `gap` from two starts, goals, `spots`, fixed things or edges."""
        cast = self._cast
        others = joined(cast.ends, cast.fixed, spots)
        others = others.take(np.diff(cast.shapes.first)[others.kind] == 1)
        found, total = [], 0
        for kind in rng.permutation(np.flatnonzero(self._discs)).tolist():
            radii = cast.shapes.radius[others.kind] + cast.shapes.radius[kind] + gap
            points = np.concatenate([_circle_crossings(others.at, radii), self._edge_crossings(kind, others.at, radii)])
            found.append(Solids.placed(np.full(len(points), kind), points, np.zeros(len(points))))
            if (total := total + len(points)) > _MOST_CROSSINGS:
                break
        return self.usable(joined(*found)) if found else Solids.of([])

    def scattered(self, count: int, rng: np.random.Generator) -> Solids:
        """Up to `count` places at random. Some lie square to the table, or are turned as a start or goal is."""
        left, bottom, right, top = self._bounds
        like = self._cast.ends.take(rng.integers(2 * self._cast.size, size=count))
        yaws = np.array([like.yaw, 90.0 * rng.integers(4, size=count), *rng.uniform(-180, 180, (2, count))])
        points = rng.uniform(left, right, count) + 1j * rng.uniform(bottom, top, count)
        return self._settled(like.kind, points, yaws[rng.integers(len(yaws), size=count), np.arange(count)])

    def around(self, spots: Solids, each: int, scale: float, decades: int, rng: np.random.Generator) -> Solids:
        """Places near `spots`: from `scale` times the object's size down by that many powers of ten."""
        like = spots.take(np.repeat(np.arange(len(spots.kind)), each))
        x, y, turn = rng.normal(size=(3, len(like.kind))) * scale * 10 ** -rng.uniform(0, decades, len(like.kind))
        turn *= rng.random(len(turn)) < 0.6
        shift = (x + 1j * y) * self._cast.shapes.outer[like.kind]
        return self._settled(like.kind, like.at + shift, like.yaw + np.degrees(turn))

    def usable(self, places: Solids) -> Solids:
        cast, keep = self._cast, np.zeros(len(places.kind), dtype=bool)
        for kind in np.unique(places.kind).tolist():
            rows = np.flatnonzero(places.kind == kind)
            keep[rows] = self._inside(kind, places.take(rows))
            if self._arm:
                keep[rows] &= self._arm.reaches(cast.kinds[kind], places.at[rows], places.yaw[rows])
        keep[clashes(cast.shapes, places, cast.fixed, self._gap)[0]] = False
        return places.take(keep)

    def _settled(self, kinds: Ints, points: Points, yaws: Floats) -> Solids:
        """The usable ones of these, once each is pushed back within the workspace's bounding box."""
        places = Solids.placed(kinds, points, np.where(self._discs[kinds], 0.0, (yaws + 180) % 360 - 180))
        shapes, (left, bottom, right, top) = self._cast.shapes, self._bounds
        for kind in np.unique(kinds).tolist():
            rows, edge = np.flatnonzero(kinds == kind), shapes.radius[kind] + 3 * TOUCH
            corners = np.outer(shapes.corners[shapes.first[kind] : shapes.first[kind + 1]], places.spin[rows])
            x = points[rows].real.clip(left + edge - corners.real.min(0), right - edge - corners.real.max(0))
            y = points[rows].imag.clip(bottom + edge - corners.imag.min(0), top - edge - corners.imag.max(0))
            places.at[rows] = x + 1j * y
        return self.usable(places)

    def _inside(self, kind: int, places: Solids) -> Bools:
        shapes, workspace = self._cast.shapes, self._cast.scene.workspace
        if isinstance(workspace, Rectangle):
            corners = places.at + np.outer(shapes.corners[shapes.first[kind] : shapes.first[kind + 1]], places.spin)
            (left, right), (bottom, top), edge = workspace.x, workspace.y, shapes.radius[kind] - TOUCH / 10
            across = (corners.real >= left + edge) & (corners.real <= right - edge)
            return np.asarray((across & (corners.imag >= bottom + edge) & (corners.imag <= top - edge)).all(axis=0))
        inside = shapely.contains_xy(self._clear_of_edges(kind, -TOUCH), places.at.real, places.at.imag)
        if not self._discs[kind]:
            unsure = ~inside & shapely.contains_xy(self._region, places.at.real, places.at.imag)
            shape = self._cast.kinds[kind]
            inside[unsure] = Footprints((shape, pose) for pose in places.take(unsure).poses()).inside(self._region)
        return inside

    def _clear_of_edges(self, kind: int, slack: float) -> shapely.Geometry:
        """Where the origin of that kind may be at any yaw."""
        if (kind, slack) not in self._centres:
            region = self._region.buffer(-self._cast.shapes.outer[kind] - slack, join_style="mitre")
            shapely.prepare(region)
            self._centres[kind, slack] = region
        return self._centres[kind, slack]

    def _edge_crossings(self, kind: int, centres: Points, radii: Floats) -> Points:
        """The corners of where a disc's centre may be among edges and fixed polygons, and where circles cut that."""
        if kind not in self._sides:
            self._sides[kind] = self._outline(kind)
        starts, ends = self._sides[kind]
        sides, offsets = (ends - starts)[:, None], centres - starts[:, None]
        along = offsets / sides
        squares = (radii / np.abs(sides)) ** 2 - along.imag**2
        rows, columns = np.nonzero(squares >= 0)
        shares = along.real[rows, columns] + np.sqrt(squares[rows, columns]) * np.array([[-1], [1]])
        return np.concatenate([starts, (starts[rows] + shares * sides[rows, 0])[(shares >= 0) & (shares <= 1)]])

    def _outline(self, kind: int) -> tuple[Points, Points]:
        radius, workspace = self._cast.shapes.radius[kind], self._cast.scene.workspace
        # A lane that is just as wide as the disc must keep some area.
        region = self._clear_of_edges(kind, -TOUCH / 20 if isinstance(workspace, Rectangle) else 0.0)
        for shape, pose in self._cast.fixed_shapes:
            if not isinstance(shape, Cylinder):
                solid = affinity.translate(affinity.rotate(shape.outline, pose.yaw, (0, 0)), *pose.xy)
                region = shapely.difference(region, solid.buffer((radius + self._gap) * _ROUNDING))
        rings = [shapely.get_coordinates(ring) @ [1, 1j] for ring in shapely.get_rings(shapely.get_parts(region))]
        starts, ends = (np.concatenate([[], *(ring[cut] for ring in rings)]) for cut in (slice(-1), slice(1, None)))
        return starts[starts != ends].astype(complex), ends[starts != ends].astype(complex)


def _circle_crossings(centres: Points, radii: Floats) -> Points:
    i, j = near_pairs(centres, centres, 2 * radii.max(initial=0))
    i, j = i[centres[i] != centres[j]], j[centres[i] != centres[j]]
    lines = centres[j] - centres[i]
    near, far = radii[i] / np.abs(lines), radii[j] / np.abs(lines)
    along = (1 + near**2 - far**2) / 2
    squares = near**2 - along**2
    # Each pair comes twice, once for each side.
    return np.asarray((centres[i] + lines * (along + 1j * np.sqrt(squares.clip(0))))[squares > -1e-12])
