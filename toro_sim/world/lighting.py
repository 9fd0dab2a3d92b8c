"""A room's light: where it comes from, the shadows that it casts, and how it tints and shades the picture."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray

from toro_sim.model.shapes import Pose, Shape
from toro_sim.world.camera import TABLE, Camera, Picture, Vector
from toro_sim.world.renderer import LIGHT

_SUBPIXEL_BITS = 4


@dataclass(frozen=True)
class Lighting:
    direction: Vector
    """Towards the lamp."""
    shadow: float
    """The share of the light that an object's shadow takes."""
    softness: float
    """The blur of shadows, as a share of the picture's width."""
    gain: NDArray[np.float32]
    """What each pixel's red, green and blue are multiplied by."""

    @classmethod
    def draw(cls, strength: float, size: tuple[int, int], rng: np.random.Generator) -> "Lighting":
        bearing = math.atan2(LIGHT[1], LIGHT[0]) + strength * rng.uniform(-math.pi, math.pi)
        slant = math.hypot(*LIGHT[:2]) * 2 ** (strength * rng.uniform(-1, 1))
        warmth, green = strength * rng.uniform((-0.2, -0.05), (0.2, 0.05))
        color = np.exp(np.array([warmth, green, -warmth]) + strength * rng.uniform(-0.6, 0.2))

        x, y = np.meshgrid(np.linspace(-1, 1, 96), np.linspace(-0.56, 0.56, 54))
        slope_x, slope_y, falloff = rng.uniform((-0.2, -0.2, 0), (0.2, 0.2, 0.25))
        shade = slope_x * x + slope_y * y - falloff * (x**2 + y**2)
        # The broad, soft shadow of someone standing by.
        turn, offset, depth = rng.uniform((-math.pi, 0, 0), (math.pi, 0.6, 0.35))
        shade -= depth * (1 + np.tanh((x * math.cos(turn) + y * math.sin(turn) - offset) / 0.06)) / 2
        gain = cv2.resize((np.exp(strength * shade)[..., None] * color).astype(np.float32), size)
        return cls(
            direction=(slant * math.cos(bearing), slant * math.sin(bearing), 1.0),
            shadow=strength * rng.uniform(0.15, 0.45),
            softness=rng.uniform(0.0005, 0.003),
            gain=np.asarray(gain, dtype=np.float32),
        )

    def apply(self, picture: Picture, camera: Camera, solids: Sequence[tuple[Shape, Pose]]) -> NDArray[np.float32]:
        """The lit picture, not yet clipped. `solids` cast shadows: the objects in their order, then all else."""
        light = np.ones(picture.depth.shape, np.float32)
        # The shadows at each height fall on what is that high. The table's label counts from the end.
        heights = np.array([shape.height for shape, _ in solids] + [-1.0] * 3, np.float32)
        heights[TABLE] = 0
        height_at = heights[picture.segmentation]
        for level in np.unique(heights[heights >= 0])[:-1]:
            shadows = self._shadows(camera, solids, float(level))
            np.copyto(light, 1 - shadows * np.float32(self.shadow / 255), where=height_at == level)
        lit: NDArray[np.float32] = picture.rgb * self.gain * light[..., None]
        return lit

    def _shadows(self, camera: Camera, solids: Sequence[tuple[Shape, Pose]], level: float) -> NDArray[np.uint8]:
        mask = np.zeros(camera.size[::-1], np.uint8)
        for shape, pose in solids:
            if shape.height > level + 1e-3:
                near = np.array([(*pose.transform(p), level) for p in shapely.get_coordinates(shape.outline)])
                far = near - (shape.height - level) * np.array([*self.direction[:2], 0])
                a, b = ((camera.project(ring) * 2**_SUBPIXEL_BITS).astype(np.int32) for ring in (near, far))
                for part in (a, b, *np.stack([a[:-1], a[1:], b[1:], b[:-1]], axis=1)):
                    cv2.fillPoly(mask, [part], (255,), shift=_SUBPIXEL_BITS)
        return np.asarray(cv2.GaussianBlur(mask, (0, 0), self.softness * camera.size[0]), np.uint8)
