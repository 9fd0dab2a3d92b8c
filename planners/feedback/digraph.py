"""Cycles in directed graphs, each graph a dict from a vertex to the set of its successors."""

from collections import deque
from collections.abc import Collection

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from toro_sim.model.errors import LimitError
from toro_sim.model.shapes import Floats
from toro_sim.planners.deadline import Deadline

Graph = dict[int, set[int]]


def restricted(graph: Graph, vertices: Collection[int]) -> Graph:
    keep = set(vertices)
    return {v: graph[v] & keep for v in sorted(keep)}


def reverse(graph: Graph) -> Graph:
    predecessors: Graph = {v: set() for v in graph}
    for v, successors in graph.items():
        for w in successors:
            predecessors[w].add(v)
    return predecessors


def _as_networkx(graph: Graph) -> "nx.DiGraph[int]":
    arcs: nx.DiGraph[int] = nx.DiGraph()
    arcs.add_edges_from((v, w) for v, successors in graph.items() for w in successors)
    return arcs


def cyclic_components(graph: Graph) -> list[Graph]:
    """The strongly connected components that hold a cycle, each before all that have a path to it."""
    condensed = nx.condensation(_as_networkx(graph))
    order = reversed(list(nx.topological_sort(condensed)))
    members = (condensed.nodes[node]["members"] for node in order)
    return [restricted(graph, part) for part in members if len(part) > 1 or any(v in graph[v] for v in part)]


def cyclic_core(graph: Graph, removed: Collection[int] = ()) -> Graph:
    """What stays of `graph` without `removed` once sinks are peeled off. It is empty if no cycle is left."""
    core = restricted(graph, graph.keys() - set(removed))
    predecessors = reverse(core)
    sinks = [v for v, successors in core.items() if not successors]
    while sinks:
        sink = sinks.pop()
        del core[sink]
        for v in predecessors[sink]:
            core[v].remove(sink)
            if not core[v]:
                sinks.append(v)
    return core


def shortest_cycle_through(graph: Graph, vertex: int, avoid: Collection[int] = ()) -> list[int] | None:
    parent = {vertex: vertex}
    queue = deque([vertex])
    while queue:
        v = queue.popleft()
        if vertex in graph[v]:
            cycle = [v]
            while cycle[-1] != vertex:
                cycle.append(parent[cycle[-1]])
            return cycle
        for w in graph[v]:
            if w not in parent and w not in avoid:
                parent[w] = v
                queue.append(w)
    return None


def simple_cycles(graph: Graph, most_vertices: int, deadline: Deadline) -> list[list[int]]:
    """All of them, unless they hold more than `most_vertices` together or the deadline passes."""
    cycles, vertices = [], 0
    for cycle in nx.simple_cycles(_as_networkx(graph)):
        deadline.enforce()
        cycles.append(cycle)
        vertices += len(cycle)
        if vertices > most_vertices:
            raise LimitError(f"over {len(cycles):,} simple cycles are too many to list; use the method 'exact'")
    return cycles


def light_cycles(graph: Graph, weights: Floats, deadline: Deadline) -> list[tuple[int, ...]]:
    """Cycles whose vertices weigh less than 1 together, at least one if any is well under. Vertices count from 0."""
    tails, heads = np.array([(v, w) for v in graph for w in graph[v]], dtype=int).reshape(-1, 2).T
    # The small addition prefers short cycles, and keeps SciPy from taking weight 0 for no arc.
    arcs = sparse.csr_array((np.maximum(weights[heads], 0) + 1e-6, (tails, heads)), shape=(len(weights),) * 2)
    lengths, parents = dijkstra(arcs, return_predecessors=True, limit=1.0)
    deadline.enforce()
    around = lengths[heads, tails] + weights[heads]
    cycles, seen = set(), set()
    for arc in np.argsort(around, kind="stable")[: np.count_nonzero(around < 0.99)]:
        if (first := int(heads[arc])) not in seen:
            seen.add(first)
            cycle = [int(tails[arc])]
            while cycle[-1] != first:
                cycle.append(int(parents[first, cycle[-1]]))
            cycles.add(tuple(sorted(cycle)))
    return sorted(cycles)
