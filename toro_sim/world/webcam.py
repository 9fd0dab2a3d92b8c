"""The overhead camera as a real one: mounted a little off, in a room's light, with a lens and a noisy sensor."""

import math
from dataclasses import replace
from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import NDArray

from toro_sim.model.randomization import Randomization
from toro_sim.model.scene import Scene
from toro_sim.world.camera import Camera, Picture, raised_to_see
from toro_sim.world.lighting import Lighting
from toro_sim.world.simulator import Simulator


class Webcam:
    """Its pose, light and focus are drawn once, and its noise for every picture."""

    def __init__(self, camera: Camera, scene: Scene, randomization: Randomization, rng: np.random.Generator) -> None:
        mount, light, self._rng = rng.spawn(3)
        self._scene, self._distortion = scene, randomization.distortion
        self.camera = camera
        if randomization.camera_pose:
            self.camera = raised_to_see(_remounted(camera, randomization.camera_pose, mount), scene)
        self._lighting = Lighting.draw(randomization.light, camera.size, light) if randomization.light else None
        blur, self._grain, loss = randomization.noise * self._rng.uniform((0.5, 1, 5), (1.3, 6, 40))
        self._blur = blur * camera.size[0] / 1920
        self._quality = max(10, round(100 - loss))

    def picture(self, simulator: Simulator) -> Picture:
        if self._lighting:
            ideal = simulator.picture(self.camera, self._lighting.direction)
            solids = [(item.shape, pose) for item, pose in zip(self._scene.objects, simulator.poses(), strict=True)]
            solids += [(obstacle.shape, obstacle.pose) for obstacle in self._scene.obstacles]
            lit = self._lighting.apply(ideal, self.camera, solids)
        else:
            ideal = simulator.picture(self.camera)
            if not self._distortion and not self._grain:
                return ideal
            lit = ideal.rgb.astype(np.float32)
        depth, labels = ideal.depth, ideal.segmentation
        if self._distortion:
            source = _lens_map(self.camera.size, self.camera.focal_share, self._distortion)
            lit = np.asarray(cv2.remap(lit, *source, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE), np.float32)
            columns, rows = (np.rint(part).astype(np.int32) for part in source)
            depth, labels = depth[rows, columns], labels[rows, columns]
        return Picture(self._record(lit), depth, labels)

    def _record(self, lit: NDArray[np.float32]) -> NDArray[np.uint8]:
        if not self._grain:
            return _levels(lit)
        noisy = np.asarray(cv2.GaussianBlur(lit, (0, 0), self._blur), np.float32)
        noisy += np.float32(self._grain) * self._rng.standard_normal(lit.shape, np.float32)
        bgr = _levels(noisy)[..., ::-1]
        _, jpeg = cv2.imencode(".jpg", bgr, [cv2.IMWRITE_JPEG_QUALITY, self._quality])
        return np.ascontiguousarray(np.asarray(cv2.imdecode(jpeg, cv2.IMREAD_COLOR))[..., ::-1], np.uint8)


def _levels(light: NDArray[np.float32]) -> NDArray[np.uint8]:
    return np.asarray(np.rint(light.clip(0, 255)), np.uint8)


def _remounted(camera: Camera, strength: float, rng: np.random.Generator) -> Camera:
    reach = strength * camera.distance
    x, y, z = camera.eye + reach * rng.uniform((-0.08, -0.08, 0), (0.08, 0.08, 0.12))
    aim_x, aim_y = camera.target[:2] + reach * rng.uniform(-0.015, 0.015, 2)
    roll = math.radians(strength * rng.uniform(-3, 3))
    return replace(camera, eye=(x, y, z), target=(aim_x, aim_y, 0), up=(math.cos(roll), math.sin(roll), 0))


@lru_cache(maxsize=2)
def _lens_map(size: tuple[int, int], focal_share: float, k1: float) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """For each pixel behind the lens, its column and row in the ideal picture."""
    focal = focal_share * size[0]
    x, y = np.meshgrid(*((np.arange(count) - (count - 1) / 2) / focal for count in size))
    bent = np.hypot(x, y)
    straight = np.linspace(1e-9, min(2 * bent.max(), (-3 * k1) ** -0.5 if k1 < 0 else math.inf), 2000)
    stretch = np.interp(bent, straight * (1 + k1 * straight**2), 1 / (1 + k1 * straight**2)) * focal
    columns, rows = ((v * stretch + (n - 1) / 2).clip(0, n - 1) for v, n in zip((x, y), size, strict=True))
    return columns.astype(np.float32), rows.astype(np.float32)
