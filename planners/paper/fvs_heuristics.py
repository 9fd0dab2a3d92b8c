"""The paper's three heuristics for a feedback vertex set. Each raises `TimeoutError` at the deadline."""

from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import chain

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.digraph import Graph, cyclic_components, restricted, simple_cycles

_MOST_CYCLE_VERTICES = 5_000_000
"""Keeps the list of cycles within about 200 MB."""


def msch(graph: Graph, deadline: Deadline) -> frozenset[int]:
    """Remove the vertex on the most simple cycles, and repeat."""
    cycles = simple_cycles(graph, _MOST_CYCLE_VERTICES, deadline)
    through = defaultdict(list)
    for cycle in cycles:
        deadline.enforce()
        for vertex in cycle:
            through[vertex].append(cycle)
    counts = {vertex: len(through[vertex]) for vertex in graph}
    removed = set()
    while counts[vertex := max(graph, key=counts.__getitem__)]:
        removed.add(vertex)
        for cycle in through[vertex]:
            deadline.enforce()
            while cycle:
                counts[cycle.pop()] -= 1
    return frozenset(removed)


def mch(graph: Graph, deadline: Deadline) -> frozenset[int]:
    """Remove the vertex on the most cycles that each leave it by another arc, and repeat.

    The paper finds these cycles one by one and marks their arcs. An arc is on a cycle just if it stays in its strongly
    connected component, so the count is the number of such arcs.
    """
    return _remove_greedily(graph, lambda part: {v: len(successors) for v, successors in part.items()}, deadline)


def mdh(graph: Graph, deadline: Deadline) -> frozenset[int]:
    """Remove the vertex with the most arcs, in and out, in its strongly connected component, and repeat."""

    def degrees(part: Graph) -> dict[int, int]:
        incoming = Counter(chain.from_iterable(part.values()))
        return {v: len(successors) + incoming[v] for v, successors in part.items()}

    return _remove_greedily(graph, degrees, deadline)


def _remove_greedily(graph: Graph, scores: Callable[[Graph], dict[int, int]], deadline: Deadline) -> frozenset[int]:
    removed, parts = set(), cyclic_components(graph)
    while parts:
        deadline.enforce()
        part = parts.pop()
        vertex = max(part, key=scores(part).__getitem__)
        removed.add(vertex)
        parts += cyclic_components(restricted(part, part.keys() - {vertex}))
    return frozenset(removed)
