"""A lower bound on routes with a given number of parks, whichever objects they park: a linear program.

Empty legs pair the places where the tool lets go with those where it picks. Further variables say which movers are
parked, and where; every cycle of dependencies needs one. Cuts (`path_cuts`) bring in the order of the actions.
Every route is a solution, so the optimum is a bound after every round.

Slots that lie close together count as one, at the best of their distances, and may hold any number of objects.
"""

from collections.abc import Collection

import numpy as np
from scipy import sparse

from toro_sim.model.shapes import Floats
from toro_sim.planners.compiled import Bools, Ints
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.digraph import light_cycles
from toro_sim.planners.incumbent import Incumbent
from toro_sim.planners.leg_program import Cut, LegProgram, cheapest, stalled
from toro_sim.planners.legs import Legs
from toro_sim.planners.problem import GOAL, Problem, Route, distances
from toro_sim.planners.routes.layout import Layout
from toro_sim.planners.routes.path_cuts import SINK, SOURCE, Network, path_cuts

_FIRST_LEGS = 8
_PRICED_LEGS = 4
_CUTS_PER_ROUND = 60
_BROKEN = 0.03
_IDLE_SOLVES = 4
_UNPARKED = (1e-6, 0.25)
"""Cuts are sought that rely on the movers that are parked less than this."""
_LARGEST = 500
"""With more movers than this, a round takes too long to be of use."""


def raise_flow_bound(best: Incumbent, candidates: Collection[int], deadline: Deadline) -> None:
    """`best` must have the fewest actions, and all such routes park only `candidates`."""
    if best.problem.size > _LARGEST:
        return
    model = _Model(best.problem, candidates, best.route)
    program = model.program
    bounds: list[float] = []
    while not best.proven and not stalled(bounds, best.distance):
        while program.solve(deadline):
            if cycles := model.cycle_cuts(deadline):
                program.add_cuts(cycles, lasting=True)
                continue
            priced = program.price(-1e-7, _PRICED_LEGS, deadline)
            best.raise_bound(best.problem.loaded_distance + priced.bound)
            if not program.add_legs(priced.tails, priced.heads):
                break
        bounds.append(best.problem.loaded_distance + program.objective)
        cuts = model.path_cuts(deadline)
        if not cuts:
            return
        program.drop_idle_cuts(_IDLE_SOLVES)
        program.add_cuts(cuts)


class _Model:
    """The extras are how far each candidate is parked, and then how far in each slot."""

    def __init__(self, problem: Problem, candidates: Collection[int], route: Route) -> None:
        parks = len(route) - problem.size
        self._problem, self._layout = problem, Layout.of(problem)
        self.candidates = movers = np.array(sorted(candidates) if parks else [], dtype=np.int64)
        n, c = problem.size, len(movers)
        self._never = ~np.isin(np.arange(n), movers)
        table, detours, groups = _merged_slots(problem, movers)
        self._size = size = len(table)
        k = size - 1 - n
        table[1 : n + 1, 1 : n + 1][self._too_late()] = np.inf
        table[0, 0] = np.inf
        self._parked = np.repeat(movers, k)
        self._slots = np.tile(1 + n + np.arange(k), c)
        ends = sparse.csc_array((-np.ones(c * k), (self._slots, c + np.arange(c * k))), shape=(size, c + c * k))
        degrees = (np.arange(size) <= n).astype(float)
        self.program = LegProgram(Legs.tabled(table, 0), degrees, np.append(np.zeros(c), detours), ends)
        self._nowhere = np.zeros(size, dtype=bool)
        links = np.hstack([-np.eye(c), np.repeat(np.eye(c), k, axis=1)])
        rows = [Cut(self._nowhere, self._nowhere, 0.0, 0.0, link) for link in links]
        self.program.add_cuts([*rows, self._among(movers, parks, parks)], lasting=True)
        self._add_first_legs(table, route, groups)

    def _add_first_legs(self, table: Floats, route: Route, groups: Ints) -> None:
        """The shortest at each end, and those of `route`, which keep the program feasible."""
        everyone, n = np.arange(self._size), self._problem.size
        self.program.add_legs(*cheapest(everyone, table, np.inf, _FIRST_LEGS)[:2])
        self.program.add_legs(*cheapest(everyone, table.T, np.inf, _FIRST_LEGS)[1::-1])
        where = list(range(1, n + 1))
        picks, places = [], [0]
        for mover, slot in route:
            picks.append(where[mover])
            where[mover] = 1 + mover if slot == GOAL else 1 + n + int(groups[slot])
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
        extras[: len(self.candidates)] = np.isin(self.candidates, list(movers))
        return Cut(self._nowhere, self._nowhere, least, most, extras)

    @property
    def parked(self) -> Floats:
        """How far each mover is parked in the last solution."""
        shares = np.zeros(self._problem.size)
        shares[self.candidates] = self.program.values[: len(self.candidates)]
        return shares

    def cycle_cuts(self, deadline: Deadline) -> list[Cut]:
        graph = dict(enumerate(self._problem.blockers))
        return [self._among(cycle, 1.0) for cycle in light_cycles(graph, self.parked, deadline)]

    def path_cuts(self, deadline: Deadline) -> list[Cut]:
        program, size, n, c = self.program, self._size, self._problem.size, len(self.candidates)
        parked, stays = self.parked, program.values[c : program.extra_count]
        goals = 1 + np.arange(n)
        sources = np.concatenate([program.tails, size + goals, size + 1 + self._parked, size + self._slots])
        targets = np.concatenate([size + program.heads, goals, self._slots, 1 + self._parked])
        flows = np.concatenate([program.flows, 1 - parked, stays, stays])
        used = flows > 1e-6
        network = Network(sources[used], targets[used], flows[used])
        found = [path_cuts(self._layout, network, size, parked <= theta, self._never, deadline) for theta in _UNPARKED]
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
            extras = np.append((1.0 * relied[k] - crossing)[self.candidates], 1.0 * parks + fetches)
            cuts.append(Cut(before[k, :size], after[k, size:], 1.0 - crossing.sum(), np.inf, extras))
        return cuts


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
