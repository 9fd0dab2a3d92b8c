"""The shortest route over all sets of parked objects, orders and slots, one action at a time for many states.

A state is dropped when its distance so far plus its `relaxation` cannot beat the best route, and when a layer
is over its width. Every route that is not found passes through a dropped state, so the least total among those
bounds it. A sweep that drops none for width is the proof. It needs no compiled code, so small scenes never
wait for that.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from toro_sim.model.shapes import Floats
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.problem import GOAL, Move, Problem
from toro_sim.planners.routes.relaxation import Codes, Layer, steps

_WIDTHS = (256, 2048, 16384, 131072)
_SMALL = 14
"""With more movers than this, the compiled search is worth loading in place of the two widest sweeps."""
_EMPTY = -1


class _Front(NamedTuple):
    """States with the same number of actions left, one a row, each with the move that led to it."""

    code: Codes
    tool: NDArray[np.intp]
    contents: NDArray[np.int8]
    """The object in each slot."""
    distance: Floats
    total: Floats
    parent: NDArray[np.intp]
    mover: NDArray[np.intp]

    def take(self, rows: NDArray[np.intp]) -> "_Front":
        return _Front._make(column[rows] for column in self)


def sweep(best: Incumbent, layers: list[Layer], deadline: Deadline) -> Iterator[float]:
    """Offer `best` short routes through `layers`, and yield rising bounds on all such routes."""
    bound = float(layers[0].to_go[:, -1].min())
    yield bound
    for width in _WIDTHS if best.problem.size <= _SMALL else _WIDTHS[:2]:
        if bound < best.cutoff:
            yield (bound := _sweep_once(best, layers, width, deadline))


def _sweep_once(best: Incumbent, layers: list[Layer], width: int, deadline: Deadline) -> float:
    problem = best.problem
    codes, to_go = layers[0]
    contents = np.full((len(codes), len(problem.slots)), _EMPTY, dtype=np.int8)
    contents[:, list(problem.held.values())] = list(problem.held)
    at_rest = np.full(len(codes), len(problem.tool_places) - 1)
    front = _Front(codes, at_rest, contents, np.zeros(len(codes)), to_go[:, -1], at_rest, at_rest)
    dropped = np.inf
    trail = []
    for layer in layers[1:]:
        parts: list[_Front] = []
        for part in _successors(problem, front, layer, best.cutoff):
            parts.append(part)
            if sum(len(part.code) for part in parts) > 3 * width:
                merged, least = _merge(parts, width)
                parts, dropped = [merged], min(dropped, least)
            deadline.enforce()
        if not sum(len(part.code) for part in parts):
            return min(dropped, best.distance)
        front, least = _merge(parts, width)
        dropped = min(dropped, least)
        trail.append((front.parent, front.mover, front.tool))

    row = int(front.total.argmin())
    route = []
    for parents, movers, tools in reversed(trail):
        route.append(Move(int(movers[row]), max(GOAL, int(tools[row]) - problem.size)))
        row = int(parents[row])
    best.offer(route[::-1])
    return min(dropped, best.distance)


def _successors(problem: Problem, front: _Front, layer: Layer, cutoff: float) -> Iterator[_Front]:
    n, places = problem.size, problem.tool_places
    for v, kind, rows, after in steps(problem, front.code):
        picks = np.full(len(rows), problem.starts[v])
        if kind == "fetch" and v not in problem.held:
            picks = problem.slots[(front.contents[rows] == v).argmax(axis=1)]
        at_pick = front.distance[rows] + np.abs(picks - places[front.tool[rows]])
        targets = layer.codes.searchsorted(after)
        if kind == "park":
            which, slots = np.nonzero(front.contents[rows] == _EMPTY)
            tools = n + slots
        else:
            which, tools = np.arange(len(rows)), np.full(len(rows), v)
        distance = at_pick[which] + np.abs(places[tools] - picks[which])
        total = distance + layer.to_go[targets[which], tools]
        keep = total < cutoff
        which, tools = which[keep], tools[keep]
        contents = front.contents[rows[which]]
        if kind == "park":
            contents[np.arange(len(which)), tools - n] = v
        elif kind == "fetch":
            contents[contents == v] = _EMPTY
        yield _Front(after[which], tools, contents, distance[keep], total[keep], rows[which], np.full(len(which), v))


def _merge(parts: list[_Front], width: int) -> tuple[_Front, float]:
    """The `width` most promising states of `parts`, and the least total among the rest."""
    front = _Front._make(map(np.concatenate, zip(*parts, strict=True)))
    front, least = _narrowed(front, 4 * width)  # spares sorting what could hardly stay
    front, next_least = _narrowed(_distinct(front), width)
    return front, min(least, next_least)


def _distinct(front: _Front) -> _Front:
    """Of rows with one state, the one that got there soonest."""
    state = np.column_stack([front.contents, front.tool.astype(np.int16)[:, None].view(np.int8)])
    words = np.pad(state, ((0, 0), (0, -state.shape[1] % 8))).view(np.int64)
    order = np.lexsort((*words.T, front.code))
    words, code, distance = words[order], front.code[order], front.distance[order]
    first = np.append(True, (code[1:] != code[:-1]) | (words[1:] != words[:-1]).any(axis=1))
    group = np.cumsum(first) - 1
    soonest = np.flatnonzero(distance == np.minimum.reduceat(distance, np.flatnonzero(first))[group])
    return front.take(order[soonest[np.append(True, np.diff(group[soonest]) > 0)]])


def _narrowed(front: _Front, width: int) -> tuple[_Front, float]:
    if len(front.total) <= width:
        return front, np.inf
    order = np.argpartition(front.total, width)
    return front.take(np.sort(order[:width])), float(front.total[order[width]])
