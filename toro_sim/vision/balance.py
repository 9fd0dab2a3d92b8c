"""Takes the light out of a top view, with the bare table as the gray card."""

from dataclasses import dataclass

import cv2
import numpy as np

from toro_sim.model.shapes import Floats
from toro_sim.vision.lens import Pixels
from toro_sim.vision.top_view import TopView

_SAMPLES = 2500
_BLACK = 4.0
"""Added to all levels, so that the ratios of dark ones are not noise alone."""


@dataclass(frozen=True)
class Balanced:
    """In `rgb` the bare table is a gray of `level` everywhere. In the picture it looked like `table`, and
    the share `clipped` of the area was overexposed."""

    rgb: Pixels
    level: float
    table: Floats
    clipped: float


def balance(top: TopView, level: float) -> Balanced:
    """The table is whatever most of the area looks like. A smooth surface is fitted to its log colour, and divided
    out; objects, shadows and print are too far from it to count."""
    height, width = top.grid.shape
    step = max(1, round((top.seen.sum() / _SAMPLES) ** 0.5))
    rows, columns = (index * step for index in np.nonzero(top.seen[::step, ::step]))
    samples = top.rgb[rows, columns]
    colors = np.log(samples + _BLACK)
    terms = _terms(rows / height, columns / width)
    fit = np.zeros((terms.shape[1], 3))
    fit[0] = np.median(colors, axis=0)
    for hue_limit, shade_limit in ((0.2, 0.9), (0.12, 0.5), (0.08, 0.3), (0.06, 0.2)):
        misses = colors - terms @ fit
        shade = misses.mean(axis=1)
        tint = np.linalg.norm(misses - shade[:, None], axis=1)
        # Shadows only darken, so what is brighter than the fit counts for more.
        weights = (1 + (tint / hue_limit) ** 2 + (shade / np.where(shade > 0, 2, 1) / shade_limit) ** 2) ** -4
        weighted = terms.T * weights
        fit += np.linalg.solve(weighted @ terms + 1e-3 * weights.sum() * np.eye(len(fit)), weighted @ misses)
    fitted = terms @ fit
    y, x = (np.mgrid[:32, :32].reshape(2, -1) + 0.5) / 32
    light = np.clip(_terms(y, x) @ fit, fitted.min(axis=0), fitted.max(axis=0))
    gain = cv2.resize(((level + _BLACK) / np.exp(light)).reshape(32, 32, 3).astype(np.float32), (width, height))
    rgb = cv2.multiply(top.rgb, gain, dtype=cv2.CV_8U)
    table = np.maximum(np.exp(np.median(fitted, axis=0)) - _BLACK, 1)
    return Balanced(np.asarray(rgb, np.uint8), level, table, float((samples.max(axis=1) >= 254).mean()))


def _terms(y: Floats, x: Floats) -> Floats:
    x, y = 2 * x - 1, 2 * y - 1
    return np.column_stack([x**i * y**j for i in range(4) for j in range(4 - i)])
