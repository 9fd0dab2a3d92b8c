"""Sets of legs that form cycles through every tail and head. A tour is such a cover with one cycle.

As nodes, tail i is i and head j is `size` + j. Every node has two neighbours on the other side; a tie is one of them.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from toro_sim.model.plan import DISTANCE_SLACK
from toro_sim.planners.compiled import Ints
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.legs import Legs

_PATCH_CELLS = 1_000_000


class Cover(NamedTuple):
    tails: Ints
    heads: Ints

    def length(self, legs: Legs) -> float:
        return float(legs.lengths(self.tails, self.heads).sum())

    def with_ties(self, legs: Legs) -> tuple[Ints, Ints]:
        """Both nodes of each leg, and then of each tie."""
        ties = np.arange(legs.tied)
        return np.append(self.tails, ties), legs.size + np.append(self.heads, ties)

    def components(self, legs: Legs) -> Ints:
        """A number for each node, from 0 up, that is the same for nodes that are connected."""
        tails, heads = self.with_ties(legs)
        graph = sparse.coo_array((np.ones(len(tails)), (tails, heads)), shape=(2 * legs.size, 2 * legs.size))
        return connected_components(graph, directed=False)[1].astype(np.int64)

    def order(self, legs: Legs) -> Ints:
        """A tour's nodes in turn, from tail 0 to head 0."""
        tails, heads = self.with_ties(legs)
        neighbours = np.append(heads, tails)[np.argsort(np.append(tails, heads), kind="stable")].reshape(-1, 2).tolist()
        nodes = [legs.size, 0]
        for _ in range(2 * legs.size - 1):
            nodes.append(sum(neighbours[nodes[-1]]) - nodes[-2])
        return np.array(nodes[1:], dtype=np.int64)

    @staticmethod
    def along(order: Ints, legs: Legs) -> "Cover":
        following = np.roll(order, -1)
        tails, heads = np.minimum(order, following), np.maximum(order, following) - legs.size
        free = (tails != heads) | (tails >= legs.tied)
        return Cover(tails[free], heads[free])


def patched(cover: Cover, legs: Legs, deadline: Deadline) -> Cover:
    """A tour: the cycles are joined, smallest first, each by the cheapest exchange of two legs' heads."""
    tails, heads = cover.tails, cover.heads.copy()
    cycle = cover.components(legs)[tails]
    sizes = np.bincount(cycle).astype(float)
    lengths = legs.lengths(tails, heads)
    for _ in range(len(sizes) - 1):
        deadline.enforce()
        smallest = sizes.argmin()
        inside = cycle == smallest
        a, b = np.flatnonzero(inside), np.flatnonzero(~inside)
        a = a[:: 1 + len(a) * len(b) // _PATCH_CELLS, None]
        extra = legs.lengths(tails[a], heads[b]) + legs.lengths(tails[b], heads[a]) - lengths[a] - lengths[b]
        row, column = divmod(int(extra.argmin()), len(b))
        pair = np.array([a[row, 0], b[column]])
        heads[pair] = heads[pair[::-1]]
        lengths[pair] = legs.lengths(tails[pair], heads[pair])
        cycle[inside] = joined = cycle[b[column]]
        sizes[joined] += sizes[smallest]
        sizes[smallest] = np.inf
    return Cover(tails, heads)


class BestTour:
    """The shortest tour so far, if any, and the best bound on all tours."""

    def __init__(self, legs: Legs) -> None:
        self.legs = legs
        self.cover: Cover | None = None
        self.length = np.inf
        self.bound = -np.inf

    @property
    def cutoff(self) -> float:
        """A tour must be shorter than this to be worth finding."""
        return self.length - DISTANCE_SLACK / 2

    @property
    def proven(self) -> bool:
        return self.bound >= self.cutoff

    def offer(self, tour: Cover) -> None:
        if (length := tour.length(self.legs)) < self.cutoff:
            self.cover, self.length = tour, length

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.length))
