"""Turns actions into motion commands. It knows nothing of the simulator or of the serial port."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from toro_sim.arm.commands import TIP_SPEED, CheckGrasp, Command, Dwell, MoveTo, Pump
from toro_sim.arm.cup import grasp_point
from toro_sim.arm.kinematics import WRIST_MIDDLE, radial_reach
from toro_sim.arm.trajectory import Trapezoid
from toro_sim.model.plan import Action, Plan
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Floats, Point, Pose, Shape, turn_between

HEADROOM = 10.0
"""The mm between a carried object's underside and the tallest thing on the table."""
PRESS = 0.5
"""How far in mm the cup's lip is pushed onto a top face."""
DROP = 0.2
"""How far in mm above the table an object is let go, so that it is never pressed into it."""
VERTICAL_SPEED = 60.0
PUMP_SECONDS = 0.3
"""The wait for suction to build or to vent. The vendor gives no figure."""
PARK: Point = (5.0, -200.0)
"""Where the cup waits while the overhead camera looks: folded to the side, behind its view."""

_TYPICAL_ACCELERATION = 450.0
"""Of the cup in mm/s², in the middle of the paper's workspace."""
_RAMP = TIP_SPEED / _TYPICAL_ACCELERATION
_RAMPS = _RAMP * TIP_SPEED
"""The seconds to reach full speed, and the mm to reach it and to stop again."""


class Phases(NamedTuple):
    """The commands of one pick-and-place, cut where a physical arm's signals are read."""

    approach: list[Command]
    descend: MoveTo
    grip: list[Command]
    lift: MoveTo
    carry: list[Command]
    lower: MoveTo
    release: list[Command]
    retreat: MoveTo


class Motions:
    """The commands for one scene. Every sideways move is at `height`, where a carried object clears all.

    `table` is the table's height over the underside of the arm's base, which decides how near the cup can come to it.
    """

    def __init__(
        self,
        scene: Scene,
        grip_seconds: float = PUMP_SECONDS,
        release_seconds: float = PUMP_SECONDS,
        table: float = 0.0,
    ) -> None:
        self._scene, self._table = scene, table
        self._grip, self._release = Dwell(grip_seconds), Dwell(release_seconds)
        obstacles = max((obstacle.shape.height for obstacle in scene.obstacles), default=0.0)
        self.height = max(scene.tallest, obstacles) + scene.tallest + HEADROOM

    def above(self, point: Point, wrist: float = WRIST_MIDDLE) -> MoveTo:
        return MoveTo(*point, self.height, wrist)

    def transit(self, start: Point, end: Point, wrist: float = WRIST_MIDDLE) -> list[Command]:
        """A straight move, or a few around the base where a straight one would pass too near it."""
        return [self.above(point, wrist) for point in (*_way_round(start, end, self.height + self._table), end)]

    def pick_and_place(self, tool: Point, action: Action) -> list[Command]:
        """From `height` above `tool` to `height` above the placed object."""
        approach, descend, grip, lift, carry, lower, release, retreat = self.phases(tool, action)
        return [*approach, descend, *grip, lift, CheckGrasp(action.object), *carry, lower, *release, retreat]

    def phases(self, tool: Point, action: Action) -> Phases:
        shape = self._scene.objects[self._scene.index[action.object]].shape
        pick = cup_position(shape, action.pick)
        place, turn = _placement(shape, action.pick, action.place)
        # Half the turn on each side of the middle keeps any turn up to 180 degrees within the wrist's range.
        before, after = WRIST_MIDDLE - turn / 2, WRIST_MIDDLE + turn / 2
        top = shape.height - PRESS
        return Phases(
            approach=self.transit(tool, pick, before),
            descend=MoveTo(*pick, top, before, VERTICAL_SPEED),
            grip=[Pump(on=True), self._grip],
            lift=MoveTo(*pick, self.height, before, VERTICAL_SPEED),
            carry=self.transit(pick, place, after),
            lower=MoveTo(*place, top + DROP, after, VERTICAL_SPEED),
            release=[Pump(on=False), self._release],
            retreat=MoveTo(*place, self.height, after, VERTICAL_SPEED),
        )

    def estimate_handling(self, shape: Shape) -> float:
        """About the seconds that one pick and one place take, travel aside. It needs no reach."""
        lift = Trapezoid(self.height - shape.height + PRESS, VERTICAL_SPEED, _TYPICAL_ACCELERATION)
        return 4 * lift.duration + self._grip.seconds + self._release.seconds


def estimate_travel(distance: float) -> float:
    """About the seconds that one sideways move takes. It needs no reach."""
    return _RAMP + distance / TIP_SPEED if distance > _RAMPS else 2 * math.sqrt(distance / _TYPICAL_ACCELERATION)


def estimate_travels(distances: Floats) -> Floats:
    return np.where(distances > _RAMPS, _RAMP + distances / TIP_SPEED, 2 * np.sqrt(distances / _TYPICAL_ACCELERATION))


def plan_commands(plan: Plan, motions: Motions | None = None) -> Iterator[tuple[int | None, list[Command]]]:
    """Each action's number, from 1, with its commands; last, None with the way back to rest."""
    motions = motions or Motions(plan.scene)
    tool = plan.scene.rest.start
    for number, action in enumerate(plan.actions, start=1):
        commands = motions.pick_and_place(tool, action)
        tool = next((c.x, c.y) for c in reversed(commands) if isinstance(c, MoveTo))
        yield number, commands
    yield None, motions.transit(tool, plan.scene.rest.end)


def cup_position(shape: Shape, pose: Pose) -> Point:
    return pose.transform(grasp_point(shape) or (0.0, 0.0))


def _bearing(point: Point) -> float:
    return math.atan2(point[1], point[0])


def _placement(shape: Shape, pick: Pose, place: Pose) -> tuple[Point, float]:
    """Where the cup goes, and how far the wrist turns to make up for the base and reach the yaw."""
    start = cup_position(shape, pick)
    swing = math.degrees(_bearing(place.xy) - _bearing(start))
    yaw = pick.yaw + swing + turn_between(shape, pick.yaw + swing, place.yaw)
    end = cup_position(shape, place._replace(yaw=yaw))
    return end, math.remainder(yaw - pick.yaw - math.degrees(_bearing(end) - _bearing(start)), 360)


def _way_round(start: Point, end: Point, z: float) -> list[Point]:
    """Corners of a path that stays outside the circle that the arm cannot enter; none if the line does."""
    reach = radial_reach(z)
    dx, dy = end[0] - start[0], end[1] - start[1]
    along = -(start[0] * dx + start[1] * dy) / (dx * dx + dy * dy or 1.0)
    if reach is None or not 0 < along < 1 or math.hypot(start[0] + along * dx, start[1] + along * dy) >= reach[0]:
        return []
    first, sweep = _bearing(start), _bearing(end) - _bearing(start)
    corners = math.ceil(abs(sweep) / math.radians(80)) or 1
    half = sweep / corners / 2
    radius = reach[0] / math.cos(half)
    angles = (first + (2 * i + 1) * half for i in range(corners))
    return [(radius * math.cos(angle), radius * math.sin(angle)) for angle in angles]
