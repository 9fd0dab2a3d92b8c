"""A camera's intrinsics and distortion, in OpenCV's model.

Points in a plane are complex numbers throughout this package. A pixel is column + i·row, with its centre at whole
numbers; a ray is where it meets the plane at distance 1 from the camera.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from toro_sim.model.errors import InputError, PictureError
from toro_sim.model.shapes import Floats, Point, as_point, numbers

Points = NDArray[np.complex128]
Pixels = NDArray[np.uint8]
Size = tuple[int, int]

_UNDISTORT_ROUNDS = 30


def as_complex(pairs: ArrayLike) -> Points:
    array = np.asarray(pairs, dtype=float)
    return np.asarray(array[..., 0] + 1j * array[..., 1], dtype=np.complex128)


def as_pairs(points: Points) -> Floats:
    return np.array(points, np.complex128, order="C")[..., None].view(np.float64)


def crossing(start: Points, way: Points, other: Points, other_way: Points) -> Points:
    """Where the line from `start` along `way` meets the other."""
    return np.asarray(start + way * ((other - start) * other_way.conj()).imag / (way * other_way.conj()).imag)


def rescaled(pixels: Points, scale: float) -> Points:
    """The same places in a picture that is `scale` times as large."""
    return np.asarray((pixels + 0.5 + 0.5j) * scale - 0.5 - 0.5j)


def size_of(picture: Pixels) -> Size:
    return (picture.shape[1], picture.shape[0])


@dataclass(frozen=True)
class Lens:
    """In pixels, for pictures of `size`. `distortion` is k1, k2, p1, p2, k3.

    `error` is the RMS reprojection error of its calibration, and None for nominal figures. `rescale` says that
    the camera's other resolutions of the same shape show the same view.
    """

    size: Size
    focal: Point
    centre: Point
    distortion: tuple[float, ...] = ()
    error: float | None = None
    rescale: bool = False

    def __post_init__(self) -> None:
        width, height = as_point("size", self.size)
        if min(width, height) < 1 or width % 1 or height % 1:
            raise InputError("size must be a width and a height in whole pixels")
        terms = numbers("distortion", self.distortion, 0, 1, 2, 4, 5)
        object.__setattr__(self, "size", (int(width), int(height)))
        object.__setattr__(self, "focal", as_point("focal", self.focal))
        object.__setattr__(self, "centre", as_point("centre", self.centre))
        object.__setattr__(self, "distortion", (*terms, *[0.0] * (5 - len(terms))))
        if min(self.focal) < width / 20:
            raise InputError(f"the focal length must be in pixels, such as {0.7 * width:.0f}, not {min(self.focal):g}")
        if max(map(abs, self.distortion[2:4])) > 0.2 or max(map(abs, self.distortion)) > 50:
            raise InputError("no lens has such distortion; give k1, k2, p1, p2, k3 in that order, as OpenCV does")
        if not (0 < self.centre[0] < width and 0 < self.centre[1] < height):
            raise InputError("the principal point must lie inside the picture")

    @classmethod
    def ideal(cls, size: Size, focal: float) -> "Lens":
        return cls(size, (focal, focal), ((size[0] - 1) / 2, (size[1] - 1) / 2))

    @property
    def symmetric(self) -> bool:
        """Whether turning the picture changes nothing."""
        ideal = Lens.ideal(self.size, self.focal[0])
        return (self.focal, self.centre) == (ideal.focal, ideal.centre) and not any(self.distortion[2:4])

    def for_size(self, size: Size) -> "Lens":
        """This lens for pictures of `size`, or a `PictureError` if it says nothing about those."""
        if size == self.size:
            return self
        lens = self
        if self.symmetric and (size[0] > size[1]) != (self.size[0] > self.size[1]):
            lens = replace(self, size=self.size[::-1], centre=self.centre[::-1])
        scale = size[0] / lens.size[0]
        same_shape = abs(scale * lens.size[1] - size[1]) <= 1
        if not same_shape or not (self.rescale or size == lens.size):
            wanted = f"{self.size[0]}x{self.size[1]}"
            hint = '; if this is the same view, only scaled, set "rescale": true for the camera in the rig file'
            raise PictureError(
                f"the picture's resolution is {size[0]}x{size[1]}, but the camera is calibrated for {wanted}: take it "
                f"at {wanted}, or fit the lens at this size with `toro calibrate --lens`{hint * same_shape}"
            )
        (fx, fy), centre = lens.focal, complex(rescaled(as_complex(lens.centre), scale))
        return replace(lens, size=size, focal=(fx * scale, fy * scale), centre=(centre.real, centre.imag))

    @property
    def widest(self) -> float:
        """The farthest ray from the axis that the model holds for; past it, the polynomial may fold back."""
        rays = np.linspace(0, 1.5 * math.hypot(*self.size) / min(self.focal), 200)
        folds = np.flatnonzero(np.diff(self._bend(rays.astype(np.complex128)).real) <= 0)
        return float(rays[folds[0] if len(folds) else -1])

    def pixels(self, rays: Points) -> Points:
        bent = self._bend(rays)
        return np.asarray(bent.real * self.focal[0] + 1j * bent.imag * self.focal[1] + complex(*self.centre))

    def rays(self, pixels: Points) -> Points:
        offsets = pixels - complex(*self.centre)
        bent = np.asarray(offsets.real / self.focal[0] + 1j * offsets.imag / self.focal[1], np.complex128)
        rays = bent
        for _ in range(_UNDISTORT_ROUNDS * any(self.distortion)):
            miss = bent - self._bend(rays)
            if abs(miss).max() < 1e-6:
                break
            rays = rays + miss
            rays = rays / np.maximum(1, abs(rays) / 10)  # where no ray gives the pixel, this would overflow
        return rays

    def _bend(self, rays: Points) -> Points:
        if not any(self.distortion):
            return rays
        k1, k2, p1, p2, k3 = self.distortion
        square = rays.real**2 + rays.imag**2
        radial = 1 + square * (k1 + square * (k2 + square * k3))
        return np.asarray(rays * (radial + 2 * (p2 * rays.real + p1 * rays.imag)) + complex(p2, p1) * square)
