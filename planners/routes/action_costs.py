"""What each action costs at the least after each other, before it is known which slots are used.

With n movers, action v carries mover v straight to its goal, n + v parks it, 2n + v fetches it, and 3n is the rest.
An action's cost runs from where the last one ended to where it ends itself. The two loaded legs by way of a slot are
split evenly between the park and the fetch, so that neither can assume a slot that is good only for itself.
"""

from typing import NamedTuple

import numpy as np

from toro_sim.model.shapes import Floats
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.problem import Problem, distances


class ActionCosts(NamedTuple):
    """Rows are the actions, and then the tool at each slot. A park's own half is in its row, not in its column."""

    following: Floats
    """By the next action."""
    to_slot: Floats
    """By the slot that is picked from next."""
    halves: Floats
    """By mover and slot."""

    @staticmethod
    def of(problem: Problem, deadline: Deadline) -> "ActionCosts":
        n, starts, goals, slots = problem.size, problem.starts, problem.goals, problem.slots
        halves = (distances(starts, slots) + distances(goals, slots)) / 2
        travel = distances(problem.tool_places, np.concatenate([starts, [problem.finish], slots]))
        at_slots = travel[n:-1]
        np.fill_diagonal(at_slots[:, n + 1 :], np.inf)  # nothing is fetched from the slot that was just filled
        after_parks = _least_sums(halves, at_slots, deadline)
        travel = np.vstack([travel[:n], after_parks, travel[:n], travel[-1:], at_slots])
        to_start, to_slot = travel[:, :n], np.ascontiguousarray(travel[:, n + 1 :])
        fetches = _least_sums(to_slot, halves.T, deadline)
        following = np.hstack([to_start + np.abs(goals - starts), to_start, fetches, travel[:, n : n + 1]])
        return ActionCosts(following, to_slot, halves)


def _least_sums(left: Floats, right: Floats, deadline: Deadline) -> Floats:
    """The matrix product with min for sum and sum for product."""
    least = np.full((len(left), right.shape[1]), np.inf)
    for k, row in enumerate(right):
        deadline.enforce()
        np.minimum(least, left[:, k, None] + row, out=least)
    return least
