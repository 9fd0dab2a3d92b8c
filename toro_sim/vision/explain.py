"""Explains blobs as solids, from the outside in: those that edges hold first, then those between them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from toro_sim.vision.blobs import Blob, opened
from toro_sim.vision.candidates import Search, propose, same
from toro_sim.vision.lens import Pixels
from toro_sim.vision.packing import Piece, pack, piece_of
from toro_sim.vision.solids import Outline, Solid
from toro_sim.vision.view import View

_ROUNDS = 8
_LEAST_SHOWN = 0.4
_SURE_SHOWN = 0.55
_SURE_SUPPORT = 0.7


@dataclass(frozen=True)
class Found:
    """A solid of a family of colours. `doubt` says why it cannot be trusted, if so."""

    solid: Solid
    family: int
    doubt: str


@dataclass
class _Work:
    blob: Blob
    outlines: Sequence[Outline]
    open: Pixels
    pool: list[Piece] = field(default_factory=list)
    chosen: list[Piece] = field(default_factory=list)
    unsure: list[Piece] = field(default_factory=list)

    def search(self) -> Search:
        solids = [piece.candidate.solid for piece in self.chosen]
        taken = self.blob.grid.draw([solid.placed(solid.outline.corners) for solid in solids]) if solids else None
        return Search(self.blob, self.outlines, self.open, taken)

    def choose(self, view: View) -> None:
        self.chosen, self.unsure = pack(self.pool, self.blob)
        rest = self.blob.own.copy()
        for piece in self.chosen:
            rest &= 1 - piece.silhouette
        self.open = opened(rest, 0.25 * min(outline.depth for outline in self.outlines) * self.blob.grid.scale)

    def doubt(self, piece: Piece) -> str:
        candidate = piece.candidate
        loose = np.count_nonzero(self.open) > 0.15 * candidate.solid.outline.area * self.blob.grid.scale**2
        if piece in self.unsure:
            return "another shape or pose fits as well"
        if piece.shown < _SURE_SHOWN:
            return "too much of it is hidden"
        if loose and candidate.support < _SURE_SUPPORT:
            return "it is part of a larger patch of its colour"
        if len(self.chosen) == 1 and candidate.support < 0.4:
            return "its outline fits poorly"
        return ""


def explain(blobs: Sequence[Blob], outlines: Mapping[int, Sequence[Outline]], view: View) -> list[Found]:
    """`outlines` are the shapes of each family."""
    works = active = [_Work(blob, outlines[blob.family], blob.own) for blob in blobs]
    for _ in range(_ROUNDS):
        changed = []
        for work, candidates in zip(active, propose([work.search() for work in active], view), strict=True):
            fresh = (c for c in candidates if not any(same(c.solid, p.candidate.solid) for p in work.pool))
            pieces = [piece for c in fresh if (piece := piece_of(c, work.blob, view)).shown >= _LEAST_SHOWN]
            if pieces:
                work.pool += pieces
                before = work.chosen
                work.choose(view)
                if work.chosen and work.chosen != before and work.open.any():
                    changed.append(work)
        active = changed
    return [Found(p.candidate.solid, work.blob.family, work.doubt(p)) for work in works for p in work.chosen]
