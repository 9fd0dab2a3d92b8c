"""Distances to go in a looser problem, tabled for every state of a scene with few possible orders.

The looser problem forgets which slot holds which object, and lets each be fetched from whichever slot is best
at that moment. Every real route is one of its routes and no shorter there, so its distances are lower bounds.
It has few enough states to be solved for all of them at once, by dynamic programming over layers.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from toro_sim.model.shapes import Floats
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.problem import Problem, distances

Codes = NDArray[np.int64]
"""The low bits of a code mark the objects that have not moved; the high bits those parked or yet to be."""

_HALF = 31
_CELLS = 3_000_000
"""A larger table takes longer to fill than the compiled search takes to load."""
_CELLS_PER_SET = 25_000
"""But that search takes the sets of parked objects one by one, and the table takes them all at once."""
_MOST_CELLS = 30_000_000
"""Keeps the table within 400 MB."""


class Step(NamedTuple):
    """One object's action, from those `rows` of a list of codes that allow it."""

    mover: int
    kind: Literal["direct", "park", "fetch"]
    rows: NDArray[np.intp]
    after: Codes


class Layer(NamedTuple):
    """The sorted codes with one number of actions left, and their distances to go by `tool_places`."""

    codes: Codes
    to_go: Floats


def steps(problem: Problem, codes: Codes) -> Iterator[Step]:
    room = np.bitwise_count((codes >> _HALF) & ~codes) < len(problem.slots)
    # Layers are mostly short, so calls to NumPy are what costs time; these two masks spare most of them.
    in_some, in_all = int(np.bitwise_or.reduce(codes)), int(np.bitwise_and.reduce(codes))
    for v, blockers in enumerate(problem.blocker_masks):
        start, flag = 1 << v, 1 << (v + _HALF)
        if not in_all & blockers:
            status = codes & (start | flag | blockers)
            if in_some & start and not in_all & flag and len(rows := (status == start).nonzero()[0]):
                yield Step(v, "direct", rows, codes[rows] ^ start)
            if in_some & flag and not in_all & start and len(rows := (status == flag).nonzero()[0]):
                yield Step(v, "fetch", rows, codes[rows] ^ flag)
        both = start | flag
        if in_some & both == both and len(rows := (room & (codes & both == both)).nonzero()[0]):
            yield Step(v, "park", rows, codes[rows] ^ start)


def tabulate(problem: Problem, park_sets: Sequence[Sequence[int]], deadline: Deadline) -> list[Layer] | None:
    """The layers from the first action to the end; None if they are too large or the deadline passes."""
    if problem.size > _HALF:
        return None
    n, k, places = problem.size, len(problem.slots), problem.tool_places
    unmoved = sum(1 << v for v in range(n) if v not in problem.held)
    roots = {unmoved | sum(1 << v for v in (*parks, *problem.held)) << _HALF for parks in park_sets}
    most_cells = min(_MOST_CELLS, _CELLS + _CELLS_PER_SET * len(park_sets))
    reached = [np.array(sorted(roots), dtype=np.int64)]
    taken = []
    while reached[-1][0]:
        taken.append(list(steps(problem, reached[-1])))
        codes = np.concatenate([step.after for step in taken[-1]])
        codes.sort(kind="stable")  # merges the sorted runs, several times faster than `np.unique`
        reached.append(codes[np.append(True, codes[1:] != codes[:-1])])
        if deadline.passed or sum(map(len, reached)) * len(places) > most_cells:
            return None

    to_start = distances(problem.starts, places)
    direct = to_start + np.abs(problem.goals - problem.starts)[:, None]
    to_slot = distances(places, problem.slots)
    to_slot[n + np.arange(k), np.arange(k)] = np.inf  # nothing is fetched from the slot that was just filled
    fetch = (to_slot + distances(problem.goals, problem.slots)[:, None]).min(axis=2, initial=np.inf)
    fetch[list(problem.held)] = direct[list(problem.held)]
    legs = {"direct": direct, "park": to_start, "fetch": fetch}

    layers = [Layer(reached[-1], np.abs(places - problem.finish)[None, :])]
    for below, codes in pairwise(reversed(reached)):
        table = np.full((len(codes), len(places)), np.inf)
        for v, kind, rows, after in taken.pop():
            if deadline.passed:
                return None
            targets = below.searchsorted(after)
            if kind == "park":
                rest = (layers[-1].to_go[targets, n : n + k] + to_start[v, n : n + k]).min(axis=1)
            else:
                rest = layers[-1].to_go[targets, v]
            table[rows] = np.minimum(table[rows], rest[:, None] + legs[kind][v])
        layers.append(Layer(codes, table))
    return layers[::-1]
