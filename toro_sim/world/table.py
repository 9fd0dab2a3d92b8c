"""The table, and what is printed on it: the workspace, the slots and five ArUco markers."""

from collections.abc import Sequence

import numpy as np
import shapely

from toro_sim.model.colors import TABLE_COLOR
from toro_sim.model.markers import MARKER_SIDE, MARKERS, TABLE_MARKERS
from toro_sim.model.scene import Scene
from toro_sim.world import meshes
from toro_sim.world.bodies import FRICTION, add_look
from toro_sim.world.engine import MM, Engine, bullet

__all__ = ["MARKERS", "MARKER_SIDE", "add_table", "print_table"]

_LEAST_TOP = (-130.0, -350.0, 430.0, 350.0)
_BORDER = 40.0
_THICKNESS = 20.0
_LINE = 0.8
_LAYER = 0.1
"""The mm between printed layers, which keeps a renderer from mixing them."""
_TRIANGLES_PER_MESH = 2000
"""PyBullet limits the vertices in one call."""


def add_table(engine: Engine) -> int:
    """The surface that things stand on, at z = 0. It is far wider than the arm reaches, and has no look."""
    table: int = engine.createMultiBody(
        baseCollisionShapeIndex=engine.createCollisionShape(bullet.GEOM_BOX, halfExtents=[600 * MM, 600 * MM, 50 * MM]),
        baseVisualShapeIndex=engine.createVisualShape(bullet.GEOM_SPHERE, radius=1e-6),
        basePosition=[0, 0, -50 * MM],
        useMaximalCoordinates=True,
    )
    engine.changeDynamics(table, -1, lateralFriction=FRICTION, frictionAnchor=1)
    return table


def print_table(engine: Engine, scene: Scene) -> None:
    """Add the table's look. Nothing collides with it, so it can wait until the first picture."""
    top = shapely.box(*shapely.box(*scene.bounds).buffer(_BORDER).union(shapely.box(*_LEAST_TOP)).bounds)
    _show(engine, meshes.prism(top, -_THICKNESS, -3 * _LAYER), TABLE_COLOR)

    line = _LINE * max(1.0, top.length / 2500)
    areas = [scene.workspace.outline.simplify(0.05), *scene.slot_outlines]
    _print(engine, [*areas, *(marker.card for marker in TABLE_MARKERS)], "#ffffff", -2 * _LAYER)
    _print(engine, [area.buffer(line, 2).difference(area) for area in areas], "#8a8a8a", -_LAYER)
    _print(engine, [cell for marker in TABLE_MARKERS for cell in marker.ink()], "#000000", 0.0)


def _print(engine: Engine, outlines: Sequence[shapely.Geometry], color: str, z: float) -> None:
    faces = np.concatenate([meshes.triangles(outline) for outline in outlines])
    for first in range(0, len(faces), _TRIANGLES_PER_MESH):
        _show(engine, meshes.sheet(faces[first : first + _TRIANGLES_PER_MESH], z), color)


def _show(engine: Engine, mesh: meshes.Mesh, color: str) -> None:
    engine.createMultiBody(baseVisualShapeIndex=add_look(engine, mesh, color), useMaximalCoordinates=True)
