"""The shortest route over all sets of parked objects, all orders and all choices of slot: A*.

There is one root for each set of objects that may be parked. A state is what is still to do, what each slot
holds and where the tool is; routes from different roots that reach one state merge.

The estimate gives every remaining action a successor at least cost. Each real completion is one such
assignment, as it is denied only successors that the dependencies rule out, and where a slot is not chosen yet
the best one is assumed for each leg. So the estimate is never too high, and the least estimate in the queue
bounds every route that has not been found.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.options import Deadline
from toro_sim.planners.problem import GOAL, Move, Problem, Route, distances

_MAX_STATES = 2_000_000
"""Keeps the search within about 1.5 GB."""
_NEVER = 1e12
"""The cost of a successor that is ruled out. It is finite so that every assignment has a solution."""


class _State(NamedTuple):
    at_start: int
    """Bit mask of the objects that have not moved."""
    to_park: int
    """Bit mask of those among them that will be parked."""
    parked: tuple[tuple[int, int], ...]
    """Sorted pairs of an object and its slot."""
    tool: int
    """An index into the goals, then the slots, then the first rest."""


class _Estimate:
    """The cost of each action after each other, for one set of parked objects.

    Action v is the move of object v to its goal; action n + p is the p-th park. Extra rows stand for the tool's
    places, and extra columns for returns from a known slot and for the last rest.
    """

    def __init__(self, problem: Problem, parks: Sequence[int]) -> None:
        n, k = problem.size, len(problem.slots)
        starts, goals, slots = problem.starts, problem.goals, problem.slots
        parks = list(parks)
        self._size = n
        self._park_action = {v: n + p for p, v in enumerate(parks)}
        self._tool_row = actions = n + len(parks)
        returns = [*parks, *problem.held]
        self._return_column = {v: actions + r * k for r, v in enumerate(returns)}

        # Travel to each start, each slot and the last rest, from the end of each action and the tool's places.
        targets = np.concatenate([starts, slots, [problem.finish]])
        from_slots = distances(slots, targets)
        onward = from_slots.copy()
        onward[np.arange(k), n + np.arange(k)] = _NEVER  # nothing is fetched from the slot that was just filled
        after_parks = (distances(starts[parks], slots)[:, :, None] + onward).min(axis=1, initial=_NEVER)
        from_goals = distances(goals, targets)
        from_rest = distances(np.array([problem.origin]), targets)
        travel = np.vstack([from_goals, after_parks, from_goals, onward, from_rest])

        by_slot = travel[:, None, n:-1] + distances(goals[returns], slots)
        for r, v in enumerate(returns):
            if v in problem.held:
                by_slot[:, r] = (travel[:, v] + abs(goals[v] - starts[v]))[:, None]
        to_goal = travel[:, :n] + np.abs(goals - starts)
        to_goal[:, returns] = by_slot.min(axis=2, initial=_NEVER)
        costs = np.hstack([to_goal, travel[:, parks], by_slot.reshape(len(travel), -1), travel[:, -1:]])

        precedes = np.zeros((actions, actions), dtype=bool)
        for v, blockers in enumerate(problem.blockers):
            precedes[[self._park_action.get(w, w) for w in blockers], v] = True
        precedes[list(self._park_action.values()), parks] = True
        for via in range(actions):
            precedes |= np.outer(precedes[:, via], precedes[via])
        never = precedes.T | (precedes @ precedes) | np.eye(actions, dtype=bool)
        never = np.hstack([never, never[:, np.repeat(returns, k).astype(int)], precedes.any(axis=1)[:, None]])
        costs[:actions][never] = _NEVER
        self._costs = costs

    def __call__(self, state: _State) -> float:
        rows = [v for v in range(self._size) if state.at_start >> v & 1]
        rows += [action for v, action in self._park_action.items() if state.to_park >> v & 1]
        columns = [*rows, *(self._return_column[v] + slot for v, slot in state.parked), -1]
        rows += [v for v, _ in state.parked]
        rows.append(self._tool_row + state.tool)
        costs = self._costs.take(rows, axis=0).take(columns, axis=1)
        return float(costs[linear_sum_assignment(costs)].sum())


class _Node(NamedTuple):
    state: _State
    distance: float
    estimate: _Estimate
    parent: "_Node | None" = None
    move: Move | None = None

    def route(self) -> Route:
        moves = []
        node: _Node | None = self
        while node is not None and node.move is not None:
            moves.append(node.move)
            node = node.parent
        return moves[::-1]


class _Moves:
    """The legal moves from a state, with their lengths."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._blockers = [sum(1 << blocker for blocker in blockers) for blockers in problem.blockers]
        self._starts: list[complex] = problem.starts.tolist()
        self._slots: list[complex] = problem.slots.tolist()
        self._places: list[complex] = [*problem.goals.tolist(), *self._slots, problem.origin]

    def __call__(self, state: _State) -> Iterator[tuple[Move, float, _State]]:
        at_start, to_park, parked, tool = state
        size, here = self._problem.size, self._places[tool]
        for i, (v, slot) in enumerate(parked):
            if not self._blockers[v] & at_start:
                pick = self._starts[v] if v in self._problem.held else self._slots[slot]
                length = abs(pick - here) + abs(self._places[v] - pick)
                yield Move(v, GOAL), length, _State(at_start, to_park, parked[:i] + parked[i + 1 :], v)
        taken = {slot for _, slot in parked}
        for v, pick in enumerate(self._starts):
            bit = 1 << v
            if to_park & bit:
                for slot, place in enumerate(self._slots):
                    if slot not in taken:
                        after = _State(at_start ^ bit, to_park ^ bit, tuple(sorted((*parked, (v, slot)))), size + slot)
                        yield Move(v, slot), abs(pick - here) + abs(place - pick), after
            elif at_start & bit and not self._blockers[v] & at_start:
                length = abs(pick - here) + abs(self._places[v] - pick)
                yield Move(v, GOAL), length, _State(at_start ^ bit, to_park, parked, v)


def shortest_route(best: Incumbent, park_sets: Sequence[Sequence[int]], deadline: Deadline) -> float:
    """Offer `best` the shortest route that parks one of `park_sets`; return a bound on all such routes."""
    problem = best.problem
    moves = _Moves(problem)
    ticket = count(0, -1)
    queue: list[tuple[float, int, _Node]] = []
    shortest: dict[_State, float] = {}

    def visit(node: _Node, floor: float) -> None:
        shortest[node.state] = node.distance
        total = max(floor, node.distance + node.estimate(node.state))
        if total >= best.cutoff:
            return
        if node.state.at_start or node.state.parked:
            heapq.heappush(queue, (total, next(ticket), node))
        else:
            best.offer(node.route())

    unmoved = sum(1 << v for v in range(problem.size) if v not in problem.held)
    held = tuple(sorted(problem.held.items()))
    for parks in park_sets:
        if deadline.passed:
            return 0.0
        root = _State(unmoved, sum(1 << v for v in parks), held, problem.size + len(problem.slots))
        visit(_Node(root, 0.0, _Estimate(problem, parks)), 0.0)

    while queue and queue[0][0] < best.cutoff:
        if deadline.passed or len(shortest) > _MAX_STATES:
            return queue[0][0]
        total, _, node = heapq.heappop(queue)
        if node.distance <= shortest[node.state]:
            for move, length, state in moves(node.state):
                if node.distance + length < shortest.get(state, np.inf) - 1e-9:
                    visit(_Node(state, node.distance + length, node.estimate, node, move), total)
    return best.distance
