"""A schedule as the compiled loops change it: when each stand is taken, and which others it clashes with."""

from typing import NamedTuple

import numpy as np

from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Ints, helper
from toro_sim.planners.places.cast import Cast, Schedule
from toro_sim.planners.places.solids import Solids, joined

BEFORE, AFTER = -1.0, 1e18
"""When starts are taken, and when goals are left."""


class Stands(NamedTuple):
    solids: Solids
    begin: Floats
    end: Floats
    team: Ints
    degree: Ints
    near: Ints
    """Row x lists the `degree[x]` stands that x clashes with."""

    @staticmethod
    def of(cast: Cast, schedule: Schedule, spare: int) -> "Stands":
        """With room for `spare` more buffers. Only starts and goals are linked, and none has its times yet."""
        buffers = len(schedule.spots.kind) + spare
        size = 2 * cast.size + buffers
        solids = joined(cast.solids(schedule), cast.ends.take(np.zeros(spare, dtype=np.int64)))
        team = np.zeros(size, dtype=np.int64)
        team[schedule.places] = team[schedule.picks] = cast.team[cast.movers(schedule)]
        arcs = np.concatenate([cast.pairs, cast.pairs[:, ::-1]])
        tails, heads = arcs[np.argsort(arcs[:, 0], kind="stable")].T
        degree = np.bincount(tails, minlength=size)
        near = np.zeros((size, cast.widest + buffers), dtype=np.int64)
        near[tails, np.arange(len(tails)) - (np.cumsum(degree) - degree)[tails]] = heads
        return Stands(solids, np.full(size, BEFORE), np.full(size, AFTER), team, degree, near)


@helper
def meet(stands: Stands, x: int, y: int) -> bool:
    """Whether the two are taken at once."""
    return bool(stands.begin[x] < stands.end[y] and stands.begin[y] < stands.end[x])


@helper
def copy_solid(source: Solids, i: int, target: Solids, j: int) -> None:
    target.kind[j], target.at[j] = source.kind[i], source.at[i]
    target.yaw[j], target.spin[j] = source.yaw[i], source.spin[i]


@helper
def join(stands: Stands, x: int, y: int) -> None:
    stands.near[x, stands.degree[x]], stands.near[y, stands.degree[y]] = y, x
    stands.degree[x] += 1
    stands.degree[y] += 1


@helper
def unlink(stands: Stands, x: int) -> None:
    for k in range(stands.degree[x]):
        y = stands.near[x, k]
        stands.degree[y] -= 1
        for j in range(stands.degree[y]):
            if stands.near[y, j] == x:
                stands.near[y, j] = stands.near[y, stands.degree[y]]
    stands.degree[x] = 0
