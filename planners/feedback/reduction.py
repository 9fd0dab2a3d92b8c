"""Shrinks a graph by rules that keep the size of its minimum feedback vertex set (Levy and Low).

A vertex with a loop is in every FVS. One with at most one predecessor or successor is never needed, since that
neighbour lies on all its cycles; it is bypassed.
"""

from collections.abc import Iterable, Sequence

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.digraph import Graph, cyclic_core, reverse, shortest_cycle_through


class Reduction:
    """An FVS of `successors`, together with `taken`, is an FVS of the graph."""

    def __init__(self, graph: Graph, taken: Iterable[int] = ()) -> None:
        self.successors = {v: set(successors) for v, successors in graph.items()}
        self.predecessors = reverse(graph)
        self.taken = list(taken)
        self._reduce(list(graph))

    def copy(self) -> "Reduction":
        return Reduction(self.successors, self.taken)

    def busiest(self, shares: Sequence[float] = ()) -> int:
        """The vertex with the most paths through it, weighed by its share in a fractional FVS if there is one."""

        def paths(v: int) -> float:
            return len(self.successors[v]) * len(self.predecessors[v]) * (shares[v] + 0.05 if shares else 1)

        return max(self.successors, key=paths)

    def take(self, vertex: int) -> None:
        self.taken.append(vertex)
        self.delete([vertex])

    def delete(self, vertices: Iterable[int]) -> None:
        self._reduce([v for vertex in vertices for side in self._remove(vertex) for v in side])

    def bypass(self, vertex: int) -> None:
        """Rule `vertex` out: its cycles must be broken elsewhere."""
        self._reduce(self._join_around(vertex))

    def _remove(self, vertex: int) -> tuple[set[int], set[int]]:
        before, after = self.predecessors.pop(vertex) - {vertex}, self.successors.pop(vertex) - {vertex}
        for v in before:
            self.successors[v].remove(vertex)
        for v in after:
            self.predecessors[v].remove(vertex)
        return before, after

    def _join_around(self, vertex: int) -> list[int]:
        before, after = self._remove(vertex)
        for v in before:
            self.successors[v] |= after
        for v in after:
            self.predecessors[v] |= before
        return [*before, *after]

    def _reduce(self, pending: list[int]) -> None:
        while pending:
            vertex = pending.pop()
            if vertex not in self.successors:
                continue
            if vertex in self.successors[vertex]:
                self.taken.append(vertex)
                pending += [v for side in self._remove(vertex) for v in side]
            elif min(len(self.successors[vertex]), len(self.predecessors[vertex])) <= 1:
                pending += self._join_around(vertex)


def greedy_fvs(graph: Graph, seed: set[int], deadline: Deadline, shares: Sequence[float] = ()) -> set[int]:
    """Complete `seed` to an FVS by taking the busiest vertices, then put back those that are not needed."""
    reduction = Reduction(cyclic_core(graph, seed))
    while reduction.successors:
        reduction.take(reduction.busiest(shares))
    vertices = seed | set(reduction.taken)
    for vertex in [*reversed(reduction.taken), *sorted(seed)]:
        if not deadline.passed and shortest_cycle_through(graph, vertex, avoid=vertices) is None:
            vertices.remove(vertex)
    return vertices
