"""Proves a tour the shortest, or finds a shorter one.

Each node of the tree fixes some legs and solves the linear program under subtour cuts. Every tour lies under one
open node or is no shorter than the best, so the least bound among the open nodes holds for all tours.
"""

import heapq
from itertools import count

import numpy as np
from numpy.typing import NDArray

from toro_sim.planners.compiled import Ints
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.leg_program import LegProgram, stalled
from toro_sim.planners.tours.cover import BestTour, Cover, patched
from toro_sim.planners.tours.subtours import INTEGRAL, subtour_cuts

_FREE = 2
"""Marks a leg that a node fixes at neither 0 nor 1."""
_PROBES = 8
_PROBE_ITERATIONS = 40
_RELIABLE = 2
"""A leg's past effect on the bound is trusted once it has been probed this often."""
_IDLE_SOLVES = 60
_MAX_CELLS = 500_000_000
"""Keeps the open nodes within 500 MB."""


class Tree:
    """The program must hold every leg that a tour shorter than the best can use."""

    def __init__(self, best: BestTour, program: LegProgram) -> None:
        self._best, self._program = best, program
        self._fixed = np.full(len(program.tails), _FREE, dtype=np.int8)
        self._tickets = count()
        self._open = [(best.bound, next(self._tickets), self._fixed)]
        self._effects = np.zeros((2, len(self._fixed)))
        self._probed = np.zeros(len(self._fixed))
        self.nodes = 0

    def grow(self, nodes: int, deadline: Deadline, *, compiled: bool) -> bool:
        """Solve up to so many more nodes. False when there is nothing more to do."""
        best = self._best
        while self._open and not best.proven and nodes > 0:
            if len(self._open) * len(self._fixed) > _MAX_CELLS:
                return False
            nodes -= 1
            self.nodes += 1
            bound, _, fixed = heapq.heappop(self._open)
            if self._solve(fixed, deadline, compiled):
                self._branch(max(bound, self._program.objective))
            best.raise_bound(self._open[0][0] if self._open else best.length)
        return not best.proven

    def _solve(self, fixed: NDArray[np.int8], deadline: Deadline, compiled: bool) -> bool:
        """Whether the node is left with a fractional solution under the cutoff."""
        best, program = self._best, self._program
        changed = np.flatnonzero(fixed != self._fixed)
        program.limit(changed, (fixed[changed] == 1).astype(float), (fixed[changed] != 0).astype(float))
        self._fixed = fixed
        if self.nodes % 20 == 0:
            program.drop_idle_cuts(_IDLE_SOLVES)
        objectives = []
        while program.solve(deadline, best.cutoff):
            objectives.append(program.objective)
            cuts = subtour_cuts(program, deadline, compiled=compiled)
            whole = not len(self._fractional())
            if whole:
                taken = program.flows > 0.5
                best.offer(patched(Cover(program.tails[taken], program.heads[taken]), best.legs, deadline))
            if not cuts or (not whole and stalled(objectives, best.length)):
                return not whole
            program.add_cuts(cuts)
        return False

    def _fractional(self) -> Ints:
        return np.flatnonzero(np.abs(self._program.flows - 0.5) < 0.5 - INTEGRAL)

    def _branch(self, bound: float) -> None:
        program = self._program
        room = self._best.cutoff - program.objective
        fixed = self._fixed.copy()
        settled = (fixed == _FREE) & (np.abs(program.reduced) > room)
        fixed[settled] = program.reduced[settled] < 0
        leg = self._choose(room)
        for value in (0, 1):
            child = fixed.copy()
            child[leg] = value
            heapq.heappush(self._open, (bound, -next(self._tickets), child))

    def _choose(self, room: float) -> int:
        """The leg that promises to raise the bound most on both sides."""
        program = self._program
        legs = self._fractional()
        moves = np.array([program.flows[legs], 1 - program.flows[legs]])
        usual = (self._effects.sum(axis=1, keepdims=True) + room) / (self._probed.sum() + 1)
        probed = self._probed[legs]
        rises = moves * np.where(probed, self._effects[:, legs] / np.maximum(probed, 1), usual)
        ranked = np.argsort(-rises.prod(axis=0), kind="stable")[:_PROBES]
        for k in ranked[probed[ranked] < _RELIABLE]:
            for value in (0, 1):
                rise = program.probe(int(legs[k]), value, _PROBE_ITERATIONS) - program.objective
                rises[value, k] = min(max(rise, 1e-6 * room), room)
            self._effects[:, legs[k]] += rises[:, k] / moves[:, k]
            self._probed[legs[k]] += 1
        return int(legs[ranked[rises[:, ranked].prod(axis=0).argmax()]])
