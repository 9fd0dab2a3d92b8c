"""The arm's time for a leg, from tables that compiled loops can read."""

import math
from typing import NamedTuple

import numpy as np

from toro_sim.model.shapes import Floats
from toro_sim.planners.arm_model import ArmModel
from toro_sim.planners.compiled import Ints, subroutine
from toro_sim.planners.places.cast import Cast
from toro_sim.planners.places.solids import Solids

_PACE = 0.012
"""About the seconds that a mm takes."""


class Clock(NamedTuple):
    """For a list of sites. It has none where the cost is distance; `pace` is about the cost of a mm."""

    row: Ints
    """Each site's in `first` and `further`, which are `ArmModel.travel`."""
    first: Floats
    further: Floats
    handling: Floats
    twist: Floats
    """The yaw as the wrist has it, which turns with the base."""
    period: Floats
    wrist: tuple[float, float]
    pace: float

    @staticmethod
    def of(arm: ArmModel | None, cast: Cast, sites: Solids) -> "Clock":
        if arm is None:
            table, column = np.empty((0, 0)), np.empty(0)
            return Clock(np.empty(0, dtype=np.int64), table, table, column, column, column, (1.0, 1.0), 1.0)
        points, row = np.unique(sites.at, return_inverse=True)
        handling = np.zeros(len(row))
        for kind, shape in enumerate(cast.kinds):
            handling[sites.kind == kind] = arm.handling(shape, sites.at[sites.kind == kind])
        twist = sites.yaw - np.angle(sites.at, deg=True)
        period = np.array([shape.period for shape in cast.kinds])[sites.kind]
        return Clock(row, *arm.travel(points), handling, twist, period, arm.wrist, _PACE)


@subroutine
def _turn(clock: Clock, a: int, b: int) -> float:
    turn, period = clock.twist[b] - clock.twist[a], clock.period[a]
    return float(turn - period * math.floor(turn / period + 0.5)) if period else 0.0


@subroutine
def seconds(clock: Clock, stops: Ints, site: Ints, i: int, j: int) -> float:
    """From the stop at position `i` to that at `j`, and the handling there. Odd positions pick, and even ones place.

    The wrist makes half of each turn on either side of its middle, and winds back on the empty leg.
    """
    a, b, last = site[stops[i]], site[stops[j]], len(stops) - 1
    if i % 2:
        turn = _turn(clock, a, b)
    else:
        before = _turn(clock, site[stops[i - 1]], a) if i else 0.0
        turn = (before + (_turn(clock, b, site[stops[j + 1]]) if j < last else 0.0)) / 2
    (speed, acceleration), angle = clock.wrist, abs(turn)
    ramp = speed / acceleration
    wrist = ramp + angle / speed if angle > speed * ramp else 2 * math.sqrt(angle / acceleration)
    travel = max(clock.first[clock.row[a], clock.row[b]], wrist) + clock.further[clock.row[a], clock.row[b]]
    return float(travel + (clock.handling[b] if j < last else 0.0))
