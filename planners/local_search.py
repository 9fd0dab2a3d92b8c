"""Shortens a route without changing which objects it parks.

The move swaps two neighbouring stretches of the route, which reverses nothing and so suits one-way costs. It
is allowed when no action of the first stretch must come before one of the second. Parked objects also try
other slots. Random swaps kick the route out of a local optimum.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.problem import GOAL, Move, Points, Problem, Route

Indices = NDArray[np.intp]

_NEIGHBOURS = 8
"""How many of the nearest picks are tried as the next one."""
_GAIN = 1e-7


class _View(NamedTuple):
    """A route by position, with the two rests as its first and last entries."""

    picks: Points
    places: Points
    before: Indices
    after: Indices
    """The action at each position in `before` must precede the one at the matching position in `after`."""

    def mirrored(self) -> "_View":
        last = len(self.picks) - 1
        return _View(self.places[::-1], self.picks[::-1], last - self.after, last - self.before)

    def swaps(self, h: int, count: int) -> tuple[Indices, NDArray[np.float64]]:
        """Candidates i, and for each and every j, the change from swapping (h, i] with (i, j]."""
        size = len(self.picks)
        ahead = self.before > h
        before, after = self.before[ahead], self.after[ahead]
        reach = np.abs(self.picks - self.places[h])
        reach[: h + 2] = reach[-1] = reach[after] = np.inf
        firsts = np.argsort(reach, kind="stable")[:count]
        firsts = firsts[reach[firsts] < np.inf]
        i = firsts[:, None] - 1
        limit = np.where((before <= i) & (after > i), after, size - 1).min(axis=1, initial=size - 1)
        legs = np.abs(self.picks[1:] - self.places[:-1])
        change = (
            (reach[i + 1] - legs[h] - legs[i])
            + (np.abs(self.places[:-1] - self.picks[h + 1]) - legs)
            + np.abs(self.places[i] - self.picks[1:])
        )
        j = np.arange(size - 1)
        return firsts - 1, np.where((j > i) & (j < limit[:, None]), change, np.inf)


class _Sequence:
    """A route under change. Actions keep their numbers, 1 up, as `order` is permuted."""

    def __init__(self, problem: Problem, route: Route) -> None:
        self._route = route
        picks, places = problem.stops(route)
        self._picks = np.concatenate([[problem.origin], picks, [problem.finish]])
        self._places = np.concatenate([[problem.origin], places, [problem.finish]])
        self._arcs = np.array(_precedences(problem, route), dtype=np.intp).reshape(-1, 2) + 1
        self.reorder(np.arange(len(route) + 2))

    def reorder(self, order: Indices) -> None:
        self.order = order
        self._position = np.argsort(order)
        before, after = self._position[self._arcs].T
        self._forward = _View(self._picks[order], self._places[order], before, after)
        self._backward = self._forward.mirrored()

    def route(self) -> Route:
        return [self._route[action - 1] for action in self.order[1:-1].tolist()]

    def empty_distance(self) -> float:
        return float(np.abs(self._forward.picks[1:] - self._forward.places[:-1]).sum())

    def _swap(self, h: int, i: int, j: int) -> list[int]:
        """Apply a swap and return the actions that have a new successor."""
        old = self.order
        self.reorder(np.concatenate([old[: h + 1], old[i + 1 : j + 1], old[h + 1 : i + 1], old[j + 1 :]]))
        return [int(old[h]), int(old[i]), int(old[j])]

    def descend(self, actions: Iterable[int], deadline: Deadline) -> None:
        """Apply improving swaps that cut after one of `actions`, or after any that a swap touches."""
        pending = dict.fromkeys(actions)
        last = len(self.order) - 2
        while pending and not deadline.passed:
            cut = int(self._position[pending.popitem()[0]])
            for view, h in ((self._forward, cut), (self._backward, last - cut)):
                middles, change = view.swaps(h, _NEIGHBOURS)
                if change.size and change.min() < -_GAIN:
                    row, j = divmod(int(change.argmin()), change.shape[1])
                    i = int(middles[row])
                    cuts = (h, i, j) if view is self._forward else (last - j, last - i, last - h)
                    pending |= dict.fromkeys(self._swap(*cuts))
                    break

    def kick(self, rng: np.random.Generator) -> list[int]:
        touched = []
        for h in rng.integers(len(self.order) - 1, size=2).tolist():
            middles, change = self._forward.swaps(h, _NEIGHBOURS)
            rows, ends = np.nonzero(change < np.inf)
            if len(rows):
                pick = rng.integers(len(rows))
                touched += self._swap(h, int(middles[rows[pick]]), int(ends[pick]))
        return touched


def _precedences(problem: Problem, route: Route) -> list[tuple[int, int]]:
    """Pairs of positions whose order must stay: blockers first, parks before returns, slots used in turn."""
    leaves: dict[int, int] = {}
    slot_of = dict(problem.held)
    emptied: dict[int, int] = {}
    arcs = []
    for step, (mover, slot) in enumerate(route):
        if leaves.setdefault(mover, step) != step:
            arcs.append((leaves[mover], step))
        if slot == GOAL:
            arcs += [(leaves[blocker], step) for blocker in problem.blockers[mover]]
            if mover in slot_of:
                emptied[slot_of.pop(mover)] = step
        else:
            slot_of[mover] = slot
            if slot in emptied:
                arcs.append((emptied[slot], step))
    return arcs


def _better_slots(problem: Problem, route: Route) -> Route:
    """Give each parked object in turn the best slot that is free for its whole stay."""
    route = list(route)
    ends = {mover: step for step, (mover, slot) in enumerate(route) if slot == GOAL}
    parks = [(slot, -1, ends[mover]) for mover, slot in problem.held.items()]
    parks += [(slot, step, ends[mover]) for step, (mover, slot) in enumerate(route) if slot != GOAL]
    stays = np.array(parks, dtype=int).reshape(-1, 3)
    picks, places = problem.stops(route)
    for row in range(len(problem.held), len(stays)):
        slot, put, taken = stays[row].tolist()
        neighbours = np.array([picks[put], picks[put + 1], places[taken - 1], places[taken]])
        costs = np.abs(problem.slots[:, None] - neighbours).sum(axis=1)
        current = costs[slot]
        costs[stays[(stays[:, 1] < taken) & (stays[:, 2] > put), 0]] = np.inf
        if costs.min() < current - _GAIN:
            stays[row, 0] = slot = int(costs.argmin())
            places[put] = picks[taken] = problem.slots[slot]
            route[put] = Move(route[put].mover, slot)
    return route


def polish(problem: Problem, route: Route, deadline: Deadline) -> Route:
    """`route` brought to a local optimum."""
    while not deadline.passed:
        sequence = _Sequence(problem, route)
        sequence.descend(range(len(route) + 1), deadline)
        reordered = sequence.route()
        route = _better_slots(problem, reordered)
        if route == reordered:
            break
    return route


def iterate(best: Incumbent, patience: int, rng: np.random.Generator, deadline: Deadline) -> None:
    """Kick and descend until `patience` kicks in a row bring nothing."""
    if best.proven or deadline.passed:
        return
    sequence = _Sequence(best.problem, best.route)
    idle = 0
    while idle < patience and not deadline.passed:
        order, length = sequence.order, sequence.empty_distance()
        sequence.descend(sequence.kick(rng), deadline)
        idle += 1
        if sequence.empty_distance() < length - _GAIN:
            best.offer(_better_slots(best.problem, sequence.route()))
            sequence, idle = _Sequence(best.problem, best.route), 0
        else:
            sequence.reorder(order)
