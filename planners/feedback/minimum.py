"""A minimum feedback vertex set, with a proof.

The graph is first shrunk by rules that keep the minimum. A covering program over short cycles is then solved again
and again, adding the cycles that its answer leaves unbroken. Any FVS covers every subset of the cycles, so each
round's optimum is a lower bound, and an answer that leaves no cycle is a minimum.
"""

import math
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.digraph import Graph, cyclic_components, cyclic_core, shortest_cycle_through
from toro_sim.planners.feedback.mip import BinaryProgram
from toro_sim.planners.feedback.reduction import Reduction

_Vertex = TypeVar("_Vertex")


class FeedbackSet(NamedTuple, Generic[_Vertex]):
    """No feedback vertex set has fewer than `bound` vertices."""

    vertices: frozenset[_Vertex]
    bound: int

    @property
    def is_minimum(self) -> bool:
        return len(self.vertices) == self.bound


def minimum_fvs(graph: Graph, deadline: Deadline) -> FeedbackSet[int]:
    """A minimum FVS or, at the deadline, the smallest found."""
    reduction = Reduction(graph)
    vertices = set(reduction.taken)
    bound = len(vertices)
    for component in cyclic_components(reduction.successors):
        found = _cover_cycles(component, deadline)
        vertices |= found.vertices
        bound += found.bound
    return FeedbackSet(frozenset(vertices), bound)


def _greedy_fvs(graph: Graph, seed: set[int], deadline: Deadline) -> set[int]:
    """Complete `seed` to an FVS by taking the busiest vertices, then put back those that are not needed."""
    reduction = Reduction(cyclic_core(graph, seed))
    while reduction.successors:
        reduction.take(reduction.busiest())
    vertices = seed | set(reduction.taken)
    for vertex in [*reversed(reduction.taken), *sorted(seed)]:
        if not deadline.passed and shortest_cycle_through(graph, vertex, avoid=vertices) is None:
            vertices.remove(vertex)
    return vertices


def _cover_cycles(graph: Graph, deadline: Deadline) -> FeedbackSet[int]:
    vertices = sorted(graph)
    column = {v: i for i, v in enumerate(vertices)}
    program = BinaryProgram(np.ones(len(vertices)), deadline)
    best, bound = _greedy_fvs(graph, set(), deadline), 1
    cover: set[int] = set()
    while bound < len(best) and not deadline.passed:
        core = cyclic_core(graph, cover)
        cycles = (shortest_cycle_through(core, v) for v in core if not deadline.passed)
        for cycle in sorted({tuple(sorted(cycle)) for cycle in cycles if cycle}):
            program.require([column[v] for v in cycle], least=1)
        solution = program.solve(np.isin(vertices, list(best)))
        bound = math.ceil(max(bound, solution.bound - 1e-6))
        if solution.chosen is None:
            break
        cover = {vertices[i] for i in np.flatnonzero(solution.chosen)}
        best = min(best, _greedy_fvs(graph, cover, deadline), key=len)
    return FeedbackSet(frozenset(best), bound)
