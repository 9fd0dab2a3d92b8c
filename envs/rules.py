"""Which actions are legal. The same rules serve with and without physics."""

import operator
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
POINTLESS = -1


class Move(NamedTuple):
    """An object goes to a place, or `ELSEWHERE`."""

    mover: int
    place: int
    pose: Pose


class Rules:
    """Where each object stands, and which places (see `ActionTable`) each one `covers`, keeping others from them.

    An object may go to a slot or to a goal of its group if nothing else is within the clearance of that place. That is
    so when the place's count of `blockers` is the object's `own` share in it, which is 0, 1 or `POINTLESS`.
    """

    def __init__(self, scene: Scene) -> None:
        self.scene, self.table, count = scene, ActionTable(scene), len(scene.objects)
        self.poses = [item.start for item in scene.objects]
        self.places = [ELSEWHERE] * count
        self.at_goal = np.zeros(count, dtype=np.int8)
        self.covers: list[list[int]] = [[] for _ in range(count)]
        self._open = count
        # One more entry, always blocked, stands for the destinations that a small group lacks.
        self.blockers = np.zeros(count + len(scene.slots) + 1, dtype=np.int32)
        self.blockers[-1] = 1
        if scene.obstacles:
            self.blockers[[goal for goal, _ in scene.goals.conflicts(scene.fixed, scene.clearance)]] = 1
        self.own = np.zeros(self.table.places.shape, dtype=np.int32)
        self._legal: NDArray[np.bool_] | None = None

        covers: list[list[int]] = [[] for _ in range(count)]
        for goal, start in scene.overlaps:
            covers[start].append(goal)
        for i, (filled, blocked) in enumerate(zip(scene.fills, covers, strict=True)):
            if filled is None and i in scene.parked:
                self._stand(i, count + scene.parked[i], [*blocked, count + scene.parked[i]])
            elif blocked or filled is not None:
                self._stand(i, ELSEWHERE if filled is None else filled, blocked)

    @property
    def solved(self) -> bool:
        return not self._open

    @property
    def stuck(self) -> bool:
        return b"\1" not in self.legal().tobytes()

    def legal(self) -> NDArray[np.bool_]:
        if self._legal is None:
            self._legal = (self.blockers.take(self.table.places) == self.own).ravel()
        return self._legal

    def judge(self, action: Any) -> Move | str:
        """What `action` does, or why it is illegal. Raises `InputError` if it is no action at all."""
        try:
            number = operator.index(action)
        except TypeError:
            number = -1
        table, objects = self.table, self.scene.objects
        if not 0 <= number < table.size:
            raise InputError(f"an action is a whole number from 0 to {table.size - 1}, not {action!r}")
        index, place = table.decode(number)
        if place is None:
            return f"{objects[index].id!r} has no destination {number % table.destinations}"
        if self.legal()[number]:
            return Move(index, place, table.pose(place))
        where = f"the goal of {objects[place].id!r}" if place < len(objects) else f"slot {place - len(objects)}"
        if self.own.item(number) == POINTLESS:
            return f"{objects[index].id!r} already stands at {where}"
        for other, covers in enumerate(self.covers):
            if place in covers and other != index:
                return f"{objects[other].id!r} is in the way at {where}"
        return f"an obstacle is in the way at {where}"

    def action(self, move: Move) -> Action:
        index, place, pose = move
        to_goal = 0 <= place < len(self.poses)
        return Action(self.scene.objects[index].id, self.poses[index], pose, "goal" if to_goal else "buffer")

    def arrive(self, move: Move) -> None:
        index, place, pose = move
        if place == ELSEWHERE:
            self.stray(index, pose)
        else:
            self.poses[index] = pose
            self._stand(index, place, [place, *self.scene.cramped_goals.get(place, ())])

    def stray(self, index: int, pose: Pose) -> None:
        """Note that an object came to rest somewhere other than a place."""
        scene = self.scene
        self.poses[index] = pose
        footprint = Footprints([(scene.objects[index].shape, pose)])
        covers = [goal for _, goal in footprint.conflicts(scene.goals, scene.clearance)]
        slots = footprint.conflicts(scene.slot_discs, scene.clearance)
        self._stand(index, ELSEWHERE, covers + [len(scene.objects) + slot for _, slot in slots])

    def _stand(self, index: int, place: int, covers: list[int]) -> None:
        count = len(self.poses)
        home = 0 <= place < count
        self._open += (0 <= self.places[index] < count) - home
        for places, change in ((self.covers[index], -1), (covers, 1)):
            for covered in places:
                self.blockers[covered] += change
                if (column := self.table.destination(index, covered)) is not None:
                    # An object may be set straight on the goal that it fills only when it is in the way of another.
                    self.own[index, column] = 0 if change < 0 else POINTLESS if places == [place] else 1
        self.places[index], self.at_goal[index], self.covers[index], self._legal = place, home, covers, None
