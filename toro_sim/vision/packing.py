"""Chooses the candidates that explain a blob: they cover it, and no two stand in one place.

Spots of the blob are visited in order. Each is covered by some candidate or left open at a price, and a beam keeps
the best partial choices. Masks are held as the bits of Python integers.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from toro_sim.vision.blobs import Blob
from toro_sim.vision.candidates import Candidate, same
from toro_sim.vision.lens import Pixels
from toro_sim.vision.view import View

_BEAM = 40
_MOST_SPOTS = 4000
_NEAR = np.array([[-0.7], [0.0], [0.7]])
_TIE = 0.04
"""Two choices whose values differ by less than this share of an object's area are equally good."""


@dataclass(frozen=True, eq=False)
class Piece:
    """A candidate with its masks. `shown` is the share of its silhouette that has the blob's colour,
    and `edged` of its outline that the picture bears out."""

    candidate: Candidate
    silhouette: Pixels
    footprint: int
    shown: float
    edged: float
    value: float


def _bits(mask: Pixels) -> int:
    return int.from_bytes(np.packbits(mask, axis=None, bitorder="little").tobytes(), "little")


def piece_of(candidate: Candidate, blob: Blob, view: View) -> Piece:
    solid, grid = candidate.solid, blob.grid
    outline = solid.outline
    silhouette = grid.draw(solid.faces(view))
    inside = silhouette.view(bool)
    cover = blob.cover_depth[inside]
    shown = float(np.count_nonzero(blob.own[inside]) / max(len(cover), 1))
    on_table = np.count_nonzero(cover < min(solid.growth, 0) - 1.5 / grid.scale) / grid.scale**2
    # Footprints are drawn small, so that those which touch do not clash.
    footprint = grid.draw([solid.placed(outline.rim - (0.1 * outline.depth + 1 / grid.scale) * outline.normals)])
    # A top face has creases around it, and none across.
    rim = solid.on_top(outline.rim + (solid.growth + _NEAR / grid.scale) * outline.normals, view)
    around = float(blob.creases[grid.index(rim)].max(axis=0).mean())
    face = grid.index(solid.on_top(outline.face, view))
    across = float((blob.creases[face] * (blob.own_depth[face] > 2 / grid.scale)).mean())
    value = 0.5 * outline.depth * outline.length * (candidate.support + around - 3 * across) - 3 * on_table
    value -= outline.area * (0.2 + 0.4 * (1 - shown))
    return Piece(candidate, silhouette, _bits(footprint), shown, max(candidate.support, around), value)


def pack(pieces: Sequence[Piece], blob: Blob) -> tuple[list[Piece], list[Piece]]:
    """The best choice, and those of it that an equally good one does without."""
    if not pieces:
        return [], []
    scale = blob.grid.scale
    depth = min(piece.candidate.solid.outline.depth for piece in pieces)
    step = max(1, round(depth * scale / 3), round((blob.own.sum() / _MOST_SPOTS) ** 0.5))
    spots = tuple(index * step for index in np.nonzero(blob.own_depth[::step, ::step] > 1 / scale))
    price = (step / scale) ** 2
    covers = np.array([piece.silhouette[spots] for piece in pieces])
    # Spots that the same pieces cover are visited as one.
    patterns = Counter(map(bytes, np.ascontiguousarray(covers.T[covers.any(axis=0)])))
    covers = np.frombuffer(b"".join(patterns), np.uint8).reshape(-1, len(pieces)).T
    masks = [_bits(row) for row in covers]

    # A state is the pieces chosen, with their value, the spots covered and the cells taken.
    beam: dict[frozenset[int], tuple[float, int, int]] = {frozenset(): (0.0, 0, 0)}
    for spot, count in enumerate(patterns.values()):
        options = np.flatnonzero(covers[:, spot]).tolist()
        passed = (1 << spot) - 1
        following: dict[frozenset[int], tuple[float, int, int]] = {}
        for chosen, (value, covered, taken) in beam.items():
            if covered >> spot & 1:
                following[chosen] = (value, covered, taken)
                continue
            following[chosen] = (value - count * price, covered, taken)
            for k in options:
                # A piece that covers a spot left open was that spot's option, and has been tried.
                if not taken & pieces[k].footprint and not masks[k] & passed & ~covered:
                    following[chosen | {k}] = (value + pieces[k].value, covered | masks[k], taken | pieces[k].footprint)
        beam = dict(sorted(following.items(), key=lambda state: -state[1][0])[:_BEAM])

    (best, (top, _, _)), *others = beam.items()
    unsure = []
    for k in sorted(best):
        solid = pieces[k].candidate.solid
        rivals = (chosen for chosen, (value, _, _) in others if value > top - _TIE * solid.outline.area)
        if any(not any(same(solid, pieces[j].candidate.solid, 0.3) for j in chosen) for chosen in rivals):
            unsure.append(pieces[k])
    return [pieces[k] for k in sorted(best)], unsure
