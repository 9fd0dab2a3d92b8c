"""Refuses a frame that is too dark, too blurred or too gray to measure from."""

import math

import cv2
import numpy as np

from toro_sim.model.errors import PictureError
from toro_sim.vision.lens import Pixels

_DARKEST = 40
"""The level, of 255, that the brightest parts must reach."""
_WIDTH = 640
_FINE, _COARSE = 1.0, 3.0
"""Two smoothings, in pixels of the shrunken picture."""
_STRONGEST = 0.002
"""The share of pixels that are taken as the picture's best edges."""


def require_light(picture: Pixels) -> None:
    step = max(1, max(picture.shape) // 240)
    level = np.percentile(picture[::step, ::step].max(axis=2), 99.5)
    if level < _DARKEST:
        raise PictureError(
            f"the picture is too dark: its brightest parts reach {level:.0f} of 255; add light, raise the "
            "exposure, or uncover the lens"
        )


def require_color(picture: Pixels) -> None:
    if all((picture[::step, ::step, 0] == picture[::step, ::step, 2]).all() for step in (16, 1)):
        raise PictureError("the picture is gray, with no colour to tell objects by; take it in colour")


def require_sharp(picture: Pixels, limit: float) -> None:
    if (found := blur(picture)) > limit:
        raise PictureError(
            f"the picture is blurred by {found:.1f} px, and the limit is {limit:.1f}; focus the camera on the "
            "table, turn autofocus off, and hold it still"
        )


def blur(picture: Pixels) -> float:
    """The width in pixels, as a Gaussian's deviation, of the best edges in the direction that is worst.

    An edge of width w, smoothed by s, has a slope in proportion to 1 / √(w² + s²). Two smoothings give w, whatever
    the contrast. A picture without edges gets 0.
    """
    shrink = max(1, round(max(picture.shape) / _WIDTH))
    gray = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
    small = cv2.resize(gray, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA).astype(np.float32)
    smooth = [cv2.GaussianBlur(small, (0, 0), width) for width in (_FINE, _COARSE)]
    widths = [0.0]
    for axis in (0, 1):
        fine, coarse = (abs(np.diff(image, axis=axis)).ravel() for image in smooth)
        count = math.ceil(_STRONGEST * len(fine) / 5)
        best = fine >= np.partition(fine[::5], -count)[-count]
        if coarse[best].mean() > 0.5:
            ratio = max(float(fine[best].mean() / coarse[best].mean()) ** 2, 1.01)
            widths.append((_COARSE**2 - ratio * _FINE**2) / (ratio - 1) - 0.2)  # less what sampling adds
    return shrink * math.sqrt(max(widths))
