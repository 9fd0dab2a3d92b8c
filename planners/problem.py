"""A scene as the solvers see it: the objects that must move, their points, and who waits for whom."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from toro_sim.model.plan import Action, Bounds, Plan
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Floats, Point
from toro_sim.planners.feedback.digraph import cyclic_core
from toro_sim.planners.legs import Legs, Points
from toro_sim.planners.targets import choose_targets

GOAL = -1


class Move(NamedTuple):
    """One action: a mover goes from wherever it is to a slot, or to its goal."""

    mover: int
    slot: int = GOAL


Route = list[Move]


def as_points(points: Iterable[Point]) -> Points:
    return np.array([complex(*point) for point in points], dtype=np.complex128)


def distances(sources: Points, targets: Points) -> Floats:
    return np.abs(sources[:, None] - targets[None, :])


class Problem:
    """Movers are numbered from 0 in the scene's order.

    `blockers[i]` is the dependency graph: the movers whose starts keep `i` from its goal. `held` maps the
    movers that start in a slot to that slot. `tool_places` is where the tool can be between actions: the goals,
    the slots and the first rest.
    """

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        targets = choose_targets(scene)
        self.size = len(targets)
        self.items = [scene.objects[i] for i in targets]
        self.goal_poses = [scene.objects[owner].goal for owner in targets.values()]
        self.starts = as_points(item.start.xy for item in self.items)
        self.goals = as_points(pose.xy for pose in self.goal_poses)
        self.slots = as_points(slot.xy for slot in scene.slots)
        self.origin, self.finish = complex(*scene.rest.start), complex(*scene.rest.end)
        self.tool_places = np.concatenate([self.goals, self.slots, [self.origin]])
        self.held = {mover: scene.parked[index] for mover, index in enumerate(targets) if index in scene.parked}
        self.labeled = all(len(peers) == 1 for peers in scene.peers)
        self.certain = self.labeled or self.size == scene.fills.count(None)
        """Whether every plan moves these very objects. In a group, one that is set straight might be spared."""

        mover_of = {index: mover for mover, index in enumerate(targets)}
        taker_of = {owner: mover for mover, owner in enumerate(targets.values())}
        self.blockers: list[set[int]] = [set() for _ in targets]
        self.near_own_goal = set()
        for goal, start in scene.overlaps:
            if goal in taker_of and mover_of[start] != taker_of[goal]:
                self.blockers[taker_of[goal]].add(mover_of[start])
            elif goal in taker_of:
                self.near_own_goal.add(mover_of[start])

    @property
    def ids(self) -> list[str]:
        return [item.id for item in self.items]

    @cached_property
    def groups(self) -> list[list[int]]:
        """The sets of two or more movers that may take each other's goals."""
        groups = defaultdict(list)
        for mover, item in enumerate(self.items):
            groups[item.group].append(mover)
        return [movers for name, movers in groups.items() if name is not None and len(movers) > 1]

    @cached_property
    def leaders(self) -> list[int]:
        """For each mover, the first of those whose goals it may take."""
        first = {mover: movers[0] for movers in self.groups for mover in movers}
        return [first.get(mover, mover) for mover in range(self.size)]

    @cached_property
    def loners(self) -> set[int]:
        """The movers that have one goal to go to."""
        return set(range(self.size)).difference(*self.groups)

    @cached_property
    def spacing(self) -> float:
        """The distance between neighbours if the movers were spread evenly; for a square that is side / √n."""
        spread = math.sqrt(3 * (self.starts.var() + self.goals.var()))
        return max(spread / math.sqrt(self.size), 1e-6)

    @cached_property
    def is_cyclic(self) -> bool:
        return bool(cyclic_core(dict(enumerate(self.blockers))))

    @cached_property
    def unordered(self) -> bool:
        """Whether the movers may go in any order, however the groups share out their goals."""
        grouped = (mover for movers in self.groups for mover in movers)
        return not any(self.blockers) and self.near_own_goal.isdisjoint(grouped)

    @cached_property
    def loaded_distance(self) -> float:
        return float(np.abs(self.goals - self.starts).sum())

    def empty_legs(self, tied: int) -> Legs:
        """From the first rest and each goal, to the last rest and each start. Index 0 is the rest."""
        return Legs.between(np.append(self.origin, self.goals), np.append(self.finish, self.starts), tied)

    @cached_property
    def waiters(self) -> list[list[int]]:
        """The reverse of `blockers`."""
        waiters: list[list[int]] = [[] for _ in range(self.size)]
        for mover, blockers in enumerate(self.blockers):
            for blocker in blockers:
                waiters[blocker].append(mover)
        return waiters

    @cached_property
    def blocker_masks(self) -> list[int]:
        """`blockers` as bit masks."""
        return [sum(1 << blocker for blocker in blockers) for blockers in self.blockers]

    def stops(self, route: Sequence[Move]) -> tuple[Points, Points]:
        """Where each move picks, and where it places."""
        where = self.starts.tolist()
        goals, slots = self.goals.tolist(), self.slots.tolist()
        picks, places = [], []
        for mover, slot in route:
            picks.append(where[mover])
            where[mover] = goals[mover] if slot == GOAL else slots[slot]
            places.append(where[mover])
        return np.array(picks, dtype=np.complex128), np.array(places, dtype=np.complex128)

    def distance(self, route: Sequence[Move]) -> float:
        picks, places = self.stops(route)
        empty = np.append(picks, self.finish) - np.append(self.origin, places)
        return float(np.abs(places - picks).sum() + np.abs(empty).sum())

    def to_plan(self, route: Sequence[Move], bounds: Bounds | None = None, goal_of: Sequence[int] = ()) -> Plan:
        """`goal_of` gives each mover the goal of another in place of its own."""
        goals = [self.goal_poses[owner] for owner in goal_of] or self.goal_poses
        where = [item.start for item in self.items]
        actions = []
        for mover, slot in route:
            place = goals[mover] if slot == GOAL else self.scene.slots[slot]
            actions.append(Action(self.items[mover].id, where[mover], place, "goal" if slot == GOAL else "buffer"))
            where[mover] = place
        return Plan(self.scene, tuple(actions), bounds)
