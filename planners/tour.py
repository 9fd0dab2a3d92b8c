"""The shortest tour for one-way costs (the asymmetric TSP), with a proof.

Choosing a successor for every vertex at least cost bounds all tours from below; joining that choice's cycles
gives a first tour. The assignment's dual prices show that most arcs are in no shorter tour: a tour costs the
bound plus the reduced costs of its arcs, none of them negative. A 0/1 program on the arcs that are left is
then solved again and again, each time forbidding the subtours of its answer. Every round is a relaxation, so
its bound holds, and an answer without subtours is optimal.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from toro_sim.model.shapes import Floats
from toro_sim.planners.assignment import assign
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.mip import BinaryProgram

Successors = NDArray[np.intp]

_SLACK = 2e-7
_MAX_ARCS = 100_000
"""On more arcs HiGHS spends seconds before it first looks at the clock."""


class Tour(NamedTuple):
    order: list[int]
    """The vertices in turn, from vertex 0."""
    bound: float


def shortest_tour(costs: Floats, deadline: Deadline) -> Tour | None:
    """The best tour of two or more vertices found by the deadline, if any. The diagonal must be infinite."""
    successors = assign(costs, deadline)
    if successors is None:
        return None
    bound = _length(costs, successors)
    best = _patch(costs, successors)
    if _length(costs, best) > bound + _SLACK and (reduced := _reduced(costs, successors, deadline)) is not None:
        best, bound = _cut_subtours(costs, reduced, successors, best, deadline)
    return Tour(_cycles(best)[0], bound)


def _length(costs: Floats, successors: Successors) -> float:
    return float(costs[np.arange(len(costs)), successors].sum())


def _cycles(successors: Successors) -> list[list[int]]:
    following = dict(enumerate(successors.tolist()))
    cycles = []
    for vertex in range(len(successors)):
        cycle = []
        while vertex in following:
            cycle.append(vertex)
            vertex = following.pop(vertex)
        if cycle:
            cycles.append(cycle)
    return cycles


def _patch(costs: Floats, successors: Successors) -> Successors:
    """Join the cycles, smallest first, each by the cheapest exchange of two successors."""
    successors = successors.copy()
    vertices = np.arange(len(costs))
    label = np.empty(len(costs), dtype=int)
    for number, cycle in enumerate(_cycles(successors)):
        label[cycle] = number
    while len((groups := np.unique(label, return_counts=True))[0]) > 1:
        inside = label == groups[0][groups[1].argmin()]
        a, b = vertices[inside], vertices[~inside]
        arcs = costs[vertices, successors]
        extra = costs[np.ix_(a, successors[b])] + costs[np.ix_(b, successors[a])].T - arcs[a, None] - arcs[b]
        i, j = divmod(int(extra.argmin()), len(b))
        successors[[a[i], b[j]]] = successors[[b[j], a[i]]]
        label[inside] = label[b[j]]
    return successors


def _reduced(costs: Floats, successors: Successors, deadline: Deadline) -> Floats | None:
    """Costs less the dual prices of an optimal assignment, which are shortest paths (Bellman-Ford)."""
    vertices = np.arange(len(costs))
    extra = costs - costs[vertices, successors][:, None]
    prices = np.zeros(len(costs))
    rows = vertices
    while len(rows):
        if deadline.passed:
            return None
        offered = (extra[rows] + prices[successors[rows], None]).min(axis=0)
        lower = offered < prices - 1e-10
        prices[lower] = offered[lower]
        rows = np.flatnonzero(lower[successors])
    extra += prices[successors, None]
    extra -= prices
    return extra


def _cut_subtours(
    costs: Floats, reduced: Floats, relaxed: Successors, best: Successors, deadline: Deadline
) -> tuple[Successors, float]:
    floor = bound = _length(costs, relaxed)
    subtours: list[list[int]] = []
    while _length(costs, best) > bound + _SLACK and not deadline.passed:
        tails, heads = np.nonzero(reduced <= _length(costs, best) - floor + 1e-6)
        if len(tails) > _MAX_ARCS:
            break
        subtours += _cycles(relaxed)
        program = BinaryProgram(reduced[tails, heads])
        for ends in (tails, heads):
            by_end = np.argsort(ends, kind="stable")
            for arcs in np.split(by_end, np.cumsum(np.bincount(ends))[:-1]):
                program.require(arcs, least=1, most=1)
        for subtour in subtours:
            program.require(np.flatnonzero(np.isin(tails, subtour) & ~np.isin(heads, subtour)), least=1)
        solution = program.solve(deadline, known=best[tails] == heads)
        bound = max(bound, floor + solution.bound)
        if solution.chosen is None or solution.chosen.sum() != len(costs):
            break
        relaxed = heads[solution.chosen]
        best = min(best, _patch(costs, relaxed), key=lambda tour: _length(costs, tour))
        if len(_cycles(relaxed)) == 1:
            return best, _length(costs, best) if solution.proven else bound
    return best, bound
