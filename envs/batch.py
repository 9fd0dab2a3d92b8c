"""The rules of many episodes without physics, as arrays: `Rules` and `Episode`, with a row for each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from toro_sim.arm.motion import Motions, estimate_travels
from toro_sim.envs.dealer import Deal
from toro_sim.envs.episode import penalties
from toro_sim.envs.rules import POINTLESS, Rules
from toro_sim.model.cost import Cost
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Bools, Ints, Kernel, apart, helper
from toro_sim.planners.legs import Points

FAULTS = np.array(["", "illegal_action", "dead_end"], dtype=object)
_ILLEGAL, _DEAD_END = 1, 2
_PLAIN_CELLS = 1000
"""Up to this many actions in all rows together, the loops are not worth compiling."""
Counts = NDArray[np.int16]
Singles = NDArray[np.float32]


class _State(NamedTuple):
    """Points are exact. `poses` and `spots`, the poses of the places, are as observations show them."""

    points: Points
    spot_points: Points
    tool: Points
    poses: Singles
    spots: Singles
    at_goal: NDArray[np.int8]
    covers: Counts
    blockers: Counts
    own: Counts
    legal: Bools
    stuck: Bools
    success: Bools


class Batch:
    """For scenes like `sample`. `fault` numbers `FAULTS`."""

    def __init__(self, sample: Scene, size: int, cost: Cost, max_steps: int) -> None:
        rules, n = Rules(sample), len(sample.objects)
        self._places, self._cost, self._max_steps = rules.table.places, cost, max_steps
        self._origin, self._finish = complex(*sample.rest.start), complex(*sample.rest.end)
        self._dearest, self._forfeit = penalties(sample, cost, max_steps)
        motions, count = Motions(sample), len(rules.blockers)
        self._handling = np.array([motions.estimate_handling(item.shape) for item in sample.objects])
        self._covered = np.eye(count, dtype=np.int16)
        for goal, others in sample.cramped_goals.items():
            self._covered[goal, others] = 1
        self._compiled = size * self._places.size > _PLAIN_CELLS

        points = (np.zeros(shape, dtype=complex) for shape in ((size, n), (size, count), size))
        shown = (np.zeros((size, rows, 3), dtype=np.float32) for rows in (n, count))
        counts = (np.zeros((size, *shape), dtype=np.int16) for shape in ((n, count), (count,), self._places.shape))
        flags = (np.zeros(shape, dtype=bool) for shape in ((size, self._places.size), size, size))
        self.state = _State._make([*points, *shown, np.zeros((size, n), dtype=np.int8), *counts, *flags])
        self.state.spot_points[:, n:-1], self.state.spots[:, n:-1] = _split(np.reshape(sample.slots, (-1, 3)))
        self.distance, self.seconds = np.zeros((2, size))
        self.action_count, self.fault, self._steps = np.zeros((3, size), dtype=np.int64)

    def load(self, rows: Ints, scene: Scene) -> None:
        rules, state = Rules(scene), self.state
        covers = np.zeros(state.covers.shape[1:], dtype=np.int16)
        for i, places in enumerate(rules.covers):
            covers[i, places] = 1
        state.covers[rows], state.blockers[rows], state.own[rows] = covers, rules.blockers, rules.own
        self._begin(rows, np.array(rules.poses), np.array([item.goal for item in scene.objects]), rules.at_goal)

    def load_deal(self, rows: Ints, deal: Deal) -> None:
        """Dealt scenes are labeled, and have no obstacle and no object at a goal or in a slot."""
        state, n = self.state, len(self._places)
        state.covers[rows], state.blockers[rows, n:], state.own[rows] = 0, 0, 0
        state.covers[rows, :, :n], state.blockers[rows, :n] = deal.covers, deal.covers.sum(axis=1)
        state.own[rows, :, 0] = deal.covers.diagonal(axis1=1, axis2=2)
        self._begin(rows, deal.starts, deal.goals, np.zeros(n, dtype=np.int8))

    def _begin(self, rows: Ints, starts: Floats, goals: Floats, at_goal: NDArray[np.int8]) -> None:
        state, n = self.state, len(self._places)
        state.points[rows], state.poses[rows] = _split(starts)
        state.spot_points[rows, :n], state.spots[rows, :n] = _split(goals)
        state.at_goal[rows], state.success[rows], state.tool[rows] = at_goal, at_goal.all(), self._origin
        state.legal[rows] = legal = (state.blockers[rows][:, self._places] == state.own[rows]).reshape(len(rows), -1)
        state.stuck[rows] = ~legal.any(axis=1)
        for total in (self.distance, self.seconds, self.action_count, self.fault, self._steps):
            total[rows] = 0

    def step(self, actions: Ints, playing: Bools) -> tuple[Floats, Bools, Bools]:
        """Each row's cost, and whether it is terminated and truncated. Rows that are not `playing` stay as they are."""
        state = self.state
        trying = playing & ~state.success & ~state.stuck
        moving = trying & state.legal[np.arange(len(actions)), actions]
        legs = np.zeros((3, len(actions)))
        _move.form(compiled=self._compiled)(state, self._places, self._covered, actions, moving, legs)
        solved = playing & state.success
        legs[2, solved], state.tool[solved] = np.abs(state.tool[solved] - self._finish), self._finish

        distance, illegal = legs.sum(axis=0), trying & ~moving
        self.distance += distance
        self.seconds += estimate_travels(legs).sum(axis=0) + moving * self._handling[actions // self._places.shape[1]]
        self.action_count += moving
        self._steps += playing
        dead = playing & ~solved & state.stuck
        truncated = playing & ~solved & ~dead & (self._steps >= self._max_steps)
        self.fault[:] = np.where(dead, _DEAD_END, _ILLEGAL * illegal)
        costs = self._cost.of(1, 0) * moving + self._cost.move * distance + self._dearest * illegal
        return costs + self._forfeit * (dead | truncated), solved | dead, truncated


def _split(poses: Floats) -> tuple[Points, Singles]:
    shown = poses.astype(np.float32)
    if np.abs(shown[..., 2]).max(initial=0) >= 180:
        shown[..., 2] = (poses[..., 2] + 180) % 360 - 180
    return poses[..., 0] + 1j * poses[..., 1], shown


@helper
def _refresh(state: _State, places: Ints, b: int) -> None:
    n, width = places.shape
    some = filled = 0
    for i in range(n):
        filled += int(state.at_goal[b, i])
        for k in range(width):
            state.legal[b, i * width + k] = legal = state.blockers[b, places[i, k]] == state.own[b, i, k]
            some += legal
    state.stuck[b], state.success[b] = not some, filled == n


@Kernel
def _move(state: _State, places: Ints, covered: Counts, actions: Ints, moving: Bools, legs: Floats) -> None:
    n, width = places.shape
    for b in range(len(actions)):
        if not moving[b]:
            continue
        i = actions[b] // width
        place, count = places[i, actions[b] - i * width], 0
        point = state.spot_points[b, place]
        legs[0, b], legs[1, b] = apart(state.tool[b], state.points[b, i]), apart(state.points[b, i], point)
        state.tool[b], state.points[b, i], state.at_goal[b, i] = point, point, place < n
        for axis in range(3):
            state.poses[b, i, axis] = state.spots[b, place, axis]
        for p in range(len(covered)):
            state.blockers[b, p] += covered[place, p] - state.covers[b, i, p]
            state.covers[b, i, p] = covered[place, p]
            count += covered[place, p]
        for k in range(width):
            state.own[b, i, k] = covered[place, places[i, k]] * (POINTLESS if count == 1 else 1)
        _refresh(state, places, b)
