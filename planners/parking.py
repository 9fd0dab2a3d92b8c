"""The fewest actions: which objects wait in a slot, and in what order, so that the slots suffice.

A plan with the fewest actions moves each object once, or twice by way of a slot, and those that it parks form
a feedback vertex set (FVS) of the dependency graph. Moving an object to a free goal never hurts, so a plan is
fixed, as far as counting goes, by the order of its parks. Strongly connected components can be cleared one
after another with all slots free, so each is solved alone.

A minimum FVS gives the lower bound. If the slots allow no order for it, all sets of that size are tried, then
larger ones: the bound rises only when a size is exhausted.
"""

import math
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product

from toro_sim.model.errors import NoPlanError
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.digraph import Graph, cyclic_components, reverse
from toro_sim.planners.fvs import feedback_sets, minimum_fvs
from toro_sim.planners.problem import Problem

_State = tuple[int, int]
"""Bit masks of the objects that have left their starts, and of those among them that are in slots."""
_MAX_STATES = 2_000_000
"""Keeps one search for an order within a few hundred MB."""


class _Component:
    """Objects that block each other, with the best order of parks known for them."""

    def __init__(self, graph: Graph, slots: int, held: Collection[int] = ()) -> None:
        self.graph = {v: blockers for v, blockers in graph.items() if v not in held}
        self.order: list[int] = []
        self.bound = 0
        self._slots = slots
        self._held = len(held)
        self._bit = {v: 1 << i for i, v in enumerate(graph)}
        self._blockers = {v: sum(self._bit[w] for w in blockers) for v, blockers in graph.items()}
        self._waiters = reverse(graph)
        in_slots = sum(self._bit[v] for v in held)
        self._first = self._settle(in_slots, in_slots, list(graph))

    def _settle(self, left: int, parked: int, pending: list[int]) -> _State:
        """Move every object whose goal is free, and those that this frees in turn."""
        while pending:
            v = pending.pop()
            if self._blockers[v] & left == self._blockers[v]:
                parked &= ~self._bit[v]
                if not left & self._bit[v]:
                    left |= self._bit[v]
                    pending += self._waiters[v]
        return left, parked

    def _park(self, state: _State, v: int) -> _State:
        return self._settle(state[0] | self._bit[v], state[1] | self._bit[v], list(self._waiters[v]))

    def find_order(self, allowed: Collection[int], deadline: Deadline) -> list[int] | None:
        """An order of parks among `allowed` that clears the component, or None if there is none.

        The first descent always runs; backtracking raises `TimeoutError` at the deadline.
        """
        everyone = (1 << len(self._bit)) - 1
        candidates = sorted(allowed)
        roomy = len(candidates) + self._held <= self._slots
        seen = {self._first[0]}
        stack: list[tuple[_State, tuple[int, ...]]] = [(self._first, ())]
        while stack:
            state, order = stack.pop()
            if state[0] == everyone:
                return list(order)
            waiting = (v for v in candidates if not state[0] & self._bit[v])
            options = islice(waiting, 1 if roomy else None) if state[1].bit_count() < self._slots else ()
            children = [(child, v) for v in options if (child := self._park(state, v))[0] not in seen]
            seen.update(child[0] for child, _ in children)
            children.sort(key=lambda entry: (-entry[0][1].bit_count(), entry[0][0].bit_count()))
            stack += [(child, (*order, v)) for child, v in children]
            if not children and stack and (deadline.passed or len(seen) > _MAX_STATES):
                raise TimeoutError
        return None

    def start(self, deadline: Deadline) -> None:
        """Find a first order and the FVS bound."""
        smallest = minimum_fvs(self.graph, deadline.share(0.8))
        self.bound = smallest.bound
        order = None
        with suppress(TimeoutError):
            order = self.find_order(smallest.vertices, deadline.share(0.2))
        if order is None:
            order = self.find_order(self.graph, deadline)
        if order is None:
            enough = len(smallest.vertices) + self._held
            raise NoPlanError(
                f"no plan exists with {self._slots} buffer slot{'' if self._slots == 1 else 's'}: objects "
                f"block each other's goals; {enough} would be enough"
            )
        self.order = order

    def tighten(self, deadline: Deadline) -> None:
        """Park fewer, or prove that it cannot be done."""
        with suppress(TimeoutError):
            for v in list(self.order):
                if self.bound < len(self.order) and v in self.order:
                    deadline.enforce()
                    with suppress(TimeoutError):
                        self.order = self.find_order(set(self.order) - {v}, deadline.share(0.05)) or self.order
            while self.bound < len(self.order):
                fewer = next(self.orders(self.bound, deadline), None)
                if fewer is None:
                    self.bound += 1
                else:
                    self.order = fewer

    def orders(self, parks: int, deadline: Deadline) -> Iterator[list[int]]:
        """One order for every set of `parks` objects that the slots allow."""
        for vertices in feedback_sets(self.graph, parks, deadline):
            if (order := self.find_order(vertices, deadline)) is not None:
                yield order


@dataclass(frozen=True)
class Parking:
    """The fewest parks found for a problem."""

    components: list[_Component]

    @property
    def order(self) -> list[int]:
        return [v for component in self.components for v in component.order]

    @property
    def bound(self) -> int:
        """No plan parks fewer objects."""
        return sum(component.bound for component in self.components)

    @property
    def proven(self) -> bool:
        return self.bound == len(self.order)

    @property
    def candidates(self) -> list[int]:
        """The objects that a plan with the fewest actions may park."""
        return [v for component in self.components for v in component.graph]

    def alternatives(self, limit: int, deadline: Deadline) -> tuple[list[list[int]], bool]:
        """Up to `limit` orders with as few parks, one for each set of objects, and whether that is all."""
        complete = self.proven
        choices = []
        for component in self.components:
            found = {frozenset(component.order): component.order}
            try:
                for order in component.orders(len(component.order), deadline):
                    found.setdefault(frozenset(order), order)
                    if len(found) > limit:
                        break
            except TimeoutError:
                complete = False
            choices.append(list(found.values()))
        orders = [[v for part in parts for v in part] for parts in islice(product(*choices), limit)]
        return orders, complete and math.prod(map(len, choices)) <= limit


def fewest_parks(problem: Problem, deadline: Deadline) -> Parking:
    """Raises `NoPlanError` if the slots allow no plan, or if none is found by the deadline."""
    graph = dict(enumerate(problem.blockers))
    slots = len(problem.slots)
    if problem.held:
        # Objects that start in slots tie the components together: clearing one frees slots for another.
        components = [_Component(graph, slots, problem.held.keys())]
    else:
        components = [_Component(component, slots) for component in cyclic_components(graph)]
    try:
        for component in components:
            component.start(deadline)
    except TimeoutError:
        raise NoPlanError(f"no plan found in time with {slots} buffer slots; allow more time or slots") from None
    later = deadline.share(0.7)
    for component in components:
        component.tighten(later)
    return Parking(components)
