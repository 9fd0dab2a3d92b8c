"""The last fit: solids against the edges of the full picture, where no threshold or grid limits the precision."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from toro_sim.model.shapes import Floats
from toro_sim.vision.candidates import Candidate
from toro_sim.vision.edges import changes, contrast, profiles, sample, sharpest
from toro_sim.vision.lens import Pixels, Points
from toro_sim.vision.neighbours import hidden_rims, settle
from toro_sim.vision.parallax import view_from_sides
from toro_sim.vision.solids import RIM_POINTS, Batch, Solid
from toro_sim.vision.view import View

_STIFFNESS = 3.0
_SIDE = 5
"""The rim points of a short side."""
_FAINT, _CLEAR = 5.0, 20.0
"""Edges count from the first height in levels, and fully from the second."""


@dataclass(frozen=True)
class Measured:
    """`spread` is the standard deviation in mm of the position, and `turn` of the yaw in radians, as the scatter
    of the edges gives them. `fit` is the share of the outline that has an edge where it should, and `misfit`
    how far off in mm the edge is along a side that has none."""

    solid: Solid
    spread: float
    turn: float
    fit: float
    misfit: float


class _RimReader:
    """Finds the edges of solids. In its arrays a row holds the rim of one solid's top, and then that of its base."""

    def __init__(self, picture: Pixels, view: View, solids: list[Solid]) -> None:
        self._picture, self._view = picture, view
        faces = view.pixels(np.array([solid.on_top(solid.outline.face[::4], view) for solid in solids]))
        self._colors = np.median(sample(picture, faces), axis=1)

    def edges(self, points: Points, ways: Points, wanted: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """Within `ways` of the `wanted` points, as `sharpest` gives them."""
        offsets, heights = np.zeros(wanted.shape), np.zeros(wanted.shape)
        owners, columns = np.nonzero(wanted)
        if len(owners):
            starts, ends = (self._view.pixels(side[wanted]) for side in (points - ways, points + ways))
            lines = profiles(self._picture, starts, ends)
            offsets[wanted], heights[wanted] = _edges(lines, self._colors[owners], columns < RIM_POINTS)
        return offsets, heights


def polish(candidates: list[Candidate], picture: Pixels, view: View) -> tuple[list[Measured], View]:
    """The fitted solids, and the view with the camera where their side faces suggest."""
    if not candidates:
        return [], view
    solids = [candidate.solid for candidate in candidates]
    batch = Batch(solids, view)
    pixel = view.pixel_size(np.array([solid.position for solid in solids]))[:, None]
    rims = _RimReader(picture, view, solids)
    if (blind := np.array([candidate.blind for candidate in candidates])).any():
        _find_gaps(batch, rims, blind)
    hidden = hidden_rims(batch, view, pixel)
    for share in (0.18, 0.1):
        base, top, normals, facing = batch.rims()
        reach = np.maximum(share * batch.depth, 2.5 * pixel)
        # The two edges of a thin side run into each other, the one against the table less so.
        thin = facing & (abs(((top - base) * normals.conj()).real) < reach + pixel)
        trust = np.hstack([np.where(thin, 0.15, 1.0), facing * np.where(thin, 0.4, 1.0)]) * ~hidden
        points, ways = np.hstack([top, base]), np.hstack([normals, normals])
        used = trust > 0
        offsets, heights = rims.edges(points, reach * ways, used)
        clear = trust * np.clip((heights - _FAINT) / (_CLEAR - _FAINT), 0, 1)

        at_base = batch.slopes(normals)
        slopes = np.hstack([at_base * batch.magnification[..., None], at_base])
        before = batch.state.copy()
        for width in (0.8, 0.5, 0.35, 0.3):
            misses = offsets * reach - (slopes @ (batch.state - before)[..., None])[..., 0]
            weights = clear / (1 + (misses / (width * reach)) ** 2) ** 2
            batch.step(slopes, misses, weights, _STIFFNESS)

    scatter = (weights * misses**2).sum(axis=1) / (weights.sum(axis=1) + 1e-9) + (0.2 * pixel[:, 0]) ** 2
    normal = (slopes * weights[..., None]).transpose(0, 2, 1) @ slopes + np.diag([0.02, 0.02, 0.02, 4.0])
    suggested = view_from_sides(batch, view, slopes, misses, weights)
    normal += settle(batch, normal, pixel)
    variance = np.linalg.inv(normal) * scatter[:, None, None]
    spreads = np.sqrt(np.linalg.eigvalsh(variance[:, :2, :2])[:, 1])
    turns = np.where(batch.round, 0, np.sqrt(variance[:, 2, 2]) / batch.extent)
    edged = np.logical_or(*np.hsplit((heights > _FAINT) & (abs(misses) < 0.4 * reach), 2))
    # An object that is not of the catalogue's size is fitted to some of its sides, and misses others.
    astray = used & np.hstack([~facing & ~edged, facing & ~edged])
    astray &= astray.sum(axis=1, keepdims=True) >= _SIDE
    offsets, heights = rims.edges(points, 0.6 * batch.depth * ways, astray)
    misfits = np.sort(abs(offsets) * (heights > _CLEAR) * 0.6 * batch.depth, axis=1)[:, -_SIDE]
    figures = np.column_stack([spreads, turns, edged.mean(axis=1), misfits]).tolist()
    return [Measured(solid, *row) for solid, row in zip(batch.solids(), figures, strict=True)], suggested


def _find_gaps(batch: Batch, rims: _RimReader, blind: NDArray[np.bool_]) -> None:
    """Side faces can fill a gap of some mm between two tops of one colour, and then only its edges show it."""
    _, top, normals, _ = batch.rims()
    reach = 0.45 * batch.depth
    offsets, heights = rims.edges(top, reach * normals, blind)
    slopes, before, clear = batch.slopes(normals), batch.state.copy(), heights > 2 * _FAINT
    for width in (1.0, 0.5, 0.3, 0.2):
        misses = offsets - (slopes @ (batch.state - before)[..., None])[..., 0] / reach
        batch.step(slopes, misses * reach, clear / (1 + (misses / width) ** 2) ** 2, RIM_POINTS)
    # A few stray edges must not drag a solid that nothing else holds.
    gained = (clear & (abs(misses) < 0.15)).sum(axis=1) - (clear & (abs(offsets) < 0.15)).sum(axis=1)
    batch.state = np.where(gained[:, None] > _SIDE, batch.state, before)


def _edges(lines: NDArray[np.float32], colors: NDArray[np.float32], of_top: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """A top's edge is where the top's own colour ends. A base's is where the colour changes by more than shade."""
    steps, shade = changes(lines), colors / (np.linalg.norm(colors, axis=1, keepdims=True) + 1)
    base = ~of_top
    steps[base] -= 0.8 * (steps[base] @ shade[base, :, None]) * shade[base, None]
    slope = contrast(steps)
    off = contrast(lines[of_top, :-2] - colors[of_top, None])
    # What lies behind the first edge on the way out is likely another object's.
    left = np.pad(np.maximum.accumulate(off, axis=1), ((0, 0), (3, 0)), mode="edge")[:, :-3]
    slope[of_top] *= 0.3 + 0.7 / (1 + (left / (0.6 * slope[of_top].max(axis=1, keepdims=True) + _FAINT)) ** 4)
    return sharpest(slope)
