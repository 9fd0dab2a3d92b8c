"""Rounds of `untangle` for fewer actions or another choice of buffers, and of `resequence` for less travel.

Two lanes work side by side, and take over the better one's result only between rounds. Effort is counted in steps, so a
search that ends before its deadline gives the same plan every time.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from toro_sim.model.plan import DISTANCE_SLACK, Action, Plan
from toro_sim.planners.anytime import CORES, side_by_side
from toro_sim.planners.arm_model import ArmModel
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.places.cast import Cast, Schedule
from toro_sim.planners.places.resequence import HOT, WARM, resequence
from toro_sim.planners.places.supply import Supply
from toro_sim.planners.places.untangle import Untangler
from toro_sim.planners.problem import Problem

_LONGEST_UNTANGLING = 1e7
"""About a tenth of a second."""
_LAST_SHARE = 0.15
"""The end of the time is for travel alone."""
_SMALL = 40
"""With more movers, annealing the best schedule further does more than starting anew."""
_HOPELESS_ROUNDS = 1000
_CROWDED_ROUNDS = 8
"""After this many rounds without any plan, objects that are at their goals may make room."""


class _Best(NamedTuple):
    plan: Plan
    cost: float
    """In mm or seconds, with any penalty."""
    rank: int
    """The number of actions, where that comes first."""

    def beats(self, other: "_Best | None") -> bool:
        return other is None or (self.rank, self.cost + DISTANCE_SLACK) < (other.rank, other.cost)


@dataclass
class _Task:
    """`parks` are few enough. With `timed`, the cost is that arm's time."""

    cast: Cast
    arm: ArmModel | None
    parks: int
    timed: ArmModel | None
    deadline: Deadline
    early: Deadline


class _Lane:
    def __init__(self, task: _Task, start: Schedule, rng: np.random.Generator) -> None:
        self._task, self._rng, self._untangler = task, rng, Untangler(task.cast, start, rng)
        self._supply = Supply(task.cast, task.arm, rng)
        self.best: _Best | None = None

    def surplus(self) -> float:
        """The parks that are too many."""
        task = self._task
        return max(0, self.best.plan.action_count - task.cast.problem.size - task.parks) if self.best else math.inf

    def play(self, number: int, *, explores: bool) -> None:
        task, n = self._task, self._task.cast.size
        # A sweep takes time with the square of the movers.
        sweeps = int(min(60 * 1.3 ** min(number, 50), 200 + 20 * n) * min(1.0, (200 / n) ** 2))
        if self.best is None or (not task.early.passed and (self.surplus() or explores)):
            self._explore(number, sweeps)
            if self.surplus() and not task.early.passed and number % 3:
                return
        if self.best:
            self.shorten(task.cast.schedule(self.best.plan.actions), sweeps, WARM if number % 4 else 0.99 * HOT)

    def _explore(self, number: int, sweeps: int) -> None:
        task, surplus = self._task, self.surplus()
        # A further action can save time, if it spares the arm a long way.
        enough = task.parks + bool(task.timed and number % 4 == 3)
        most = int(min(max(task.parks + surplus, enough), 1e9))
        effort = min(_LONGEST_UNTANGLING, 2e4 * task.cast.size**2)
        if self.best and not surplus and number % 3:
            self._untangler.current = task.cast.schedule(self.best.plan.actions)
            pool = self._supply.for_travel(self._untangler.current.spots, few=False)
        else:
            pool = self._supply.for_untangling(self._untangler.current.spots, fresh=surplus > 0 or number % 9 == 0)
        if found := self._untangler.run(pool, most, enough, effort, self.best is not None, task.deadline):
            fewer = len(found.spots.kind) < task.parks + surplus
            self.shorten(found, 0 if fewer else sweeps, HOT)

    def shorten(self, schedule: Schedule, sweeps: int, heat: float) -> None:
        task = self._task
        pool = self._supply.for_travel(schedule.spots, few=task.timed is not None)
        schedule, cost = resequence(task.cast, schedule, pool, task.timed, sweeps, heat, self._rng, task.deadline)
        plan = task.cast.to_plan(schedule)
        found = _Best(plan, cost, 0 if task.timed else plan.action_count)
        if found.beats(self.best):
            self.best = found


class PlaceSearch:
    """Buffers go in the scene's slots and, if it allows that, on the table where the `arm` reaches."""

    def __init__(self, problem: Problem, arm: ArmModel | None, rng: np.random.Generator, *, timed: bool) -> None:
        self._problem, self._arm, self._rng, self._timed = problem, arm, rng, arm if timed else None
        self._lanes: list[_Lane] = []
        self.rounds = 0

    def _best(self) -> _Best | None:
        best = None
        for found in [lane.best for lane in self._lanes]:
            if found and found.beats(best):
                best = found
        return best

    @property
    def plan(self) -> Plan | None:
        """The best so far. It may be read while `run` is under way."""
        best = self._best()
        return best and best.plan

    def run(
        self,
        seed: Plan | None,
        feedback: Collection[int],
        parks: int,
        deadline: Deadline,
        *,
        patience: int | None = None,
    ) -> None:
        """From a valid plan or else from a feedback vertex set, until `patience` rounds bring nothing.

        It is content with `parks` parks.
        """
        problem, early = self._problem, deadline.share(1 - _LAST_SHARE)
        actions = list(seed.actions) if seed else _regardless(problem, feedback)
        idle = number = 0
        while not number or (idle < self._patience() or early.passed if patience is None else idle < patience):
            deadline.enforce()
            before = self._best()
            if not number or (number == _CROWDED_ROUNDS and not before and problem.size < len(problem.scene.objects)):
                cast = Cast(problem, everyone=number > 0 or len({action.object for action in actions}) > problem.size)
                task = _Task(cast, self._arm, parks, self._timed, deadline, early)
                self._lanes = [_Lane(task, cast.schedule(actions), rng) for rng in self._rng.spawn(CORES)]
                if seed:
                    self._lanes[0].shorten(cast.schedule(actions), 0, WARM)
            jobs = []
            for k, lane in enumerate(self._lanes):
                lane.best = self._best()
                jobs.append(partial(lane.play, number, explores=problem.size <= _SMALL or (k == 0 and number % 2 == 0)))
            side_by_side(jobs)
            after = self._best()
            gained = after and (not before or after._replace(cost=after.cost * 1.0005).beats(before))
            idle, number = 0 if gained else idle + 1, number + 1
            self.rounds += not deadline.passed

    def _patience(self) -> float:
        """How many rounds in a row may bring nothing."""
        surplus = min((lane.surplus() for lane in self._lanes), default=0)
        if surplus == math.inf:
            return _HOPELESS_ROUNDS
        return (60 if surplus else 6) + min(2 * self._problem.size, 40)


def _regardless(problem: Problem, feedback: Collection[int]) -> list[Action]:
    """Every mover straight to its goal, in an order in which only those of `feedback` are in the way."""
    graph = {v: blockers - set(feedback) for v, blockers in enumerate(problem.blockers)}
    order = TopologicalSorter(graph).static_order()
    return [Action(problem.items[v].id, problem.items[v].start, problem.goal_poses[v]) for v in order]
