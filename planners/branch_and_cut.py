"""Branch and cut for tours, for routes among overlaps and for feedback vertex sets.

Each node of the tree fixes some variables and solves the program under the model's cuts. Every solution lies under
one open node or is no better than the best, so the least bound among the open nodes holds for all.
"""

import heapq
import math
from itertools import count
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.linear_program import INTEGRAL, LinearProgram, stalled

_FREE = 2
"""Marks a variable that a node fixes at neither 0 nor 1."""
_PROBES = 8
_PROBE_ITERATIONS = 40
_RELIABLE = 2
"""A variable's past effect on the bound is trusted once it has been probed this often."""
_MAX_CELLS = 500_000_000
"""Keeps the open nodes within 500 MB."""


class Best(Protocol):
    @property
    def cutoff(self) -> float: ...

    @property
    def proven(self) -> bool: ...

    def raise_bound(self, bound: float) -> None: ...


class Model(Protocol):
    @property
    def program(self) -> LinearProgram: ...

    def add_broken_cuts(self, deadline: Deadline) -> bool:
        """Add cuts that the last solution breaks, and say if there were any. It may drop old ones."""

    def offer_whole(self, deadline: Deadline) -> None:
        """Make what can be made of the last solution, which is in whole numbers and breaks no cut."""


class Tree:
    """The program must hold every variable that a solution better than the best can use.

    If every solution costs a `whole` number, bounds are rounded up, and the search goes deep among equal ones.
    """

    def __init__(self, best: Best, model: Model, *, whole: bool = False) -> None:
        self._whole = whole
        self._best, self._model, self._program = best, model, model.program
        self._fixed = np.full(len(model.program.binary), _FREE, dtype=np.int8)
        self._tickets = count()
        self._open = [(-math.inf, next(self._tickets), self._fixed)]
        self._floor = math.inf
        """The least bound among the nodes that offered nothing to branch on."""
        self._effects = np.zeros((2, len(self._fixed)))
        self._probed = np.zeros(len(self._fixed))
        self.nodes = 0

    def grow(self, nodes: int, deadline: Deadline) -> bool:
        """Solve up to so many more nodes. False when there is nothing more to do."""
        best = self._best
        for _ in range(nodes):
            if not self._open or best.proven or len(self._open) * len(self._fixed) > _MAX_CELLS:
                return False
            self.nodes += 1
            bound, _, fixed = heapq.heappop(self._open)
            if bound < min(best.cutoff, self._floor) and self._solve(fixed, deadline):
                objective = self._program.objective
                self._branch(max(bound, math.ceil(objective - 100 * INTEGRAL) if self._whole else objective))
            best.raise_bound(min(self._floor, self._open[0][0] if self._open else math.inf))
        return not best.proven

    def _solve(self, fixed: NDArray[np.int8], deadline: Deadline) -> bool:
        """Whether the node is left with a fractional solution under the cutoff."""
        best, program = self._best, self._program
        changed = np.flatnonzero(fixed != self._fixed)
        program.limit(changed, (fixed[changed] == 1).astype(float), (fixed[changed] != 0).astype(float))
        self._fixed = fixed
        objectives = []
        while program.solve(deadline, best.cutoff):
            objectives.append(program.objective)
            fractional = bool(len(program.fractional))
            if (fractional and stalled(objectives, best.cutoff)) or not self._model.add_broken_cuts(deadline):
                if not fractional:
                    self._model.offer_whole(deadline)
                    self._floor = min(self._floor, program.objective)
                return fractional
        return False

    def _branch(self, bound: float) -> None:
        program = self._program
        room = max(self._best.cutoff - program.objective, INTEGRAL)  # the model may just have found a better solution
        fixed = self._fixed.copy()
        settled = program.binary & (fixed == _FREE) & (np.abs(program.reduced) > room)
        fixed[settled] = program.reduced[settled] < 0
        variable = self._choose(room)
        for value in (0, 1):
            child = fixed.copy()
            child[variable] = value
            heapq.heappush(self._open, (bound, -next(self._tickets), child))

    def _choose(self, room: float) -> int:
        """The variable that promises to raise the bound most on both sides."""
        program = self._program
        variables = program.fractional
        moves = np.array([program.values[variables], 1 - program.values[variables]])
        usual = (self._effects.sum(axis=1, keepdims=True) + room) / (self._probed.sum() + 1)
        probed = self._probed[variables]
        rises = moves * np.where(probed, self._effects[:, variables] / np.maximum(probed, 1), usual)
        ranked = np.argsort(-rises.prod(axis=0), kind="stable")[:_PROBES]
        for k in ranked[probed[ranked] < _RELIABLE]:
            for value in (0, 1):
                rise = program.probe(int(variables[k]), value, _PROBE_ITERATIONS) - program.objective
                rises[value, k] = min(max(rise, 1e-6 * room), room)
            self._effects[:, variables[k]] += rises[:, k] / moves[:, k]
            self._probed[variables[k]] += 1
        return int(variables[ranked[rises[:, ranked].prod(axis=0).argmax()]])
