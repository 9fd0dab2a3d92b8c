"""Overlap tests between many placed shapes at once.

A footprint is held as a core and a radius: it covers all that lies within the radius of the core. A disc's
core is its centre, so discs are exact. A polygon's core is the polygon shrunk by a hair, which is how a
distance alone can tell touching from overlapping.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray

from toro_sim.model.shapes import Cylinder, Floats, Pose, Shape

TOUCH = 1e-6
"""Footprints that reach this many mm into each other only touch; it absorbs floating-point rounding."""
_MOST_PAIRS, _LARGEST_BATCH = 100_000, 100


@lru_cache(maxsize=4096)
def core(shape: Shape) -> NDArray[np.complex128]:
    """The closed ring of a polygon's core, as x + iy."""
    ring = shapely.get_coordinates(shape.outline.buffer(-TOUCH, join_style="mitre"))
    return np.asarray(ring[:, 0] + 1j * ring[:, 1], dtype=np.complex128)


class Footprints:
    """A list of placed shapes with a spatial index."""

    def __init__(self, placed: Iterable[tuple[Shape, Pose]]) -> None:
        rows: dict[Shape, list[int]] = defaultdict(list)
        listed: list[float] = []
        for index, (shape, pose) in enumerate(placed):
            rows[shape].append(index)
            listed += pose
        poses = np.array(listed, dtype=float).reshape(-1, 3)
        self._cores = np.empty(len(poses), dtype=object)
        self._radii = np.full(len(poses), TOUCH)
        for shape, indices in rows.items():
            x, y, yaw = poses[indices].T
            if isinstance(shape, Cylinder):
                self._cores[indices] = shapely.points(x, y)
                self._radii[indices] = shape.radius
            else:
                rings = np.outer(np.exp(1j * np.radians(yaw)), core(shape)) + (x + 1j * y)[:, None]
                self._cores[indices] = shapely.polygons(np.stack([rings.real, rings.imag], axis=-1))

    def _boxes(self, margin: float) -> NDArray[np.object_]:
        grown: Floats = shapely.bounds(self._cores) + np.outer(self._radii + margin, [-1, -1, 1, 1])
        return np.asarray(shapely.box(grown[:, 0], grown[:, 1], grown[:, 2], grown[:, 3]))

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self._boxes(0.0))

    def conflicts(self, others: "Footprints", clearance: float = 0.0) -> list[tuple[int, int]]:
        """The sorted pairs (one of these, one of `others`) that overlap or are nearer than `clearance`."""
        return list(self.each_conflict(others, clearance))

    def each_conflict(self, others: "Footprints", clearance: float = 0.0) -> Iterator[tuple[int, int]]:
        """The same, found a batch at a time, so that the first comes quickly even if all lie on one spot."""
        if not len(self._cores) or not len(others._cores):
            return
        boxes = self._boxes(clearance) if clearance else self._tree.geometries
        batch = max(1, _MOST_PAIRS // len(others._cores))
        first = 0
        while first < len(boxes):
            mine, theirs = others._tree.query(boxes[first : first + batch])
            mine += first
            gaps = shapely.distance(self._cores[mine], others._cores[theirs])
            close = gaps - self._radii[mine] - others._radii[theirs] < clearance - TOUCH
            yield from sorted(zip(mine[close].tolist(), theirs[close].tolist(), strict=True))
            first, batch = first + batch, batch * (2 if len(mine) < _MOST_PAIRS // 4 and batch < _LARGEST_BATCH else 1)

    def each_clash(self, clearance: float = 0.0) -> Iterator[tuple[int, int]]:
        return ((a, b) for a, b in self.each_conflict(self, clearance) if a < b)

    def clashes(self, clearance: float = 0.0) -> list[tuple[int, int]]:
        """The pairs in conflict among these footprints, each once."""
        return list(self.each_clash(clearance))

    def inside(self, region: shapely.Polygon) -> NDArray[np.bool_]:
        """Which footprints lie wholly in `region`."""
        shapely.prepare(region)
        edge = region.boundary
        shapely.prepare(edge)
        on_edge: NDArray[np.bool_] = shapely.dwithin(edge, self._cores, self._radii)  # type: ignore[call-overload]
        return shapely.contains(region, self._cores) & ~on_edge
