"""The part of a picture that matters, redrawn as a square grid on the table's plane.

This takes the lens and the camera's tilt out. What is left of perspective is simple: see `View.magnification`.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from toro_sim.model.errors import PictureError
from toro_sim.vision.lens import Pixels, Points, as_complex, as_pairs, rescaled
from toro_sim.vision.view import View

_MOST_CELLS = 4e6
_STRIDE = 8
"""The camera's model is worked out at every so many cells, and interpolated between."""
_BITS = 4


def nearest_cells(
    cells: Points, height: int | NDArray[np.intp], width: int | NDArray[np.intp]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Whole rows and columns within a grid of this size."""
    cells = cells + (0.5 + 0.5j)
    rows = np.minimum(np.maximum(cells.imag.astype(np.intp), 0), height - 1)
    return rows, np.minimum(np.maximum(cells.real.astype(np.intp), 0), width - 1)


@dataclass(frozen=True)
class Grid:
    """Cell (row, column) is centred on `origin` + (column + i·row) / `scale`."""

    origin: complex
    scale: float
    shape: tuple[int, int]

    def cells(self, points: Points) -> Points:
        return (points - self.origin) * self.scale

    def index(self, points: Points) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The rows and columns of the nearest cells."""
        return nearest_cells(self.cells(points), *self.shape)

    def points(self, rows: ArrayLike, columns: ArrayLike) -> Points:
        return np.asarray(self.origin + (np.asarray(columns) + 1j * np.asarray(rows)) / self.scale)

    def part(self, rows: slice, columns: slice) -> "Grid":
        shape = (rows.stop - rows.start, columns.stop - columns.start)
        return Grid(complex(self.points(rows.start, columns.start)), self.scale, shape)

    def draw(self, polygons: list[Points]) -> Pixels:
        """1 in the cells of any of `polygons`, and on their edges."""
        mask = np.zeros(self.shape, np.uint8)
        for polygon in polygons:
            cv2.fillPoly(mask, [(as_pairs(self.cells(polygon)) * 2**_BITS).astype(np.int32)], (1,), shift=_BITS)
        return mask


@dataclass(frozen=True)
class TopView:
    """`seen` is 1 in the cells of the searched area that the picture shows."""

    grid: Grid
    rgb: Pixels
    seen: Pixels


def ring(polygon: shapely.Geometry) -> Points:
    return as_complex(shapely.get_coordinates(shapely.get_exterior_ring(polygon)))[:-1]


def top_view(picture: Pixels, view: View, area: BaseGeometry, scale: float) -> TopView:
    """`area` at up to `scale` cells a mm."""
    left, bottom, right, top = area.bounds
    scale = min(scale, math.sqrt(_MOST_CELLS / ((right - left) * (top - bottom))), 30_000 / area.length)
    rows, columns = (math.ceil(length * scale / _STRIDE) for length in (top - bottom, right - left))
    grid = Grid(complex(left, bottom), scale, (rows * _STRIDE, columns * _STRIDE))

    nodes = grid.points(*(np.mgrid[-1 : rows + 1, -1 : columns + 1] * _STRIDE + (_STRIDE - 1) / 2))
    shown = view.shows(nodes)
    pixels = np.full(nodes.shape, -1e5 - 1e5j)
    pixels[shown] = view.pixels(nodes[shown])
    # Sampling would skip most pixels of a much finer picture, and keep all their noise.
    shrink = max(1, int(np.median(abs(np.diff(pixels))) / _STRIDE / 1.5)) if shown.all() else 1
    if shrink > 1:
        small = cv2.resize(picture, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA)
        picture, pixels = np.asarray(small, np.uint8), rescaled(pixels, 1 / shrink)
    inner = np.s_[_STRIDE:-_STRIDE, _STRIDE:-_STRIDE]
    x, y = (cv2.resize(p.astype(np.float32), None, fx=_STRIDE, fy=_STRIDE)[inner] for p in (pixels.real, pixels.imag))
    height, width = picture.shape[:2]
    seen = grid.draw([ring(area)]) & (x >= 0) & (y >= 0) & (x <= width - 1) & (y <= height - 1)
    if seen.sum() < 0.02 * seen.size:
        raise PictureError("the workspace is not in the picture; aim the camera at it, or correct the rig's workspace")
    rgb = cv2.remap(picture, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return TopView(grid, np.asarray(cv2.GaussianBlur(rgb, (3, 3), 0), np.uint8), seen)
