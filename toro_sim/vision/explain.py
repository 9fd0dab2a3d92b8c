"""Explains blobs as solids, from the outside in: those that edges hold first, then those between them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from toro_sim.vision.blobs import Blob, opened
from toro_sim.vision.candidates import Candidate, Search, propose, same
from toro_sim.vision.lens import Pixels
from toro_sim.vision.packing import Piece, pack, piece_of
from toro_sim.vision.solids import Outline
from toro_sim.vision.view import View

_ROUNDS = 8
_LEAST_SHOWN = 0.4
_SURE_SHOWN = 0.55
_SURE_SUPPORT = 0.7
_LEAST_EDGED = 0.12


@dataclass(frozen=True)
class Found:
    """A candidate of a family of colours. `doubt` says why its blob alone cannot vouch for it, if so; it is `rivalled`
    if another shape or pose explains the blob as well, and `crowded` if much of the blob is not explained."""

    candidate: Candidate
    family: int
    doubt: str
    rivalled: bool
    crowded: bool


@dataclass(eq=False)
class _Work:
    blob: Blob
    outlines: Sequence[Outline]
    open: Pixels
    pool: list[Piece] = field(default_factory=list)
    chosen: list[Piece] = field(default_factory=list)
    unsure: list[Piece] = field(default_factory=list)

    def search(self, without: Piece | None = None) -> Search:
        """For what is still open or, `without` a piece, for others in its place."""
        solids = [piece.candidate.solid for piece in self.chosen if piece is not without]
        taken = self.blob.grid.draw([solid.placed(solid.outline.corners) for solid in solids]) if solids else None
        return Search(self.blob, self.outlines, without.silhouette & self.blob.own if without else self.open, taken)

    def add(self, candidates: Iterable[Candidate], view: View) -> bool:
        """Add candidates, given by falling support. Returns whether any was new."""
        count, least = len(self.pool), -1.0
        for candidate in candidates:
            if candidate.support < least:
                break
            if not any(same(candidate.solid, piece.candidate.solid) for piece in self.pool):
                piece = piece_of(candidate, self.blob, view)
                self.pool += [piece] * (piece.shown >= _LEAST_SHOWN)
                # Most blobs are one object, and then only a near equal can be a rival.
                whole = np.count_nonzero(piece.silhouette & self.blob.own) > 0.95 * np.count_nonzero(self.blob.own)
                if whole and candidate.support > _SURE_SUPPORT:
                    least = max(least, candidate.support - 0.15)
        return len(self.pool) > count

    def choose(self) -> None:
        self.chosen, self.unsure = pack(self.pool, self.blob)
        rest = self.blob.own.copy()
        for piece in self.chosen:
            rest &= 1 - piece.silhouette
        self.open = opened(rest, 0.25 * min(outline.depth for outline in self.outlines) * self.blob.grid.scale)

    def crowds(self, piece: Piece) -> bool:
        area = piece.candidate.solid.outline.area * self.blob.grid.scale**2
        return bool(np.count_nonzero(self.open) > 0.15 * area)

    def doubt(self, piece: Piece) -> str:
        candidate = piece.candidate
        # A disc touches edges wherever it just fits, so those say less about it.
        if piece.edged < _LEAST_EDGED * (1 if candidate.solid.outline.shape.period else 3):
            return "hardly any of its edges can be seen"
        if piece.shown < _SURE_SHOWN:
            return "too much of it is hidden"
        if self.crowds(piece) and candidate.support < _SURE_SUPPORT:
            return "it is part of a larger patch of its colour"
        if len(self.chosen) == 1 and candidate.support < 0.4:
            return "its outline fits poorly"
        return ""


def explain(blobs: Sequence[Blob], outlines: Mapping[int, Sequence[Outline]], view: View) -> list[Found]:
    """`outlines` are the shapes of each family."""
    works = [_Work(blob, outlines[blob.family], blob.own) for blob in blobs]
    _peel(works, view)
    # In a row or a block, a wrong shape can fill a corner and hide what is next to it. Try each shape alone.
    stuck = [work for work in works if len(work.chosen) > 1 and len(work.outlines) > 1 and work.open.any()]
    alone = [[_Work(work.blob, [outline], work.blob.own) for outline in work.outlines] for work in stuck]
    _peel([trial for trials in alone for trial in trials], view)
    for work, trials in zip(stuck, alone, strict=True):
        work.pool += [piece for trial in trials for piece in trial.chosen]
        work.choose()
    _challenge(works, view)
    return [
        Found(p.candidate, work.blob.family, work.doubt(p), p in work.unsure, work.crowds(p))
        for work in works
        for p in work.chosen
    ]


def _challenge(works: list[_Work], view: View) -> None:
    """Look for rivals to each piece that few edges bear out, now that its neighbours are known."""
    weak = [(w, p) for w in works if len(w.chosen) > 1 for p in w.chosen if p.candidate.support < _SURE_SUPPORT - 0.2]
    rivals = propose([work.search(without=piece) for work, piece in weak], view)
    for work in dict.fromkeys(work for (work, _), found in zip(weak, rivals, strict=True) if work.add(found, view)):
        work.choose()


def _peel(works: list[_Work], view: View) -> None:
    for _ in range(_ROUNDS):
        changed = []
        for work, candidates in zip(works, propose([work.search() for work in works], view), strict=True):
            if work.add(candidates, view):
                before = work.chosen
                work.choose()
                if work.chosen and work.chosen != before and work.open.any():
                    changed.append(work)
        works = changed
