"""What solids do to each other: they touch, and they hide each other's edges."""

import numpy as np
import shapely
from numpy.typing import NDArray

from toro_sim.model.shapes import Floats
from toro_sim.vision.lens import Points, as_pairs
from toro_sim.vision.solids import Batch, Solid
from toro_sim.vision.view import View


def settle(batch: Batch, normal: Floats, pixel: Floats) -> Floats:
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


def hidden_rims(batch: Batch, view: View, pixel: Floats) -> NDArray[np.bool_]:
    """Which points of the tops' rims, then of the bases', are behind a solid, or so near it that its edge could be
    taken for theirs."""
    base, top, _, _ = batch.rims()
    solids = batch.solids()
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
