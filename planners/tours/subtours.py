"""Finds sets of nodes that a fractional solution enters less than once, which no tour does.

Legs that are taken whole are shrunk away first, which loses no such set (Padberg and Rinaldi). The rest is the
minimum cut algorithm of Stoer and Wagner, keeping the lightest cut of every phase.
"""

import numpy as np

from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Bools, Ints, Kernel, helper
from toro_sim.planners.deadline import Deadline, Flag
from toro_sim.planners.leg_program import Cut, LegProgram
from toro_sim.planners.linear_program import INTEGRAL
from toro_sim.planners.tours.cover import Cover

_LIGHT = 2 - 1e-3
_MOST_CUTS = 200
_LARGEST = 3000
"""Beyond this many nodes after shrinking, only sets that are not entered at all are found."""


def subtour_cuts(program: LegProgram, deadline: Deadline, *, compiled: bool) -> list[Cut]:
    """Cuts that the program's solution breaks. None for a solution in whole numbers means that it is a tour."""
    legs, flows = program.legs, program.flows
    used, whole = flows > INTEGRAL, flows > 1 - INTEGRAL
    support = Cover(program.tails[used], program.heads[used])
    labels = support.components(legs)
    if labels.any():
        sets = labels == np.argsort(-np.bincount(labels), kind="stable")[1 : 1 + 5 * _MOST_CUTS, None]
    else:
        labels = Cover(program.tails[whole], program.heads[whole]).components(legs)
        count = int(labels.max()) + 1
        if not 1 < count <= _LARGEST:
            return []
        weights = np.zeros((count, count))
        np.add.at(weights, (labels[support.tails], labels[legs.size + support.heads]), flows[used])
        weights += weights.T
        np.fill_diagonal(weights, 0.0)
        found = np.zeros((_MOST_CUTS, count), dtype=bool)
        work = np.arange(count), np.arange(count), np.empty(count), np.empty(count)
        light = _light_cuts.form(compiled=compiled)(weights, *work, found, deadline.flag)
        deadline.enforce()
        sets = found[:light, labels]
    sets[sets.sum(axis=1) > legs.size] ^= True
    return [_cut(program, nodes) for nodes in {nodes.tobytes(): nodes for nodes in sets}.values()]


def _cut(program: LegProgram, nodes: Bools) -> Cut:
    """Not too many legs inside the set or, which is the same, enough that leave it: whichever has fewer terms."""
    size, tied = program.legs.size, program.legs.tied
    tails, heads = nodes[:size], nodes[size:]
    most = float(np.count_nonzero(nodes) - 1 - np.count_nonzero((tails & heads)[:tied]))
    stay = heads[program.heads[tails[program.tails]]]
    if 2 * np.count_nonzero(stay) <= len(stay):
        return Cut(tails, heads, most=most)
    return Cut(tails, ~heads, least=2 * np.count_nonzero(tails) - np.count_nonzero(tails[:tied]) - most)


@helper
def _merge(weights: Floats, owner: Ints, alive: Ints, count: int, keep: int, drop: int) -> None:
    """Merge the nodes at two positions of `alive`, whose first `count` entries are in use."""
    a, b = alive[keep], alive[drop]
    for k in range(count):
        other = alive[k]
        weights[a, other] += weights[b, other]
        weights[other, a] = weights[a, other]
    weights[a, a] = 0.0
    for node in range(len(owner)):
        if owner[node] == b:
            owner[node] = a
    alive[drop] = alive[count - 1]


@Kernel
def _light_cuts(
    weights: Floats, owner: Ints, alive: Ints, degrees: Floats, pull: Floats, found: Bools, stop: Flag
) -> int:
    cuts = 0
    for count in range(len(alive), 1, -1):
        if cuts == len(found) or stop[0]:
            break
        for k in range(count):
            degrees[alive[k]] = pull[alive[k]] = 0.0
            for other in range(count):
                degrees[alive[k]] += weights[alive[k], alive[other]]
        keep = drop = -1
        for k in range(count):
            for other in range(k):
                if weights[alive[k], alive[other]] > 1 - INTEGRAL:
                    keep, drop = other, k
            if keep >= 0:
                break
        whole = keep >= 0 and weights[alive[keep], alive[drop]] < 1 + INTEGRAL
        if whole and abs(degrees[alive[keep]] - 2) + abs(degrees[alive[drop]] - 2) < INTEGRAL:
            _merge(weights, owner, alive, count, keep, drop)
            continue

        # Put the nodes in order of how tightly each is joined to those before it; every prefix is a cut.
        value, lightest, size = 0.0, _LIGHT, 0
        for k in range(count - 1):
            node = alive[k]
            value += degrees[node] - 2 * pull[node]
            if value < lightest:
                lightest, size = value, k + 1
            tightest = k + 1
            for other in range(k + 1, count):
                pull[alive[other]] += weights[node, alive[other]]
                if pull[alive[other]] > pull[alive[tightest]]:
                    tightest = other
            alive[k + 1], alive[tightest] = alive[tightest], alive[k + 1]
        if size:
            for k in range(count):
                pull[alive[k]] = k
            for node in range(len(owner)):
                found[cuts, node] = pull[owner[node]] < size
            cuts += 1
        _merge(weights, owner, alive, count, count - 2, count - 1)
    return cuts
