"""A plan for the order that `Counting` has found. Each object takes the nearest free goal or slot."""

from itertools import pairwise

import numpy as np

from toro_sim.model.plan import Plan
from toro_sim.planners.groups.counting import Counting
from toro_sim.planners.problem import Move, Problem


def witness(problem: Problem, counting: Counting) -> Plan:
    """After the `counting`'s first success, which must have been with the problem's slots."""
    team, where, in_slot = counting.team, problem.starts.copy(), dict(problem.held)
    open_goals, goal_of, route = set(range(problem.size)), list(range(problem.size)), []

    def finish(v: int, left: int) -> None:
        free = [g for g in sorted(open_goals) if team[g] == team[v] and not counting.covers[g] & ~left]
        goal_of[v] = free[int(np.abs(problem.goals[free] - where[v]).argmin())]
        open_goals.remove(goal_of[v])
        in_slot.pop(v, None)
        route.append(Move(v))

    for (before, waited), (left, waiting) in pairwise(reversed(counting.trail)):
        v = (left ^ before).bit_length() - 1
        if left == before:
            finish(next(w for w in in_slot if waiting[team[w]] < waited[team[w]]), left)
        elif waiting == waited:
            finish(v, left)
        else:
            away = np.abs(problem.slots - where[v])
            away[list(in_slot.values())] = np.inf
            in_slot[v] = int(away.argmin())
            where[v] = problem.slots[in_slot[v]]
            route.append(Move(v, in_slot[v]))
    for v in list(in_slot):
        finish(v, counting.everyone)
    return problem.to_plan(route, goal_of=goal_of)
