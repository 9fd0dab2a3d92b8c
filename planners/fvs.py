"""Feedback vertex sets (FVS): vertices whose removal leaves no cycle.

`minimum_fvs` first shrinks the graph by rules that keep the minimum, then solves a covering program over short
cycles, adding those that its answer leaves unbroken. Any FVS covers every subset of the cycles, so each
round's optimum is a lower bound, and an answer that leaves no cycle is a minimum.
"""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.digraph import Graph, cyclic_components, cyclic_core, reverse, shortest_cycle_through
from toro_sim.planners.mip import BinaryProgram


class FeedbackSet(NamedTuple):
    vertices: set[int]
    bound: int
    """No FVS is smaller."""


def minimum_fvs(graph: Graph, deadline: Deadline) -> FeedbackSet:
    """A minimum FVS or, at the deadline, the smallest found."""
    kernel = _Kernel(graph)
    vertices = set(kernel.taken)
    bound = len(vertices)
    for component in cyclic_components(kernel.successors):
        found = _cover_cycles(component, deadline)
        vertices |= found.vertices
        bound += found.bound
    return FeedbackSet(vertices, bound)


class _Kernel:
    """A graph under reduction.

    A vertex with a loop is in every FVS. One with at most one predecessor or successor is never needed, since
    that neighbour lies on all its cycles; it is bypassed.
    """

    def __init__(self, graph: Graph) -> None:
        self.successors = {v: set(successors) for v, successors in graph.items()}
        self.predecessors = reverse(graph)
        self.taken: list[int] = []
        self._reduce(list(graph))

    def take(self, vertex: int) -> None:
        self.taken.append(vertex)
        before, after = self._remove(vertex)
        self._reduce([*before, *after])

    def _remove(self, vertex: int) -> tuple[set[int], set[int]]:
        before, after = self.predecessors.pop(vertex) - {vertex}, self.successors.pop(vertex) - {vertex}
        for v in before:
            self.successors[v].remove(vertex)
        for v in after:
            self.predecessors[v].remove(vertex)
        return before, after

    def _reduce(self, pending: list[int]) -> None:
        while pending:
            vertex = pending.pop()
            if vertex not in self.successors:
                continue
            if vertex in self.successors[vertex]:
                self.taken.append(vertex)
                before, after = self._remove(vertex)
            elif min(len(self.successors[vertex]), len(self.predecessors[vertex])) <= 1:
                before, after = self._remove(vertex)
                for v in before:
                    self.successors[v] |= after
                for v in after:
                    self.predecessors[v] |= before
            else:
                continue
            pending += [*before, *after]


def _greedy_fvs(graph: Graph, seed: set[int], deadline: Deadline) -> set[int]:
    """Complete `seed` to an FVS by taking the busiest vertices, then put back those that are not needed."""
    kernel = _Kernel(cyclic_core(graph, seed))
    while kernel.successors:
        kernel.take(max(kernel.successors, key=lambda v: len(kernel.successors[v]) * len(kernel.predecessors[v])))
    vertices = seed | set(kernel.taken)
    for vertex in [*reversed(kernel.taken), *sorted(seed)]:
        if not deadline.passed and shortest_cycle_through(graph, vertex, avoid=vertices) is None:
            vertices.remove(vertex)
    return vertices


def _cover_cycles(graph: Graph, deadline: Deadline) -> FeedbackSet:
    vertices = sorted(graph)
    column = {v: i for i, v in enumerate(vertices)}
    program = BinaryProgram(np.ones(len(vertices)))
    best, bound = _greedy_fvs(graph, set(), deadline), 1
    cover: set[int] = set()
    while bound < len(best) and not deadline.passed:
        core = cyclic_core(graph, cover)
        cycles = (shortest_cycle_through(core, v) for v in core if not deadline.passed)
        for cycle in sorted({tuple(sorted(cycle)) for cycle in cycles if cycle}):
            program.require([column[v] for v in cycle], least=1)
        solution = program.solve(deadline, np.isin(vertices, list(best)))
        bound = math.ceil(max(bound, solution.bound - 1e-6))
        if solution.chosen is None:
            break
        cover = {vertices[i] for i in np.flatnonzero(solution.chosen)}
        best = min(best, _greedy_fvs(graph, cover, deadline), key=len)
    return FeedbackSet(best, bound)


def feedback_sets(graph: Graph, size: int, deadline: Deadline) -> Iterator[frozenset[int]]:
    """Every FVS of exactly `size` vertices, minimal or not, once each. Raises `TimeoutError` at the deadline.

    Each branch takes one vertex of a cycle and bans those before it, so no set comes twice.
    """
    stack: list[tuple[Graph, frozenset[int], frozenset[int]]] = [(graph, frozenset(), frozenset())]
    while stack:
        deadline.enforce()
        parent, taken, banned = stack.pop()
        core = cyclic_core(parent, taken)
        if not core:
            for extra in combinations(sorted(graph.keys() - taken - banned), size - len(taken)):
                deadline.enforce()
                yield taken.union(extra)
        elif len(taken) < size and len(taken) + len(_Kernel(core).taken) <= size:
            cycles = (shortest_cycle_through(core, v) for v in core if not deadline.passed)
            choices = min(([v for v in cycle if v not in banned] for cycle in cycles if cycle), key=len, default=[])
            deadline.enforce()
            stack += [(core, taken | {v}, banned.union(choices[:i])) for i, v in enumerate(choices)]
