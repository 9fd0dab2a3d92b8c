"""A scene as stands: one object at one pose, from the action that puts it there to the one that takes it away.

Stands 0 to n - 1 are the movers' starts, n to 2n - 1 their goals, and the rest buffers. A schedule is valid if no two
stands that clash are taken at once. It needs no names of objects, so those of a group are interchangeable in it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from toro_sim.model.footprints import Footprints
from toro_sim.model.plan import Action, Plan
from toro_sim.model.shapes import Shape
from toro_sim.planners.compiled import Ints
from toro_sim.planners.places.solids import Shapes, Solids, joined, near_pairs
from toro_sim.planners.problem import Problem

MARGIN = 0.5
"""The mm that a buffer on the table keeps from all else where there is room, for the error of a placement."""
ROUNDING = 0.01


class Schedule(NamedTuple):
    """Each action's two stands. Buffer stand 2n + k is `spots[k]`."""

    picks: Ints
    places: Ints
    spots: Solids


class Cast:
    """The movers of `problem`. With `everyone`, objects at their goals may make room too, and come back.

    Movers of one `team` may take each other's goals. `fixed` is all that never moves, and `pairs` are the goals and
    starts that clash. Buffers should keep a gap of `roomy`, and no place is that near more than `widest` of the `ends`.
    """

    def __init__(self, problem: Problem, *, everyone: bool = False) -> None:
        self.problem, self.scene = problem, problem.scene
        scene, moving = self.scene, set(problem.ids)
        staying = [i for i, item in enumerate(scene.objects) if item.id not in moving]
        guests = []
        if everyone:
            cramped = {i for pair in scene.starts.clashes(scene.clearance) for i in pair}
            cramped |= {i for i, _ in scene.starts.conflicts(scene.fixed, scene.clearance)}
            guests = [scene.objects[i] for i in staying if i not in cramped]
            staying = [i for i in staying if i in cramped]
        self.items = [*problem.items, *guests]
        self.size = n = len(self.items)
        self.poses = [*(item.start for item in self.items), *problem.goal_poses, *(item.start for item in guests)]
        fixed = [(scene.objects[i].shape, scene.objects[i].start) for i in staying]
        fixed += [(obstacle.shape, obstacle.pose) for obstacle in scene.obstacles]

        self.kinds: list[Shape] = list(dict.fromkeys(item.shape for item in self.items))
        """The movers' shapes; `shapes` has those of fixed things after them."""
        number = {shape: k for k, shape in enumerate(dict.fromkeys([*self.kinds, *(shape for shape, _ in fixed)]))}
        self.shapes = Shapes.of(list(number))
        ends = [(item.shape, pose) for item, pose in zip(self.items * 2, self.poses, strict=True)]
        self.ends = Solids.of((number[shape], pose) for shape, pose in ends)
        self.fixed = Solids.of((number[shape], pose) for shape, pose in fixed)
        self.fixed_shapes = fixed
        pairs = Footprints(ends[n:]).conflicts(Footprints(ends[:n]), scene.clearance)
        self.pairs = np.array(pairs, dtype=np.int64).reshape(-1, 2) + np.array([n, 0])
        self.team = np.array([*problem.leaders, *range(problem.size, n)])
        self.roomy = max(MARGIN, scene.clearance + ROUNDING) if scene.uses_table else scene.clearance
        # Two things that are near one place are at most twice as far from each other.
        rows, _ = near_pairs(self.ends.at, self.ends.at, 2 * (2 * scene.extent + self.roomy + ROUNDING))
        self.widest = int(np.bincount(rows).max())

    def movers(self, schedule: Schedule) -> list[int]:
        """Who moves in each action."""
        standing = {v: v for v in range(self.size)}
        for pick, place in zip(schedule.picks.tolist(), schedule.places.tolist(), strict=True):
            standing[place] = standing[pick]
        return [standing[pick] for pick in schedule.picks.tolist()]

    def is_real(self, schedule: Schedule) -> list[bool]:
        """An object that stays at its goal has an action too, which moves nothing."""
        guest = (schedule.picks >= self.problem.size) & (schedule.picks < self.size)
        return list(~guest | (schedule.places != schedule.picks + self.size))

    def to_plan(self, schedule: Schedule) -> Plan:
        poses = [*self.poses, *schedule.spots.poses()]
        steps = zip(self.movers(schedule), schedule.picks, schedule.places, self.is_real(schedule), strict=True)
        actions = [
            Action(self.items[v].id, poses[pick], poses[place], "goal" if place < 2 * self.size else "buffer")
            for v, pick, place, real in steps
            if real
        ]
        return Plan(self.scene, tuple(actions))

    def schedule(self, actions: Sequence[Action]) -> Schedule:
        """For actions in which each mover's last takes it to an open goal. They need not be legal."""
        n, number = self.size, {item.id: v for v, item in enumerate(self.items)}
        goals = {(pose, self.team[v]): n + v for v, pose in enumerate(self.poses[n:])}
        standing, spots = list(range(n)), []
        moving = {number[action.object] for action in actions}
        steps = [(v, n + v) for v in range(self.problem.size, n) if v not in moving]
        for action in actions:
            v = number[action.object]
            if action.to == "buffer":
                spots.append((int(self.ends.kind[v]), action.place))
            place = 2 * n + len(spots) - 1 if action.to == "buffer" else goals[action.place, self.team[v]]
            steps.append((standing[v], place))
            standing[v] = place
        picks, places = np.array(steps, dtype=np.int64).T
        return Schedule(picks, places, Solids.of(spots))

    def solids(self, schedule: Schedule) -> Solids:
        return joined(self.ends, schedule.spots)
