"""The suction cup: what it can hold, and where."""

import math
from functools import lru_cache

import shapely

from toro_sim.model.shapes import Point, Shape, Tolerance

CUP_RADIUS = 5.0
CUP_FORCE = 33e3 * math.pi * (CUP_RADIUS / 1000) ** 2
"""Newtons: the pump's 33 kPa over the cup's area."""
PLACEMENT = Tolerance(position=1.0, yaw=2.0)
"""How near to a place an object must come to rest to count as there."""
_SEAL_MARGIN = 0.5


@lru_cache(maxsize=4096)
def grasp_point(shape: Shape) -> Point | None:
    """Where the cup goes on a top face, in the object's frame; None if it fits nowhere.

    That is the origin, unless a polygon has too little face around it.
    """
    room = shape.outline.buffer(-(CUP_RADIUS + _SEAL_MARGIN))
    if room.is_empty:
        return None
    if room.covers(shapely.Point(0, 0)):
        return (0.0, 0.0)
    x, y = shapely.maximum_inscribed_circle(shape.outline, 0.05).coords[0]
    return (x, y)
