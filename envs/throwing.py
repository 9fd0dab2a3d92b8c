"""Scatters the objects of many scenes at once, in microseconds each, over a sector of up to 180 degrees."""

import math
from typing import NamedTuple

import numpy as np

from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Cylinder, Floats, Pose
from toro_sim.model.workspace import Sector
from toro_sim.planners.compiled import Bools, Ints, Kernel, helper, roll, seed_dice
from toro_sim.planners.places.solids import Shapes, Solids, clash

_THROWS, _FRESH_STARTS = 300, 4
"""For one object, and for one scene. Throwing jams on a dense table."""
_EDGE = 0.01


class Rule(NamedTuple):
    goals_too: bool
    apart: bool
    """No start may overlap a goal."""
    cyclic: bool
    """Some objects must block each other."""
    gap: float


class _Table(NamedTuple):
    box: Floats
    radius: float
    sides: tuple[complex, complex]
    """They point inwards from the straight edges."""
    turns: Bools
    clearance: float


class Thrower:
    """For scenes like `scene`."""

    def __init__(self, scene: Scene, rule: Rule) -> None:
        sector = scene.workspace
        assert isinstance(sector, Sector)
        shapes = [item.shape for item in scene.objects]
        hole = Cylinder(sector.radius[0])
        number = {shape: k for k, shape in enumerate(dict.fromkeys([*shapes, hole]))}
        self._shapes, self._rule = Shapes.of(list(number)), rule
        goals = [(number[item.shape], item.goal) for item in scene.objects]
        self._solids = Solids.of([*goals, *goals, (number[hole], Pose(0, 0))])
        low, high = np.exp(1j * np.radians(sector.angle)).tolist()
        turns = np.array([bool(shape.period) for shape in shapes * 2])
        self._table = _Table(
            np.array(sector.outline.bounds), sector.radius[1], (1j * low, -1j * high), turns, float(scene.clearance)
        )

    def throw(self, keys: Ints, *, compiled: bool) -> tuple[Floats, Bools, Bools]:
        """For each key: the goals and then the starts, which start covers which goal, and whether that worked out."""
        count, n = len(keys), len(self._table.turns) // 2
        poses, covers = np.empty((count, 2 * n, 3)), np.empty((count, n, n), dtype=bool)
        done, work = np.zeros(count, dtype=bool), np.zeros(n + 1, dtype=np.int64)
        _throw.form(compiled=compiled)(
            self._shapes, self._solids, self._table, self._rule, keys, work, poses, covers, done
        )
        return poses, covers, done


@helper
def _inside(shapes: Shapes, solids: Solids, table: _Table, x: int) -> bool:
    kind = solids.kind[x]
    room = shapes.radius[kind] + _EDGE
    for k in range(shapes.first[kind], shapes.first[kind + 1]):
        corner = solids.at[x] + solids.spin[x] * shapes.corners[k]
        if corner.real**2 + corner.imag**2 > (table.radius - room) ** 2:
            return False
        for side in table.sides:
            if corner.real * side.real + corner.imag * side.imag < room:
                return False
    return not clash(shapes, solids, x, solids, len(solids.kind) - 1, _EDGE)


@helper
def _place(shapes: Shapes, solids: Solids, table: _Table, gap: float, x: int, first: int, dice: Ints) -> bool:
    """Put `x` clear of those from `first` up to it."""
    box = table.box
    for _ in range(_THROWS):
        east = math.floor(100 * (box[0] + (box[2] - box[0]) * roll(dice))) / 100
        solids.at[x] = complex(east, math.floor(100 * (box[1] + (box[3] - box[1]) * roll(dice))) / 100)
        if table.turns[x]:
            solids.yaw[x] = math.floor(36000 * roll(dice) - 18000) / 100
            solids.spin[x] = complex(math.cos(math.radians(solids.yaw[x])), math.sin(math.radians(solids.yaw[x])))
        if _inside(shapes, solids, table, x):
            y = first
            while y < x and not clash(shapes, solids, x, solids, y, gap + _EDGE):
                y += 1
            if y == x:
                return True
    return False


@helper
def _has_cycle(covers: Bools, b: int, left: Ints) -> bool:
    n, moved, before = covers.shape[1], 0, -1
    for v in range(n):
        left[1 + v] = 0
    while moved > before:
        before = moved
        for v in range(n):
            free = not left[1 + v]
            for w in range(n):
                free = free and (w == v or bool(left[1 + w]) or not covers[b, w, v])
            left[1 + v] += free
            moved += free
    return bool(moved < n)


@Kernel
def _throw(
    shapes: Shapes,
    solids: Solids,
    table: _Table,
    rule: Rule,
    keys: Ints,
    work: Ints,
    poses: Floats,
    covers: Bools,
    done: Bools,
) -> None:
    """The first of `work` is the dice."""
    n = covers.shape[1]
    for b in range(len(keys)):
        seed_dice(work, keys[b])
        jams = 0
        while not done[b] and jams < _FRESH_STARTS:
            x = 0 if rule.goals_too else n
            while x < 2 * n and _place(shapes, solids, table, rule.gap, x, 0 if x < n or rule.apart else n, work):
                x += 1
            jams += x < 2 * n
            for start in range(n if x == 2 * n else 0):
                for goal in range(n):
                    covers[b, start, goal] = clash(shapes, solids, n + start, solids, goal, table.clearance)
            done[b] = x == 2 * n and (not rule.cyclic or _has_cycle(covers, b, work))
        for x in range(2 * n):
            poses[b, x, 0], poses[b, x, 1], poses[b, x, 2] = solids.at[x].real, solids.at[x].imag, solids.yaw[x]
