"""Proposes solids for blobs: many rough guesses, of which the best are slid until their silhouettes fit.

A silhouette must never lie over bare table. Where it runs through its own colour or another, a touching object may
be the cause, so such points count little or nothing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from toro_sim.model.shapes import Floats, turn_between
from toro_sim.vision.blobs import Atlas, Blob, depth_in
from toro_sim.vision.lens import Pixels
from toro_sim.vision.solids import RIM_POINTS, Batch, Outline, Solid
from toro_sim.vision.view import View

Flags = NDArray[np.bool_]

_ONE_OBJECT = 1.7
"""A blob of less than this many top faces is likely one object, and only its few deepest places are tried."""
_FEW_PLACES = 14
_MOST_PLACES = 3000
_MOST_GUESSES = 160
"""For one shape in one blob and round. With the above it bounds the work on a blob that is no object at all."""
_WIDTHS = (0.5, 0.4, 0.3, 0.2, 0.15, 0.1, 0.1)
"""For each step, how far an edge attracts, as a share of the shape's depth."""
_LEAST_GRIP = 2.0


@dataclass(frozen=True)
class Search:
    """A blob, the shapes that its colour comes in, its cells that are still `open`, and the footprints `taken`."""

    blob: Blob
    outlines: Sequence[Outline]
    open: Pixels
    taken: Pixels | None = None


@dataclass(frozen=True, eq=False)
class Candidate:
    """`support` is the share of its silhouette that lies on the blob's edge. If only its neighbours keep it from
    sliding, `blind` marks the rim points that lie inside the blob."""

    solid: Solid
    support: float
    blind: Flags


def propose(searches: Sequence[Search], view: View) -> list[list[Candidate]]:
    """For each search, different solids that stay off the table and are held in place by edges or neighbours."""
    guesses = [(k, solid) for k, s in enumerate(searches) for o in s.outlines for solid in _guesses(s, o, view)]
    found: list[list[Candidate]] = [[] for _ in searches]
    if not guesses:
        return found
    owners = [k for k, _ in guesses]
    batch = Batch([solid for _, solid in guesses], view)
    support, kept, blind = _slide(batch, searches, owners)
    solids = batch.solids()
    for i in np.argsort(-support, kind="stable"):
        if kept[i] and not any(same(solids[i], other.solid) for other in found[owners[i]]):
            found[owners[i]].append(Candidate(solids[i], float(support[i]), blind[i]))
    return found


def same(a: Solid, b: Solid, within: float = 0.12) -> bool:
    """Whether they are one shape, with no point more than the share `within` of its depth apart."""
    shape = a.outline.shape
    if a.outline is not b.outline or abs(a.position - b.position) > within * a.outline.depth:
        return False
    turn = math.radians(turn_between(shape, math.degrees(a.yaw), math.degrees(b.yaw)))
    return abs(turn) * shape.extent <= 1.5 * within * a.outline.depth


def _pull(own: Floats, cover: Floats, width: Floats, cell: float) -> tuple[Floats, Floats]:
    """How much each silhouette point is trusted to be on its edge, and how hard it is drawn to it."""
    borders_table = cover < np.maximum(own, 0) + cell
    closeness = 1 / (1 + (own / width) ** 2)
    trust = np.where(borders_table, 1.0, 0.6) * closeness**2
    return trust, np.where(cover < 0, np.sqrt(closeness), trust * np.where(borders_table, 1.0, 0.5))


def _guesses(search: Search, outline: Outline, view: View) -> list[Solid]:
    blob, depth = search.blob, outline.depth
    grid = blob.grid
    fitting = search.open.sum() / grid.scale**2 / outline.area
    if fitting < (0.4 if search.taken is None else 0.1):
        return []
    step = max(1, round(depth * grid.scale / 3))
    lattice = np.s_[::step, ::step]
    roomy = (blob.cover_depth[lattice] > 0.7 * depth) & (blob.own_depth[lattice] > 0.35 * depth)
    rows, columns = np.nonzero(roomy & (search.open[lattice] > 0))
    if fitting < _ONE_OBJECT and search.taken is None:
        deepest = np.argsort(-blob.own_depth[rows * step, columns * step], kind="stable")[:_FEW_PLACES]
        rows, columns = rows[deepest], columns[deepest]
    thin = len(rows) // _MOST_PLACES + 1
    magnification = float(view.magnification(outline.shape.height))
    cores = view.nadir + (grid.points(rows[::thin] * step, columns[::thin] * step) - view.nadir) * 2 / (
        1 + magnification
    )

    period = math.radians(outline.shape.period)
    count = max(1, math.ceil(period * outline.shape.extent / depth / 0.6))
    yaws = np.arange(count) * period / count
    turns = np.exp(1j * yaws)[:, None]
    away = (cores - view.nadir)[:, None, None] + (outline.rim[::2] - outline.core) * turns
    facing = (away * (outline.normals[::2] * turns).conj()).real < 0
    at = grid.index(view.nadir + away * np.where(facing, 1, magnification))
    near = 1 / (1 + (blob.own_depth[at] / (0.3 * depth)) ** 2)
    scores = (near - 2 * np.clip(-blob.cover_depth[at] / depth - 0.15, 0, 1)).mean(axis=2)

    wanted = min(_MOST_GUESSES, 3 + round(8 * max(0.0, fitting - 1.35)) + 3 * (search.taken is not None))
    chosen: dict[tuple[int, int, int], Solid] = {}
    for flat in np.argsort(-scores, axis=None, kind="stable")[: 12 * wanted].tolist():
        place, turn = divmod(flat, count)
        core = complex(cores[place])
        key = (round(core.real / depth / 0.8), round(core.imag / depth / 0.8), turn // 2)
        if key not in chosen:
            chosen[key] = Solid(outline, core - outline.core * complex(turns[turn, 0]), float(yaws[turn]))
            if len(chosen) == wanted:
                break
    return list(chosen.values())


def _slide(batch: Batch, searches: Sequence[Search], owners: list[int]) -> tuple[Floats, Flags, Flags]:
    """Fit the batch. Returns each solid's support, whether it is worth keeping, and its blind rim points."""
    blobs = [search.blob for search in searches]
    cell = 1 / blobs[0].grid.scale
    atlas = Atlas([blob.grid for blob in blobs], owners)
    own_depth = atlas.pages([blob.own_depth for blob in blobs])
    cover_depth = atlas.pages([blob.cover_depth for blob in blobs])
    masks = [search.taken for search in searches if search.taken is not None]
    taken_depth = atlas.pages([depth_in(mask, 1 / cell) for mask in masks]) if masks else None

    for share in _WIDTHS:
        base, top, normals, facing = batch.rims()
        index = atlas.index(np.where(facing, base, top))
        own, cover = own_depth[index], cover_depth[index]
        trust, weights = _pull(own, cover, np.maximum(share * batch.depth, 1.5 * cell), cell)
        slopes = batch.slopes(normals)
        misses, holds = np.clip(own, -batch.depth / 2, batch.depth / 2), trust
        if taken_depth is not None:
            intrusion = taken_depth[atlas.index(base - batch.state[:, 3:] * normals)] - cell / 2
            # Neighbours only push. Elsewhere they count just where the picture has nothing to say.
            pushed = intrusion > np.where(trust > 0.3, 2 * cell, 0)
            misses, weights = np.where(pushed, -intrusion, misses), np.where(pushed, 0.7, weights)
            slopes[pushed, 3] = 0
            holds = np.maximum(trust, intrusion > -2 * cell)
        batch.step(slopes, misses, weights, stiffness=RIM_POINTS if share > 0.2 else 6)
        limit = 0.07 * batch.depth[:, 0] + cell
        batch.state[:, 3] = batch.state[:, 3].clip(-limit, limit)
    on_table = (cover < -0.12 * batch.depth - cell).mean(axis=1)
    support = trust.mean(axis=1) - 0.7 * abs(batch.state[:, 3]) / batch.depth[:, 0]
    kept = (on_table < 0.15) & (batch.grip(slopes, holds) > _LEAST_GRIP)
    wedged = batch.grip(slopes, trust) < 2 * _LEAST_GRIP
    return support, kept, wedged[:, None] & (own > 0.25 * batch.depth)
