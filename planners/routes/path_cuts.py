"""Finds where a fractional route ignores the order that the dependencies demand.

If the tool visits point a before point b, its way between them passes nothing that comes before a or after b. So
one unit must be able to flow from a to b with those points taken out, and a cut of less is broken. A blocker's start
always comes before its waiter's goal. Longer chains hold only if the movers along them are not parked, so a cut
names the movers that it relies on, and is void if one of them is.

With n movers and k slots, the nodes are the tails (first rest, goals, slots) and then the heads (last rest, starts,
slots), so mover v has its goal at 1 + v and its start at (1 + n + k) + 1 + v.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Bools, Ints, Kernel, helper
from toro_sim.planners.deadline import Deadline, Flag
from toro_sim.planners.routes.layout import NONE, Layout

SINK, SOURCE, OUT = 0, 1, 2
_ENOUGH = 0.97
_TRICKLE = 1e-6


class Network(NamedTuple):
    sources: Ints
    targets: Ints
    flows: Floats


class _Work(NamedTuple):
    first_arc: Ints
    arcs: Ints
    """The arcs at each node, in either direction."""
    used: Floats
    via: Ints
    queue: Ints
    chains: Ints
    """For each node that is out, the mover through which that was found."""


def path_cuts(
    layout: Layout, network: Network, size: int, direct: Bools, never_parked: Bools, deadline: Deadline
) -> tuple[NDArray[np.int8], Bools]:
    """For each cut, the side of every node and the movers that it relies on, which are among `direct`."""
    n = len(layout.starts)
    goals = 1 + np.arange(n)
    waiters = np.repeat(goals, np.diff(layout.first_blocker))
    firsts = np.concatenate([np.zeros(n, dtype=int), goals, size + 1 + layout.blockers, size + goals[~direct]])
    seconds = np.concatenate([size + goals, np.full(n, size), waiters, goals[~direct]])
    firsts = np.concatenate([firsts, np.zeros(np.count_nonzero(~direct), dtype=int), size + goals[~direct]])
    seconds = np.concatenate([seconds, goals[~direct], np.full(np.count_nonzero(~direct), size)])
    ends = np.append(network.sources, network.targets)
    order = np.argsort(ends, kind="stable")
    work = _Work(
        np.searchsorted(ends[order], np.arange(2 * size + 1)),
        order % len(network.flows),
        np.zeros(len(network.flows)),
        *np.zeros((3, 2 * size), dtype=np.int64),
    )
    sides, relied = np.zeros((2 * len(firsts), 2 * size), dtype=np.int8), np.zeros((2 * len(firsts), n), dtype=bool)
    find = _find.form(compiled=True)
    count = find(layout, network, firsts, seconds, direct, never_parked, work, sides, relied, deadline.flag)
    return sides[:count], relied[:count] & ~never_parked


@helper
def _take_out(layout: Layout, work: _Work, side: NDArray[np.int8], node: int, backward: bool, direct: Bools) -> None:
    """Take out the starts that come before `node`, or the goals that come after it."""
    size = len(side) // 2
    v = node % size - 1
    if v < 0:
        return
    first, others = (layout.first_blocker, layout.blockers) if backward else (layout.first_waiter, layout.waiters)
    offset = 1 + size * backward
    # From a goal backward, or a start forward, the first step holds whether or not the mover is parked.
    free = (node < size) == backward
    if free:
        side[offset + v], work.chains[offset + v] = OUT, NONE
    elif not direct[v]:
        return
    else:
        work.chains[offset + v] = NONE
    work.queue[0], head, tail = v, 0, 1
    while head < tail:
        w = work.queue[head]
        for k in range(first[w], first[w + 1]):
            if side[offset + others[k]] != OUT and others[k] != v:
                side[offset + others[k]] = OUT
                work.chains[offset + others[k]] = NONE if free and not head else w
                if direct[others[k]]:
                    work.queue[tail] = others[k]
                    tail += 1
        head += 1


@helper
def _reach(network: Network, work: _Work, side: NDArray[np.int8], start: int, backward: bool) -> None:
    """Give the nodes that more flow can get to from `start`, or from which it can get there, the side of `start`."""
    near, far = (SINK, SOURCE) if backward else (SOURCE, SINK)
    for node in range(len(side)):
        if side[node] != OUT:
            side[node] = far
    side[start] = near
    work.queue[0], head, tail = start, 0, 1
    while head < tail:
        node = work.queue[head]
        head += 1
        for k in range(work.first_arc[node], work.first_arc[node + 1]):
            arc = work.arcs[k]
            other = network.sources[arc] + network.targets[arc] - node
            along = (network.sources[arc] == node) != backward
            if side[other] == far and (network.flows[arc] - work.used[arc] if along else work.used[arc]) > _TRICKLE:
                side[other], work.via[other], work.queue[tail] = near, arc, other
                tail += 1


@helper
def _is_cut(network: Network, work: _Work, side: NDArray[np.int8], first: int, second: int) -> bool:
    for arc in range(len(work.used)):
        work.used[arc] = 0.0
    total = 0.0
    while total < _ENOUGH:
        _reach(network, work, side, first, False)
        if side[second] != SOURCE:
            return True
        more = 1.0
        for sending in range(2):
            node = second
            while node != first:
                arc = work.via[node]
                along = network.targets[arc] == node
                if sending:
                    work.used[arc] += more if along else -more
                else:
                    more = min(more, network.flows[arc] - work.used[arc] if along else work.used[arc])
                node = network.sources[arc] + network.targets[arc] - node
        total += more
    return False


@helper
def _rely(network: Network, work: _Work, side: NDArray[np.int8], relied: Bools) -> None:
    """Mark the chains to the nodes that must stay out for the cut to be as light as it is."""
    size = len(side) // 2
    for arc in range(len(network.flows)):
        source, target = network.sources[arc], network.targets[arc]
        node = NONE
        if target >= size and side[target] == OUT and side[source] != SINK:
            node = target
        elif source < size and side[source] == OUT and side[target] == SINK:
            node = source
        while node != NONE and work.chains[node] != NONE and not relied[work.chains[node]]:
            relied[work.chains[node]] = True
            node = 1 + work.chains[node] + size * (node >= size)


@Kernel
def _find(
    layout: Layout,
    network: Network,
    firsts: Ints,
    seconds: Ints,
    direct: Bools,
    never_parked: Bools,
    work: _Work,
    sides: NDArray[np.int8],
    relied: Bools,
    stop: Flag,
) -> int:
    count, size = 0, sides.shape[1] // 2
    for pair in range(len(firsts)):
        for turn in range(2):
            side = sides[count]
            for node in range(2 * size):
                side[node] = SINK
            for end in range(2):
                _take_out(layout, work, side, seconds[pair] if end else firsts[pair], end == 0, direct)
            if stop[0] or side[firsts[pair]] == OUT or side[seconds[pair]] == OUT:
                break
            if turn:
                _reach(network, work, side, seconds[pair], True)
            elif not _is_cut(network, work, side, firsts[pair], seconds[pair]):
                break
            _rely(network, work, side, relied[count])
            for v in range(len(direct)):
                relied[count, v] |= never_parked[v]
            for node in range(2 * size):
                if side[node] == OUT:
                    side[node] = SOURCE if node < size else SINK
            for end in range(2):
                _take_out(layout, work, side, seconds[pair] if end else firsts[pair], end == 0, relied[count])
            count += 1
    return count
