"""Finds edges in a picture to a fraction of a pixel, near where a model expects them."""

import cv2
import numpy as np
from numpy.typing import NDArray

from toro_sim.model.shapes import Floats
from toro_sim.vision.lens import Pixels, Points

_SAMPLES = 15
_ROWS_PER_CALL = 30_000
"""OpenCV's limit on a map's side is a little above this."""
_CHANNELS = np.array([[0.3, 0.59, 0.11], [0.35, -0.29, -0.06], [-0.12, -0.24, 0.36]], dtype=np.float32)
"""Brightness and, counting less because cameras and JPEG smear them, the two colour differences."""


def sample(picture: Pixels, pixels: Points) -> NDArray[np.float32]:
    """The colours at a 2D array of pixels."""
    x, y = pixels.real.astype(np.float32), pixels.imag.astype(np.float32)
    parts = [slice(first, first + _ROWS_PER_CALL) for first in range(0, len(x), _ROWS_PER_CALL)]
    rows = [cv2.remap(picture, x[p], y[p], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE) for p in parts]
    return np.concatenate(rows).astype(np.float32)


def find_edges(picture: Pixels, starts: Points, ends: Points) -> tuple[Floats, Floats]:
    """The sharpest change of colour on each line, from -1 at its start to 1 at its end, and its height in levels.

    The height is 0 where the change is sharpest at an end, since that edge lies outside the line.
    """
    along = np.linspace(0, 1, _SAMPLES)
    across = (ends - starts).ravel()[:, None]
    lines = starts.ravel()[:, None] + along * across
    aside = 1j * across / (abs(across) + 1e-9)
    profile = (sample(picture, lines - aside) + sample(picture, lines + aside)) @ (_CHANNELS.T / 2)
    steps = profile[:, 2:] - profile[:, :-2]
    slope = np.sqrt(np.einsum("ijk,ijk->ij", steps, steps))
    peak = slope.argmax(axis=1)
    inner = peak.clip(1, slope.shape[1] - 2)
    before, top, after = (slope[np.arange(len(slope)), inner + shift] for shift in (-1, 0, 1))
    place = inner + 1 + np.clip((after - before) / (2 * np.maximum(2 * top - before - after, 1e-3)), -1, 1)
    height = np.where(peak == inner, before + top + after, 0) / 2
    return (2 * place / (_SAMPLES - 1) - 1).reshape(starts.shape), height.astype(float).reshape(starts.shape)
