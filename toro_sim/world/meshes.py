"""Triangle meshes from outlines in mm, as the arguments of PyBullet's `createVisualShape`."""

from typing import Any

import numpy as np
import shapely

from toro_sim.model.shapes import Floats
from toro_sim.world.engine import MM, bullet


def triangles(outline: shapely.Geometry) -> Floats:
    """A counterclockwise triangulation, of shape (triangles, 3, 2)."""
    parts = shapely.orient_polygons(shapely.get_parts(shapely.constrained_delaunay_triangles(outline)))
    return shapely.get_coordinates(parts).reshape(-1, 4, 2)[:, :3]


def _at_height(points: Floats, z: float) -> Floats:
    return np.concatenate([points, np.full((*points.shape[:-1], 1), z)], axis=-1)


def _mesh(faces: Floats) -> dict[str, Any]:
    normals = np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-30
    return {
        "shapeType": bullet.GEOM_MESH,
        "vertices": (faces.reshape(-1, 3) * MM).tolist(),
        "indices": list(range(3 * len(faces))),
        "normals": normals.repeat(3, axis=0).tolist(),
    }


def sheet(faces: Floats, z: float) -> dict[str, Any]:
    """Flat `triangles` that face up."""
    return _mesh(_at_height(faces, z))


def prism(outline: shapely.Polygon, bottom: float, top: float) -> dict[str, Any]:
    caps = triangles(outline)
    ring = shapely.get_coordinates(shapely.orient_polygons(shapely.remove_repeated_points(outline)))
    low, high = _at_height(ring, bottom), _at_height(ring, top)
    sides = [
        np.stack([low[:-1], low[1:], high[1:]], axis=1),
        np.stack([low[:-1], high[1:], high[:-1]], axis=1),
    ]
    return _mesh(np.concatenate([_at_height(caps, top), _at_height(caps[:, ::-1], bottom), *sides]))
