"""Which actions are legal. The same rules serve with and without physics."""

import operator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from toro_sim.envs.actions import ActionTable
from toro_sim.model.errors import InputError
from toro_sim.model.footprints import Footprints
from toro_sim.model.plan import Action
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Pose

ELSEWHERE = -1
_NOWHERE = -2


class Move(NamedTuple):
    """An object goes to a place, or `ELSEWHERE`."""

    mover: int
    place: int
    pose: Pose


class Rules:
    """Where each object stands, and which places (see `ActionTable`) each one keeps others from.

    An object may go to a slot or to a goal of its group if nothing else is within the clearance of that place.
    """

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.table = ActionTable.of(scene)
        count = len(scene.objects)
        self.poses = [item.start for item in scene.objects]
        self.places = np.array([self._place_at(i, pose) for i, pose in enumerate(self.poses)])

        self._covers: list[list[int]] = [[] for _ in scene.objects]
        for i, goal in scene.starts.conflicts(scene.goals, scene.clearance):
            self._covers[i].append(goal)
        # One more entry, always blocked, stands for the destinations that a small group lacks.
        self._blockers = np.zeros(count + len(scene.slots) + 1, dtype=int)
        self._blockers[-1] = 1
        self._blockers[[goal for goal, _ in scene.goals.conflicts(scene.fixed, scene.clearance)]] = 1
        self._destinations = np.full((count, self.table.destinations), len(self._blockers) - 1)
        self._destinations[:, self.table.goal_choices :] = count + np.arange(len(scene.slots))
        self._own = np.zeros_like(self._destinations, dtype=bool)
        self._pointless = np.zeros_like(self._own)
        self._mask: NDArray[np.bool_] | None = None
        for i, covers in enumerate(self._covers):
            goals = self.table.goals(i)
            self._destinations[i, : len(goals)] = goals
            self._covers[i] = []
            self._cover(i, covers + [int(self.places[i])] * int(self.places[i] >= count))

    @property
    def at_goal(self) -> NDArray[np.bool_]:
        return (self.places >= 0) & (self.places < len(self.places))

    @property
    def solved(self) -> bool:
        return bool(self.at_goal.all())

    @property
    def stuck(self) -> bool:
        return not self.mask().any()

    def mask(self) -> NDArray[np.bool_]:
        if self._mask is None:
            self._mask = ((self._blockers[self._destinations] == self._own) & ~self._pointless).ravel()
        return self._mask

    def judge(self, action: Any) -> Move | str:
        """What `action` does, or why it is illegal. Raises `InputError` if it is no action at all."""
        try:
            number = operator.index(action)
        except TypeError:
            number = -1
        if not 0 <= number < self.table.size:
            raise InputError(f"an action is a whole number from 0 to {self.table.size - 1}, not {action!r}")
        index, place = self.table.decode(number)
        destination = number % self.table.destinations
        objects = self.scene.objects
        if place is None:
            return f"{objects[index].id!r} has no destination {destination}"
        where = f"the goal of {objects[place].id!r}" if place < len(objects) else f"slot {place - len(objects)}"
        if self._pointless[index, destination]:
            return f"{objects[index].id!r} already stands at {where}"
        if self._blockers[place] == self._own[index, destination]:
            return Move(index, place, self.table.pose(place))
        others = (repr(objects[i].id) for i, covers in enumerate(self._covers) if i != index and place in covers)
        return f"{next(others, 'an obstacle')} is in the way at {where}"

    def action(self, move: Move) -> Action:
        index, place, pose = move
        to_goal = 0 <= place < len(self.poses)
        return Action(self.scene.objects[index].id, self.poses[index], pose, "goal" if to_goal else "buffer")

    def arrive(self, move: Move) -> None:
        index, place, pose = move
        if place == ELSEWHERE:
            self.stray(index, pose)
        else:
            self.poses[index], self.places[index] = pose, place
            self._cover(index, self._crowded_goals.get(place, [place]))

    def stray(self, index: int, pose: Pose) -> None:
        """Note that an object came to rest somewhere other than a place."""
        scene = self.scene
        self.poses[index], self.places[index] = pose, ELSEWHERE
        footprint = Footprints([(scene.objects[index].shape, pose)])
        covers = [goal for _, goal in footprint.conflicts(scene.goals, scene.clearance)]
        slots = footprint.conflicts(scene.slot_discs, scene.clearance)
        self._cover(index, covers + [len(scene.objects) + slot for _, slot in slots])

    def _place_at(self, index: int, pose: Pose) -> int:
        if (goal := self.scene.goal_at(index, pose)) is not None:
            return goal
        slot = self.scene.slot_at(pose)
        return ELSEWHERE if slot is None else len(self.scene.objects) + slot

    def _cover(self, index: int, places: list[int]) -> None:
        self._blockers[self._covers[index]] -= 1
        self._blockers[places] += 1
        self._covers[index] = places
        self._mask = None
        row = self._destinations[index]
        self._own[index] = (row[:, None] == places).any(axis=1)
        # An object may be set straight on the goal that it fills only when it is in the way of another.
        self._pointless[index] = row == (self.places[index] if len(places) == 1 else _NOWHERE)

    @cached_property
    def _crowded_goals(self) -> dict[int, list[int]]:
        """Goals within the clearance of others, with those; a scene may have such if all start filled."""
        crowded: dict[int, list[int]] = {}
        for a, b in self.scene.goals.clashes(self.scene.clearance):
            crowded.setdefault(a, [a]).append(b)
            crowded.setdefault(b, [b]).append(a)
        return crowded
