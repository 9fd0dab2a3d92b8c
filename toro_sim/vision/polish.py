"""The last fit: solids against the edges of the full picture, where no threshold or grid limits the precision."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray

from toro_sim.model.shapes import Floats
from toro_sim.vision.edges import changes, contrast, profiles, sample, sharpest
from toro_sim.vision.lens import Pixels, Points, as_pairs
from toro_sim.vision.solids import RIM_POINTS, Batch, Solid
from toro_sim.vision.view import View

_STIFFNESS = 3.0
_SIDE = 5
"""The rim points of a short side."""
_EDGE_BIAS = 1.0
"""In mm, how little one edge point is trusted against the landmarks when it comes to the camera's place."""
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


def polish(solids: list[Solid], picture: Pixels, view: View) -> tuple[list[Measured], View]:
    """The fitted solids, and the view with the camera where their side faces suggest."""
    if not solids:
        return [], view
    batch = Batch(solids, view)
    pixel = view.pixel_size(np.array([solid.position for solid in solids]))[:, None]
    hidden = _hidden(batch, solids, view, pixel)
    faces = view.pixels(np.array([solid.on_top(solid.outline.face[::4], view) for solid in solids]))
    colors = np.median(sample(picture, faces), axis=1)

    def look(points: Points, ways: Points, wanted: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """The edges within `ways` of the tops' rims and of the bases', as `sharpest` gives them."""
        offsets, heights = np.zeros(wanted.shape), np.zeros(wanted.shape)
        owners, columns = np.nonzero(wanted)
        if len(owners):
            lines = profiles(picture, view.pixels((points - ways)[wanted]), view.pixels((points + ways)[wanted]))
            offsets[wanted], heights[wanted] = _edges(lines, colors[owners], columns < RIM_POINTS)
        return offsets, heights

    for share in (0.18, 0.1):
        base, top, normals, facing = batch.rims()
        reach = np.maximum(share * batch.depth, 2.5 * pixel)
        # A side too thin to show two edges counts once, by the one against the table.
        thin = facing & (abs(((top - base) * normals.conj()).real) < reach + pixel)
        trust = np.hstack([~thin, facing * np.where(thin, 0.4, 1.0)]) * ~hidden
        points, ways = np.hstack([top, base]), np.hstack([normals, normals])
        used = trust > 0
        offsets, heights = look(points, reach * ways, used)
        clear = trust * np.clip((heights - _FAINT) / (_CLEAR - _FAINT), 0, 1)

        slopes = np.hstack([batch.slopes(normals) * batch.magnification[..., None], batch.slopes(normals)])
        before = batch.state.copy()
        for width in (0.8, 0.5, 0.35, 0.3):
            misses = offsets * reach - (slopes @ (batch.state - before)[..., None])[..., 0]
            weights = clear / (1 + (misses / (width * reach)) ** 2) ** 2
            batch.step(slopes, misses, weights, _STIFFNESS)

    scatter = (weights * misses**2).sum(axis=1) / (weights.sum(axis=1) + 1e-9) + (0.2 * pixel[:, 0]) ** 2
    normal = (slopes * weights[..., None]).transpose(0, 2, 1) @ slopes + np.diag([0.02, 0.02, 0.02, 4.0])
    suggested = _from_sides(batch, view, slopes, misses, weights)
    normal += _settle(batch, normal, pixel)
    variance = np.linalg.inv(normal) * scatter[:, None, None]
    spreads = np.sqrt(np.linalg.eigvalsh(variance[:, :2, :2])[:, 1])
    turns = np.where(batch.round, 0, np.sqrt(variance[:, 2, 2]) / batch.extent)
    edged = np.logical_or(*np.hsplit((heights > _FAINT) & (abs(misses) < 0.4 * reach), 2))
    # An object that is not of the catalogue's size is fitted to some of its sides, and misses others.
    astray = used & np.hstack([~facing & ~edged, facing & ~edged])
    astray &= astray.sum(axis=1, keepdims=True) >= _SIDE
    offsets, heights = look(points, 0.6 * batch.depth * ways, astray)
    misfits = np.sort(abs(offsets) * (heights > _CLEAR) * 0.6 * batch.depth, axis=1)[:, -_SIDE]
    figures = np.column_stack([spreads, turns, edged.mean(axis=1), misfits]).tolist()
    return [Measured(solid, *row) for solid, row in zip(batch.solids(), figures, strict=True)], suggested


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


def _from_sides(batch: Batch, view: View, slopes: Floats, misses: Floats, weights: Floats) -> View:
    """How wide the sides look says where the camera is, whatever its lens.

    This is one Gauss-Newton step on the nadir and the log of the height, with each solid's own unknowns eliminated.
    """
    base, _, normals, _ = batch.rims()
    lean = batch.magnification - 1
    outward = ((base - view.nadir) * normals.conj()).real
    tops = -lean[..., None] * np.stack([normals.real, normals.imag, outward * batch.magnification], axis=-1)
    shared = np.concatenate([tops, np.zeros_like(tops)], axis=1)
    weighted = (slopes * weights[..., None]).transpose(0, 2, 1)
    shared -= slopes @ np.linalg.solve(weighted @ slopes + 0.02 * np.eye(4), weighted @ shared)
    rows, trust = shared.reshape(-1, 3), weights.reshape(-1, 1)
    prior = np.diag((_EDGE_BIAS / np.array([0.1 * view.height, 0.1 * view.height, 0.2])) ** 2)
    x, y, rise = np.linalg.solve(rows.T @ (trust * rows) + prior, (trust * rows).T @ misses.ravel()).tolist()
    return replace(
        view, nadir=view.nadir + complex(x, y), height=view.height * float(np.exp(np.clip(rise, -0.25, 0.25)))
    )


def _settle(batch: Batch, normal: Floats, pixel: Floats) -> Floats:
    """Rest the solids that edges leave loose against their neighbours: where no seam shows, there is no gap.

    `normal` is the normal matrix of the edges. Returns that of the contacts.
    """
    loose = np.flatnonzero(np.linalg.eigvalsh(normal[:, :3, :3] + np.diag([0, 0, 1.0]))[:, 0] < 1.0)
    added = np.zeros_like(normal)
    start = batch.state.copy()
    for _ in range(4 * min(len(loose), 3)):
        base, _, normals, _ = batch.rims()
        slopes, footprints = batch.slopes(normals), _footprints(batch.solids())
        for i in loose:
            near = shapely.dwithin(footprints, footprints[i], batch.depth[i]) & (np.arange(len(base)) != i)
            reach = 0.2 * batch.depth[i, 0]
            # From a little inside, so that a point within a neighbour gets a negative gap.
            probes = shapely.points(as_pairs(base[i] - reach * normals[i]))
            gaps = shapely.distance(footprints[near, None], probes).min(axis=0, initial=1e3) - reach
            weighted = slopes[i].T * np.select([gaps < 0, gaps < reach], [0.2, 0.03 / (1 + (gaps / pixel[i] / 3) ** 2)])
            added[i] = weighted @ slopes[i]
            pull = weighted @ gaps - normal[i] @ (batch.state[i] - start[i])
            batch.state[i, :3] += np.linalg.solve((normal[i] + added[i])[:3, :3], pull[:3])
    return added / 4


def _footprints(solids: list[Solid]) -> NDArray[np.object_]:
    return np.array([solid.footprint for solid in solids])


def _hidden(batch: Batch, solids: list[Solid], view: View, pixel: Floats) -> NDArray[np.bool_]:
    """Which points of the tops' rims, then of the bases', are behind a solid, or so near it that its edge could be
    taken for theirs."""
    base, top, _, _ = batch.rims()
    count = base.shape[1]
    hidden = np.zeros((len(solids), 2 * count), bool)
    centres = np.array([solid.position for solid in solids])
    reach = batch.extent + abs(top - base).max(axis=1)
    heights = np.array([solid.outline.shape.height for solid in solids])
    pairs = np.argwhere(abs(centres[:, None] - centres) < np.add.outer(reach, reach))
    mine, theirs = pairs[pairs[:, 0] != pairs[:, 1]].T
    if not len(mine):
        return hidden
    # The sight line from a point, up to the other's top, crosses the table's plan in this segment.
    own_height = np.hstack([np.repeat(heights[mine, None], count, axis=1), np.zeros((len(mine), count))])
    seen_at = np.hstack([top, base])[mine]
    starts = view.nadir + (seen_at - view.nadir) / view.magnification(own_height)
    ends = view.nadir + (seen_at - view.nadir) / batch.magnification[theirs]
    rows, columns = np.nonzero(
        (own_height <= heights[theirs, None])
        & (_distance(centres[theirs, None], starts, ends) < batch.extent[theirs, None] + 3 * pixel[mine])
    )
    footprints = _footprints(solids)
    shapely.prepare(footprints)
    lines = shapely.linestrings(as_pairs(np.stack([starts[rows, columns], ends[rows, columns]], axis=1)))
    blocked = shapely.dwithin(footprints[theirs[rows]], lines, 2 * pixel[mine[rows], 0])
    hidden[mine[rows[blocked]], columns[blocked]] = True
    return hidden


def _distance(point: Points, start: Points, end: Points) -> Floats:
    way = end - start
    along = np.clip(((point - start) * way.conj()).real / (abs(way) ** 2 + 1e-12), 0, 1)
    return np.asarray(abs(start + along * way - point), float)
