"""A flat drawing of the table, for rendering without the engine."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from toro_sim.model.colors import OBSTACLE_COLOR, TABLE_COLOR, rgb
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Point, Pose, Shape

_OVERSAMPLING = 2
_INK = (110, 110, 110)


def draw(scene: Scene, poses: Sequence[Pose], size: tuple[int, int]) -> NDArray[np.uint8]:
    """Objects filled and goals outlined, turned as the overhead camera has them: x up, y to the left."""
    width, height = (_OVERSAMPLING * side for side in size)
    left, bottom, right, top = scene.bounds
    scale = 0.95 * min(width / (top - bottom), height / (right - left))
    image = Image.new("RGB", (width, height), TABLE_COLOR)
    pen = ImageDraw.Draw(image)

    def pixels(points: Sequence[Point]) -> list[Point]:
        x0, y0 = (left + right) / 2, (bottom + top) / 2
        return [(width / 2 - (y - y0) * scale, height / 2 - (x - x0) * scale) for x, y in points]

    def outline(shape: Shape, pose: Pose) -> list[Point]:
        return pixels([pose.transform(point) for point in _corners(shape.outline.exterior)])

    region = scene.workspace.outline
    pen.polygon(pixels(_corners(region.exterior)), fill="white", outline=_INK)
    for hole in region.interiors:
        pen.polygon(pixels(_corners(hole)), fill=TABLE_COLOR, outline=_INK)
    for centre in pixels([slot.xy for slot in scene.slots]):
        pen.circle(centre, scene.extent * scale, fill="white", outline=_INK)
    for obstacle in scene.obstacles:
        pen.polygon(outline(obstacle.shape, obstacle.pose), fill=OBSTACLE_COLOR)
    for item, pose in zip(scene.objects, poses, strict=True):
        pen.polygon(outline(item.shape, pose), fill=rgb(item.color))
    for item in scene.objects:
        pen.line(outline(item.shape, item.goal), fill=rgb(item.color), width=2 * _OVERSAMPLING)
    return np.array(image.reduce(_OVERSAMPLING))


def _corners(ring: shapely.LinearRing) -> list[Point]:
    return [(x, y) for x, y in shapely.get_coordinates(ring).tolist()]
