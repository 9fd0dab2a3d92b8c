"""A minimum feedback vertex set by one branch-and-cut tree, which adds the cycles that it needs as it goes.

On sparse graphs with long cycles this is several times faster than solving a 0/1 program anew for each round of
cycles. Any FVS takes a vertex from every cycle, so the program is a relaxation at every node.
"""

import math
from contextlib import suppress

import numpy as np
from scipy import sparse

from toro_sim.planners.branch_and_cut import Tree
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.digraph import Graph, light_cycles
from toro_sim.planners.feedback.reduction import greedy_fvs
from toro_sim.planners.linear_program import INTEGRAL, LinearProgram

_IDLE_SOLVES = 30
_GUESS_EVERY = 5


class CycleProgram:
    """For a graph whose vertices count from 0. `best` is its smallest known FVS, and none has under `bound`."""

    def __init__(self, graph: Graph, best: set[int]) -> None:
        self._graph, self.best, self.bound = graph, best, 1
        self._rounds = 0
        self.program = LinearProgram()
        size = len(graph)
        self.program.add_columns(sparse.csc_array((0, size)), np.ones(size), np.ones(size, dtype=bool))

    def solve(self, deadline: Deadline) -> None:
        with suppress(TimeoutError):
            Tree(self, self, whole=True).grow(10**9, deadline)

    @property
    def cutoff(self) -> float:
        return len(self.best) - 1 + 100 * INTEGRAL

    @property
    def proven(self) -> bool:
        return self.bound == len(self.best)

    def raise_bound(self, bound: float) -> None:
        self.bound = math.ceil(min(max(self.bound, bound - 100 * INTEGRAL), len(self.best)))

    def add_broken_cuts(self, deadline: Deadline) -> bool:
        cycles = light_cycles(self._graph, self.program.values, deadline)
        if cycles:
            self.program.drop_idle_rows(_IDLE_SOLVES)
            firsts, vertices = np.cumsum([0, *map(len, cycles)]), np.concatenate(cycles)
            rows = sparse.csr_array((np.ones(len(vertices)), vertices, firsts), shape=(len(cycles), len(self._graph)))
            self.program.add_rows(rows, np.ones(len(cycles)), np.full(len(cycles), np.inf))
        self._rounds += 1
        if self._rounds % _GUESS_EVERY == 0:
            self.offer_whole(deadline)
        return bool(cycles)

    def offer_whole(self, deadline: Deadline) -> None:
        """This makes something of a fractional solution too."""
        shares = self.program.values
        taken = set(np.flatnonzero(shares > 1 - INTEGRAL).tolist())
        self.best = min(self.best, greedy_fvs(self._graph, taken, deadline, shares.tolist()), key=len)
