"""Objects and obstacles as rigid bodies."""

import math
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from shapely.affinity import translate

from toro_sim.model.colors import rgb
from toro_sim.model.shapes import Box, Cylinder, Point, Pose, Shape
from toro_sim.world import meshes
from toro_sim.world.engine import MM, Engine, bullet

DENSITY = 500e-9
"""kg/mm³, of light wood."""
_LEAST_MASS = 0.008
"""kg. Lighter bodies chatter under the cup's lip at this time step."""
FRICTION = 0.7
_PLAY = 0.15
"""The mm by which a body's sides lie inside its footprint, so that footprints which only touch do not jam."""
_FOOT = 0.5
"""The height in mm of the feet under cylinders and polygons. For all but boxes Bullet finds one contact a step, so
a flat base would rock and creep."""
_MOST_FEET = 12
_HULL_MARGIN = 0.001 / MM
"""PyBullet pads convex hulls by this many mm, so their points are set that far inside the shape."""


@dataclass(frozen=True)
class Body:
    """`centre` is the centre of mass, which the engine places, in the frame of the shape's outline."""

    id: int
    shape: Shape
    centre: Point

    def measure(self, engine: Engine) -> tuple[Pose, float]:
        """The pose on the table, and the tilt from upright in degrees."""
        (x, y, _), rotation = engine.getBasePositionAndOrientation(self.id)
        matrix = bullet.getMatrixFromQuaternion(rotation)
        yaw = math.degrees(math.atan2(matrix[3], matrix[0]))
        origin = Pose(x / MM, y / MM, yaw).transform((-self.centre[0], -self.centre[1]))
        return Pose(*origin, yaw), math.degrees(math.acos(max(-1.0, min(1.0, matrix[8]))))

    def altitude(self, engine: Engine) -> float:
        """The mm between the table and the underside, if it is upright."""
        z: float = engine.getBasePositionAndOrientation(self.id)[0][2]
        return z / MM - self.shape.height / 2

    def put(self, engine: Engine, pose: Pose) -> None:
        engine.resetBasePositionAndOrientation(self.id, *_standing(self.shape, self.centre, pose))
        engine.changeDynamics(self.id, -1, activationState=bullet.ACTIVATION_STATE_WAKE_UP)


def _standing(shape: Shape, centre: Point, pose: Pose) -> tuple[list[float], list[float]]:
    """The engine's position and quaternion for a body that stands at `pose`."""
    x, y = pose.transform(centre)
    return [x * MM, y * MM, shape.height / 2 * MM], bullet.getQuaternionFromEuler([0, 0, math.radians(pose.yaw)])


def add_body(engine: Engine, shape: Shape, pose: Pose, color: str, *, fixed: bool = False) -> Body:
    centroid = shape.outline.centroid
    centre = (0.0, 0.0) if isinstance(shape, Box | Cylinder) else (centroid.x, centroid.y)
    outline = translate(shape.outline, -centre[0], -centre[1])
    half = shape.height / 2
    if isinstance(shape, Cylinder):
        solid = _footed_cylinder(engine, shape)
    elif isinstance(shape, Box):
        extents = [_less_play(shape.size[0] / 2) * MM, _less_play(shape.size[1] / 2) * MM, half * MM]
        solid = engine.createCollisionShape(bullet.GEOM_BOX, halfExtents=extents)
    else:
        solid = _convex_pieces(engine, outline, half)
    position, rotation = _standing(shape, centre, pose)
    body = engine.createMultiBody(
        baseMass=0.0 if fixed else max(DENSITY * outline.area * shape.height, _LEAST_MASS),
        baseCollisionShapeIndex=solid,
        baseVisualShapeIndex=add_look(engine, meshes.prism(outline, -half, half), color),
        basePosition=position,
        baseOrientation=rotation,
    )
    # Objects at rest fall asleep until something touches them, which is most of the simulator's speed.
    engine.changeDynamics(body, -1, lateralFriction=FRICTION, activationState=bullet.ACTIVATION_STATE_ENABLE_SLEEPING)
    return Body(body, shape, centre)


def add_look(engine: Engine, mesh: meshes.Mesh, color: str) -> int:
    rgba = [*(channel / 255 for channel in rgb(color)), 1.0]
    look: int = engine.createVisualShape(**meshes.arguments(mesh), rgbaColor=rgba, specularColor=[0, 0, 0])
    return look


def _less_play(half_width: float) -> float:
    return max(half_width - _PLAY, half_width / 2)


def _footed_cylinder(engine: Engine, shape: Cylinder) -> int:
    """A cylinder that stands on its inscribed square."""
    foot = min(_FOOT, shape.height / 4)
    radius = _less_play(shape.radius) * MM
    side = radius * math.sqrt(0.5)
    solid: int = engine.createCollisionShapeArray(
        [bullet.GEOM_CYLINDER, bullet.GEOM_BOX],
        radii=[radius, 0],
        lengths=[(shape.height - foot) * MM, 0],
        halfExtents=[[0, 0, 0], [side, side, shape.height / 4 * MM]],
        collisionFramePositions=[[0, 0, foot / 2 * MM], [0, 0, -shape.height / 4 * MM]],
    )
    return solid


def _convex_pieces(engine: Engine, outline: shapely.Polygon, half_height: float) -> int:
    """A prism that stands on a pin at each corner. PyBullet joins several hulls only from an OBJ file."""
    core = outline.buffer(-_HULL_MARGIN - _PLAY, join_style="mitre")
    if core.is_empty:
        core = outline
    corners = shapely.get_coordinates(core.convex_hull)[:-1]
    convex = math.isclose(core.area, core.convex_hull.area, rel_tol=1e-9)
    top = max(half_height - _HULL_MARGIN, 0.01)
    raised = -top + min(_FOOT, top)
    pieces = [(piece, raised, top) for piece in ([corners] if convex else meshes.triangles(core))]
    feet = corners[:: math.ceil(len(corners) / _MOST_FEET)]
    pieces += [(corner + 0.01 * np.eye(3, 2), -top, raised) for corner in feet]
    lines, first = [], 1
    for number, (piece, low, high) in enumerate(pieces):
        count = 2 * len(piece)
        lines.append(f"o piece{number}")
        lines += [f"v {x * MM:.9f} {y * MM:.9f} {z * MM:.9f}" for z in (low, high) for x, y in piece]
        lines += [f"f {first + i} {first + i + 1} {first + i + 2}" for i in range(count - 2)]
        first += count
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "prism.obj"
        path.write_text("\n".join(lines) + "\n")
        solid: int = engine.createCollisionShape(bullet.GEOM_MESH, fileName=str(path))
    return solid
