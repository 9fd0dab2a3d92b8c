"""Shortens a tour by exchanging up to five legs at a time, in the manner of Lin and Kernighan.

A chain drops a leg, joins its loose end to a promising node, drops one of that node's legs and so on, for as long as
it has gained. It is applied if closing it leaves one shorter cycle. Lengths are taken less the nodes' prices, which
changes no tour's rank but lets a chain see further. Random exchanges among neighbours kick the tour out of a local
optimum.
"""

import math
from typing import NamedTuple

import numpy as np

from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Bools, Ints, Kernel, helper, new_dice, roll
from toro_sim.planners.deadline import Deadline, Flag
from toro_sim.planners.legs import Legs, Points
from toro_sim.planners.tours.cover import Cover

_DEPTH = 5
_NEIGHBOURS = 5
_KICK = 4
_HOPS = 30
"""The legs of a kick are up to this many steps among neighbours apart."""
_GAIN = 1e-7
_HEAT = 1.5
"""The first temperature, in units of `_spread`."""


class _Graph(NamedTuple):
    points: Points
    table: Floats
    tied: int
    prices: Floats
    neighbours: Ints


class _Work(NamedTuple):
    order: Ints
    position: Ints
    saved: Ints
    best: Ints
    scratch: Ints
    queue: Ints
    """The count of nodes that are still to be tried, and then those nodes."""
    queued: Bools
    ends: Ints
    """Entries 2i and 2i + 1 are the nodes of the i-th dropped leg."""
    joins: Ints
    """For each entry of `ends`, the entry that a new leg joins it to."""
    across: Ints
    """For each entry of `ends`, the entry at the other end of its stretch of the tour."""
    tried: Ints
    gains: Floats


def places_in_line(lines: Ints, ranks: Floats) -> Ints:
    """For each entry, how many of the same line rank before it."""
    order = np.lexsort((ranks, lines))
    places = np.empty(len(lines), dtype=np.int64)
    places[order] = np.arange(len(lines)) - np.searchsorted(lines[order], lines[order])
    return places


def neighbour_lists(legs: Legs, tails: Ints, heads: Ints, ranks: Floats) -> Ints:
    """For each node, its best few among the given legs; -1 where it has no more."""
    nodes, others = np.append(tails, legs.size + heads), np.append(legs.size + heads, tails)
    place = places_in_line(nodes, np.tile(ranks, 2))
    near = place < _NEIGHBOURS
    lists = np.full((2 * legs.size, _NEIGHBOURS), -1, dtype=np.int64)
    lists[nodes[near], place[near]] = others[near]
    return lists


def shortened(
    tour: Cover, legs: Legs, prices: Floats, neighbours: Ints, kicks: int, rng: np.random.Generator, deadline: Deadline
) -> Cover:
    """`tour` after so many kicks, or as it is when `deadline` is stopped."""
    order = tour.order(legs)
    nodes = len(order)
    saved, best, scratch = np.tile(order, (3, 1))
    queue, queued = np.append(nodes, rng.permutation(nodes)), np.ones(nodes, dtype=bool)
    ends, joins, across, tried = np.zeros((4, 2 * _DEPTH), dtype=np.int64)
    gains = np.zeros(_DEPTH)
    work = _Work(order, np.argsort(order), saved, best, scratch, queue, queued, ends, joins, across, tried, gains)
    graph = _Graph(np.append(legs.tails, legs.heads), legs.table, legs.tied, prices, neighbours)
    heat = _HEAT * _spread(legs, tour, prices)
    _iterate.form(compiled=True)(graph, work, kicks, heat, new_dice(rng), deadline.flag)
    return Cover.along(work.best, legs)


def _spread(legs: Legs, tour: Cover, prices: Floats) -> float:
    """How much a typical leg's length differs from the prices of its ends."""
    return float(np.abs(legs.lengths(*tour) - prices[tour.tails] - prices[legs.size + tour.heads]).mean())


@helper
def _cost(graph: _Graph, a: int, b: int) -> float:
    if len(graph.table):
        length: float = graph.table[min(a, b), max(a, b) - len(graph.table)]
    else:
        line = graph.points[a] - graph.points[b]
        length = math.sqrt(line.real * line.real + line.imag * line.imag)
    return float(length - graph.prices[a] - graph.prices[b])


@helper
def _drop(graph: _Graph, work: _Work, leg: int, node: int, side: int) -> bool:
    """Make the leg on one side of `node` the `leg`-th to be dropped, unless it is a tie or is dropped already."""
    nodes = len(work.order)
    at = work.position[node] + 2 * side - 1
    other = work.order[0 if at == nodes else at]
    if 2 * abs(node - other) == nodes and min(node, other) < graph.tied:
        return False
    for earlier in range(leg):
        if work.ends[2 * earlier] == node and work.ends[2 * earlier + 1] == other:
            return False
    work.ends[2 * leg], work.ends[2 * leg + 1] = node, other
    return True


@helper
def _leads(work: _Work, end: int) -> bool:
    """Whether the stretch at this entry of `ends` runs forward from it."""
    step = work.position[work.ends[end]] - work.position[work.ends[end ^ 1]]
    return bool(step == 1 or step == 1 - len(work.order))


@helper
def _is_tour(work: _Work, count: int) -> bool:
    nodes = len(work.order)
    for leg in range(count):
        first = 2 * leg + (0 if _leads(work, 2 * leg) else 1)
        shortest, last = nodes, 0
        for other in range(count):
            end = 2 * other + (1 if _leads(work, 2 * other) else 0)
            span = work.position[work.ends[end]] - work.position[work.ends[first]]
            if span < 0:
                span += nodes
            if span < shortest:
                shortest, last = span, end
        work.across[first], work.across[last] = last, first
    end, stretches = work.joins[work.across[0]], 1
    while end:
        end = work.joins[work.across[end]]
        stretches += 1
    return stretches == count


@helper
def _apply(work: _Work, count: int) -> None:
    nodes = len(work.order)
    filled = end = 0
    for _ in range(count):
        step = 1 if _leads(work, end) else -1
        at, last = work.position[work.ends[end]], work.position[work.ends[work.across[end]]]
        while True:
            work.scratch[filled] = work.order[at]
            filled += 1
            if at == last:
                break
            at += step
            at = 0 if at == nodes else nodes - 1 if at < 0 else at
        end = work.joins[work.across[end]]
    _adopt(work, work.scratch)
    for end in range(2 * count):
        if not work.queued[work.ends[end]]:
            work.queued[work.ends[end]] = True
            work.queue[0] += 1
            work.queue[work.queue[0]] = work.ends[end]


@helper
def _adopt(work: _Work, order: Ints) -> None:
    for at in range(len(order)):
        work.order[at] = order[at]
        work.position[order[at]] = at


@helper
def _improve(graph: _Graph, work: _Work, node: int, side: int) -> float:
    """Apply the first chain from one leg of `node` that gains, and return the gain."""
    if not _drop(graph, work, 0, node, side):
        return 0.0
    work.gains[0] = _cost(graph, node, work.ends[1])
    leg = 1
    work.tried[leg] = 0
    while leg:
        choice = work.tried[leg]
        work.tried[leg] += 1
        loose = work.ends[2 * leg - 1]
        if choice == 2 * _NEIGHBOURS or graph.neighbours[loose, choice // 2] < 0:
            leg -= 1
            continue
        target = graph.neighbours[loose, choice // 2]
        gain = work.gains[leg - 1] - _cost(graph, loose, target)
        if gain <= _GAIN or abs(work.position[loose] - work.position[target]) == 1:
            work.tried[leg] += 1
            continue
        if not _drop(graph, work, leg, target, choice % 2):
            continue
        gain += _cost(graph, target, work.ends[2 * leg + 1])
        work.joins[2 * leg - 1], work.joins[2 * leg] = 2 * leg, 2 * leg - 1
        closed = gain - _cost(graph, work.ends[2 * leg + 1], node)
        if closed > _GAIN:
            work.joins[0], work.joins[2 * leg + 1] = 2 * leg + 1, 0
            if _is_tour(work, leg + 1):
                _apply(work, leg + 1)
                return float(closed)
        if leg + 1 < _DEPTH:
            work.gains[leg] = gain
            leg += 1
            work.tried[leg] = 0
    return 0.0


@helper
def _kick(graph: _Graph, work: _Work, dice: Ints) -> float:
    """Try to shuffle the heads of a few legs that lie near each other, and return the gain."""
    node = int(roll(dice) * len(work.order))
    hops = 1 + int(roll(dice) ** 2 * _HOPS)
    for leg in range(_KICK):
        if not _drop(graph, work, leg, node, int(2 * roll(dice))) and not (
            _drop(graph, work, leg, node, 0) or _drop(graph, work, leg, node, 1)
        ):
            return 0.0
        for _ in range(hops):
            between = work.order[work.position[node] - 1]
            other = graph.neighbours[between, int(roll(dice) * _NEIGHBOURS)]
            node = node if other < 0 else other
        swap = int(roll(dice) * (leg + 1))
        work.joins[2 * leg] = work.joins[2 * swap]
        work.joins[2 * swap] = 2 * leg + 1
    gain = 0.0
    for leg in range(_KICK):
        work.joins[work.joins[2 * leg]] = 2 * leg
        gain += _cost(graph, work.ends[2 * leg], work.ends[2 * leg + 1])
        gain -= _cost(graph, work.ends[2 * leg], work.ends[work.joins[2 * leg]])
    if not _is_tour(work, _KICK):
        return 0.0
    _apply(work, _KICK)
    return gain


@Kernel
def _iterate(graph: _Graph, work: _Work, kicks: int, heat: float, dice: Ints, stop: Flag) -> None:
    """A kick that ends in a slightly longer tour is kept, ever more rarely as the kicks run out."""
    gain = total = record = 0.0
    for left in range(kicks, -1, -1):
        while work.queue[0] and not stop[0]:
            node = work.queue[work.queue[0]]
            work.queue[0] -= 1
            work.queued[node] = False
            for side in range(2):
                gain += _improve(graph, work, node, side)
        if gain >= heat * left / (kicks + 1) * math.log(roll(dice)):
            total += gain
            for at in range(len(work.order)):
                work.saved[at] = work.order[at]
            if total > record:
                record = total
                for at in range(len(work.order)):
                    work.best[at] = work.order[at]
        else:
            _adopt(work, work.saved)
        if stop[0]:
            break
        gain = 0.0
        for _ in range(20):
            if not work.queue[0]:
                gain = _kick(graph, work, dice)
