"""The flat action space: object × destination."""

from dataclasses import dataclass

from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Pose


@dataclass(frozen=True)
class ActionTable:
    """action = object × `destinations` + destination.

    Destination 0 is the object's own goal. Where a scene has groups, the next ones are the goals of the peers
    that follow the object, in a circle, up to the largest group's size. The slots come last.

    A place is a goal, by its object's index, or slot k as the number of objects + k.
    """

    scene: Scene
    goal_choices: int

    @classmethod
    def of(cls, scene: Scene) -> "ActionTable":
        return cls(scene, max(map(len, scene.peers), default=1))

    @property
    def destinations(self) -> int:
        return self.goal_choices + len(self.scene.slots)

    @property
    def size(self) -> int:
        return len(self.scene.objects) * self.destinations

    def goals(self, index: int) -> list[int]:
        """The goals that an object may take, in the order of its destinations."""
        peers = self.scene.peers[index]
        own = peers.index(index)
        return [*peers[own:], *peers[:own]]

    def decode(self, action: int) -> tuple[int, int | None]:
        """The object and the place; None where its group is too small to have that destination."""
        index, destination = divmod(action, self.destinations)
        if destination >= self.goal_choices:
            return index, len(self.scene.objects) + destination - self.goal_choices
        goals = self.goals(index)
        return index, goals[destination] if destination < len(goals) else None

    def encode(self, index: int, place: int) -> int:
        slot = place - len(self.scene.objects)
        return index * self.destinations + (self.goal_choices + slot if slot >= 0 else self.goals(index).index(place))

    def pose(self, place: int) -> Pose:
        slot = place - len(self.scene.objects)
        return self.scene.slots[slot] if slot >= 0 else self.scene.objects[place].goal
