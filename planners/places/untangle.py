"""Finds schedules with few actions, by letting objects overlap at first and making that ever dearer.

Every action has a time between 0 and 1, so every stand has an interval. A conflict is two stands that clash and are
taken at once. One step takes one object's way from a stand to the next, and chooses anew when it goes and whether it
waits in between, and where: a buffer need only be clear of what is there while it waits. Repeated, that makes ways
with any number of stops. Objects of a team also trade the rests of their ways.

A conflict's weight grows while it lasts and fades afterwards, which drives the search out of dead ends. The price of
an action rises while the schedule has as many as the best one, and falls while it has fewer.
"""

import math
from typing import NamedTuple

import numpy as np

from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Ints, Kernel, apart, helper, new_dice, roll, subroutine
from toro_sim.planners.deadline import Deadline, Flag
from toro_sim.planners.places.cast import Cast, Schedule
from toro_sim.planners.places.pool import Pool
from toro_sim.planners.places.solids import Shapes, Solids, clash
from toro_sim.planners.places.stands import Stands, copy_solid, join, meet, unlink

NONE = -1
_LABELS = 1024
_SPARE = 64
_ROAMING = 100
"""Sweeps."""
_OFFERS = 20
"""Trades that are tried for an action with a conflict."""
_MOMENT = 1e-9
_SCALE, _PRICE, _DETOUR, _GAP = range(4)
_USED, _RECORD, _WORK, _ROAM = range(4)
# Costs are in units of a fresh conflict.
_JITTER, _HEAT, _NOISE = 0.15, 0.3, 0.3
"""How much dearer a time, a way and a place may be than the best, and still be chosen."""
_GROWTH, _FADING = 0.05, 0.003
"""Of a weight, in a sweep."""
_FIRST_PRICE, _LEAST_PRICE, _INFLATION = 0.8, 0.2, 0.01
_DETOUR_COST = 0.3
"""For one as long as the table is wide. In search of variety, it is up to `_HASTE` times that."""
_HASTE, _CARRYING = 15.0, 5.0
_SKIPPING = 0.3
"""The chance that a stay is cut short by meeting one more neighbour at its end."""
_REROUTING = 0.3
"""The chance that a buffer without a conflict is chosen anew in a sweep."""


class _Ways(NamedTuple):
    before: Ints
    after: Ints
    buffers: Ints
    """The buffer stands: first those in use."""
    label: Ints
    """Whose weights a stand has. All buffers of one object share theirs."""


class _Teams(NamedTuple):
    goals: Ints
    first: Ints
    """Team k has `size[k]` of the goals, from `first[k]` on."""
    size: Ints


class _Work(NamedTuple):
    weights: Floats
    values: Floats
    counts: Ints
    times: Floats
    steps: Floats
    """At each of `times`, the change in cost if an action comes later than that."""
    present: Ints
    dice: Ints


class _Found(NamedTuple):
    solids: Solids
    begin: Floats
    before: Ints


class Untangler:
    """`current` may hold conflicts. It and the weights carry over from one `run` to the next."""

    def __init__(self, cast: Cast, start: Schedule, rng: np.random.Generator) -> None:
        self._cast, self.current, self._rng, self._dice = cast, start, rng, new_dice(rng)
        self._weights = np.zeros((min(3 * cast.size, _LABELS),) * 2)
        self._span = math.hypot(np.ptp(cast.ends.at.real), np.ptp(cast.ends.at.imag)) + cast.scene.extent
        mates, sizes = np.argsort(cast.team, kind="stable"), np.bincount(cast.team)
        self._teams = _Teams(cast.size + mates, np.cumsum(sizes) - sizes, sizes)
        self._values = np.array([1.0, _FIRST_PRICE, 0.0, cast.scene.clearance])

    def run(self, pool: Pool, most: int, enough: int, effort: float, roam: bool, deadline: Deadline) -> Schedule | None:
        """The valid schedule with the fewest buffers, if one has at most `most`. It ends early at `enough`.

        With `roam`, it first wanders off from where it is.
        """
        cast, now, n = self._cast, self.current, self._cast.size
        used = len(now.spots.kind)
        self._values[_DETOUR] = _DETOUR_COST * _HASTE ** (self._rng.random() * (most <= enough)) / self._span
        stands = Stands.of(cast, now, max(0, min(_SPARE + 2 * enough, 4 * n + 8 - used)))
        size = len(stands.begin)
        stands.end[now.picks] = stands.begin[now.places] = (np.arange(len(now.picks)) + 0.5) / len(now.picks)
        ways = _Ways(np.full(size, NONE), np.full(size, NONE), np.arange(2 * n, size), np.arange(size))
        ways.before[now.places], ways.after[now.picks] = now.picks, now.places
        ways.label[now.places] = np.where(now.places < 2 * n, now.places, 2 * n + np.array(cast.movers(now)))
        ways.label[:] %= len(self._weights)
        counts, events = np.array([used, most + 1, int(effort), _ROAMING * roam]), 2 * stands.near.shape[1] + 1
        present = np.zeros(size, dtype=np.int64)
        work = _Work(self._weights, self._values, counts, np.zeros(events), np.zeros(events), present, self._dice)
        found = _Found(stands.solids.take(np.arange(size)), np.zeros(size), np.full(size, NONE))
        _untangle.form(compiled=True)(cast.shapes, pool, stands, ways, work, found, self._teams, enough, deadline.flag)
        self.current = _schedule(n, _Found(stands.solids, stands.begin, ways.before))
        times = found.begin[found.before != NONE]
        # Two actions at the very same time have no order.
        return _schedule(n, found) if 0 < len(times) == len(np.unique(times)) else None


def _schedule(n: int, found: _Found) -> Schedule:
    places = np.flatnonzero(found.before != NONE)
    number = np.arange(len(found.before))
    buffers = places[places >= 2 * n]
    number[buffers] = 2 * n + np.arange(len(buffers))
    places = places[np.argsort(found.begin[places], kind="stable")]
    return Schedule(number[found.before[places]], number[places], found.solids.take(buffers))


@helper
def _weight(work: _Work, label: int, other: int) -> float:
    return float(1.0 + work.weights[label, other] * work.values[_SCALE])


@subroutine
def _conflicts(stands: Stands, ways: _Ways, work: _Work, x: int) -> float:
    total = 0.0
    for k in range(stands.degree[x]):
        if meet(stands, x, stands.near[x, k]):
            total += _weight(work, ways.label[x], ways.label[stands.near[x, k]])
    return total


@helper
def _add_event(work: _Work, count: int, time: float, step: float) -> int:
    k = count
    while k and work.times[k - 1] > time:
        work.times[k], work.steps[k] = work.times[k - 1], work.steps[k - 1]
        k -= 1
    work.times[k], work.steps[k] = time, step
    return count + 1


@subroutine
def _events(stands: Stands, ways: _Ways, work: _Work, a: int, b: int) -> tuple[int, float]:
    """List in order when it starts to cost to stay at `a`, and when it stops costing to come to `b`.

    Returns their number, and the cost of going at once. What lies between the two is left out.
    """
    low, high, between = max(stands.begin[a], 0.0), min(stands.end[b], 1.0), ways.after[a]
    count, cost = 0, 0.0
    for k in range(stands.degree[a]):
        y = stands.near[a, k]
        if y != b and y != between and stands.end[y] > stands.begin[a] and stands.begin[y] < high:
            weight = _weight(work, ways.label[a], ways.label[y])
            if stands.begin[y] <= low:
                cost += weight
            else:
                count = _add_event(work, count, stands.begin[y], weight)
    for k in range(stands.degree[b]):
        y = stands.near[b, k]
        if y != a and y != between and stands.begin[y] < stands.end[b] and stands.end[y] > low:
            weight = _weight(work, ways.label[b], ways.label[y])
            cost += weight
            if stands.end[y] < high:
                count = _add_event(work, count, stands.end[y], -weight)
    work.times[count], work.steps[count] = high, 0.0
    return count, cost


@helper
def _draw_time(work: _Work, low: float, count: int, cost: float) -> tuple[float, float]:
    """A time for going straight there, the cheaper the likelier, and its cost."""
    time, chosen, lowest = 0.0, math.inf, math.inf
    for k in range(count + 1):
        noisy = cost + _JITTER * roll(work.dice)
        if noisy < lowest and work.times[k] - low > 1e-13:
            time, chosen, lowest = low + (work.times[k] - low) * (0.01 + 0.98 * roll(work.dice)), cost, noisy
        low, cost = work.times[k], cost + work.steps[k]
    return time, chosen


@helper
def _draw_stay(work: _Work, count: int, cost: float) -> tuple[float, float, float]:
    """When to leave for a buffer and when to come from it, mostly so as to meet nothing at either end; and the cost."""
    leave, arrive = 0, count - 1
    while leave < count and (work.steps[leave] < 0 or roll(work.dice) < _SKIPPING):
        cost += max(0.0, work.steps[leave])
        leave += 1
    while arrive >= 0 and (work.steps[arrive] > 0 or roll(work.dice) < _SKIPPING):
        arrive -= 1
    for k in range(arrive + 1):
        cost += min(0.0, work.steps[k])
    if arrive < leave:
        return 0.0, 0.0, math.inf
    return work.times[leave] - _MOMENT * roll(work.dice), work.times[arrive] + _MOMENT * roll(work.dice), cost


@helper
def _detour(stands: Stands, work: _Work, a: int, point: complex, b: int) -> float:
    start, goal = stands.solids.at[a], stands.solids.at[b]
    return float(work.values[_DETOUR] * (apart(start, point) + apart(point, goal) - apart(start, goal)))


@subroutine
def _cheapest_place(
    shapes: Shapes,
    pool: Pool,
    stands: Stands,
    ways: _Ways,
    work: _Work,
    a: int,
    b: int,
    label: int,
    leave: float,
    arrive: float,
    limit: float,
) -> int:
    """The place in the pool that costs least, and under `limit`, to wait at between the two times; or `NONE`."""
    present = 0
    for k in range(work.counts[_USED]):
        y = ways.buffers[k]
        if y != a and y != b and y != ways.after[a] and stands.begin[y] < arrive and stands.end[y] > leave:
            work.present[present] = y
            present += 1
    kind, chosen = stands.solids.kind[a], NONE
    work.counts[_WORK] -= pool.first[kind + 1] - pool.first[kind]
    for p in range(pool.first[kind], pool.first[kind + 1]):
        cost = 0.0
        for k in range(pool.first_clash[p], pool.first_clash[p + 1]):
            y = pool.clashes[k]
            if stands.begin[y] < arrive and stands.end[y] > leave and y != a and y != b:
                cost += _weight(work, label, ways.label[y])
                if cost >= limit:
                    break
        if cost < limit:
            cost += _detour(stands, work, a, pool.solids.at[p], b)
            noise = _NOISE * roll(work.dice)
            for k in range(present):
                if cost + noise >= limit:
                    break
                if clash(shapes, pool.solids, p, stands.solids, work.present[k], work.values[_GAP]):
                    cost += _weight(work, label, ways.label[work.present[k]])
            if cost + noise < limit:
                chosen, limit = p, cost + noise
    return chosen


@subroutine
def _link(shapes: Shapes, stands: Stands, ways: _Ways, work: _Work, x: int, earlier: int) -> None:
    """Join buffer `x` to the starts, goals and first `earlier` buffers that it clashes with."""
    ends = len(stands.begin) - len(ways.buffers)
    for k in range(ends + earlier):
        y = k if k < ends else ways.buffers[k - ends]
        if clash(shapes, stands.solids, x, stands.solids, y, work.values[_GAP]):
            join(stands, x, y)
    work.counts[_WORK] -= ends // 4


@helper
def _drop_buffer(stands: Stands, ways: _Ways, work: _Work, x: int) -> None:
    unlink(stands, x)
    ways.before[x] = NONE
    work.counts[_USED] -= 1
    for k in range(work.counts[_USED]):
        if ways.buffers[k] == x:
            ways.buffers[k], ways.buffers[work.counts[_USED]] = ways.buffers[work.counts[_USED]], x


@helper
def _connect(stands: Stands, ways: _Ways, a: int, b: int, time: float) -> None:
    ways.after[a], ways.before[b], stands.end[a], stands.begin[b] = b, a, time, time


@subroutine
def _reroute(shapes: Shapes, pool: Pool, stands: Stands, ways: _Ways, work: _Work, a: int, b: int) -> None:
    """Choose anew how an object gets from `a` to `b`, which are at most one buffer apart."""
    between, price, n = ways.after[a], work.values[_PRICE], (len(stands.begin) - len(ways.buffers)) // 2
    now = _conflicts(stands, ways, work, a) + _conflicts(stands, ways, work, b)
    if between != b:
        now += price + _conflicts(stands, ways, work, between) + _detour(stands, work, a, stands.solids.at[between], b)
    limit, low = now - _HEAT * math.log(roll(work.dice)), max(stands.begin[a], 0.0)
    count, first = _events(stands, ways, work, a, b)
    time, direct = _draw_time(work, low, count, first)
    leave, arrive, cost = _draw_stay(work, count, first)
    label, place = (2 * n + ways.label[a] % n) % len(work.weights), NONE
    room = min(limit, direct) - cost - price
    fits = low < leave < arrive < work.times[count] and (between != b or work.counts[_USED] < len(ways.buffers))
    if fits and room > 0:
        place = _cheapest_place(shapes, pool, stands, ways, work, a, b, label, leave, arrive, room + _NOISE / 2)
    if place == NONE and direct >= limit:
        return
    if between != b:
        _drop_buffer(stands, ways, work, between)
    if place == NONE:
        _connect(stands, ways, a, b, time)
        return
    x = ways.buffers[work.counts[_USED]]
    copy_solid(pool.solids, place, stands.solids, x)
    stands.team[x], ways.label[x] = stands.team[a], label
    _link(shapes, stands, ways, work, x, work.counts[_USED])
    work.counts[_USED] += 1
    _connect(stands, ways, a, x, leave)
    _connect(stands, ways, x, b, arrive)


@subroutine
def _trade(stands: Stands, ways: _Ways, work: _Work, x: int, y: int) -> None:
    """Perhaps let the actions that come to `x` and `y` swap them."""
    if x == y or stands.team[x] != stands.team[y] or not meet(stands, x, y):
        return
    limit = -_JITTER * math.log(roll(work.dice))
    for sign in (1, -1):
        for z in (x, y):
            carried = apart(stands.solids.at[ways.before[z]], stands.solids.at[z])
            limit += sign * (_conflicts(stands, ways, work, z) + _CARRYING * work.values[_DETOUR] * carried)
        if sign == 1 or limit < 0:
            a, b, time = ways.before[x], ways.before[y], stands.begin[x]
            _connect(stands, ways, b, x, stands.begin[y])
            _connect(stands, ways, a, y, time)


@subroutine
def _reweigh(stands: Stands, ways: _Ways, work: _Work) -> int:
    """Let all weights fade and those of conflicts grow, and count the conflicts."""
    work.values[_SCALE] *= 1 - _FADING
    if work.values[_SCALE] < 1e-100:
        for i in range(len(work.weights)):
            for j in range(len(work.weights)):
                work.weights[i, j] *= work.values[_SCALE]
        work.values[_SCALE] = 1.0
    count = 0
    for x in range(len(stands.begin)):
        for k in range(stands.degree[x]):
            if meet(stands, x, stands.near[x, k]):
                work.weights[ways.label[x], ways.label[stands.near[x, k]]] += _GROWTH / work.values[_SCALE]
                count += 1
    return count


@Kernel
def _untangle(
    shapes: Shapes,
    pool: Pool,
    stands: Stands,
    ways: _Ways,
    work: _Work,
    found: _Found,
    teams: _Teams,
    enough: int,
    stop: Flag,
) -> None:
    n, counts, values = len(teams.goals), work.counts, work.values
    for k in range(counts[_USED]):
        _link(shapes, stands, ways, work, ways.buffers[k], k)
    while counts[_WORK] > 0 and not stop[0]:
        for _ in range(n + counts[_USED]):
            k = int(roll(work.dice) * (n + counts[_USED]))
            b = n + k if k < n else ways.buffers[k - n]
            a = ways.before[b]
            count, first = _events(stands, ways, work, a, b)
            time, cost = _draw_time(work, max(stands.begin[a], 0.0), count, first)
            if cost < math.inf:
                _connect(stands, ways, a, b, time)
            team = stands.team[b]
            for _ in range(min(teams.size[team] - 1, _OFFERS if cost > 0 else 1)):
                other = int(roll(work.dice) * (teams.size[team] + counts[_USED])) - counts[_USED]
                _trade(
                    stands,
                    ways,
                    work,
                    b,
                    teams.goals[teams.first[team] + other] if other >= 0 else ways.buffers[~other],
                )
            a = ways.before[b]
            if k >= n and roll(work.dice) < (0.5 if cost > 0 else _REROUTING):
                b, cost = ways.after[b], 1.0
            if cost > 0:
                _reroute(shapes, pool, stands, ways, work, a, b)
        counts[_WORK] -= 10 * (n + counts[_USED])
        counts[_ROAM] -= 1
        if not _reweigh(stands, ways, work) and counts[_ROAM] < 0 and counts[_USED] < counts[_RECORD]:
            counts[_RECORD] = counts[_USED]
            for x in range(len(stands.begin)):
                copy_solid(stands.solids, x, found.solids, x)
                found.begin[x], found.before[x] = stands.begin[x], ways.before[x]
            if counts[_USED] <= enough:
                return
        if counts[_USED] >= counts[_RECORD]:
            values[_PRICE] *= 1 + _INFLATION
        else:
            values[_PRICE] = max(_LEAST_PRICE, values[_PRICE] * (1 - _INFLATION))
