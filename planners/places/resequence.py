"""Shortens a valid schedule by simulated annealing, without changing its number of actions.

The tool's stops alternate between picks and places. The main move swaps two neighbouring stretches of them, if no stop
of the first must come before one of the second. The cuts may also lie on loaded legs of one team, and two of a team's
picks, or places, may be exchanged; both share out its goals anew. Buffers move to other places that are free for their
whole stay, and keep a margin where there is room.
"""

import math
from typing import NamedTuple

import numpy as np

from toro_sim.model.shapes import Floats
from toro_sim.planners.arm_model import ArmModel
from toro_sim.planners.compiled import Ints, Kernel, apart, helper, new_dice, roll, subroutine
from toro_sim.planners.deadline import Deadline, Flag
from toro_sim.planners.places.cast import Cast, Schedule
from toro_sim.planners.places.clock import Clock, seconds
from toro_sim.planners.places.pool import Pool
from toro_sim.planners.places.solids import Shapes, Solids, clash, joined
from toro_sim.planners.places.stands import AFTER, Stands, copy_solid, join, meet, unlink

# Temperatures and lengths are in units of the spacing between objects.
HOT, WARM, _COLD = 0.6, 0.25, 0.05
_HOPELESS = 7.0
"""A move that costs this many times the temperature is never drawn."""
_LONG_LEG = 1.5
"""A swap is not looked into if its first new leg is this much longer than the first two that it drops."""
_TRADING = 3.0
"""How far apart two stops may be that are exchanged."""
_CRAMPED = 4.0
"""What a buffer without its margin costs."""
_STAGES = 20


class Shortened(NamedTuple):
    """`length` is in mm or in seconds, and includes a penalty for each buffer without its margin."""

    schedule: Schedule
    length: float


class _Route(NamedTuple):
    stops: Ints
    """The stands in turn: odd positions pick, and even ones place. The stands' times are these positions."""
    site: Ints
    """Each stand's row in the clock."""
    legs: Floats


class _Setting(NamedTuple):
    first_buffer: int
    trades: bool
    spacing: float
    unit: float
    """The spacing as a cost."""
    clearance: float
    roomy: float


class _Work(NamedTuple):
    marks: Ints
    """For each stand's arrival and departure, the last step at which it had to stay behind."""
    scratch: Ints
    step: Ints
    dice: Ints


def resequence(
    cast: Cast,
    schedule: Schedule,
    pool: Pool,
    arm: ArmModel | None,
    sweeps: int,
    heat: float,
    rng: np.random.Generator,
    deadline: Deadline,
) -> Shortened:
    """After `sweeps` steps per action, cooling from `heat`. When `HOT`, it starts from a nearest-first order.

    The cost is the `arm`'s time, or else distance.
    """
    real = np.array(cast.is_real(schedule))
    stands = Stands.of(cast, schedule, 2)
    size, problem = len(stands.begin), cast.problem
    stops = np.concatenate([[size - 2], np.column_stack(schedule[:2])[real].ravel(), [size - 1]])
    stands.solids.at[-2:] = problem.origin, problem.finish
    stands.begin[cast.size :] = AFTER
    route = _Route(stops, np.arange(size), np.zeros(len(stops)))
    clock = Clock.of(arm, cast, joined(stands.solids, pool.solids))
    trades = bool(problem.groups)
    setting = _Setting(
        2 * cast.size, trades, problem.spacing, clock.pace * problem.spacing, cast.scene.clearance, cast.roomy
    )
    work = _Work(np.zeros(2 * size, dtype=np.int64), stops.copy(), np.zeros(1, dtype=np.int64), new_dice(rng))
    length = _resequence.form(compiled=True)(
        cast.shapes, cast.fixed, pool, stands, route, clock, setting, work, sweeps, heat, deadline.flag
    )
    picks, places = np.append(schedule.picks[~real], stops[1:-1:2]), np.append(schedule.places[~real], stops[2:-1:2])
    return Shortened(Schedule(picks, places, stands.solids.take(np.arange(2 * cast.size, size - 2))), length)


@helper
def _leg(stands: Stands, route: _Route, clock: Clock, i: int, j: int) -> float:
    """From the stop at position `i` to that at `j`."""
    if len(clock.row):
        return seconds(clock, route.stops, route.site, i, j)
    return apart(stands.solids.at[route.stops[i]], stands.solids.at[route.stops[j]])


@subroutine
def _note(stands: Stands, route: _Route, clock: Clock, first: int, last: int) -> None:
    """Bring times and legs up to date with the stops at these positions."""
    for at in range(first, last + 1):
        if at % 2:
            stands.end[route.stops[at]] = at
        else:
            stands.begin[route.stops[at]] = at
    for at in range(max(0, first - 2), min(last + 2, len(route.stops) - 1)):
        route.legs[at] = _leg(stands, route, clock, at, at + 1)


@helper
def _hold_back(stands: Stands, route: _Route, work: _Work, at: int) -> None:
    """Mark the stops that must come after this one."""
    x = route.stops[at]
    if at % 2:
        for k in range(stands.degree[x]):
            work.marks[2 * stands.near[x, k]] = work.step[0]
    else:
        work.marks[2 * x + 1] = work.step[0]


@subroutine
def _swap(stands: Stands, route: _Route, clock: Clock, work: _Work, h: int, heat: float, unit: float) -> None:
    """Draw a swap of the stretches (h, i] and (i, j], or none."""
    stops, legs, loaded = route.stops, route.legs, h % 2
    work.step[0] += 1
    now, team = work.step[0], stands.team[stops[h]]
    weights, middle, end = 1.0, 0, 0
    for i in range(h + 2, len(stops) - 3, 2):
        _hold_back(stands, route, work, i - 1)
        _hold_back(stands, route, work, i)
        if loaded and stands.team[stops[i]] != team:
            continue
        first = _leg(stands, route, clock, h, i + 1) - legs[h] - legs[i]
        if first > _LONG_LEG * unit:
            continue
        for j in range(i + 2, len(stops) - 1, 2):
            if work.marks[2 * stops[j - 1] + 1 - loaded] == now or work.marks[2 * stops[j] + loaded] == now:
                break
            if loaded and stands.team[stops[j]] != team:
                continue
            extra = first - legs[j] + _leg(stands, route, clock, j, h + 1) + _leg(stands, route, clock, i, j + 1)
            if extra < _HOPELESS * heat:
                weight = math.exp(min(-extra / heat, 200.0))
                weights += weight
                if roll(work.dice) * weights < weight:
                    middle, end = i, j
    if middle:
        for at in range(h + 1, end + 1):
            work.scratch[at + (end - middle if at <= middle else h - middle)] = stops[at]
        for at in range(h + 1, end + 1):
            stops[at] = work.scratch[at]
        _note(stands, route, clock, h + 1, end)


@helper
def _may_be_at(stands: Stands, x: int, at: int) -> bool:
    """Whether the pick or place of `x` could be at this position, with all other stands as they are."""
    begin, end = (stands.begin[x], float(at)) if at % 2 else (float(at), stands.end[x])
    for k in range(stands.degree[x]):
        y = stands.near[x, k]
        if begin < stands.end[y] and stands.begin[y] < end:
            return False
    return bool(begin < end)


@subroutine
def _around(stands: Stands, route: _Route, clock: Clock, i: int, j: int) -> float:
    """The legs that the stops at `i` and a later `j` bear on. With a clock, the wrist makes that two on each side."""
    total, reach, last = 0.0, 2 if len(clock.row) else 1, len(route.stops) - 1
    for at in range(max(0, i - reach), min(i + reach, last)):
        total += _leg(stands, route, clock, at, at + 1)
    for at in range(max(i + reach, j - reach), min(j + reach, last)):
        total += _leg(stands, route, clock, at, at + 1)
    return total


@subroutine
def _trade(stands: Stands, route: _Route, clock: Clock, work: _Work, h: int, heat: float, reach: float) -> None:
    """Draw a stop of the same team and sort to exchange with that at `h`, or none."""
    stops, x = route.stops, route.stops[h]
    weights, chosen = 1.0, h
    for at in range(2 - h % 2, len(stops) - 1, 2):
        y = stops[at]
        if at == h or stands.team[y] != stands.team[x] or apart(stands.solids.at[x], stands.solids.at[y]) > reach:
            continue
        if _may_be_at(stands, x, at) and _may_be_at(stands, y, h):
            extra = 0.0
            for sign in (-1, 1):
                extra += sign * _around(stands, route, clock, min(h, at), max(h, at))
                stops[h], stops[at] = stops[at], stops[h]
            weight = math.exp(min(-extra / heat, 200.0))
            weights += weight
            if roll(work.dice) * weights < weight:
                chosen = at
    stops[h], stops[chosen] = stops[chosen], x
    for at in (h, chosen):
        _note(stands, route, clock, at, at)


@subroutine
def _link(shapes: Shapes, stands: Stands, setting: _Setting, x: int, count: int) -> None:
    """Keep buffer `x` from those of the first `count` stands that it has not met and is within the margin of."""
    for y in range(count):
        if y != x and not meet(stands, x, y) and clash(shapes, stands.solids, x, stands.solids, y, setting.roomy):
            join(stands, x, y)


@subroutine
def _crowding(shapes: Shapes, fixed: Solids, stands: Stands, setting: _Setting, x: int) -> float:
    """What it costs that buffer `x` lacks its margin; infinite if it lacks the clearance."""
    cost = 0.0
    for y in range(len(stands.begin) - 2):
        if y != x and meet(stands, x, y) and clash(shapes, stands.solids, x, stands.solids, y, setting.roomy):
            if clash(shapes, stands.solids, x, stands.solids, y, setting.clearance):
                return math.inf
            cost = _CRAMPED * setting.unit
    for y in range(len(fixed.kind)):
        if clash(shapes, stands.solids, x, fixed, y, setting.roomy):
            cost = _CRAMPED * setting.unit
    return cost


@subroutine
def _relocate(
    shapes: Shapes,
    fixed: Solids,
    pool: Pool,
    stands: Stands,
    route: _Route,
    clock: Clock,
    setting: _Setting,
    work: _Work,
    x: int,
    heat: float,
) -> None:
    """Move buffer `x` to the best place that is free for its stay, give or take `heat`."""
    solids, put, taken = stands.solids, int(stands.begin[x]), int(stands.end[x])
    kind, old = solids.kind[x], (solids.at[x], solids.yaw[x], solids.spin[x], route.site[x])
    lowest = _around(stands, route, clock, put, taken) + _crowding(shapes, fixed, stands, setting, x)
    lowest, chosen = lowest - heat * math.log(roll(work.dice)), -1
    for p in range(pool.first[kind], pool.first[kind + 1]):
        k = pool.first_clash[p]
        while k < pool.first_clash[p + 1] and not meet(stands, x, pool.clashes[k]):
            k += 1
        if k == pool.first_clash[p + 1]:
            copy_solid(pool.solids, p, solids, x)
            route.site[x] = len(stands.begin) + p
            cost = _around(stands, route, clock, put, taken) + heat * (2 * roll(work.dice) - 1)
            if cost < lowest:
                cost += _crowding(shapes, fixed, stands, setting, x)
                if cost < lowest:
                    lowest, chosen = cost, p
    solids.at[x], solids.yaw[x], solids.spin[x], route.site[x] = old
    if chosen >= 0:
        copy_solid(pool.solids, chosen, solids, x)
        route.site[x] = len(stands.begin) + chosen
        unlink(stands, x)
        _link(shapes, stands, setting, x, len(stands.begin) - 2)
        for at in (put, taken):
            _note(stands, route, clock, at, at)


@subroutine
def _nearest_first(stands: Stands, route: _Route, work: _Work) -> None:
    """Order the actions anew: always the nearest of those that wait for no other."""
    stops, waits, last = route.stops, work.marks, len(route.stops) - 1
    for at in range(1, last, 2):
        x = stops[at + 1]
        waits[at] = stands.begin[stops[at]] > 0
        for k in range(stands.degree[x]):
            waits[at] += stands.end[stands.near[x, k]] < at
    for done in range(1, last, 2):
        chosen, least, tool = 0, math.inf, stands.solids.at[work.scratch[done - 1]]
        for at in range(1, last, 2):
            if waits[at] == 0 and apart(tool, stands.solids.at[stops[at]]) < least:
                chosen, least = at, apart(tool, stands.solids.at[stops[at]])
        x, y = work.scratch[done], work.scratch[done + 1] = stops[chosen], stops[chosen + 1]
        waits[chosen] = -1
        if stands.end[y] < last:
            waits[int(stands.end[y])] -= 1
        for k in range(stands.degree[x]):
            if chosen + 1 < stands.begin[stands.near[x, k]] < last:
                waits[int(stands.begin[stands.near[x, k]]) - 1] -= 1
    for at in range(last):
        stops[at], waits[at] = work.scratch[at], 0


@Kernel
def _resequence(
    shapes: Shapes,
    fixed: Solids,
    pool: Pool,
    stands: Stands,
    route: _Route,
    clock: Clock,
    setting: _Setting,
    work: _Work,
    sweeps: int,
    heat: float,
    stop: Flag,
) -> float:
    last, buffers = len(route.stops) - 2, range(setting.first_buffer, len(stands.begin) - 2)
    _note(stands, route, clock, 1, last)
    for x in buffers:
        _link(shapes, stands, setting, x, x)
    if heat >= HOT:
        _nearest_first(stands, route, work)
        _note(stands, route, clock, 1, last)
    # Looking through the pool should take about as long as the swaps do.
    chance = last * (last + 50) * (len(pool.first) - 1) / (4.0 * (1 + len(buffers) * len(pool.solids.kind)))
    for stage in range(_STAGES + 1):
        cooled = setting.unit * (heat * (_COLD / heat) ** (stage / _STAGES) if stage < _STAGES else 1e-6)
        for sweep in range(1 + sweeps // _STAGES):
            for _ in range(last // 2):
                h = 2 * int(roll(work.dice) * (last // 2))
                if not stop[0]:
                    _swap(
                        stands, route, clock, work, h + (setting.trades and roll(work.dice) < 0.5), cooled, setting.unit
                    )
                if setting.trades and not stop[0]:
                    _trade(
                        stands, route, clock, work, h + 1 + (roll(work.dice) < 0.5), cooled, _TRADING * setting.spacing
                    )
            for x in buffers:
                if not stop[0] and (roll(work.dice) < chance or (stage, sweep) == (_STAGES, 0)):
                    _relocate(shapes, fixed, pool, stands, route, clock, setting, work, x, cooled)
    length = 0.0
    for at in range(last + 1):
        length += _leg(stands, route, clock, at, at + 1)
    for x in buffers:
        length += _crowding(shapes, fixed, stands, setting, x)
    return length
