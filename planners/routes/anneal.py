"""Shortens a route by simulated annealing, without changing how many objects it parks.

The main move swaps two neighbouring stretches of the route, which reverses nothing and so suits one-way costs. It is
allowed when no action of the first stretch must come before one of the second. A step lists all such swaps after one
position and draws one, the shorter the likelier. Parked objects also change slots.

Parking another object on the same cycle reorders much of the route, so such a trial is given time to settle, and
is judged by its mean length at a fixed temperature.

Action v takes mover v to its goal, action n + v parks it, and the last two are the rests.
"""

import math
from typing import NamedTuple

import numpy as np

from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Ints, Kernel, apart, helper, new_dice, roll
from toro_sim.planners.deadline import Deadline, Flag
from toro_sim.planners.legs import Points
from toro_sim.planners.problem import GOAL, Move, Problem, Route
from toro_sim.planners.routes.layout import NONE, Layout

# Temperatures and lengths are in units of the spacing between objects.
HOT = 0.6
WARM = 0.25
_COLD = 0.12
_JUDGING = 0.45
_HOPELESS = 7.0
"""A move that costs this many times the temperature is never drawn."""
_LONG_LEG = 1.0
"""A swap is not looked into if its first new leg is this much longer than the first two that it drops."""
_STAGES = 40
_SETTLING = 12
"""Steps per action that a trial gets before it is judged, and again while it is."""


class _State(NamedTuple):
    order: Ints
    slot_of: Ints
    picks: Points
    places: Points
    legs: Floats
    """The empty leg after each action."""


class _Work(NamedTuple):
    marks: Ints
    """For each action and then each slot, the last step at which it had to stay behind."""
    scratch: Ints
    counts: Ints
    dice: Ints
    clock: Ints
    record: Floats
    """The length of `best`."""


def anneal(
    problem: Problem, route: Route, sweeps: int, trials: int, heat: float, rng: np.random.Generator, deadline: Deadline
) -> Route:
    """The best route met in `trials` changes of the parked objects and then `sweeps` steps per action, cooling."""
    layout, n = Layout.of(problem), problem.size
    order = np.array([2 * n, *(mover if slot == GOAL else n + mover for mover, slot in route), 2 * n + 1])
    slot_of = layout.held.copy()
    for mover, slot in route:
        slot_of[mover] = max(slot, slot_of[mover])
    rests = np.array([0j] * 2 * n + [problem.origin, problem.finish])
    state, other, best = (
        _State(order.copy(), slot_of.copy(), rests.copy(), rests.copy(), np.zeros(len(rests))) for _ in range(3)
    )
    marks, scratch, counts = np.zeros((3, len(rests) + len(problem.slots)), dtype=np.int64)
    work = _Work(marks, scratch, counts, new_dice(rng), np.zeros(1, dtype=np.int64), np.array([np.inf]))
    unit = problem.spacing
    _anneal.form(compiled=True)(layout, state, other, best, work, sweeps, trials, heat, unit, deadline.flag)
    return [Move(a) if a < n else Move(a - n, int(best.slot_of[a - n])) for a in best.order[1:-1].tolist()]


@helper
def _measure(layout: Layout, state: _State) -> float:
    """Work out the rest of `state` from its order and slots, and return its length."""
    n = len(layout.starts)
    for v in range(n):
        state.picks[v] = state.picks[n + v] = layout.starts[v]
        state.places[v] = layout.goals[v]
        if state.slot_of[v] != layout.held[v]:
            state.picks[v] = state.places[n + v] = layout.slots[state.slot_of[v]]
    length = 0.0
    for at in range(len(state.order) - 1):
        action = state.order[at]
        state.legs[action] = apart(state.places[action], state.picks[state.order[at + 1]])
        length += state.legs[action] + apart(state.picks[action], state.places[action])
    return length


@helper
def _copy(source: _State, target: _State) -> None:
    for at in range(len(source.order)):
        target.order[at] = source.order[at]
    for v in range(len(source.slot_of)):
        target.slot_of[v] = source.slot_of[v]


@helper
def _swap(layout: Layout, state: _State, work: _Work, h: int, heat: float, unit: float) -> float:
    """Draw a swap of the stretches (h, i] and (i, j], or none, and return the change in length."""
    n, order, picks, places, legs = len(layout.starts), state.order, state.picks, state.places, state.legs
    work.clock[0] += 1
    now, limit = work.clock[0], _HOPELESS * heat
    weights, middle, end, change = 1.0, 0, 0, 0.0
    here, next_pick = places[order[h]], picks[order[h + 1]]
    for i in range(h + 1, len(order) - 2):
        action = order[i]
        v = action if action < n else action - n
        if action < n and state.slot_of[v] != NONE:
            work.marks[2 * n + 2 + state.slot_of[v]] = now
        else:
            work.marks[v] = now
            for k in range(layout.first_waiter[v], layout.first_waiter[v + 1]):
                work.marks[layout.waiters[k]] = now
        first = apart(here, picks[order[i + 1]]) - legs[order[h]] - legs[action]
        if first > _LONG_LEG * unit:
            continue
        for j in range(i + 1, len(order) - 1):
            last = order[j]
            if work.marks[last if last < n else 2 * n + 2 + state.slot_of[last - n]] == now:
                break
            extra = first - legs[last] + apart(places[last], next_pick) + apart(places[action], picks[order[j + 1]])
            if extra < limit:
                weight = math.exp(min(-extra / heat, 200.0))
                weights += weight
                if roll(work.dice) * weights < weight:
                    middle, end, change = i, j, extra
    if middle:
        for at in range(h + 1, end + 1):
            work.scratch[at + (end - middle if at <= middle else h - middle)] = order[at]
        for at in range(h + 1, end + 1):
            order[at] = work.scratch[at]
        for at in (h, h + end - middle, end):
            legs[order[at]] = apart(places[order[at]], picks[order[at + 1]])
    return change


@helper
def _reslot(layout: Layout, state: _State, work: _Work, put: int, heat: float) -> float:
    """Draw a slot for the park at position `put` among those free for its whole stay, and return the change."""
    n, order = len(layout.starts), state.order
    v = order[put] - n
    for slot in range(len(layout.slots)):
        work.counts[slot] = 0
    for w in range(n):
        if layout.held[w] != NONE:
            work.counts[layout.held[w]] += 1
    taken = 1
    while order[taken] != v:
        if order[taken] >= n and taken != put:
            work.counts[state.slot_of[order[taken] - n]] += 1
        elif taken < put and state.slot_of[order[taken]] != NONE:
            work.counts[state.slot_of[order[taken]]] -= 1
        taken += 1
    lowest, chosen, old, new = math.inf, state.slot_of[v], 0.0, 0.0
    for slot in range(len(layout.slots)):
        if not work.counts[slot]:
            point = layout.slots[slot]
            length = apart(point, layout.starts[v]) + apart(point, layout.goals[v])
            if taken > put + 1:
                length += apart(point, state.picks[order[put + 1]]) + apart(point, state.places[order[taken - 1]])
            if slot == state.slot_of[v]:
                old = length
            noisy = length + heat * math.log(-math.log(roll(work.dice)))
            if noisy < lowest:
                lowest, chosen, new = noisy, slot, length
    state.slot_of[v] = chosen
    state.picks[v] = state.places[n + v] = layout.slots[chosen]
    for at in (put, taken - 1):
        state.legs[order[at]] = apart(state.places[order[at]], state.picks[order[at + 1]])
    return new - old


@helper
def _walk(
    layout: Layout, state: _State, best: _State, work: _Work, sweeps: int, heat: float, unit: float, stop: Flag
) -> float:
    """Take steps at one temperature, and return the mean length."""
    n, positions = len(layout.starts), len(state.order) - 1
    length, total = _measure(layout, state), 0.0
    for _ in range(sweeps * positions):
        if stop[0]:
            break
        h = int(roll(work.dice) * positions)
        if n <= state.order[h] < 2 * n and roll(work.dice) < 0.5:
            length += _reslot(layout, state, work, h, heat * unit)
        else:
            length += _swap(layout, state, work, h, heat * unit, unit)
        total += length
        if length < work.record[0] - 1e-7:
            work.record[0] = length
            _copy(state, best)
    return total / (sweeps * positions)


@helper
def _detour(layout: Layout, v: int, slot: int) -> float:
    start, goal, point = layout.starts[v], layout.goals[v], layout.slots[slot]
    return apart(start, point) + apart(point, goal) - apart(start, goal)


@helper
def _on_cycle(layout: Layout, state: _State, work: _Work, v: int) -> int:
    """A random mover on a cycle that only the park of `v` breaks; `v` if there is none."""
    queue, parent = work.scratch, work.counts
    for w in range(len(layout.starts)):
        parent[w] = NONE
    queue[0], head, tail = v, 0, 1
    while head < tail and parent[v] == NONE:
        for k in range(layout.first_blocker[queue[head]], layout.first_blocker[queue[head] + 1]):
            w = layout.blockers[k]
            if parent[w] == NONE and (w == v or state.slot_of[w] == NONE):
                parent[w], queue[tail] = queue[head], w
                tail += 1
        head += 1
    chosen, seen, w = v, 1, parent[v]
    while w != v and w != NONE:
        seen += 1
        if roll(work.dice) * seen < 1:
            chosen = w
        w = parent[w]
    return chosen


@helper
def _reorder(layout: Layout, state: _State, work: _Work) -> bool:
    """Make the order legal by delaying actions and changing slots. False if that gets stuck."""
    n, order, wanted, waits = len(layout.starts), state.order, work.scratch, work.counts
    taken = 2 * n + 2
    for slot in range(len(layout.slots)):
        waits[taken + slot] = 0
    free = len(layout.slots)
    for v in range(n):
        waits[v] = layout.first_blocker[v + 1] - layout.first_blocker[v] + (state.slot_of[v] != layout.held[v])
        if layout.held[v] != NONE:
            waits[taken + layout.held[v]] = 1
            free -= 1
    for at in range(len(order)):
        wanted[at] = order[at]
    first = 1
    for at in range(1, len(order) - 1):
        while wanted[first] == NONE:
            first += 1
        k = first
        while k < len(order) - 1 and (wanted[k] == NONE or (waits[wanted[k]] > 0 if wanted[k] < n else free == 0)):
            k += 1
        if k == len(order) - 1:
            return False
        action = order[at] = wanted[k]
        wanted[k] = NONE
        v = action if action < n else action - n
        if action >= n:
            if waits[taken + state.slot_of[v]]:
                least = math.inf
                for slot in range(len(layout.slots)):
                    if not waits[taken + slot] and _detour(layout, v, slot) < least:
                        least, state.slot_of[v] = _detour(layout, v, slot), slot
            waits[v] -= 1
        if state.slot_of[v] != NONE:
            waits[taken + state.slot_of[v]] = action >= n
            free += -1 if action >= n else 1
        if action >= n or state.slot_of[v] == layout.held[v]:
            for k in range(layout.first_waiter[v], layout.first_waiter[v + 1]):
                waits[layout.waiters[k]] -= 1
    return True


@helper
def _repark(layout: Layout, state: _State, work: _Work, unit: float) -> bool:
    """Park another mover, or the same one elsewhere, in place of a random one. False if that is not promising."""
    n = len(layout.starts)
    put = seen = 0
    for at in range(1, len(state.order) - 1):
        if state.order[at] >= n:
            seen += 1
            if roll(work.dice) * seen < 1:
                put = at
    v = state.order[put] - n
    w = _on_cycle(layout, state, work, v)
    lowest, chosen = math.inf, 0
    for slot in range(len(layout.slots)):
        noisy = _detour(layout, w, slot) + unit * math.log(-math.log(roll(work.dice)))
        if noisy < lowest:
            lowest, chosen = noisy, slot
    old = state.slot_of[v]
    if w == v and apart(layout.slots[old], layout.slots[chosen]) < 3 * unit:
        return False
    if _detour(layout, w, chosen) - _detour(layout, v, old) > -4 * unit * math.log(roll(work.dice)):
        return False
    state.slot_of[v] = NONE
    state.slot_of[w], state.order[put] = chosen, n + w
    return _reorder(layout, state, work)


@Kernel
def _anneal(
    layout: Layout,
    state: _State,
    other: _State,
    best: _State,
    work: _Work,
    sweeps: int,
    trials: int,
    heat: float,
    unit: float,
    stop: Flag,
) -> None:
    work.record[0] = _measure(layout, state)
    current = math.inf
    for _ in range(trials):
        found = False
        for _ in range(20):
            if not found and not stop[0]:
                _copy(state, other)
                found = _repark(layout, other, work, unit)
        if found:
            fresh = _walk(layout, state, best, work, _SETTLING, _JUDGING, unit, stop)
            current = fresh if current == math.inf else (current + fresh) / 2
            for _ in range(2):
                tried = _walk(layout, other, best, work, _SETTLING, _JUDGING, unit, stop)
            if tried < current - unit * math.log(roll(work.dice)):
                _copy(other, state)
                current = tried
    for stage in range(_STAGES + 1):
        cooled = heat * (_COLD / heat) ** (stage / _STAGES)
        if stage == _STAGES:
            _copy(best, state)
            cooled = _COLD / 10
        _walk(layout, state, best, work, 1 + sweeps // _STAGES, cooled, unit, stop)
