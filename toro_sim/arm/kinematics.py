"""Closed-form kinematics of the uArm Swift Pro with its suction cup.

Points are the cup's tip, in mm. Joints are the firmware's angles in degrees: B turns the base and is 90 straight
ahead, L is the lower arm above the horizontal, R the upper arm below it. Every function takes one triple or an
array of them.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from toro_sim.model.shapes import Floats

LOWER_ARM = 142.07
UPPER_ARM = 158.81
SHOULDER_AHEAD = 13.2
CUP_AHEAD = 56.65
CUP_BELOW = 74.55
SHOULDER_HEIGHT = 107.4
"""As firmware 4.2 and later have it, and the URDF."""
SHOULDER_HEIGHT_3X = 106.6

JOINT_LIMITS = np.array([[0.0, 180.0], [0.0, 135.6], [0.0, 119.9]])
ELBOW_LIMITS = (10.0, 151.0)
WRIST_MIDDLE = 90.0
"""The wrist runs from 0 to 180; the cup's yaw is (B - 90) + (wrist - 90)."""


def forward(joints: ArrayLike, shoulder_height: float = SHOULDER_HEIGHT) -> Floats:
    base, lower, upper = np.moveaxis(np.radians(joints), -1, 0)
    radius = LOWER_ARM * np.cos(lower) + UPPER_ARM * np.cos(upper) + SHOULDER_AHEAD + CUP_AHEAD
    z = shoulder_height + LOWER_ARM * np.sin(lower) - UPPER_ARM * np.sin(upper) - CUP_BELOW
    return np.stack([radius * np.sin(base), -radius * np.cos(base), z], axis=-1)


def inverse(points: ArrayLike, shoulder_height: float = SHOULDER_HEIGHT) -> Floats:
    """The joints for each point, whatever their limits; L and R are NaN where the arms cannot span it."""
    x, y, z = np.moveaxis(np.asarray(points, dtype=float), -1, 0)
    out, up = np.hypot(x, y) - SHOULDER_AHEAD - CUP_AHEAD, z + CUP_BELOW - shoulder_height
    span, rise = np.hypot(out, up), np.arctan2(up, out)
    difference = LOWER_ARM**2 - UPPER_ARM**2
    with np.errstate(invalid="ignore", divide="ignore"):
        lower = rise + np.arccos((span**2 + difference) / (2 * LOWER_ARM * span))
        upper = np.arccos((span**2 - difference) / (2 * UPPER_ARM * span)) - rise
    joints: Floats = np.degrees(np.stack([np.pi / 2 + np.arctan2(y, x), lower, upper], axis=-1))
    return joints


def reachable(points: ArrayLike) -> NDArray[np.bool_]:
    """Whether both firmware lines accept each point, so that a plan which passes here suits either."""
    x, y, z = np.moveaxis(np.asarray(points, dtype=float), -1, 0)
    accepted = _outside_keep_out(np.hypot(x, y) - CUP_AHEAD, z + CUP_BELOW)
    for shoulder_height in (SHOULDER_HEIGHT, SHOULDER_HEIGHT_3X):
        joints = inverse(points, shoulder_height)
        elbow = 180 - joints[..., 1] - joints[..., 2]
        accepted &= ((joints >= JOINT_LIMITS[:, 0]) & (joints <= JOINT_LIMITS[:, 1])).all(axis=-1)
        accepted &= (elbow >= ELBOW_LIMITS[0]) & (elbow <= ELBOW_LIMITS[1])
    return accepted


def _outside_keep_out(radius: Floats, height: Floats) -> NDArray[np.bool_]:
    """Firmware 3.x keeps the head's joint out of this zone around the base."""
    high = np.sqrt(np.maximum(0, 158.8**2 - (215.87 - height) ** 2)) - 77.76
    low = np.sqrt(np.maximum(0, 225**2 - (height + 20.88) ** 2)) - 141.95
    return (radius >= np.where(height > 71, 48, 72)) & (radius >= np.where(height > 111.7, high, low))


@lru_cache(maxsize=256)
def radial_reach(z: float) -> tuple[float, float] | None:
    """The least and greatest reachable distance from the base axis at height `z`, to the mm."""
    radii = np.arange(400.0)
    within = radii[reachable(np.column_stack([radii, np.zeros_like(radii), np.full_like(radii, z)]))]
    return (float(within[0]), float(within[-1])) if len(within) else None
