"""Connected patches of one family of colours, and how deep any point lies in them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from toro_sim.model.shapes import Floats
from toro_sim.vision.lens import Pixels, Points
from toro_sim.vision.palette import TABLE
from toro_sim.vision.top_view import Grid, nearest_cells


def disc(radius: float) -> Pixels:
    size = 2 * max(1, round(radius)) + 1
    return np.asarray(cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (size, size)), np.uint8)


def opened(mask: Pixels, radius: float) -> Pixels:
    """`mask` without the parts that are thinner than a disc of `radius` cells."""
    return np.asarray(cv2.morphologyEx(mask, cv2.MORPH_OPEN, disc(radius)), np.uint8)


def depth_in(mask: Pixels, scale: float) -> NDArray[np.float32]:
    """Each cell's distance in mm from the edge of `mask`; negative outside."""
    inside, outside = (np.asarray(cv2.distanceTransform(m, cv2.DIST_L2, 5), np.float32) for m in (mask, 1 - mask))
    return np.asarray((inside - outside + np.float32(0.5) - mask).clip(-1e4, 1e4) / np.float32(scale), np.float32)


@dataclass(frozen=True, eq=False)
class Blob:
    """`own` is 1 in its cells. Any other cell that is not bare table may hide a part of it."""

    family: int
    grid: Grid
    own: Pixels
    own_depth: NDArray[np.float32]
    cover_depth: NDArray[np.float32]
    """In all that is not table."""
    creases: NDArray[np.float32]
    """From 0 to 1, how sharply the colour changes: where a top meets a side, or at a seam between two tops."""


def _creases(rgb: Pixels, own: Pixels) -> NDArray[np.float32]:
    value = np.maximum(np.maximum(rgb[..., 0], rgb[..., 1]), rgb[..., 2])
    change = np.asarray(cv2.morphologyEx(value, cv2.MORPH_GRADIENT, disc(1)), np.float32)
    inside = own.view(bool)
    # Noise and grain are what most of the blob has.
    floor = 1.5 * np.median(change[inside][::5]) + 1
    return np.asarray(np.clip((change - floor) / (0.1 * value[inside].mean() + floor), 0, 1), np.float32)


def find_blobs(rgb: Pixels, labels: Pixels, grid: Grid, family: int, depth: float, margin: float) -> Iterator[Blob]:
    """Those that could be much of an object whose inscribed radius is `depth`, each with `margin` mm around it."""
    radius = depth * grid.scale
    mask = opened((labels == family).view(np.uint8), radius / 8)
    contours, tree = cv2.findContours(mask, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    parents = tree[0, :, 3] if contours else np.zeros(0)
    pad = round(margin * grid.scale)
    for index in np.flatnonzero(parents < 0).tolist():
        if cv2.contourArea(contours[index]) < radius**2:
            continue
        x, y, width, height = cv2.boundingRect(contours[index])
        rows = slice(max(0, y - pad), min(grid.shape[0], y + height + pad))
        columns = slice(max(0, x - pad), min(grid.shape[1], x + width + pad))
        # Small holes are glints, chips and print.
        inner = (contours[i] for i in np.flatnonzero(parents == index).tolist())
        holes = [hole for hole in inner if cv2.contourArea(hole) > radius**2 / 2]
        part = grid.part(rows, columns)
        own = np.zeros(part.shape, np.uint8)
        cv2.drawContours(own, [contours[index], *holes], -1, (1,), cv2.FILLED, offset=(-columns.start, -rows.start))
        cover = opened((labels[rows, columns] != TABLE) | own, radius / 8) | own
        depths = depth_in(own, grid.scale), depth_in(cover, grid.scale)
        yield Blob(family, part, own, *depths, _creases(rgb[rows, columns], own))


class Atlas:
    """Looks up points in many small grids at once: row k of the points in grid `owners[k]`."""

    def __init__(self, grids: Sequence[Grid], owners: Sequence[int]) -> None:
        shapes = np.array([grid.shape for grid in grids])
        sizes = shapes.prod(axis=1)
        self._scale = grids[0].scale
        self._origins = np.array([grid.origin for grid in grids])[list(owners), None]
        self._heights, self._widths = shapes[list(owners)].T[..., None]
        self._firsts = (np.cumsum(sizes) - sizes)[list(owners), None]

    @staticmethod
    def pages(images: Sequence[NDArray[np.float32]]) -> Floats:
        return np.concatenate([image.ravel() for image in images])

    def index(self, points: Points) -> NDArray[np.intp]:
        """Where each point's cell, or the nearest one, is in `pages`."""
        rows, columns = nearest_cells((points - self._origins) * self._scale, self._heights, self._widths)
        return np.asarray(self._firsts + rows * self._widths + columns)
