"""The cheapest way to give every tail its own head, with the prices that prove it."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Ints
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.legs import Legs
from toro_sim.planners.tours.auction import auction

_LARGEST_MATRIX = 800
"""Beyond this many points an auction is faster than SciPy, even with the time to load it."""


class Assignment(NamedTuple):
    """No leg is shorter than the prices of its tail and head together, so their sum is a lower bound."""

    heads: Ints
    tail_prices: Floats
    head_prices: Floats

    @property
    def bound(self) -> float:
        return float(self.tail_prices.sum() + self.head_prices.sum())


def assign(legs: Legs, deadline: Deadline) -> Assignment:
    """The optimum or, for many points and little time, a rough one. Raises `TimeoutError` if there is neither."""
    if not legs.table.size and legs.size > _LARGEST_MATRIX:
        heads, tail_prices, bids = auction(legs, deadline.share(0.7))
        return Assignment(heads, tail_prices, -bids)
    deadline.enforce()
    costs = legs.rows(np.arange(legs.size))
    heads = linear_sum_assignment(costs)[1]
    prices = _shortest_paths(costs, heads, deadline.share(0.6))
    return Assignment(heads, (costs - prices).min(axis=1), prices)


def _shortest_paths(costs: Floats, heads: Ints, deadline: Deadline) -> Floats:
    """The heads' prices for an optimal assignment, by Bellman-Ford. Unfinished ones give a weaker bound."""
    tails = np.arange(len(costs))
    extra = costs - costs[tails, heads][:, None]
    prices = np.zeros(len(costs))
    noise = 1e-13 * np.abs(costs[tails, heads]).max()
    while len(tails) and not deadline.passed:
        offered = (extra[tails] + prices[heads[tails], None]).min(axis=0)
        lower = offered < prices - noise
        prices[lower] = offered[lower]
        tails = np.flatnonzero(lower[heads])
    return prices
