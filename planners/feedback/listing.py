"""Lists feedback vertex sets.

Most minimum sets differ from another in one vertex. Reducing the graph (`Reduction`) drops only sets that turn into a
remaining one by such swaps, so all are found by branching on the reduced graph and following the swaps from there.
"""

from collections.abc import Collection, Iterator
from itertools import chain, combinations

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.digraph import Graph, cyclic_core, shortest_cycle_through
from toro_sim.planners.feedback.reduction import Reduction


def minimum_sets(graph: Graph, known: Collection[int], deadline: Deadline) -> Iterator[frozenset[int]]:
    """Every minimum FVS once, `known` first, which must be one. Raises `TimeoutError` at the deadline."""
    seen: set[frozenset[int]] = set()
    swapped: set[frozenset[int]] = set()
    for seed in chain([frozenset(known)], _reduced_sets(graph, len(known), deadline)):
        pending = [] if seed in seen else [seed]
        seen.update(pending)
        yield from pending
        while pending:
            vertices = pending.pop()
            for v in sorted(vertices):
                deadline.enforce()
                if (others := vertices - {v}) not in swapped:
                    swapped.add(others)
                    fresh = [s for w in stand_ins(graph, vertices, v) if (s := others | {w}) not in seen]
                    seen.update(fresh)
                    pending += fresh
                    yield from fresh


def stand_ins(graph: Graph, vertices: Collection[int], vertex: int) -> list[int]:
    """The vertices that can take the place of `vertex` in a minimal FVS: those on all cycles that only it breaks."""
    cycle = (shortest_cycle_through(graph, vertex, avoid=vertices) or [vertex])[::-1]
    place = {v: i for i, v in enumerate(cycle)} | {vertex: len(cycle)}
    found, visited, farthest = [], set(), 0
    for i, v in enumerate(cycle):
        if 0 < i == farthest:
            found.append(v)
        pending = [v]
        while pending:
            for w in graph[pending.pop()]:
                if w in place:
                    farthest = max(farthest, place[w])
                elif w not in visited and w not in vertices:
                    visited.add(w)
                    pending.append(w)
    return found


def _reduced_sets(graph: Graph, size: int, deadline: Deadline) -> Iterator[frozenset[int]]:
    stack = [Reduction(graph)]
    while stack:
        deadline.enforce()
        reduction = stack.pop()
        if len(reduction.taken) + _disjoint_cycles(reduction.successors, deadline) > size:
            continue
        if not reduction.successors:
            yield frozenset(reduction.taken)
            continue
        vertex, without = reduction.busiest(), reduction.copy()
        without.bypass(vertex)
        reduction.take(vertex)
        stack += [without, reduction]


def _disjoint_cycles(graph: Graph, deadline: Deadline) -> int:
    """A lower bound on any FVS."""
    rest, count = Reduction(graph), 0
    while rest.successors:
        deadline.enforce()
        vertex = min(rest.successors, key=lambda v: len(rest.successors[v]) + len(rest.predecessors[v]))
        cycle = shortest_cycle_through(rest.successors, vertex)
        count += cycle is not None
        rest.delete(cycle or [vertex])
    return count + len(rest.taken)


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
        elif len(taken) < size and len(taken) + len(Reduction(core).taken) <= size:
            cycles = (shortest_cycle_through(core, v) for v in core if not deadline.passed)
            choices = min(([v for v in cycle if v not in banned] for cycle in cycles if cycle), key=len, default=[])
            deadline.enforce()
            stack += [(core, taken | {v}, banned.union(choices[:i])) for i, v in enumerate(choices)]
