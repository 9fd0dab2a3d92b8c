"""The shortest plan with the fewest actions for a small scene with groups: A* over every pick and every place.

`Counting` rules out each step after which the parks that are left would not do. The estimate is that of
`routes.bounds`: the cheapest pairing of what is yet to move with its team's open goals, plus that of the empty legs.
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from toro_sim.model.plan import DISTANCE_SLACK, Action, Plan
from toro_sim.model.shapes import Floats
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.groups.counting import Counting
from toro_sim.planners.problem import Problem, distances

_MOST_STATES = 1_000_000
_EMPTY = -1
_BARRED = 1e12


class _State(NamedTuple):
    """Points are numbered: the starts, the goals, the slots, and the two rests."""

    left: int
    filled: int
    slots: tuple[tuple[int, int], ...]
    """The point and team of each object in a slot."""
    tool: int
    holding: int
    parks: int


class ShortestSharing:
    """No plan with `parks` parks is shorter than `bound`. `plan` is one that meets it, once that is found."""

    def __init__(self, problem: Problem, counting: Counting, parks: int) -> None:
        self._problem, self._counting, self._n = problem, counting, problem.size
        points = np.concatenate([problem.starts, problem.goals, problem.slots, [problem.origin, problem.finish]])
        self._table = distances(points, points)
        self._teams = np.array(counting.team * 2)
        self._slots = range(2 * problem.size, len(points) - 2) if parks else range(0)
        held = tuple(sorted((2 * problem.size + slot, counting.team[v]) for v, slot in problem.held.items()))
        self._first = _State(counting.left, 0, held, len(points) - 2, _EMPTY, parks)
        self._carrying: dict[tuple[tuple[tuple[int, int], ...], int], float] = {}
        self.bound = 0.0
        self.plan: Plan | None = None

    def run(self, cutoff: float, deadline: Deadline) -> None:
        """Look for a plan under `cutoff`. Raises `TimeoutError` at the deadline."""
        first, table = self._first, self._table.tolist()
        known: dict[_State, tuple[float, float, _State]] = {first: (0.0, self._estimate(first), first)}
        queue = [(known[first][1], -0.0, first)]
        while queue and queue[0][0] < cutoff - DISTANCE_SLACK / 2:
            self.bound = max(self.bound, queue[0][0])
            _, negative, state = heapq.heappop(queue)
            if deadline.passed or len(known) > _MOST_STATES:
                raise TimeoutError
            if state.filled == self._counting.everyone:
                self.plan = self._to_plan(state, known)
                return
            for child in self._children(state, deadline) if -negative == known[state][0] else ():
                length, earlier = table[state.tool][child.tool] - negative, known.get(child)
                if earlier is None or length < earlier[0] - 1e-9:
                    ahead = earlier[1] if earlier else self._estimate(child)
                    known[child] = length, ahead, state
                    heapq.heappush(queue, (length + ahead, -length, child))
        self.bound = cutoff

    def _children(self, state: _State, deadline: Deadline) -> Iterator[_State]:
        counting, (left, filled, slots, tool, team, parks) = self._counting, state
        if team == _EMPTY:
            for v, mine in enumerate(counting.team):
                if not left >> v & 1:
                    yield _State(left | 1 << v, filled, slots, v, mine, parks)
            for point, mine in slots:
                yield _State(left, filled, tuple(slot for slot in slots if slot[0] != point), point, mine, parks)
            return
        parked = [0] * len(counting.parked)
        for _, other in slots:
            parked[other] += 1
        ours = (g for g, other in enumerate(counting.team) if other == team)
        goals = [g for g in ours if not filled >> g & 1 and not counting.covers[g] & ~left]
        if goals and counting.possible(left, tuple(parked), parks, deadline):
            yield from (_State(left, filled | 1 << g, slots, self._n + g, _EMPTY, parks) for g in goals)
        parked[team] += 1
        if parks and tool < self._n and counting.possible(left, tuple(parked), parks - 1, deadline):
            for point in sorted(set(self._slots) - {point for point, _ in slots}):
                yield _State(left, filled, tuple(sorted((*slots, (point, team)))), point, _EMPTY, parks - 1)

    def _estimate(self, state: _State) -> float:
        n, team = self._n, self._counting.team
        waiting = [*((v, team[v]) for v in range(n) if not state.left >> v & 1), *state.slots]
        goals = [n + g for g in range(n) if not state.filled >> g & 1]
        empty = state.holding == _EMPTY
        loads = tuple(waiting if empty else sorted([*waiting, (state.tool, state.holding)]))
        if (loads, state.filled) not in self._carrying:
            points, teams = np.array(loads, dtype=int).reshape(-1, 2).T
            barred = _BARRED * (teams[:, None] != self._teams[goals])
            self._carrying[loads, state.filled] = _pairing(self._table[points][:, goals] + barred)
        tails, heads = [*goals, *[state.tool] * empty], [*(point for point, _ in waiting), -1]
        return self._carrying[loads, state.filled] + _pairing(self._table.take(tails, 0).take(heads, 1))

    def _to_plan(self, state: _State, known: dict[_State, tuple[float, float, _State]]) -> Plan:
        problem, stops = self._problem, []
        while state != self._first:
            stops.append(state.tool)
            state = known[state][2]
        poses = [*(item.start for item in problem.items), *problem.goal_poses, *problem.scene.slots]
        standing = {2 * self._n + problem.held[v] if v in problem.held else v: v for v in range(self._n)}
        where, actions = [item.start for item in problem.items], []
        for pick, place in zip(stops[::-2], stops[-2::-2], strict=True):
            v = standing[place] = standing[pick]
            to_goal = place < 2 * self._n
            actions.append(Action(problem.items[v].id, where[v], poses[place], "goal" if to_goal else "buffer"))
            where[v] = poses[place]
        return Plan(problem.scene, tuple(actions))


def _pairing(costs: Floats) -> float:
    return math.fsum(costs[linear_sum_assignment(costs)].tolist())
