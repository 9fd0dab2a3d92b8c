"""The fewest slots that allow any plan for labeled objects: the minimum running buffer.

An object with one blocker need never wait: parking the blocker instead frees both, and takes no more slots. Played
backwards, the same holds for an object with one waiter. Such objects are bypassed, which leaves a much smaller graph.

On that, a depth-first search parks one object at a time. If a park frees a slot again, no other is tried in its
place. That loses nothing: the number of objects that wait is a submodular function of the set that has left, and no
set between the two states has fewer than the later one, so any plan stays valid with that set moved first.

Otherwise, parks can be put off until the next object is to leave its slot. So the search picks that object, and
branches only on a chain of its blockers that runs into itself, one of which must be parked.
"""

from collections.abc import Collection, Iterator

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.digraph import Graph, reverse
from toro_sim.planners.routes.clearing import MOST_STATES, Clearing, State

Parks = tuple[int, ...]


def _kernel(graph: Graph, held: Collection[int]) -> Graph:
    blockers = {v: set(others) for v, others in graph.items()}
    waiters, pending = reverse(graph), list(graph)
    while pending:
        v = pending.pop()
        if v in blockers and v not in held and v not in blockers[v] and min(len(blockers[v]), len(waiters[v])) <= 1:
            before, after = waiters.pop(v), blockers.pop(v)
            for w in before:
                blockers[w] = blockers[w] - {v} | after
            for w in after:
                waiters[w] = waiters[w] - {v} | before
            pending += [*before, *after]
    return blockers


class RunningBuffer:
    """For one strongly connected component, or for a whole graph if some objects are `held` in slots."""

    def __init__(self, graph: Graph, held: Collection[int] = ()) -> None:
        self._held, self._graph = len(held), _kernel(graph, held)
        self._clearing = Clearing(self._graph, held)

    def suffice(self, slots: int, deadline: Deadline) -> bool:
        return self.order(slots, deadline) is not None

    def order(self, slots: int, deadline: Deadline) -> Parks | None:
        """An order of parks for which `slots` suffice, or None if there is none. May raise `TimeoutError`."""
        clearing, seen = self._clearing, set[int]()
        stack: list[Iterator[tuple[State, Parks]]] = [iter([(clearing.first, ())])]
        while stack and slots >= self._held:
            if len(seen) > MOST_STATES:
                raise TimeoutError
            for state, order in stack[-1]:
                if state[0] == clearing.everyone:
                    return order
                if state[0] not in seen:
                    seen.add(state[0])
                    stack.append(self._batches(state, order, slots - state[1].bit_count(), deadline))
                    break
            else:
                stack.pop()
        return None

    def _batches(self, state: State, order: Parks, free: int, deadline: Deadline) -> Iterator[tuple[State, Parks]]:
        """The ways to go on parking until an object leaves a slot, the shortest first."""
        clearing, waiting = self._clearing, state[1].bit_count()
        singles = {v: clearing.park(state, v) for v, bit in clearing.bit.items() if free and not state[0] & bit}
        for v, child in singles.items():
            if child[1].bit_count() <= waiting:
                yield child, (*order, v)
                return
        targets = [v for v, bit in clearing.bit.items() if state[1] & bit]
        level = {(child, target): (*order, v) for v, child in singles.items() for target in (*targets, v)}
        for size in range(1, free):
            found, longer = {}, {}
            for (now, target), parks in level.items():
                deadline.enforce()
                for v in self._must_park(now[0], target, free - size):
                    child = clearing.park(now, v)
                    if child[1].bit_count() <= waiting + size:
                        found[child] = (*parks, v)
                    else:
                        longer[child, target] = (*parks, v)
            yield from sorted(found.items(), key=lambda entry: (entry[0][1].bit_count(), -entry[0][0].bit_count()))
            level = longer

    def _must_park(self, left: int, target: int, free: int) -> list[int]:
        """One of these must be parked to free `target`; none, if that takes more than `free` parks."""
        lassos: list[int] = []
        while len(lassos) <= free and (lasso := self._lasso(left, target)):
            lassos.append(lasso)
            left |= lasso
        if len(lassos) > free:
            return []
        shortest = min(lassos, key=int.bit_count, default=self._clearing.everyone & ~left)
        return [v for v, bit in self._clearing.bit.items() if shortest & bit]

    def _lasso(self, left: int, target: int) -> int:
        """A short chain of blockers from `target` that runs into itself, as a bit mask; 0 if none is met."""
        bit, blockers = self._clearing.bit, self._clearing.blockers
        queue = [(target, 0)]
        for v, path in queue:
            for w in self._graph[v]:
                if not left & bit[w]:
                    if blockers[w] & (path | bit[w]):
                        return path | bit[w]
                    left |= bit[w]
                    queue.append((w, path | bit[w]))
        return 0
