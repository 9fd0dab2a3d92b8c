"""Cycles in directed graphs, each graph a dict from a vertex to the set of its successors."""

from collections import deque
from collections.abc import Collection

import networkx as nx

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


def cyclic_components(graph: Graph) -> list[Graph]:
    """The strongly connected components that hold a cycle, each before all that have a path to it."""
    arcs: nx.DiGraph[int] = nx.DiGraph()
    arcs.add_edges_from((v, w) for v, successors in graph.items() for w in successors)
    condensed = nx.condensation(arcs)
    order = reversed(list(nx.topological_sort(condensed)))
    components = [restricted(graph, condensed.nodes[node]["members"]) for node in order]
    return [component for component in components if any(component.values())]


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
