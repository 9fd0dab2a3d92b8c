"""The scenes of an environment's episodes.

A reset with a seed gives the generator's scene for that seed. Those generators take milliseconds, far longer than an
episode without physics. So other resets draw a key, and get a scene of the same kind that is dealt in bulk.
"""

from collections import defaultdict
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from toro_sim.envs.sources import SceneSource
from toro_sim.envs.throwing import Rule, Thrower
from toro_sim.model.generators import GAP
from toro_sim.model.scene import Scene, rearranged
from toro_sim.model.shapes import Floats, Pose
from toro_sim.planners.compiled import Bools, Ints

KEYS = 2**63
_MOST_OBJECTS = 200
_PLAIN_OBJECTS = 12


class Deal(NamedTuple):
    """A row for each key. `covers[k, i, g]` says that start i blocks goal g. A row that is not `done` is void."""

    starts: Floats
    goals: Floats
    covers: Bools
    done: Bools


class Dealer:
    """`sample` is one of the `source`'s scenes, with the slots that all are to have. `hurried` is worth compiling."""

    def __init__(self, source: SceneSource, sample: Scene, *, hurried: bool) -> None:
        self._source, self.sample, n = source, sample, len(sample.objects)
        self._compiled = hurried or n > _PLAIN_OBJECTS
        self._goals = np.array([item.goal for item in sample.objects])
        self._orders = _derangements(sample) if source.scenario == 3 else None
        self._thrower = None
        if source.scenario in (1, 2):
            self._thrower = Thrower(sample, Rule(False, source.scenario == 1, source.scenario == 2, sample.clearance))
        elif 0 < source.objects <= _MOST_OBJECTS:
            self._thrower = Thrower(sample, Rule(True, not source.overlap, False, GAP * sample.objects[0].shape.extent))

    @property
    def is_fixed(self) -> bool:
        return self._source.scene is not None

    def seeded(self, seed: int) -> Scene:
        if self.is_fixed:
            return self.sample
        scene, sample = self._source(seed), self.sample
        if (scene.buffers, scene.table_buffers) != (sample.buffers, sample.table_buffers):
            scene = scene.with_buffers(sample.buffers, sample.table_buffers)
        return scene

    def drawn(self, key: int) -> Scene:
        deal = self.deal(np.array([key]))
        return self.scene(deal, 0) if deal and deal.done[0] else self.seeded(key)

    def deal(self, keys: Ints) -> Deal | None:
        """None if this source's scenes are not dealt."""
        n = len(self._goals)
        if self._thrower:
            poses, covers, done = self._thrower.throw(keys, compiled=self._compiled)
            return Deal(poses[:, n:], poses[:, :n], covers, done)
        if self._orders is None:
            return None
        orders = self._orders[keys % len(self._orders)]
        goals = np.broadcast_to(self._goals, (len(keys), n, 3))
        return Deal(self._goals[orders], goals, orders[..., None] == np.arange(n), keys >= 0)

    def scene(self, deal: Deal, row: int) -> Scene:
        starts = [*map(Pose._make, deal.starts[row].tolist())]
        goals = [*map(Pose._make, deal.goals[row].tolist())] if self._source.objects else None
        blocked, blockers = deal.covers[row].T.nonzero()
        return rearranged(self.sample, starts, goals, list(zip(blocked.tolist(), blockers.tolist(), strict=True)))


def _derangements(scene: Scene) -> Ints:
    """Every way for each object to start on the goal of another of its shape."""
    alike = defaultdict(list)
    for i, item in enumerate(scene.objects):
        alike[item.shape].append(i)
    choices = [
        [order for order in permutations(members) if all(map(int.__ne__, order, members))] for members in alike.values()
    ]
    orders = np.array([sum(parts, ()) for parts in product(*choices)])
    return orders[:, np.argsort([i for members in alike.values() for i in members])]
