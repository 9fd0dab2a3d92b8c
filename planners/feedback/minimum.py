"""A minimum feedback vertex set, with a proof.

The graph is first shrunk by rules that keep the minimum. Most of what is left goes to `cycle_program`. For the rest,
a covering program over short cycles is solved again and again, adding the cycles that its answer leaves unbroken. Any
FVS covers every subset of the cycles, so each round's optimum is a lower bound, and an answer that leaves no cycle is
a minimum.
"""

import math
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.cycle_program import CycleProgram
from toro_sim.planners.feedback.digraph import Graph, cyclic_components, cyclic_core, shortest_cycle_through
from toro_sim.planners.feedback.mip import BinaryProgram
from toro_sim.planners.feedback.reduction import Reduction, greedy_fvs

_MUTUAL = 0.25
"""With a larger share of its arcs in cycles of two, a graph needs the general cuts that HiGHS has."""
_LARGEST_TREE = 1000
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
        found = _smallest(component, deadline)
        vertices |= found.vertices
        bound += found.bound
    return FeedbackSet(frozenset(vertices), bound)


def _smallest(graph: Graph, deadline: Deadline) -> FeedbackSet[int]:
    best = greedy_fvs(graph, set(), deadline)
    if len(best) == 1 or deadline.passed:
        return FeedbackSet(frozenset(best), 1)
    mutual = sum(v in graph[w] for v in graph for w in graph[v]) / sum(map(len, graph.values()))
    if mutual > _MUTUAL or len(graph) > _LARGEST_TREE:
        return _cover_cycles(graph, best, deadline)
    vertices = sorted(graph)
    number = {v: i for i, v in enumerate(vertices)}
    program = CycleProgram({number[v]: {number[w] for w in graph[v]} for v in vertices}, {number[v] for v in best})
    program.solve(deadline)
    return FeedbackSet(frozenset(vertices[i] for i in program.best), program.bound)


def _cover_cycles(graph: Graph, best: set[int], deadline: Deadline) -> FeedbackSet[int]:
    vertices = sorted(graph)
    column = {v: i for i, v in enumerate(vertices)}
    program = BinaryProgram(np.ones(len(vertices)), deadline)
    bound = 1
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
        best = min(best, greedy_fvs(graph, cover, deadline), key=len)
    return FeedbackSet(frozenset(best), bound)
