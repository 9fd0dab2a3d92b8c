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


def profiles(picture: Pixels, starts: Points, ends: Points) -> NDArray[np.float32]:
    """The colours along each line, as lines × samples × RGB."""
    across = (ends - starts).ravel()[:, None]
    lines = starts.ravel()[:, None] + np.linspace(0, 1, _SAMPLES) * across
    aside = 1j * across / (abs(across) + 1e-9)
    return (sample(picture, lines - aside) + sample(picture, lines + aside)) / 2


def changes(colors: NDArray[np.float32]) -> NDArray[np.float32]:
    """Across each sample but the first and the last."""
    return colors[:, 2:] - colors[:, :-2]


def contrast(differences: NDArray[np.float32]) -> NDArray[np.float32]:
    """The size of differences between colours, in levels."""
    weighted = (differences.reshape(-1, 3) @ _CHANNELS.T) ** 2
    return np.asarray(np.sqrt(weighted[:, 0] + weighted[:, 1] + weighted[:, 2]).reshape(differences.shape[:-1]))


def sharpest(slope: NDArray[np.float32]) -> tuple[Floats, Floats]:
    """Where the contrast of each line's changes peaks, from -1 at its start to 1 at its end, and that edge's height.

    The height is 0 for a peak at an end, since that edge lies outside the line.
    """
    peak = slope.argmax(axis=1)
    inner = peak.clip(1, slope.shape[1] - 2)
    before, top, after = (slope[np.arange(len(slope)), inner + shift] for shift in (-1, 0, 1))
    place = inner + 1 + np.clip((after - before) / (2 * np.maximum(2 * top - before - after, 1e-3)), -1, 1)
    return 2 * place / (_SAMPLES - 1) - 1, np.where(peak == inner, before + top + after, 0).astype(float) / 2
