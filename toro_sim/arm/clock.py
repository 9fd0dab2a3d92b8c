"""The arm's reach and times for one scene, in bulk, as planners need them."""

import math
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from toro_sim.arm.commands import TIP_SPEED, Dwell, MoveTo
from toro_sim.arm.cup import grasp_point
from toro_sim.arm.kinematics import radial_reach
from toro_sim.arm.motion import DROP, PRESS, PUMP_SECONDS, VERTICAL_SPEED, Motions, plan_commands
from toro_sim.arm.reach import why_unplayable
from toro_sim.arm.trajectory import JOINT_ACCELERATION, WRIST_SPEED, Trajectory, line_seconds
from toro_sim.model.errors import InputError, ReachError
from toro_sim.model.plan import Plan
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Floats, Shape

Points = NDArray[np.complex128]
_LONGEST_WAIT = 3600.0


def predict_seconds(plan: Plan, grasp_seconds: float = PUMP_SECONDS, release_seconds: float = PUMP_SECONDS) -> float:
    """The arm's time for `plan`, from rest to rest, with these waits at each grasp and release.

    The default waits are the simulator's. Raises `ReachError` if the arm cannot follow the plan.
    """
    check_waits(grasp_seconds, release_seconds)
    motions = Motions(plan.scene, grasp_seconds, release_seconds)
    commands = [command for _, some in plan_commands(plan, motions) for command in some]
    moves = [motions.above(plan.scene.rest.start), *(c for c in commands if isinstance(c, MoveTo))]
    moving = sum(Trajectory(start, end).duration for start, end in pairwise(moves))
    return moving + sum(command.seconds for command in commands if isinstance(command, Dwell))


def check_waits(*waits: float) -> None:
    if not all(0 <= wait <= _LONGEST_WAIT for wait in waits):
        raise InputError(f"the seconds of a grasp and of a release must be from 0 to {_LONGEST_WAIT:g}")


class ArmClock:
    """The planners' `ArmModel`. Its tables take the cup to be over an object's origin."""

    wrist = (WRIST_SPEED, JOINT_ACCELERATION)

    def __init__(self, scene: Scene, grasp_seconds: float, release_seconds: float) -> None:
        self._scene, self._waits = scene, (grasp_seconds, release_seconds)
        self._latest: tuple[Points, Floats, Floats] | None = None

    @cached_property
    def _motions(self) -> Motions:
        return Motions(self._scene)

    @cached_property
    def _playable(self) -> bool:
        return why_unplayable(self._scene.with_slots(())) is None

    def reaches(self, shape: Shape, points: Points, yaws: Floats) -> NDArray[np.bool_]:
        if not self._playable:
            return np.ones(len(points), dtype=bool)
        cups = points + complex(*grasp_point(shape) or (0, 0)) * np.exp(1j * np.radians(yaws))
        heights = np.linspace(shape.height - PRESS, self._motions.height, 5).tolist()
        least, most = np.array([radial_reach(z) or (math.inf, 0) for z in heights]).T
        return np.asarray((np.abs(cups) >= least.max()) & (np.abs(cups) <= most.min()) & (cups.real > 0))

    def travel(self, points: Points) -> tuple[Floats, Floats]:
        if (latest := self._latest) and np.array_equal(latest[0], points):
            return latest[1:]
        height = self._motions.height
        first, further = np.zeros((2, len(points), len(points)))
        i, j = np.triu_indices(len(points), 1)
        first[i, j] = first[j, i] = line_seconds(_at(points[i], height), _at(points[j], height), TIP_SPEED)
        lines = points[j] - points[i]
        nearest = np.abs(points[i] + (-points[i] / lines).real.clip(0, 1) * lines)
        for pair in np.flatnonzero(nearest < (radial_reach(height) or (0, 0))[0]).tolist():
            start, end = ((point.real, point.imag) for point in points[[i[pair], j[pair]]].tolist())
            moves = [self._motions.above(start), *self._motions.transit(start, end)]
            corners = np.array([move.point for move in moves if isinstance(move, MoveTo)])
            legs = line_seconds(corners[:-1], corners[1:], TIP_SPEED)
            first[i[pair], j[pair]], further[i[pair], j[pair]] = legs[0], legs[1:].sum()
            first[j[pair], i[pair]], further[j[pair], i[pair]] = legs[-1], legs[:-1].sum()
        self._latest = points, first, further
        return first, further

    def handling(self, shape: Shape, points: Points) -> Floats:
        low, high = _at(points, shape.height - PRESS + DROP / 2), _at(points, self._motions.height)
        return 2 * line_seconds(high, low, VERTICAL_SPEED) + sum(self._waits) / 2

    def seconds(self, plan: Plan) -> float:
        try:
            return predict_seconds(plan, *self._waits)
        except ReachError:
            return math.inf


def _at(points: Points, z: float) -> Floats:
    return np.stack(np.broadcast_arrays(points.real, points.imag, z), axis=-1)
