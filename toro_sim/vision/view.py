"""Where the camera is, from pixels whose places on the table are known."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar

from toro_sim.model.errors import PictureError
from toro_sim.model.shapes import Floats
from toro_sim.vision.lens import Lens, Points, as_pairs

_LEAST_POINTS_TO_UNBEND = 12


@dataclass(frozen=True)
class View:
    """`plane` takes a point of the table to its ray. The camera is `height` mm above `nadir`.

    `error` is the RMS reprojection error in pixels of a rigid camera with this lens, and `residuals` are each
    point's miss in mm on the table. Those can be smaller: where the lens is off, `plane` is a free perspective.
    """

    lens: Lens
    plane: Floats
    nadir: complex
    height: float
    error: float
    residuals: Floats

    @property
    def poor(self) -> bool:
        """Whether the reprojection error is more than noise and a slightly wavy sheet explain."""
        return self.error > max(max(self.lens.size) / 1200, 0.8)

    def pixels(self, points: Points) -> Points:
        return self.lens.pixels(_through(self.plane, points))

    def table(self, pixels: Points) -> Points:
        return _through(_inverse(self.plane), self.lens.rays(pixels))

    def shows(self, points: Points) -> NDArray[np.bool_]:
        """Which points are in front of the camera and within its lens's model; the frame may still cut them off."""
        depth = self.plane[2, 0] * points.real + self.plane[2, 1] * points.imag + self.plane[2, 2]
        return np.asarray((depth > 0) & (abs(_through(self.plane, points)) < self.lens.widest))

    def magnification(self, height: float | Floats) -> Floats:
        """What is `height` above the table looks as if it lay on it, scaled by this about the nadir."""
        return np.asarray(self.height / (self.height - height))

    def pixel_size(self, points: Points) -> Floats:
        """In mm on the table."""
        here = self.pixels(points)
        return np.asarray(2 / (abs(self.pixels(points + 1) - here) + abs(self.pixels(points + 1j) - here)))


def _inverse(matrix: Floats) -> Floats:
    return np.asarray(np.linalg.pinv(matrix), float)


def _through(matrix: Floats, points: Points) -> Points:
    x, y = points.real, points.imag
    (a, b, c), (d, e, f), (g, h, i) = matrix.tolist()
    return np.asarray((complex(a, d) * x + complex(b, e) * y + complex(c, f)) / (g * x + h * y + i))


def _rms(misses: Points) -> float:
    return math.sqrt(np.mean(abs(misses) ** 2))


def _perspective(lens: Lens, pixels: Points, points: Points) -> tuple[Floats, float]:
    """The best homography, and its RMS error in pixels."""
    found, _ = cv2.findHomography(as_pairs(points), as_pairs(lens.rays(pixels)))
    if found is None:
        return np.eye(3), math.inf
    plane = np.asarray(found, dtype=float)
    plane *= np.sign(plane[2] @ [points.real.mean(), points.imag.mean(), 1])
    return plane, _rms(lens.pixels(_through(plane, points)) - pixels)


def solve_view(lens: Lens, pixels: Points, points: Points) -> View:
    """The view in which `points` of the table appear at `pixels`. Mirrored points put the camera below the table."""
    solid = np.insert(as_pairs(points), 2, 0, axis=1)
    rays = lens.rays(pixels)
    try:
        _, turn, shift = cv2.solvePnP(solid, as_pairs(rays), np.eye(3), np.zeros(5))
    except cv2.error:
        raise PictureError("no camera with the rig's lens sees the landmarks so; check both in the rig file") from None
    rotation = np.asarray(cv2.Rodrigues(turn)[0], dtype=float)
    plane = np.column_stack([rotation[:, :2], shift])
    x, y, height = (-rotation.T @ np.ravel(shift)).tolist()
    error = _rms(lens.pixels(_through(plane, points)) - pixels)
    free, free_error = _perspective(lens, pixels, points)
    # Few points fit any perspective, so only a clear miss of the rigid camera counts against it.
    if error > 1.3 * free_error + (0.05 if len(points) >= _LEAST_POINTS_TO_UNBEND else 1.0):
        plane = free
    residuals = np.asarray(abs(_through(_inverse(plane), rays) - points), float)
    return View(lens, plane, complex(x, y), height, error, residuals)


def unbent(lens: Lens, pixels: Points, points: Points) -> Lens:
    """An uncalibrated lens with the radial distortion that these points show, if they clearly show some."""
    if len(points) < _LEAST_POINTS_TO_UNBEND:
        return lens

    def bent(k1: float) -> Lens:
        return replace(lens, distortion=(float(k1), *lens.distortion[1:]))

    def square_error(k1: float) -> float:
        return min(_perspective(bent(k1), pixels, points)[1], 1e6) ** 2

    before = square_error(lens.distortion[0])
    if before < 0.3**2:
        return lens
    best = minimize_scalar(square_error, bounds=(-0.3, 0.3), options={"xatol": 1e-3})
    return bent(float(best.x)) if best.fun < 0.4 * before else lens


def refocused(lens: Lens, pixels: Points, points: Points) -> Lens:
    """An uncalibrated lens with the focal length that these points show, which they do only to a tilted camera."""

    def zoomed(log: float) -> Lens:
        return replace(lens, focal=(lens.focal[0] * math.exp(log), lens.focal[1] * math.exp(log)))

    def square_error(log: float) -> float:
        return solve_view(zoomed(log), pixels, points).error ** 2

    best = minimize_scalar(square_error, bounds=(-0.7, 0.7), options={"xatol": 1e-2})
    return zoomed(float(best.x)) if best.fun < 0.25 * square_error(0.0) and abs(best.x) < 0.65 else lens
