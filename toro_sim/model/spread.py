"""Eases footprints apart by small shifts, without turning them."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely

from toro_sim.model.footprints import Footprints
from toro_sim.model.shapes import Floats, Pose, Shape

_ROUNDS = 500
_LEAST_STEP = 0.02


def spread(
    movable: Sequence[tuple[Shape, Pose]], fixed: Sequence[tuple[Shape, Pose]], region: shapely.Polygon, gap: float
) -> tuple[list[Pose], list[tuple[int, int]]]:
    """New poses for `movable`, inside `region` and `gap` from all others, and the pairs for which that failed.

    Pairs count through `movable` and then `fixed`; one that is not inside is paired with itself.
    """
    placed = [*movable, *fixed]
    step = max(_LEAST_STEP, gap / 25)
    ways: dict[tuple[int, int], Floats] = {}
    for left in range(_ROUNDS, -1, -1):
        footprints = Footprints(placed[: len(movable)])
        pairs = [(a, b) for a, b in footprints.conflicts(Footprints(placed), gap) if a != b]
        pairs += [(i, i) for i, inside in enumerate(footprints.inside(region)) if not inside]
        if not pairs or not left:
            break
        pushes = np.zeros((len(movable), 2))
        for a, b in pairs:
            if (a, b) not in ways:
                ways[a, b] = _way(_core(*placed[a]), region.boundary if a == b else _core(*placed[b]))
                ways[a, b] *= -1 if a == b and not region.contains(_core(*placed[a])) else 1
            pushes[a] += ways[a, b]
        for i, (x, y) in enumerate((step * pushes).tolist()):
            shape, pose = placed[i]
            if x or y:
                placed[i] = (shape, Pose(round(pose.x + x, 3), round(pose.y + y, 3), pose.yaw))
    return [pose for _, pose in placed[: len(movable)]], pairs


@lru_cache(maxsize=256)
def _shrunk(shape: Shape) -> shapely.Geometry:
    return shape.outline.buffer(-0.4 * shapely.maximum_inscribed_circle(shape.outline).length)


def _core(shape: Shape, pose: Pose) -> shapely.Geometry:
    """Footprints that overlap a little have cores that do not, and so a way between them."""
    return shapely.transform(_shrunk(shape), lambda points: np.array([pose.transform(p) for p in points]))


def _way(core: shapely.Geometry, other: shapely.Geometry) -> Floats:
    """The unit vector away from `other`; zero if they meet."""
    here, there = shapely.get_coordinates(shapely.shortest_line(core, other))
    return np.asarray((here - there) / (np.linalg.norm(here - there) + 1e-12))
