"""MinDist: the shortest route for one feedback vertex set, as a time-expanded 0/1 program.

Each step has one loaded move and is joined to the next by one empty move, which may go from slot to slot. Variables
for what stands where after each step keep a slot to one object, and keep a goal empty until its blockers have left.
Moves that the dependencies rule out, at one step or after one another, get no variable.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

import networkx as nx

from toro_sim.planners.deadline import Deadline
from toro_sim.planners.paper.ilp import Expression, Outcome, Program, chosen, refuse_if_large, total
from toro_sim.planners.problem import GOAL, Move, Problem, Route

_Spot = tuple[str, int]
"""A start, a goal, a slot or a rest, and its number."""
_Ends = dict[_Spot, list[Expression]]
"""The moves of one step, by the spot at which they begin or at which they end."""
_FIRST, _LAST = ("rest", 0), ("rest", 1)


class _Carry(NamedTuple):
    mover: int
    pick: _Spot
    place: _Spot

    @property
    def action(self) -> _Spot:
        """The start or goal that names this action, whichever slot it uses."""
        return self.pick if self.pick[0] == "start" else self.place


def min_dist(problem: Problem, parks: Collection[int], solver: str, deadline: Deadline) -> tuple[Route, Outcome]:
    """The best route found that parks just `parks`, which is empty if there is none. May raise `TimeoutError`."""
    n, slots = problem.size, len(problem.slots) if parks else 0
    terms = (n + len(parks)) * (3 * (n + slots) ** 2 + 12 * (n + len(parks) * slots))
    refuse_if_large(terms, f"MinDist for {n + len(parks)} actions and {slots} slots", "the planner 'optimal'")
    return _MinDist(problem, sorted(parks), Program(solver, deadline)).solve()


class _MinDist:
    def __init__(self, problem: Problem, parks: list[int], program: Program) -> None:
        self._problem, self._parks, self._program = problem, parks, program
        self._point = {_FIRST: problem.origin, _LAST: problem.finish}
        for kind, points in (("start", problem.starts), ("goal", problem.goals), ("slot", problem.slots)):
            self._point |= {(kind, k): point for k, point in enumerate(points.tolist())}
        movers, slots = range(problem.size), [("slot", k) for k in range(len(problem.slots))]
        self._carries = [_Carry(v, ("start", v), ("goal", v)) for v in movers if v not in parks]
        self._carries += [_Carry(v, ("start", v), slot) for v in parks for slot in slots]
        self._carries += [_Carry(v, slot, ("goal", v)) for v in parks for slot in slots]

        self._arrival = {v: ("goal" if v in parks else "start", v) for v in movers}
        order: nx.DiGraph[_Spot] = nx.DiGraph()
        order.add_nodes_from(("start", v) for v in movers)
        order.add_edges_from((("start", v), ("goal", v)) for v in parks)
        order.add_edges_from((("start", w), self._arrival[v]) for v in movers for w in problem.blockers[v])
        self._earlier = {action: nx.ancestors(order, action) for action in order}
        self._later = {action: nx.descendants(order, action) for action in order}
        self._standing: dict[tuple[int, _Spot], Expression] = defaultdict(int, {(v, ("start", v)): 1 for v in movers})
        self._lengths: list[Expression] = []

    def solve(self) -> tuple[Route, Outcome]:
        program, count = self._program, len(self._earlier)
        moves: list[tuple[_Carry, Expression]] = []
        ends: _Ends = {_FIRST: [1]}
        for step in range(count):
            in_time = (
                c for c in self._carries if len(self._earlier[c.action]) <= step < count - len(self._later[c.action])
            )
            loaded = {carry: program.binary() for carry in in_time}
            ends = self._add_step(ends, loaded)
            moves += loaded.items()
        self._join(ends, {_LAST: [1]})
        for v in range(self._problem.size):
            program.require(self._standing[v, ("goal", v)] == 1)
        program.minimise(total(self._lengths))
        outcome = program.solve()
        taken = [carry for carry, move in moves if chosen(move)] if outcome in ("optimal", "feasible") else []
        return [Move(v, k if kind == "slot" else GOAL) for v, _, (kind, k) in taken], outcome

    def _add_step(self, ends: _Ends, loaded: dict[_Carry, Expression]) -> _Ends:
        problem, program, standing = self._problem, self._program, self._standing
        picks: _Ends = defaultdict(list)
        places: _Ends = defaultdict(list)
        changes = defaultdict(list)
        for (v, pick, place), move in loaded.items():
            picks[pick].append(move)
            places[place].append(move)
            changes[v, pick].append(-move)
            changes[v, place].append(move)
            self._lengths.append(abs(self._point[place] - self._point[pick]) * move)
        self._join(ends, picks)
        before = standing.copy()
        # A pick needs its object to be there, as no variable goes below 0.
        for key, terms in changes.items():
            standing[key] = program.binary(implied=True)
            program.require(standing[key] == before[key] + total(terms))
        for kind, k in places:
            if kind == "slot":
                first = [before[v, ("start", v)] for v, slot in problem.held.items() if slot == k]
                program.require(total([*first, *(standing[v, (kind, k)] for v in self._parks)]) <= 1)
            else:
                for blocker in [*sorted(problem.blockers[k]), *[k] * (k in self._parks)]:
                    program.require(standing[k, (kind, k)] + before[blocker, ("start", blocker)] <= 1)
        return places

    def _join(self, ends: _Ends, picks: _Ends) -> None:
        """One unit flows from where a step ends to where the next begins."""
        program = self._program
        moves = {(a, b): program.binary(implied=True) for a in ends for b in picks if self._may_follow(a, b)}
        for end, arrivals in ends.items():
            program.require(total(moves.get((end, pick), 0) for pick in picks) == total(arrivals))
        for pick, departures in picks.items():
            program.require(total(moves.get((end, pick), 0) for end in ends) == total(departures))
        self._lengths += [abs(self._point[pick] - self._point[end]) * move for (end, pick), move in moves.items()]

    def _may_follow(self, end: _Spot, pick: _Spot) -> bool:
        if end[0] != "goal" or pick[0] != "start":
            return end != pick
        action = self._arrival[end[1]]
        return pick != action and pick not in self._earlier[action] and not self._later[action] & self._earlier[pick]
