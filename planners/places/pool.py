"""The places from which buffers are chosen, each with the starts and goals that it clashes with."""

from typing import NamedTuple

import numpy as np

from toro_sim.planners.compiled import Bools, Ints
from toro_sim.planners.places.cast import Cast
from toro_sim.planners.places.solids import Solids, clashes


class Pool(NamedTuple):
    """The places of kind k are those from `first[k]` up to `first[k + 1]`; so too for a place's `clashes`."""

    solids: Solids
    first: Ints
    first_clash: Ints
    clashes: Ints

    @staticmethod
    def of(cast: Cast, places: Solids) -> "Pool":
        places = places.take(np.argsort(places.kind, kind="stable"))
        rows, ends = clashes(cast.shapes, places, cast.ends, cast.scene.clearance)
        first = np.searchsorted(places.kind, np.arange(len(cast.kinds) + 1))
        return Pool(places, first, np.searchsorted(rows, np.arange(len(places.kind) + 1)), ends)

    def least_hindered(self, most: int, rng: np.random.Generator) -> Bools:
        """All places but those that clash with the same as another and with one thing more.

        Of those that clash with the very same, at most `most` are kept.
        """
        marks = rng.integers(2**63, size=self.clashes.max(initial=0) + 1, dtype=np.uint64)[self.clashes]
        sums = np.append(np.uint64(0), np.cumsum(marks))
        keys = np.diff(sums[self.first_clash]) + self.solids.kind.astype(np.uint64)
        rows = np.repeat(np.arange(len(keys)), np.diff(self.first_clash))
        order = np.lexsort((rng.random(len(keys)), keys))
        known, fewer = keys[order], keys[rows] - marks
        keep = np.zeros(len(keys), dtype=bool)
        keep[order] = np.arange(len(keys)) - np.searchsorted(known, known) < most
        keep[rows[known[np.searchsorted(known, fewer) % max(1, len(known))] == fewer]] = False
        return keep
