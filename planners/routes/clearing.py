"""The states that a dependency graph goes through as objects are parked, when every object moves once it can."""

from collections.abc import Collection

from toro_sim.planners.feedback.digraph import Graph, reverse

State = tuple[int, int]
"""Bit masks of the objects that have left their starts, and of those among them that are in slots."""
MOST_STATES = 2_000_000
"""Keeps one search within a few hundred MB."""


class Clearing:
    """`first` is the state before any park; `held` are in slots from the start."""

    def __init__(self, graph: Graph, held: Collection[int] = ()) -> None:
        self.bit = {v: 1 << i for i, v in enumerate(graph)}
        self.everyone = (1 << len(graph)) - 1
        self.blockers = {v: sum(self.bit[w] for w in blockers) for v, blockers in graph.items()}
        self._waiters = reverse(graph)
        in_slots = sum(self.bit[v] for v in held)
        self.first = self._settle(in_slots, in_slots, list(graph))

    def park(self, state: State, v: int) -> State:
        return self._settle(state[0] | self.bit[v], state[1] | self.bit[v], list(self._waiters[v]))

    def _settle(self, left: int, parked: int, pending: list[int]) -> State:
        """Move every object whose goal is free, and those that this frees in turn."""
        bit, blockers = self.bit, self.blockers
        while pending:
            v = pending.pop()
            if blockers[v] & left == blockers[v]:
                parked &= ~bit[v]
                if not left & bit[v]:
                    left |= bit[v]
                    pending += self._waiters[v]
        return left, parked
