"""The paper's two exact methods for a feedback vertex set of a strongly connected graph."""

import math
from collections.abc import Iterator
from itertools import combinations

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.digraph import Graph, simple_cycles
from toro_sim.planners.feedback.minimum import FeedbackSet
from toro_sim.planners.paper.ilp import MOST_TERMS, Expression, Program, chosen, refuse_if_large, total


class _FeedbackProgram:
    """`_costs` pairs each term of the objective with the vertex that it stands for."""

    _costs: list[tuple[Expression, int]]

    def __init__(self, solver: str, deadline: Deadline) -> None:
        self._program = Program(solver, deadline)

    def smallest(self) -> FeedbackSet[int]:
        """Raises `TimeoutError` if the solver has no answer by the deadline."""
        self._program.minimise(total(term for term, _ in self._costs))
        outcome = self._program.solve()
        if outcome not in ("optimal", "feasible"):
            raise TimeoutError
        vertices = self._removed()
        return FeedbackSet(vertices, len(vertices) if outcome == "optimal" else 1)

    def all_smallest(self) -> Iterator[frozenset[int]]:
        """Every minimum set, by forbidding those already found. Raises `TimeoutError` at the deadline."""
        vertices, size = self.smallest()
        if size < len(vertices):
            raise TimeoutError
        self._program.require(total(term for term, _ in self._costs) <= size)
        while True:
            yield vertices
            self._program.require(total(term for term, vertex in self._costs if vertex in vertices) <= size - 1)
            outcome = self._program.solve()
            if outcome == "infeasible":
                return
            if outcome == "unknown":
                raise TimeoutError
            vertices = self._removed()

    def _removed(self) -> frozenset[int]:
        return frozenset(vertex for term, vertex in self._costs if chosen(term))


class IlpEnumerate(_FeedbackProgram):
    """Lists all simple cycles, and removes as few vertices as leave none of them whole."""

    def __init__(self, graph: Graph, solver: str, deadline: Deadline) -> None:
        super().__init__(solver, deadline)
        removed = {vertex: self._program.binary() for vertex in graph}
        self._costs = [(variable, vertex) for vertex, variable in removed.items()]
        for cycle in simple_cycles(graph, MOST_TERMS, deadline):
            self._program.require(total(removed[vertex] for vertex in cycle) >= 1)


class IlpConstraint(_FeedbackProgram):
    """Splits each vertex into an entry and an exit, and orders all of those so that the fewest arcs point backward.

    Every cycle has a backward arc, and removing the vertex at its head breaks the cycle too.
    """

    def __init__(self, graph: Graph, solver: str, deadline: Deadline) -> None:
        super().__init__(solver, deadline)
        ends = range(2 * len(graph))
        what = f"ILP-Constraint on {len(graph)} strongly connected vertices"
        refuse_if_large(6 * math.comb(len(ends), 3), what, "the method 'exact'")
        ahead = {pair: self._program.binary() for pair in combinations(ends, 2)}
        for i, j, k in combinations(ends, 3):
            turn = ahead[i, j] + ahead[j, k] - ahead[i, k]
            self._program.require(turn <= 1)
            self._program.require(turn >= 0)
        entry = {vertex: 2 * number for number, vertex in enumerate(graph)}
        arcs = [(entry[v], entry[v] + 1, v) for v in graph]
        arcs += [(entry[v] + 1, entry[w], w) for v, successors in graph.items() for w in sorted(successors)]
        self._costs = [(1 - ahead[a, b] if a < b else ahead[b, a], vertex) for a, b, vertex in arcs]
