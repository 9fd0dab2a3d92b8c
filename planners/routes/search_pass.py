"""One pass of the exact search: finds the shortest route under a limit, or proves that there is none.

The bound at a state gives every remaining action a successor at least cost (`action_costs`), denying only those that
the dependencies rule out; every real completion is such an assignment. It is kept up to date along the path by a few
augmentations a step. A table remembers how far each state is from the end at the least. It knows a state by a random
124-bit key, so that two are confused less than once in 10²⁰ searches.

Slots multiply the states, so each set of parked objects is first searched loosely: forgetting which slot holds what,
and fetching from whichever is best. That is no longer than any real route, and the distances that it leaves in the
table let the real search that follows go almost straight.
"""

import math
from typing import NamedTuple

import numpy as np

from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Bools, Ints, Kernel, helper
from toro_sim.planners.deadline import Deadline, Flag
from toro_sim.planners.problem import GOAL, Move, Route
from toro_sim.planners.routes.action_costs import ActionCosts
from toro_sim.planners.routes.layout import NONE, Layout

SLACK = 1e-7
"""A route must be this much shorter than the last to count."""
_LEAST_ENTRIES = 1 << 16
_MOST_ENTRIES = 1 << 22
"""Keeps a table within 170 MB."""
_BUCKET = 4
_LOOSE, _REAL = 0, 1


class _Table(NamedTuple):
    keys: Ints
    """Two words of key, and what the entry is worth: more if it is recent, and then if it is far from the end."""
    values: Floats
    """The least distance to go, and the room that the state's last search had."""
    codes: Ints
    """Two random words for each action to come, each last action, real states, and each mover in each slot."""
    age: Ints


class _Now(NamedTuple):
    """The state at the end of the path."""

    costs: Floats
    never: Bools
    precedes: Bools
    waits: Ints
    """For each action, how many of those that precede it are still to come."""
    slot_of: Ints
    taken: Bools
    reach: Floats
    via: Ints
    columns: Ints
    """These three are the work arrays of `_augment`."""


class _Path(NamedTuple):
    """By depth. The rest is first among the `actions` that are left; as a row, it stands for the tool."""

    actions: Ints
    tool: Ints
    row_prices: Floats
    column_prices: Floats
    row_of: Ints
    column_of: Ints
    keys: Ints
    """The state's loose key and its real one."""
    distance: Floats
    to_go: Floats
    old_column: Floats
    """The costs of a fetch before its slot was known."""
    options: Ints
    """Pairs of an action and a slot, the most promising last."""
    totals: Floats
    untried: Ints
    free: Ints
    """The number of empty slots."""
    route: Ints
    best: Ints
    """Like `route`, pairs of an action and its slot."""


class Searcher:
    """One core's share of the sets of parked objects, with a proven `floors` for each, and its best `route`."""

    def __init__(self, layout: Layout, costs: ActionCosts, roots: Ints) -> None:
        n, k = costs.halves.shape
        depth = n + roots.shape[1]
        self._inputs = layout, costs, roots
        self._now, self._path = _blank_now(3 * n + 1, k), _blank_path(3 * n + 1, depth, depth + roots.shape[1] * k)
        self._codes = np.random.default_rng(0).integers(1 << 62, size=(6 * n + 3 + n * k, 2))
        self._table = self._blank_table(_LEAST_ENTRIES)
        self._nodes = 0
        self.floors = np.zeros(len(roots))
        self.route: Route = []

    def _blank_table(self, entries: int) -> _Table:
        return _Table(
            np.zeros((entries, 3), dtype=np.int64), np.zeros((entries, 2)), self._codes, np.zeros(1, np.int64)
        )

    def search(self, limit: float, max_nodes: float, deadline: Deadline) -> int:
        """One pass, and its count of states. A set that overflows the table starts again with a larger one."""
        n, nodes, limits = len(self._inputs[0].starts), 0, np.array([limit])
        # Sets share the states that come after their last difference, so the table should hold a whole pass.
        if len(self._table.keys) < (wanted := min(_MOST_ENTRIES, 1 << (4 * self._nodes).bit_length())):
            self._table = self._blank_table(wanted)
        while self.floors.min() < limits[0] and nodes < max_nodes and not deadline.passed:
            entries = len(self._table.keys)
            room = min(max_nodes - nodes, entries // 2 if entries < _MOST_ENTRIES else math.inf)
            state = self._table, self._now, self._path
            count = _pass.form(compiled=True)(*self._inputs, self.floors, *state, limits, float(room), deadline.flag)
            nodes += count
            if self.floors.min() < limits[0] and entries < _MOST_ENTRIES and not deadline.passed:
                self._table = self._blank_table(min(4 * entries, _MOST_ENTRIES))
        if limits[0] < limit:
            self.route = [Move(a % n, slot if n <= a < 2 * n else GOAL) for a, slot in self._path.best[:-1].tolist()]
        self._nodes = nodes
        return nodes


def _blank_now(actions: int, slots: int) -> _Now:
    never, precedes = np.zeros((2, actions, actions), dtype=bool)
    waits, slot_of, via, columns = np.zeros((4, actions), dtype=np.int64)
    taken = np.zeros(slots, dtype=bool)
    return _Now(np.zeros((actions, actions)), never, precedes, waits, slot_of, taken, np.zeros(actions), via, columns)


def _blank_path(actions: int, depth: int, options: int) -> _Path:
    def whole(*shape: int) -> Ints:
        return np.zeros((depth + 1, *shape), dtype=np.int64)

    def real(*shape: int) -> Floats:
        return np.zeros((depth + 1, *shape))

    return _Path(
        actions=whole(depth + 1),
        tool=whole(),
        row_prices=real(actions),
        column_prices=real(actions),
        row_of=whole(actions),
        column_of=whole(actions),
        keys=whole(2, 2),
        distance=real(),
        to_go=real(),
        old_column=real(actions),
        options=whole(options, 2),
        totals=real(options),
        untried=whole(),
        free=whole(),
        route=whole(2),
        best=whole(2),
    )


@helper
def _cost(costs: ActionCosts, now: _Now, row: int, action: int) -> float:
    n = len(costs.halves)
    if 2 * n <= action < 3 * n and now.slot_of[action - 2 * n] != NONE:
        slot = now.slot_of[action - 2 * n]
        return float(costs.to_slot[row, slot] + costs.halves[action - 2 * n, slot])
    return float(costs.following[row, action])


@helper
def _toggle(table: _Table, path: _Path, depth: int, kind: int, code: int) -> None:
    """Put a code into the keys or take it out. What goes into the loose key goes into the real one too."""
    for key in range(kind, 2):
        path.keys[depth, key, 0] ^= table.codes[code, 0]
        path.keys[depth, key, 1] ^= table.codes[code, 1]


@helper
def _entry(table: _Table, key: Ints) -> int:
    """The state's entry, or the complement of the one that it may replace."""
    first = key[0] & (len(table.keys) - _BUCKET)
    weakest = first
    for entry in range(first, first + _BUCKET):
        if table.keys[entry, 0] == key[0] and table.keys[entry, 1] == key[1]:
            return entry
        if table.keys[entry, 2] < table.keys[weakest, 2]:
            weakest = entry
    return int(~weakest)


@helper
def _remember(table: _Table, path: _Path, depth: int, kind: int, room: float) -> None:
    key = path.keys[depth, kind]
    entry = _entry(table, key)
    entry = entry if entry >= 0 else ~entry
    table.keys[entry, 0], table.keys[entry, 1] = key[0], key[1]
    table.keys[entry, 2] = (2 * table.age[0] + (kind == _LOOSE) + 1) * len(path.tool) - depth
    table.values[entry, 0], table.values[entry, 1] = path.to_go[depth], room


@helper
def _start(layout: Layout, costs: ActionCosts, parks: Ints, table: _Table, now: _Now, path: _Path) -> None:
    """Set up depth 0 for one set of parked objects."""
    n, size, actions, precedes = len(layout.starts), len(path.tool), path.actions[0], now.precedes
    actions[0] = path.tool[0] = 3 * n
    for slot in range(len(now.taken)):
        now.taken[slot] = False
    path.free[0] = len(now.taken)
    for v in range(n):
        actions[1 + v] = now.via[v] = v
        now.slot_of[v] = layout.held[v]
        if layout.held[v] != NONE:
            now.taken[layout.held[v]] = True
            path.free[0] -= 1
    for p in range(len(parks)):
        actions[1 + parks[p]] = 2 * n + parks[p]
        actions[1 + n + p] = now.via[parks[p]] = n + parks[p]
    for key in range(4):
        path.keys[0, key // 2, key % 2] = 0
    _toggle(table, path, 0, _REAL, 6 * n + 2)
    _toggle(table, path, 0, _LOOSE, 6 * n + 1)
    for a in actions:
        _toggle(table, path, 0, _LOOSE, a)
        path.row_prices[0, a] = path.column_prices[0, a] = 0.0
        path.row_of[0, a] = path.column_of[0, a] = NONE
        now.waits[a] = 0
        for b in actions:
            precedes[a, b] = n <= a < 2 * n and b == a + n
            now.never[a, b] = a == b
    for v in range(n):
        for k in range(layout.first_blocker[v], layout.first_blocker[v + 1]):
            precedes[now.via[layout.blockers[k]], actions[1 + v]] = True
    for between in actions:
        for a in actions:
            if precedes[a, between]:
                for b in actions:
                    if precedes[between, b]:
                        precedes[a, b] = now.never[a, b] = True
    for i in range(1, size):
        for b in actions:
            if precedes[actions[i], b]:
                now.never[b, actions[i]] = now.never[actions[i], 3 * n] = True
                now.waits[b] += 1
    for a in actions:
        for b in actions:
            now.costs[a, b] = math.inf if now.never[a, b] else costs.following[a, b]


@helper
def _augment(now: _Now, path: _Path, depth: int, row: int, room: float) -> float:
    """Give `row` a column by the cheapest chain of changes (Dijkstra), and return the rise in cost.

    A rise of `room` or more is only a lower bound, and the assignment is left as it was.
    """
    size, actions = len(path.tool) - depth, path.actions[depth]
    row_prices, column_prices, row_of = path.row_prices[depth], path.column_prices[depth], path.row_of[depth]
    for k in range(size):
        now.columns[k], now.reach[k] = actions[k], math.inf
    source, far, column, left = row, 0.0, NONE, size
    while source != NONE:
        base, far, nearest = far - row_prices[source], math.inf, 0
        costs = now.costs[source]
        for k in range(left):
            a = np.uint64(now.columns[k])  # spares numba's test for a negative index
            offer, old, via = base + costs[a] - column_prices[a], now.reach[k], now.via[a]
            now.via[a] = via + (source - via) * (offer < old)
            now.reach[k] = offer = min(offer, old)
            nearest += (k - nearest) * (offer < far)
            far = min(far, offer)
        if far >= room:
            return far
        left -= 1
        column = now.columns[nearest]
        now.columns[nearest], now.reach[nearest] = now.columns[left], now.reach[left]
        now.columns[left], now.reach[left] = column, far
        source = row_of[column]
    row_prices[row] += far
    for k in range(left + 1, size):
        column_prices[now.columns[k]] -= far - now.reach[k]
        row_prices[row_of[now.columns[k]]] += far - now.reach[k]
    while column != NONE:
        source = row_of[column] = now.via[column]
        path.column_of[depth, source], column = column, path.column_of[depth, source]
    return far


@helper
def _estimate(costs: ActionCosts, now: _Now, path: _Path, depth: int, room: float) -> float:
    """Complete the assignment at this depth and return its cost, or stop at a bound that reaches `room`."""
    n, size, actions = len(costs.halves), len(path.tool) - depth, path.actions[depth]
    total = path.row_prices[depth, 3 * n] = 0.0
    for k in range(size):
        ready = not now.waits[actions[k]] if k else size == 1
        now.costs[3 * n, actions[k]] = _cost(costs, now, path.tool[depth], actions[k]) if ready else math.inf
        total += path.row_prices[depth, actions[k]] + path.column_prices[depth, actions[k]]
    for k in range(size):
        if path.column_of[depth, actions[k]] == NONE:
            total += _augment(now, path, depth, actions[k], room - total)
            if path.column_of[depth, actions[k]] == NONE:
                break
    return total


@helper
def _slot_excess(costs: ActionCosts, now: _Now, path: _Path, depth: int, v: int, slot: int, room: float) -> float:
    """How much the estimate rises at the least when mover v is parked in this very slot."""
    n, size, actions = len(costs.halves), len(path.tool) - depth, path.actions[depth]
    away = back = math.inf
    for k in range(size):
        if not now.never[n + v, actions[k]]:
            away = min(away, _cost(costs, now, 3 * n + 1 + slot, actions[k]) - path.column_prices[depth, actions[k]])
    away += costs.halves[v, slot] - path.row_prices[depth, n + v]
    if away >= room:
        return float(away)
    for k in range(1, size):
        if not now.never[actions[k], 2 * n + v]:
            back = min(back, costs.to_slot[actions[k], slot] - path.row_prices[depth, actions[k]])
    return float(away + back + costs.halves[v, slot] - path.column_prices[depth, 2 * n + v])


@helper
def _list_options(
    costs: ActionCosts, now: _Now, path: _Path, depth: int, kind: int, estimate: float, room: float
) -> None:
    """List the next actions that may end within `room`; the others only bound the distance to go."""
    n, count = len(costs.halves), 0
    path.to_go[depth] = math.inf
    for k in range(1, len(path.tool) - depth):
        action = path.actions[depth, k]
        base = estimate + now.costs[3 * n, action] - path.row_prices[depth, 3 * n] - path.column_prices[depth, action]
        if n <= action < 2 * n and not path.free[depth]:
            continue
        parks = n <= action < 2 * n and base < room and kind == _REAL
        for slot in range(len(now.taken) if parks else 1):
            if parks and now.taken[slot]:
                continue
            total = base + (_slot_excess(costs, now, path, depth, action - n, slot, room - base) if parks else 0.0)
            if total >= room:
                path.to_go[depth] = min(path.to_go[depth], total)
                continue
            at = count
            while at and path.totals[depth, at - 1] < total:
                path.totals[depth, at] = path.totals[depth, at - 1]
                for part in range(2):
                    path.options[depth, at, part] = path.options[depth, at - 1, part]
                at -= 1
            path.totals[depth, at], path.options[depth, at, 0], path.options[depth, at, 1] = (
                total,
                action,
                slot if parks else NONE,
            )
            count += 1
    path.untried[depth] = count


@helper
def _choose(costs: ActionCosts, table: _Table, now: _Now, path: _Path, depth: int) -> None:
    """Take the next option: fill in the route, and the key, tool and distance one deeper."""
    n, slots, below = len(costs.halves), len(now.taken), depth + 1
    path.untried[depth] -= 1
    action, slot = path.options[depth, path.untried[depth], 0], path.options[depth, path.untried[depth], 1]
    v, parks = action % n, n <= action < 2 * n
    path.route[depth, 0], path.route[depth, 1] = action, slot if parks else now.slot_of[v]
    path.tool[below] = 3 * n + 1 + slot if slot != NONE else action if parks else v
    length = _cost(costs, now, path.tool[depth], action) + (costs.halves[v, slot] if slot != NONE else 0.0)
    path.distance[below] = path.distance[depth] + length
    path.free[below] = path.free[depth] + (-1 if parks else action >= n or now.slot_of[v] != NONE)
    for key in range(4):
        path.keys[below, key // 2, key % 2] = path.keys[depth, key // 2, key % 2]
    _toggle(table, path, below, _LOOSE, action)
    last = path.route[depth - 1, 0] if depth else 3 * n
    for ended in (last, action):
        _toggle(table, path, below, _LOOSE, 3 * n + 1 + (ended - 2 * n if 2 * n <= ended < 3 * n else ended))
    if action >= n and path.route[depth, 1] != NONE:
        _toggle(table, path, below, _REAL, 6 * n + 3 + slots * v + path.route[depth, 1])


@helper
def _recall(costs: ActionCosts, table: _Table, path: _Path, depth: int, kind: int, room: float) -> tuple[float, bool]:
    """The least distance to go by the option just taken, and whether it was searched with as much room."""
    n, length = len(costs.halves), path.distance[depth + 1] - path.distance[depth]
    to_go, searched = path.totals[depth, path.untried[depth]], False
    entry = _entry(table, path.keys[depth + 1, _LOOSE])
    if entry >= 0:
        # A loose state after a park has yet to pay that park's half.
        half = costs.halves[path.route[depth, 0] - n, path.route[depth, 1]] if path.tool[depth + 1] > 3 * n else 0.0
        to_go = max(to_go, length - half + table.values[entry, 0])
        searched = kind == _LOOSE and table.values[entry, 1] >= room - length - SLACK / 100
    if kind == _REAL and to_go < room:
        entry = _entry(table, path.keys[depth + 1, _REAL])
        if entry >= 0:
            to_go = max(to_go, length + table.values[entry, 0])
    return to_go, searched


@helper
def _descend(costs: ActionCosts, now: _Now, path: _Path, depth: int) -> None:
    """Do the route's action at `depth`, keeping what still holds of the assignment."""
    n, below = len(costs.halves), depth + 1
    action, slot, rest = path.route[depth, 0], path.route[depth, 1], 3 * n
    parks = n <= action < 2 * n and slot != NONE
    size = 0
    for k in range(len(path.tool) - depth):
        a = path.actions[depth, k]
        if a != action:
            path.actions[below, size] = a
            size += 1
            now.waits[a] -= now.precedes[action, a]
            row, column = path.row_of[depth, a], path.column_of[depth, a]
            loose = parks and a == action + n
            path.row_of[below, a] = NONE if row in (action, rest) or loose else row
            path.column_of[below, a] = NONE if column == action or (parks and column == action + n) else column
            path.row_prices[below, a], path.column_prices[below, a] = (
                path.row_prices[depth, a],
                path.column_prices[depth, a],
            )
    path.column_of[below, rest] = NONE
    if slot != NONE:
        now.taken[slot], now.slot_of[action % n] = parks, slot if parks else NONE
    if parks:
        for k in range(1, size):
            a = path.actions[below, k]
            path.old_column[depth, a] = now.costs[a, action + n]
            if not now.never[a, action + n]:
                now.costs[a, action + n] = _cost(costs, now, a, action + n)


@helper
def _ascend(costs: ActionCosts, now: _Now, path: _Path, depth: int) -> None:
    """Undo `_descend`."""
    n, action, slot = len(costs.halves), path.route[depth, 0], path.route[depth, 1]
    parks = n <= action < 2 * n and slot != NONE
    for k in range(1, len(path.tool) - depth - 1):
        a = path.actions[depth + 1, k]
        now.waits[a] += now.precedes[action, a]
        if parks:
            now.costs[a, action + n] = path.old_column[depth, a]
    if slot != NONE:
        now.taken[slot], now.slot_of[action % n] = not parks, NONE if parks else slot


@Kernel
def _pass(
    layout: Layout,
    costs: ActionCosts,
    roots: Ints,
    floors: Floats,
    table: _Table,
    now: _Now,
    path: _Path,
    limit: Floats,
    max_nodes: float,
    stop: Flag,
) -> int:
    """Find the shortest route under `limit`, raise each root's floor, and count the states visited."""
    nodes, first, last = 0, 0, len(path.tool) - 1
    for turn in range(2 * len(roots)):
        root, kind = turn // 2, turn % 2
        if floors[root] >= limit[0]:
            continue
        if kind == _LOOSE:
            table.age[0] += 1
            first = nodes
        _start(layout, costs, roots[root], table, now, path)
        depth, arrived = 0, True
        while depth >= 0:
            room = limit[0] - path.distance[depth]
            if arrived:
                nodes += 1
                if stop[0] or nodes - first >= max_nodes:
                    return nodes
                arrived = False
                path.to_go[depth], path.untried[depth] = (
                    _estimate(costs, now, path, depth, room if depth else math.inf),
                    0,
                )
                if path.to_go[depth] < room and depth < last:
                    _list_options(costs, now, path, depth, kind, path.to_go[depth], room)
                elif path.to_go[depth] < room and kind == _REAL:
                    limit[0] = path.distance[depth] + path.to_go[depth] - SLACK
                    for step in range(last):
                        path.best[step, 0], path.best[step, 1] = path.route[step, 0], path.route[step, 1]
            elif path.untried[depth]:
                _choose(costs, table, now, path, depth)
                to_go, searched = _recall(costs, table, path, depth, kind, room)
                if to_go < room and not searched:
                    _descend(costs, now, path, depth)
                    depth, arrived = depth + 1, True
                else:
                    path.to_go[depth] = min(path.to_go[depth], to_go)
            else:
                _remember(table, path, depth, kind, room)
                depth -= 1
                if depth >= 0:
                    _ascend(costs, now, path, depth)
                    to_go = path.distance[depth + 1] - path.distance[depth] + path.to_go[depth + 1]
                    path.to_go[depth] = min(path.to_go[depth], to_go)
        floors[root] = max(floors[root], path.to_go[0], limit[0] if kind == _REAL else 0.0)
    return nodes
