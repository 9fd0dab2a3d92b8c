"""Triangle meshes from outlines in mm, as the arguments of PyBullet's `createVisualShape`."""

import threading
from typing import Any, NamedTuple

import numpy as np
import shapely

from toro_sim.model.shapes import Floats
from toro_sim.world.engine import MM, bullet


class Mesh(NamedTuple):
    """Three rows for each triangle."""

    vertices: Floats
    normals: Floats


class _Lists(threading.local):
    def __init__(self) -> None:
        self.rows: list[list[float]] = []
        self.outer: dict[str, list[Any]] = {"vertices": [], "normals": [], "indices": []}


_lists = _Lists()


def arguments(mesh: Mesh) -> dict[str, Any]:
    """PyBullet never lets go of the lists that it reads a mesh from, nor of their rows. So it always gets the same.

    They hold this mesh until the thread's next call.
    """
    count, rows, outer = len(mesh.vertices), _lists.rows, _lists.outer
    rows += [[] for _ in range(2 * count - len(rows))]
    for row, values in zip(rows, np.concatenate(mesh).tolist(), strict=False):
        row[:] = values
    outer["vertices"][:], outer["normals"][:], outer["indices"][:] = rows[:count], rows[count : 2 * count], range(count)
    return {"shapeType": bullet.GEOM_MESH, **outer}


def triangles(outline: shapely.Geometry) -> Floats:
    """A counterclockwise triangulation, of shape (triangles, 3, 2)."""
    parts = shapely.orient_polygons(shapely.get_parts(shapely.constrained_delaunay_triangles(outline)))
    return shapely.get_coordinates(parts).reshape(-1, 4, 2)[:, :3]


def _at_height(points: Floats, z: float) -> Floats:
    return np.concatenate([points, np.full((*points.shape[:-1], 1), z)], axis=-1)


def _mesh(faces: Floats) -> Mesh:
    normals = np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-30
    return Mesh(faces.reshape(-1, 3) * MM, normals.repeat(3, axis=0))


def sheet(faces: Floats, z: float) -> Mesh:
    """Flat `triangles` that face up."""
    return _mesh(_at_height(faces, z))


def prism(outline: shapely.Polygon, bottom: float, top: float) -> Mesh:
    caps = triangles(outline)
    ring = shapely.get_coordinates(shapely.orient_polygons(shapely.remove_repeated_points(outline)))
    low, high = _at_height(ring, bottom), _at_height(ring, top)
    sides = [
        np.stack([low[:-1], low[1:], high[1:]], axis=1),
        np.stack([low[:-1], high[1:], high[:-1]], axis=1),
    ]
    return _mesh(np.concatenate([_at_height(caps, top), _at_height(caps[:, ::-1], bottom), *sides]))
