"""The fewest actions: which objects wait in a slot, and in what order, so that the slots suffice.

A plan with the fewest actions moves each object once, or twice by way of a slot, and those that it parks form
a feedback vertex set (FVS) of the dependency graph. Moving an object to a free goal never hurts, so a plan is
fixed, as far as counting goes, by the order of its parks. Strongly connected components can be cleared one
after another with all slots free, so each is solved alone.

A minimum FVS gives the lower bound. If the slots allow no order for it, all sets of that size are tried, then
larger ones: the bound rises only when a size is exhausted.
"""

import math
from collections.abc import Collection, Iterator, Set
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.digraph import Graph, cyclic_components
from toro_sim.planners.feedback.listing import feedback_sets, minimum_sets, stand_ins
from toro_sim.planners.feedback.minimum import minimum_fvs
from toro_sim.planners.problem import Problem
from toro_sim.planners.routes.clearing import MOST_STATES, Clearing, State
from toro_sim.planners.routes.running_buffer import RunningBuffer
from toro_sim.planners.slot_count import too_few_slots


class _Component:
    """Objects that block each other, with the best order of parks known for them."""

    def __init__(self, graph: Graph, slots: int, held: Collection[int] = ()) -> None:
        self.graph = {v: blockers for v, blockers in graph.items() if v not in held}
        self.order: list[int] = []
        self.bound = 0
        self.short_of_slots = False
        self._smallest: frozenset[int] | None = None
        self._slots = slots
        self._held = held
        self._whole, self._clearing = graph, Clearing(graph, held)

    def find_order(self, allowed: Collection[int], deadline: Deadline) -> list[int] | None:
        """An order of parks among `allowed` that clears the component, or None if there is none.

        The first descent always runs; backtracking raises `TimeoutError` at the deadline.
        """
        clearing = self._clearing
        candidates = sorted(allowed)
        roomy = len(candidates) + len(self._held) <= self._slots
        seen = {clearing.first[0]}
        stack: list[tuple[State, tuple[int, ...]]] = [(clearing.first, ())]
        while stack:
            state, order = stack.pop()
            if state[0] == clearing.everyone:
                return list(order)
            waiting = (v for v in candidates if not state[0] & clearing.bit[v])
            options = islice(waiting, 1 if roomy else None) if state[1].bit_count() < self._slots else ()
            children = [(child, v) for v in options if (child := clearing.park(state, v))[0] not in seen]
            seen.update(child[0] for child, _ in children)
            children.sort(key=lambda entry: (-entry[0][1].bit_count(), entry[0][0].bit_count()))
            stack += [(child, (*order, v)) for child, v in children]
            if not children and stack and (deadline.passed or len(seen) > MOST_STATES):
                raise TimeoutError
        return None

    def start(self, deadline: Deadline) -> bool:
        """Find a first order and the FVS bound. False if the slots allow none."""
        smallest = minimum_fvs(self.graph, deadline.share(0.6))
        self.bound = smallest.bound
        if smallest.is_minimum:
            self._smallest = smallest.vertices
        order = None
        with suppress(TimeoutError):
            order = self.find_order(smallest.vertices, deadline.share(0.2))
        if order is None:
            with suppress(TimeoutError):
                order = self.find_order(self.graph, Deadline(0))
        if order is None:
            parks = RunningBuffer(self._whole, self._held).order(self._slots, deadline)
            if parks is None:
                return False
            order = list(parks)
        self.order = order
        self.short_of_slots = len(order) > len(smallest.vertices)
        return True

    def tighten(self, deadline: Deadline) -> None:
        """Park fewer, or prove that it cannot be done."""
        with suppress(TimeoutError):
            for v in list(self.order):
                if self.bound < len(self.order) and v in self.order:
                    deadline.enforce()
                    with suppress(TimeoutError):
                        self.order = self.find_order(set(self.order) - {v}, deadline.share(0.05)) or self.order
            while self.bound < len(self.order):
                fewer = next(self.park_sets(self.bound, deadline), None)
                if fewer is None:
                    self.bound += 1
                else:
                    self.order = self.find_order(fewer, deadline) or self.order

    def park_sets(self, parks: int, deadline: Deadline) -> Iterator[frozenset[int]]:
        """Every set of `parks` objects that the slots allow."""
        if self._smallest is not None and len(self._smallest) == parks:
            sets = minimum_sets(self.graph, self._smallest, deadline)
        else:
            sets = feedback_sets(self.graph, parks, deadline)
        roomy = parks + len(self._held) <= self._slots
        return (vertices for vertices in sets if roomy or self.find_order(vertices, deadline) is not None)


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

    @property
    def variety(self) -> int:
        """A quick guess at the number of sets that `park_sets` would list; it tends to be low."""
        choices = ((part, v) for part in self.components for v in part.order)
        return math.prod(1 + len(stand_ins(part.graph, set(part.order), v)) for part, v in choices)

    def park_sets(self, limit: int, deadline: Deadline) -> tuple[list[list[int]], bool]:
        """Up to `limit` sets of as few objects to park, and whether there are no others and no smaller ones."""
        complete = self.proven
        choices = []
        for component in self.components:
            found = {frozenset(component.order): None}
            try:
                for vertices in islice(component.park_sets(len(component.order), deadline), limit + 1):
                    found[vertices] = None
            except TimeoutError:
                complete = False
            choices.append(list(found))
        sets = [sorted(v for part in parts for v in part) for parts in islice(product(*choices), limit)]
        return sets, complete and math.prod(map(len, choices)) <= limit


def _components(problem: Problem) -> list[_Component]:
    graph, slots = dict(enumerate(problem.blockers)), len(problem.slots)
    if problem.held:
        # Objects that start in slots tie the components together: clearing one frees slots for another.
        return [_Component(graph, slots, problem.held.keys())]
    return [_Component(component, slots) for component in cyclic_components(graph)]


def park_order(problem: Problem, allowed: Set[int], deadline: Deadline) -> list[int] | None:
    """An order of parks among `allowed` for which the slots suffice, if there is one. May raise `TimeoutError`."""
    orders = [part.find_order(part.graph.keys() & allowed, deadline) for part in _components(problem)]
    return None if None in orders else [v for order in orders for v in order or ()]


def fewest_parks(problem: Problem, deadline: Deadline) -> Parking:
    """Raises `NoPlanError` if the slots allow no plan, and `TimeoutError` if none is found by the deadline."""
    components = _components(problem)
    if not all(component.start(deadline) for component in components):
        raise too_few_slots(problem, deadline)
    later = deadline.share(0.7)
    for component in components:
        if component.short_of_slots:
            component.tighten(later)
    return Parking(components)
