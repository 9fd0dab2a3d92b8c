"""The tour solver for a plain matrix of costs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from toro_sim.model.errors import InputError
from toro_sim.model.generators import random_generator
from toro_sim.planners.anytime import supervise
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.incumbent import met
from toro_sim.planners.legs import Legs
from toro_sim.planners.options import DEFAULT_TIME_LIMIT, Options
from toro_sim.planners.tours.cover import BestTour
from toro_sim.planners.tours.search import search

_LARGEST_COST = 1e9


class Tour(NamedTuple):
    """The cities in turn, from city 0. No tour is shorter than `bound`."""

    order: list[int]
    length: float
    bound: float

    @property
    def is_shortest(self) -> bool:
        return self.bound == self.length


def shortest_tour(costs: ArrayLike, time_limit: float = DEFAULT_TIME_LIMIT, seed: int = 0) -> Tour:
    """The shortest round trip, to within 0.000001, or the best found by the time limit.

    `costs[i][j]` is the cost from city i to city j, which may differ from the way back. The diagonal is ignored.
    """
    deadline = Deadline(Options(time_limit, seed).time_limit)
    try:
        table = np.array(costs, dtype=float)
    except (TypeError, ValueError):
        raise InputError("costs must be a square matrix of numbers") from None
    if table.ndim != 2 or not 0 < len(table) == table.shape[1]:
        raise InputError(f"costs must be a square matrix with a row for each city, not of shape {table.shape}")
    np.fill_diagonal(table, 0.0)
    if not np.all(np.abs(table) <= _LARGEST_COST):
        raise InputError(f"costs must be numbers between {-_LARGEST_COST:g} and {_LARGEST_COST:g}")
    best = BestTour(Legs.tabled(table, len(table)))
    if len(table) > 1:
        supervise(deadline, lambda: search(best, random_generator(seed), deadline))
    bound, cover = max(best.bound, table.min(axis=1).sum()), best.cover
    order = np.arange(len(table)) if cover is None else cover.order(best.legs)[::2]
    length = float(table[order, np.roll(order, -1)].sum())
    return Tour(order.tolist(), length, met(float(bound), length))
