"""The flat action space: object × destination."""

from collections import defaultdict
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Pose


class ActionTable:
    """action = object × `destinations` + destination.

    Destination 0 is the object's own goal. Where a scene has groups, the next ones are the goals of the peers
    that follow the object, in a circle, up to the largest group's size. The slots come last.

    A place is a goal, by its object's index, or slot k as the number of objects + k. `places` has each object's for
    each destination, or -1 where its group is too small to have that one.
    """

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.places, self._ranks = _places(tuple([item.group for item in scene.objects]), len(scene.slots))
        self._count, self.destinations = self.places.shape
        self.size: int = self.places.size

    def decode(self, action: int) -> tuple[int, int | None]:
        """The object and the place, if it has that destination."""
        place = self.places.item(action)
        return action // self.destinations, None if place < 0 else place

    def destination(self, index: int, place: int) -> int | None:
        """None for a goal that the object may not take."""
        if place >= self._count:
            return int(self.destinations + place - self._count - len(self.scene.slots))
        peers = self.scene.peers
        return (self._ranks[place] - self._ranks[index]) % len(peers[index]) if peers[place] is peers[index] else None

    def encode(self, index: int, place: int) -> int:
        destination = self.destination(index, place)
        assert destination is not None
        return int(index * self.destinations + destination)

    def pose(self, place: int) -> Pose:
        return self.scene.objects[place].goal if place < self._count else self.scene.slots[place - self._count]


@lru_cache(maxsize=8)
def _places(groups: tuple[str | None, ...], slots: int) -> tuple[NDArray[np.int64], list[int]]:
    """With each object's position in its group."""
    teams, ranks = defaultdict[int | str, list[int]](list), []
    for i, group in enumerate(groups):
        team = teams[i if group is None else group]
        ranks.append(len(team))
        team.append(i)
    choices = max(map(len, teams.values()), default=1)
    places = np.full((len(groups), choices + slots), -1)
    places[:, choices:] = len(groups) + np.arange(slots)
    for team in teams.values():
        turns = np.arange(len(team))
        places[team, : len(team)] = np.array(team)[(turns[:, None] + turns) % len(team)]
    return places, ranks
