"""Assignment of thousands of points by auction (Bertsekas), in linear memory.

A tail without a head bids up the price of its best one and takes it. Prices only rise, so a tail can keep a
short list of its best heads with the value of the next best, and need look at all heads again only when the list
has become worse than that. Smaller and smaller minimum bids bring the result as near the optimum as is asked.
"""

import math
from typing import NamedTuple

import numpy as np

from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Ints, Kernel, helper
from toro_sim.planners.deadline import Deadline, Flag
from toro_sim.planners.legs import Legs, Points

_LISTED = 24
_SHRINK = 5.0
_FINEST = 1e-10
"""The last minimum bid, as a share of the scene's width."""


class _Market(NamedTuple):
    prices: Floats
    owners: Ints
    waiting: Ints
    listed: Ints
    lengths: Floats
    """Of the legs to the listed heads."""
    others: Floats
    """No head that a tail has not listed is cheaper to it."""
    values: Floats


def auction(legs: Legs, deadline: Deadline) -> tuple[Ints, Floats, Floats]:
    """Each tail's head, the least that each tail must pay, and the heads' prices.

    There must be more heads than a tail lists. It raises `TimeoutError` only if not even a rough round ends.
    """
    size = legs.size
    market = _Market(
        np.zeros(size),
        np.empty(size, dtype=np.int64),
        np.empty(size, dtype=np.int64),
        np.zeros((size, _LISTED + 1), dtype=np.int64),
        np.zeros((size, _LISTED + 1)),
        np.full(size, -np.inf),
        np.empty(_LISTED + 1),
    )
    width = float(np.abs(np.append(legs.tails, legs.heads) - legs.tails[0]).max()) or 1.0
    step = width / 30
    result = None
    while step > _FINEST * width and not deadline.passed:
        if _round.form(compiled=True)(legs.tails, legs.heads, legs.tied, market, step, deadline.flag):
            market.others[:] -= (cheapest := market.prices.min())
            market.prices[:] -= cheapest
            least = np.minimum((market.lengths + market.prices[market.listed])[:, :-1].min(axis=1), market.others)
            result = np.argsort(market.owners), least, market.prices.copy()
        step /= _SHRINK
    if result is None:
        raise TimeoutError
    return result


@helper
def _list_heads(tail: int, point: complex, heads: Points, tied: int, market: _Market) -> None:
    values, listed, lengths = market.values, market.listed, market.lengths
    last = len(values) - 1
    for k in range(last + 1):
        values[k] = math.inf
    for head in range(len(heads)):
        room = values[last] - market.prices[head]
        line = heads[head] - point
        square = line.real * line.real + line.imag * line.imag
        if square < room * abs(room) and (head != tail or tail >= tied):
            length = math.sqrt(square)
            k = last
            while k and values[k - 1] > length + market.prices[head]:
                values[k], listed[tail, k], lengths[tail, k] = values[k - 1], listed[tail, k - 1], lengths[tail, k - 1]
                k -= 1
            values[k], listed[tail, k], lengths[tail, k] = length + market.prices[head], head, length
    market.others[tail] = values[last]


@Kernel
def _round(tails: Points, heads: Points, tied: int, market: _Market, step: float, stop: Flag) -> bool:
    count = len(tails)
    for tail in range(count):
        market.owners[tail] = -1
        market.waiting[tail] = tail
    while count and not stop[0]:
        tail = market.waiting[count - 1]
        best, second, head = math.inf, market.others[tail], -1
        for k in range(len(market.values) - 1):
            value = market.lengths[tail, k] + market.prices[market.listed[tail, k]]
            if value < best:
                best, second, head = value, min(best, second), market.listed[tail, k]
            elif value < second:
                second = value
        if best > market.others[tail]:
            _list_heads(tail, tails[tail], heads, tied, market)
            continue
        market.prices[head] += second - best + step
        if market.owners[head] < 0:
            count -= 1
        else:
            market.waiting[count - 1] = market.owners[head]
        market.owners[head] = tail
    return count == 0
