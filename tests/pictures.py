"""Rendered tables, photos of the lens's board, and the check of a detection against the truth."""

from dataclasses import replace
from functools import cache

import cv2
import numpy as np

import toro_sim
from toro_sim.model.markers import MARKERS
from toro_sim.model.scatter import scatter
from toro_sim.model.shapes import turn_between
from toro_sim.vision import charuco
from toro_sim.world.camera import OVERHEAD

SIZE = (1280, 720)
CAMERA = replace(OVERHEAD, size=SIZE)
PAPER = toro_sim.scenario_scene(3)
BY_ID = {item.id: item for item in PAPER.objects}


def arranged(*placed, **settings):
    """The paper's table with objects at rest, from (an id of the paper's twelve, pose) pairs."""
    names = [name for name, _ in placed]
    objects = [
        replace(BY_ID[name], id=name if names.count(name) == 1 else f"{name}-{i}", start=pose, goal=pose)
        for i, (name, pose) in enumerate(placed)
    ]
    return replace(PAPER, objects=objects, **settings)


def scattered(seed):
    poses = scatter([item.shape for item in PAPER.objects], PAPER.workspace, np.random.default_rng(seed), gap=0.01)
    return arranged(*zip(BY_ID, poses, strict=True))


@cache
def shot(scene, seed=None):
    """With a seed, in random conditions."""
    rgb = toro_sim.photograph(scene, size=SIZE, randomize=seed is not None, seed=seed or 0).rgb
    rgb.flags.writeable = False
    return rgb


def pixel(x, y, z=0):
    return tuple(CAMERA.project((x, y, z)).round().astype(int).tolist())


def covered(picture, *markers):
    picture = picture.copy()
    for marker in markers:
        cv2.circle(picture, pixel(*MARKERS[marker]), 45, (150, 150, 150), -1)
    return picture


def levels(picture):
    return np.clip(picture, 0, 255).astype(np.uint8)


def assert_found(detection, scene, mm=0.5, degrees=1.0):
    """Every object once and nothing else, each near enough and within its own stated error."""
    assert (len(detection.objects), detection.doubts) == (len(scene.objects), [])
    for item in scene.objects:
        seen = min(detection.objects, key=lambda seen: seen.pose.distance_to(item.start))
        assert (seen.kind.color, seen.kind.shape) == (item.color, item.shape)
        assert seen.pose.distance_to(item.start) <= min(mm, seen.error.position)
        assert abs(turn_between(item.shape, seen.pose.yaw, item.start.yaw)) <= min(degrees, seen.error.yaw)


def board_photos(matrix, distortion, count, tilt=0.5, size=SIZE):
    """The board at random poses, drawn through OpenCV's own lens model."""
    rng = np.random.default_rng(0)
    dots = 4
    width, height = np.multiply(charuco.SQUARES, charuco.SQUARE)
    image = cv2.GaussianBlur(charuco.board().generateImage((int(width * dots), int(height * dots))), (0, 0), 1.5)
    pixels = np.stack(np.meshgrid(*map(np.arange, size)), axis=-1).reshape(-1, 1, 2).astype(np.float32)
    rays = np.insert(cv2.undistortPoints(pixels, matrix, distortion).reshape(-1, 2), 2, 1, axis=1)
    for _ in range(count):
        rotation = cv2.Rodrigues(rng.uniform(-1, 1, 3) * (tilt, tilt, 0.6))[0]
        centre = rng.uniform((-170, -60, 370), (170, 60, 430))
        plane = np.column_stack([rotation[:, :2], centre - rotation @ (width / 2, height / 2, 0)])
        x, y, w = np.linalg.inv(plane) @ rays.T
        source = ((part / w * dots - 0.5).reshape(size[::-1]).astype(np.float32) for part in (x, y))
        gray = cv2.remap(image, *source, cv2.INTER_LINEAR, borderValue=255)
        yield levels(np.repeat(gray[..., None], 3, axis=2) * 0.8 + 20)
