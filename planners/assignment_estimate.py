"""The estimate of the distance to go that guides `best_first`.

It gives every remaining action a successor at least cost. Each real completion is one such assignment, as only
successors that the dependencies rule out are denied, and where a slot is not chosen yet the best one is
assumed for each leg. So the estimate is never too high.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from toro_sim.planners.problem import Problem, distances

_NEVER = 1e12
"""The cost of a successor that is ruled out. It is finite so that every assignment has a solution."""

State = tuple[int, int, tuple[tuple[int, int], ...], int]
"""A bit mask of the objects that have not moved; one of those among them that will be parked; the sorted pairs
of a parked object and its slot; and the tool's index in `tool_places`. It is a plain tuple because the garbage
collector learns to skip those, and a search holds millions."""


class AssignmentEstimate:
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
        onward = distances(slots, targets)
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
        never = np.hstack([never, never[:, np.repeat(returns, k).astype(int)], precedes.any(axis=1, keepdims=True)])
        costs[:actions][never] = _NEVER
        self._costs = costs
        self.cells = costs.size

    def __call__(self, state: State) -> float:
        at_start, to_park, parked, tool = state
        rows = [v for v in range(self._size) if at_start >> v & 1]
        rows += [action for v, action in self._park_action.items() if to_park >> v & 1]
        columns = [*rows, *(self._return_column[v] + slot for v, slot in parked), -1]
        rows += [v for v, _ in parked]
        rows.append(self._tool_row + tool)
        costs = self._costs.take(rows, axis=0).take(columns, axis=1)
        return float(costs[linear_sum_assignment(costs)].sum())
