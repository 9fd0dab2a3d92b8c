"""Lays out buffer slots for a scene that leaves them out.

Slots go in rows to the left and right of the workspace, where an arm that covers the workspace is most likely
to reach them. Asking for more slots never moves the earlier ones.
"""

import math
from collections.abc import Iterator
from itertools import count

from toro_sim.model.footprints import Footprints
from toro_sim.model.scene import EDGE_SLACK, Scene
from toro_sim.model.shapes import Cylinder, Point, Pose
from toro_sim.model.workspace import Rectangle, Sector

_MARGIN = 2.0
"""Room in mm around a slot, on top of the clearance, for the error of a real placement."""


def lay_out_slots(scene: Scene, wanted: int) -> tuple[Pose, ...]:
    """`wanted` slots, each clear of the workspace, obstacles and other slots for any object at any yaw."""
    if not wanted or not scene.objects:
        return ()
    cover = Cylinder(scene.extent)
    gap = scene.clearance + _MARGIN
    pitch = 2 * cover.radius + gap
    offset = cover.radius + gap + max(EDGE_SLACK, scene.tolerance.position)
    if isinstance(scene.workspace, Sector):
        rows = _sector_rows(scene.workspace, offset, pitch)
    else:
        rows = _rectangle_rows(scene.workspace, offset, pitch)
    slots: list[Pose] = []
    while len(slots) < wanted:
        row = [Pose(round(x, 1) + 0, round(y, 1) + 0) for x, y in next(rows)]
        row.sort(key=lambda slot: math.dist(slot.xy, scene.rest.start))
        taken = {i for i, _ in Footprints((cover, slot) for slot in row).conflicts(scene.fixed, gap)}
        slots += [slot for i, slot in enumerate(row) if i not in taken]
    return tuple(slots[:wanted])


def _spread(low: float, high: float, pitch: float) -> list[float]:
    """As many values `pitch` apart as fit between the two, centred; at least one."""
    steps = max(0, int((high - low) / pitch))
    return [(low + high) / 2 + (i - steps / 2) * pitch for i in range(steps + 1)]


def _rectangle_rows(workspace: Rectangle, offset: float, pitch: float) -> Iterator[list[Point]]:
    xs = _spread(workspace.x[0] + pitch / 2, workspace.x[1] - pitch / 2, pitch)
    for row in count():
        away = offset + row * pitch
        yield [(x, y) for x in xs for y in (workspace.y[1] + away, workspace.y[0] - away)]


def _sector_rows(workspace: Sector, offset: float, pitch: float) -> Iterator[list[Point]]:
    """Rows that follow the two straight edges while they stay in front of the arm, then arcs outside."""
    inner, outer = workspace.radius
    low, high = map(math.radians, workspace.angle)
    radii = _spread(max(inner + pitch / 2, offset, pitch), outer - pitch / 2, pitch)
    radii = [radius for radius in radii if max(offset, pitch) <= radius <= outer - pitch / 2]
    for row in count():
        points = []
        for radius in radii:
            away = math.asin(offset / radius) + row * _chord_angle(pitch, radius)
            angles = [a for a in (high + away, low - away) if abs(a) <= math.pi / 2]
            if max(abs(low), abs(high)) <= math.pi:
                points += [_polar(radius, angle) for angle in angles]
        if not points:
            break
        yield points
    for row in count():
        radius = outer + offset + row * pitch
        step = _chord_angle(pitch, radius)
        yield [_polar(radius, angle) for angle in _spread(low + step / 2, high - step / 2, step)]


def _chord_angle(chord: float, radius: float) -> float:
    return 2 * math.asin(chord / 2 / radius)


def _polar(radius: float, angle: float) -> Point:
    return (radius * math.cos(angle), radius * math.sin(angle))
