"""A lower bound on routes with a given number of parks, whichever objects they park: a linear program.

Empty legs pair the places where the tool lets go with those where it picks. Further variables say which movers are
parked, and where; every cycle of dependencies needs one. Cuts (`path_cuts`) bring in the order of the actions.
Every route is a solution, so the optimum is a bound after every round. Where that is close to the best route,
branching can finish the proof.

Slots that lie close together count as one, at the best of their distances, and may hold any number of objects.
"""

from collections.abc import Collection

import numpy as np
from scipy import sparse

from toro_sim.model.shapes import Floats
from toro_sim.planners.branch_and_cut import Tree
from toro_sim.planners.compiled import Bools, Ints
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.digraph import light_cycles
from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.leg_program import Cut, LegProgram, cheapest
from toro_sim.planners.legs import Legs
from toro_sim.planners.linear_program import stalled
from toro_sim.planners.problem import GOAL, Move, Problem, Route, distances
from toro_sim.planners.routes.layout import Layout
from toro_sim.planners.routes.path_cuts import SINK, SOURCE, Network, path_cuts

_FIRST_LEGS = 8
_CUTS_PER_ROUND = 40
_BROKEN = 0.03
_IDLE_SOLVES = 4
_UNPARKED = (1e-6, 0.25)
"""Cuts are sought that rely on the movers that are parked less than this."""
_MOST_LEGS = 30_000
"""With more legs in doubt than this, branching gets nowhere."""
LARGEST_FLOW = 500
"""With more movers than this, a round takes too long to be of use."""


class FlowBound:
    """`best` must have the fewest actions, and all such routes park only `candidates`.

    The program's extras are how far each candidate is parked, and then how far in each slot.
    """

    def __init__(self, best: Incumbent, candidates: Collection[int]) -> None:
        problem, route = best.problem, best.route
        parks = len(route) - problem.size
        self._best, self._problem, self._layout = best, problem, Layout.of(problem)
        self._candidates = movers = np.array(sorted(candidates) if parks else [], dtype=np.int64)
        n, c = problem.size, len(movers)
        self._never = ~np.isin(np.arange(n), movers)
        table, detours, self._merged_into = _merged_slots(problem, movers)
        self._size = size = len(table)
        k = size - 1 - n
        table[1 : n + 1, 1 : n + 1][self._too_late()] = np.inf
        table[0, 0] = np.inf
        self._parked = np.repeat(movers, k)
        self._slots = np.tile(1 + n + np.arange(k), c)
        ends = sparse.csc_array((-np.ones(c * k), (self._slots, c + np.arange(c * k))), shape=(size, c + c * k))
        degrees = (np.arange(size) <= n).astype(float)
        self.program = LegProgram(Legs.tabled(table, 0), degrees, problem.loaded_distance)
        self.program.add_extras(np.append(np.zeros(c), detours), ends)
        self._nowhere = np.zeros(size, dtype=bool)
        links = np.hstack([-np.eye(c), np.repeat(np.eye(c), k, axis=1)])
        rows = [Cut(self._nowhere, self._nowhere, 0.0, 0.0, link) for link in links]
        self.program.add_cuts([*rows, self._among(movers, parks, parks)], lasting=True)
        self._add_first_legs(table, route)

    def tighten(self, deadline: Deadline) -> None:
        """Add legs, and cuts for as long as they help."""
        best, program = self._best, self.program
        bounds: list[float] = []
        while True:
            program.add_priced_legs(best.raise_bound, deadline)
            if self._add_cycle_cuts(deadline):
                continue
            bounds.append(program.objective)
            if best.proven or stalled(bounds, best.distance) or not self._add_path_cuts(deadline):
                return

    def branch(self, nodes: int, deadline: Deadline) -> None:
        """After `tighten`, solve up to so many nodes of a tree, if the gap is small enough for that to help."""
        if not self._best.proven and self.program.narrow(self._best.distance, _MOST_LEGS, deadline):
            Tree(self._best, self).grow(nodes, deadline)

    def add_broken_cuts(self, deadline: Deadline) -> bool:
        return self._add_cycle_cuts(deadline) or self._add_path_cuts(deadline)

    def offer_whole(self, deadline: Deadline) -> None:
        """The solution is a route, unless it uses a slot twice: then it does not say in which order."""
        program, problem = self.program, self._problem
        stays = program.values[len(self._candidates) : program.extra_count] > 0.5
        place_of = dict(zip(self._parked[stays].tolist(), self._slots[stays].tolist(), strict=True))
        mover_at = {place: mover for mover, place in place_of.items()}
        if len(mover_at) < len(place_of) or (place_of and problem.held):
            return
        taken = program.flows > 0.5
        following = dict(zip(program.tails[taken].tolist(), program.heads[taken].tolist(), strict=True))
        route, place = [], 0
        while pick := following[place]:
            mover = mover_at.get(pick, pick - 1)
            place, slot = 1 + mover, GOAL
            if mover in place_of and pick not in mover_at:
                place = place_of[mover]
                slots = np.flatnonzero(self._merged_into == place - 1 - problem.size)
                slot = int(slots[np.abs(problem.slots[slots] - problem.starts[mover]).argmin()])
            route.append(Move(mover, slot))
        self._best.offer(route)

    def _add_first_legs(self, table: Floats, route: Route) -> None:
        """The shortest at each end, and those of `route`, which keep the program feasible."""
        everyone, n = np.arange(self._size), self._problem.size
        self.program.add_legs(*cheapest(everyone, table, np.inf, _FIRST_LEGS)[:2])
        self.program.add_legs(*cheapest(everyone, table.T, np.inf, _FIRST_LEGS)[1::-1])
        where = list(range(1, n + 1))
        picks, places = [], [0]
        for mover, slot in route:
            picks.append(where[mover])
            where[mover] = 1 + mover if slot == GOAL else 1 + n + int(self._merged_into[slot])
            places.append(where[mover])
        self.program.add_legs(np.array(places), np.array([*picks, 0]))

    def _too_late(self) -> Bools:
        """Which starts are sure to be left before each goal is reached."""
        problem = self._problem
        late = np.eye(problem.size, dtype=bool)
        for mover, row in enumerate(late):
            pending = [mover]
            while pending:
                blockers = [w for w in problem.blockers[pending.pop()] if not row[w]]
                row[blockers] = True
                pending += [w for w in blockers if self._never[w]]
        return late

    def _among(self, movers: Collection[int], least: float, most: float = np.inf) -> Cut:
        extras = np.zeros(self.program.extra_count)
        extras[: len(self._candidates)] = np.isin(self._candidates, list(movers))
        return Cut(self._nowhere, self._nowhere, least, most, extras)

    @property
    def _shares(self) -> Floats:
        """How far each mover is parked in the last solution."""
        shares = np.zeros(self._problem.size)
        shares[self._candidates] = self.program.values[: len(self._candidates)]
        return shares

    def _add_cycle_cuts(self, deadline: Deadline) -> bool:
        graph = dict(enumerate(self._problem.blockers))
        cycles = light_cycles(graph, self._shares, deadline) if len(self._candidates) else []
        return self.program.add_cuts([self._among(cycle, 1.0) for cycle in cycles], lasting=True)

    def _add_path_cuts(self, deadline: Deadline) -> bool:
        program, size, n, c = self.program, self._size, self._problem.size, len(self._candidates)
        parked, stays = self._shares, program.values[c : program.extra_count]
        goals = 1 + np.arange(n)
        sources = np.concatenate([program.tails, size + goals, size + 1 + self._parked, size + self._slots])
        targets = np.concatenate([size + program.heads, goals, self._slots, 1 + self._parked])
        flows = np.concatenate([program.flows, 1 - parked, stays, stays])
        used = flows > 1e-6
        network = Network(sources[used], targets[used], flows[used])
        directs = np.unique([parked <= share for share in _UNPARKED], axis=0)
        found = [path_cuts(self._layout, network, size, direct, self._never, deadline) for direct in directs]
        deadline.enforce()
        sides, relied = map(np.concatenate, zip(*found, strict=True))
        before, after = sides == SOURCE, sides == SINK
        weights = (before[:, network.sources] & after[:, network.targets]) @ network.flows + relied @ parked
        terms = (before[:, program.tails] & after[:, size + program.heads]).sum(axis=1)
        ranks = (weights - 1) / np.sqrt(1 + terms + 10 * relied.sum(axis=1))
        ranked = (k for k in np.argsort(ranks, kind="stable") if weights[k] < 1 - _BROKEN)
        cuts = []
        for k in list({(ranks[k], terms[k]): k for k in ranked}.values())[:_CUTS_PER_ROUND]:
            crossing = before[k, size + goals] & after[k, goals]
            parks = before[k, size + 1 + self._parked] & after[k, self._slots]
            fetches = before[k, size + self._slots] & after[k, 1 + self._parked]
            extras = np.append((1.0 * relied[k] - crossing)[self._candidates], 1.0 * parks + fetches)
            cuts.append(Cut(before[k, :size], after[k, size:], 1.0 - crossing.sum(), np.inf, extras))
        return program.renew_cuts(cuts, _IDLE_SOLVES)


def _merged_slots(problem: Problem, movers: Ints) -> tuple[Floats, Floats, Ints]:
    """The empty legs' lengths, each mover's detour by each merged slot, and the one that each slot went into."""
    n, slots = problem.size, problem.slots if len(movers) else problem.slots[:0]
    tails = np.concatenate([[problem.origin], problem.goals, slots])
    table = distances(tails, np.concatenate([[problem.finish], problem.starts, slots]))
    if not len(slots):
        return table, np.empty(0), np.empty(0, dtype=np.int64)
    starts, goals = problem.starts[movers], problem.goals[movers]
    detours = distances(starts, slots) + distances(goals, slots) - np.abs(goals - starts)[:, None]
    inner = np.union1d(table[1 : n + 1, n + 1 :].argmin(axis=1), detours.argmin(axis=1))
    group = distances(slots, slots[inner]).argmin(axis=1)
    order = np.argsort(group, kind="stable")
    firsts = np.searchsorted(group[order], np.arange(len(inner)))
    np.fill_diagonal(table[n + 1 :, n + 1 :], np.inf)  # nothing is fetched from the slot that was just filled
    for axis in (0, 1):
        kept = np.take(table, np.append(np.arange(n + 1), n + 1 + order), axis=axis)
        table = np.minimum.reduceat(kept, np.append(np.arange(n + 1), n + 1 + firsts), axis=axis)
    return table, np.minimum.reduceat(detours[:, order], firsts, axis=1).ravel(), group
