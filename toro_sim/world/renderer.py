"""Takes pictures with PyBullet's software renderer, which needs no display."""

from collections.abc import Mapping

import numpy as np

from toro_sim.world.camera import TABLE, Camera, Picture, Vector
from toro_sim.world.engine import MM, Engine, bullet

LIGHT: Vector = (0.45, -0.25, 1.0)
"""The way to the lamp."""


def capture(engine: Engine, camera: Camera, labels: Mapping[int, int], light: Vector) -> Picture:
    """`labels` gives the segmentation label of each body that is not part of the table."""
    width, height = camera.size
    near, far = 0.1 * camera.distance * MM, camera.far * MM
    scale = 2 * camera.matrix[0, 0]
    # Column-major OpenGL. The renderer samples each pixel at a corner; the third column moves that to its centre.
    projection = [
        *(scale / width, 0, 0, 0),
        *(0, scale / height, 0, 0),
        *(1 / width, 1 / height, (near + far) / (near - far), -1),
        *(0, 0, 2 * near * far / (near - far), 0),
    ]
    view = bullet.computeViewMatrix(np.multiply(camera.eye, MM), np.multiply(camera.target, MM), camera.up)
    _, _, colors, buffer, bodies = engine.getCameraImage(
        width,
        height,
        view,
        projection,
        renderer=bullet.ER_TINY_RENDERER,
        lightDirection=light,
        lightAmbientCoeff=0.55,
        lightDiffuseCoeff=0.5,
        lightSpecularCoeff=0.0,
    )
    # A PyBullet that was built without NumPy returns flat tuples.
    rgb = np.asarray(colors, dtype=np.uint8).reshape(height, width, 4)[..., :3].copy()
    depth = far * near / (far - (far - near) * np.asarray(buffer, dtype=float).reshape(height, width)) / MM
    body_ids = np.asarray(bodies, dtype=np.int32).reshape(height, width)
    label_of = np.full(max(body_ids.max(), *labels) + 2, TABLE, dtype=np.int32)
    label_of[list(labels)] = list(labels.values())
    return Picture(rgb, depth.astype(np.float32), label_of[body_ids])
