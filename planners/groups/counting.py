"""How few parks, or slots, a scene with groups allows, whoever goes where.

Only starts block goals, so the goals that are free follow from the set of objects that have left their starts. Which of
a team's free goals are filled does not matter for counting, nor which slots are in use. An object goes to a goal
whenever its team has a free one, and leaves a slot only when another needs that slot: until then, the goal can spare a
team mate its park. Going from one goal to another never saves an action, since the next comer could take that one.
"""

import math
from collections.abc import Iterator

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.problem import Problem

LARGEST = 250
"""The search recurses up to twice for each mover."""
_MOST_STATES = 1_000_000
Counts = tuple[int, ...]
"""A number for each team."""


class Counting:
    """`team` numbers each mover's group, and `covers[g]` is the bit mask of the starts that block goal g.

    A state is the bit mask of the movers that have left their starts, and how many of each team are in slots. `trail`
    has the states of the first success, from last to first.
    """

    def __init__(self, problem: Problem, slots: float) -> None:
        self._slots, self.everyone = slots, (1 << problem.size) - 1
        numbers = {leader: k for k, leader in enumerate(dict.fromkeys(problem.leaders))}
        self.team = [numbers[leader] for leader in problem.leaders]
        self._alone = [self.team.count(k) == 1 for k in range(len(numbers))]
        self.covers = [mask | (v in problem.near_own_goal) << v for v, mask in enumerate(problem.blocker_masks)]
        self._blocks = [[*waiters, *[v] * (v in problem.near_own_goal)] for v, waiters in enumerate(problem.waiters)]
        self.left = sum(1 << v for v in problem.held)
        self.parked = tuple(sum(self.team[v] == k for v in problem.held) for k in range(len(numbers)))
        self.trail: list[tuple[int, Counts]] = []
        self._failed: dict[tuple[int, Counts], float] = {}
        self._done: dict[tuple[int, Counts], float] = {}

    def possible(self, left: int, parked: Counts, parks: float, deadline: Deadline) -> bool:
        """Whether at most `parks` further parks can finish from this state. May raise `TimeoutError`."""
        if self._done.get((left, parked), math.inf) <= parks < math.inf:
            return True
        free = list(parked)
        for v, team in enumerate(self.team):
            free[team] += (not self.covers[v] & ~left) - (left >> v & 1)
        return self._search(left, parked, tuple(free), parks, deadline)

    def _search(self, left: int, parked: Counts, free: Counts, parks: float, deadline: Deadline) -> bool:
        state = left, parked
        if left == self.everyone or self._done.get(state, math.inf) <= parks < math.inf:
            self.trail = self.trail or [state]
            return True
        if self._failed.get(state, -1) >= parks:
            return False
        if deadline.passed or len(self._failed) > _MOST_STATES:
            raise TimeoutError
        for after, waiting, spare, cost in self._moves(left, parked, free):
            if cost <= parks and self._search(after, waiting, spare, parks - cost, deadline):
                if self.trail[-1] != (self.left, self.parked):
                    self.trail.append(state)
                self._done[state] = parks
                return True
        self._failed[state] = parks
        return False

    def _moves(self, left: int, parked: Counts, free: Counts) -> Iterator[tuple[int, Counts, Counts, int]]:
        """The next states with their free goals, and the parks that they take; the most promising first."""
        options, full = [], sum(parked) >= self._slots
        leaving = [k for k, count in enumerate(parked) if count and free[k]]
        for v, team in enumerate(self.team):
            if not left >> v & 1:
                after, spare, promise = left | 1 << v, list(free), 0.0
                for goal in self._blocks[v]:
                    blockers = (self.covers[goal] & ~after).bit_count()
                    spare[self.team[goal]] += not blockers
                    promise += 3.0**-blockers
                if spare[team] and (self._alone[team] or spare[team] > free[team]):
                    # This takes no goal that another could have had, so no other move need be tried.
                    yield after, parked, _plus(tuple(spare), team, -1), 0
                    return
                options.append((not spare[team], -promise, v, tuple(spare)))
        for k in [k for k in leaving if self._alone[k]][:1]:
            yield left, _plus(parked, k, -1), _plus(free, k, -1), 0
            return
        for blocked, _, v, goals in sorted(options):
            if not blocked:
                yield left | 1 << v, parked, _plus(goals, self.team[v], -1), 0
            elif not full:
                yield left | 1 << v, _plus(parked, self.team[v], 1), goals, 1
        for k in leaving if full else ():
            yield left, _plus(parked, k, -1), _plus(free, k, -1), 0


def _plus(counts: Counts, team: int, change: int) -> Counts:
    return (*counts[:team], counts[team] + change, *counts[team + 1 :])
