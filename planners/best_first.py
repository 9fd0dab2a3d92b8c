"""The shortest route over all sets of parked objects, all orders and all choices of slot: A*.

There is one root for each set of objects that may be parked; routes from different roots that reach one state
merge. The estimate is never too high, so the least total in the queue bounds every route not yet found.
"""

import heapq
import math
from collections.abc import Iterator, Sequence

from toro_sim.planners.assignment_estimate import AssignmentEstimate, State
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.problem import GOAL, Move, Problem

_MAX_STATES = 2_000_000
"""Keeps the search within about 1 GB."""
_MAX_CELLS = 50_000_000
"""Keeps the roots' cost matrices, which grow with the square of the slots, within 400 MB."""


class _Moves:
    """The legal moves from a state: the mover, the length and the state after."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._starts: list[complex] = problem.starts.tolist()
        self._places: list[complex] = problem.tool_places.tolist()

    def __call__(self, state: State) -> Iterator[tuple[int, float, State]]:
        at_start, to_park, parked, tool = state
        problem, places = self._problem, self._places
        here, blockers = places[tool], problem.blocker_masks
        for i, (v, slot) in enumerate(parked):
            if not blockers[v] & at_start:
                pick = self._starts[v] if v in problem.held else places[problem.size + slot]
                yield (
                    v,
                    abs(pick - here) + abs(places[v] - pick),
                    (at_start, to_park, parked[:i] + parked[i + 1 :], v),
                )
        taken = {slot for _, slot in parked}
        for v, pick in enumerate(self._starts):
            bit = 1 << v
            if to_park & bit:
                for slot in range(len(problem.slots)):
                    if slot not in taken:
                        place = problem.size + slot
                        after = (at_start ^ bit, to_park ^ bit, tuple(sorted((*parked, (v, slot)))), place)
                        yield v, abs(pick - here) + abs(places[place] - pick), after
            elif at_start & bit and not blockers[v] & at_start:
                yield v, abs(pick - here) + abs(places[v] - pick), (at_start ^ bit, to_park, parked, v)


def best_first(
    best: Incumbent, park_sets: Sequence[Sequence[int]], deadline: Deadline, max_states: int = _MAX_STATES
) -> float:
    """Offer `best` the shortest route that parks one of `park_sets`, and return a bound on all such routes."""
    problem = best.problem
    moves = _Moves(problem)
    estimates: list[AssignmentEstimate] = []
    shortest: dict[State, float] = {}
    # A node is a state, its distance, its root, its parent's index and the object that moved last.
    nodes: list[tuple[State, float, int, int, int]] = []
    queue: list[tuple[float, int]] = []

    def visit(state: State, distance: float, root: int, parent: int, mover: int, floor: float) -> None:
        shortest[state] = distance
        total = max(floor, distance + estimates[root](state))
        if total >= best.cutoff:
            return
        nodes.append((state, distance, root, parent, mover))
        if state[0] or state[2]:
            heapq.heappush(queue, (total, 1 - len(nodes)))  # among equals, the newest goes first
            return
        route = []
        while parent >= 0:
            route.append(Move(mover, max(GOAL, state[3] - problem.size)))
            state, _, _, parent, mover = nodes[parent]
        best.offer(route[::-1])

    unmoved = sum(1 << v for v in range(problem.size) if v not in problem.held)
    held = tuple(sorted(problem.held.items()))
    ceiling = math.inf
    for root, parks in enumerate(park_sets):
        if deadline.passed:
            return 0.0
        if root and root * estimates[0].cells > _MAX_CELLS:
            ceiling = 0.0  # nothing is known of the roots that are left out
            break
        estimates.append(AssignmentEstimate(problem, parks))
        visit((unmoved, sum(1 << v for v in parks), held, len(problem.tool_places) - 1), 0.0, root, -1, -1, 0.0)

    while queue and queue[0][0] < best.cutoff:
        if deadline.passed or len(shortest) > max_states:
            return min(queue[0][0], ceiling)
        total, ticket = heapq.heappop(queue)
        state, distance, root, _, _ = nodes[-ticket]
        if distance <= shortest[state]:
            for mover, length, after in moves(state):
                if distance + length < shortest.get(after, math.inf) - 1e-9:
                    visit(after, distance + length, root, -ticket, mover, total)
    return min(best.distance, ceiling)
