"""Pinhole cameras as plain data, and their pictures."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from toro_sim.model.errors import InputError
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Floats

Vector = tuple[float, float, float]

TABLE, ARM, OBSTACLE = -1, -2, -3
"""Segmentation labels. An object's label is its index in the scene."""

_C920_FOCAL = math.hypot(1920, 1080) / 2 / math.tan(math.radians(78 / 2)) / 1920
"""The focal length as a share of the picture's width, from the C920's 78° diagonal view."""
_LARGEST = 8192


class Picture(NamedTuple):
    rgb: NDArray[np.uint8]
    depth: NDArray[np.float32]
    """Along the camera's axis, in mm."""
    segmentation: NDArray[np.int32]


@dataclass(frozen=True)
class Camera:
    """Positions in mm. Pixels are square, the axis meets the picture's centre, and there is no distortion."""

    eye: Vector
    target: Vector
    up: Vector
    size: tuple[int, int]
    focal_share: float = _C920_FOCAL

    def __post_init__(self) -> None:
        if len(self.size) != 2 or not all(isinstance(n, int) and 1 <= n <= _LARGEST for n in self.size):
            raise InputError(f"a picture's size must be two whole numbers from 1 to {_LARGEST}, not {self.size}")

    @property
    def matrix(self) -> Floats:
        """The intrinsics as OpenCV has them, with pixel centres at whole numbers."""
        width, height = self.size
        focal = self.focal_share * width
        return np.array([[focal, 0, (width - 1) / 2], [0, focal, (height - 1) / 2], [0, 0, 1]])

    @property
    def distance(self) -> float:
        return math.dist(self.eye, self.target)

    @property
    def far(self) -> float:
        """The depth in mm of pixels that show nothing."""
        return 4 * self.distance

    def project(self, points: ArrayLike) -> Floats:
        """The pixel (column, row) of each point."""
        ahead = np.subtract(self.target, self.eye) / self.distance
        right = np.cross(ahead, self.up)
        right /= np.linalg.norm(right)
        seen = np.subtract(points, self.eye) @ np.array([right, np.cross(ahead, right), ahead]).T @ self.matrix.T
        pixels: Floats = seen[..., :2] / seen[..., 2:]
        return pixels


OVERHEAD = Camera(eye=(225, 0, 420), target=(225, 0, 0), up=(1, 0, 0), size=(1920, 1080))
"""The rig's camera. In its picture x runs up and y to the left; the base lies just below the lower edge."""


def overhead_camera(scene: Scene, size: tuple[int, int] = OVERHEAD.size) -> Camera:
    """The rig's camera or, for a workspace that it cannot see whole, the same one centred and raised."""
    camera = replace(OVERHEAD, size=size)
    if sees(camera, scene.workspace.outline.envelope, scene.tallest):
        return camera
    left, bottom, right, top = scene.bounds
    z = scene.tallest + 1.05 * camera.matrix[0, 0] * max((top - bottom) / size[0], (right - left) / size[1])
    x, y = (left + right) / 2, (bottom + top) / 2
    return replace(camera, eye=(x, y, z), target=(x, y, 0))


def sees(camera: Camera, area: shapely.Geometry, height: float) -> bool:
    """Whether all of `area` is in the picture, up to `height` above the table."""
    corners = shapely.get_coordinates(area)
    pixels = camera.project([np.insert(corners, 2, z, axis=1) for z in (0, height)])
    return height < camera.eye[2] and bool(((pixels >= 0) & (pixels < camera.size)).all())


def raised_to_see(camera: Camera, scene: Scene) -> Camera:
    """`camera`, backed away until it sees an object anywhere in the workspace or in a slot."""
    area = shapely.GeometryCollection([scene.workspace.outline, *scene.slot_outlines])
    while not sees(camera, area, scene.tallest):
        x, y, z = np.add(camera.target, 1.02 * np.subtract(camera.eye, camera.target))
        camera = replace(camera, eye=(x, y, z))
    return camera


def side_camera(size: tuple[int, int]) -> Camera:
    """A view of the arm and all that it reaches, for people."""
    return Camera(eye=(620, -640, 480), target=(115, -10, 105), up=(0, 0, 1), size=size, focal_share=1.2)


def camera_for(view: str, scene: Scene, size: tuple[int, int]) -> Camera:
    if view not in ("overhead", "side"):
        raise InputError(f"the view must be 'overhead' or 'side', not {view!r}")
    size = (*size,)
    return overhead_camera(scene, size) if view == "overhead" else side_camera(size)
