"""The shortest tour that alternates between tails and heads, with a proof.

With every tail tied to its head this is the asymmetric TSP; with one tie, the unlabeled problem.

1. An assignment gives a bound, and its cycles patched together give a tour. For labeled objects the two are close.
2. A linear program with subtour cuts raises the bound. Its reduced costs tell which legs are promising.
3. Exchanges among those legs shorten the tour.
4. A tour costs the bound plus its legs' reduced costs, so few legs can be in a shorter one. Branch and cut on those
   finishes the proof.
"""

from functools import partial

import numpy as np

from toro_sim.model.shapes import Floats
from toro_sim.planners.anytime import CORES, side_by_side
from toro_sim.planners.branch_and_cut import Tree
from toro_sim.planners.compiled import Ints
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.leg_program import LegProgram, cheapest
from toro_sim.planners.legs import Legs
from toro_sim.planners.linear_program import stalled
from toro_sim.planners.tours.assignment import Assignment, assign
from toro_sim.planners.tours.cover import BestTour, Cover, patched
from toro_sim.planners.tours.exchange import neighbour_lists, places_in_line, shortened
from toro_sim.planners.tours.subtours import subtour_cuts

_FIRST_LEGS = 12
_NARROW_LEGS = 100
_RANKED_LEGS = 12
_MOST_LEGS = 60_000
"""With more legs in doubt than this, branching gets nowhere."""
_LARGEST_PLAIN = 30
_LARGEST_PLAIN_NARROW = 800
"""Up to these sizes a proof is usually over before the compiled loops would have loaded."""
_PLAIN_NODES = 30
_IDLE_ROUNDS = 4
_IDLE_SOLVES = (4, 60)
"""A cut is dropped after so many solves without a price: at the root, and in the tree, which returns to old ones."""
_CUT_ROUNDS = 8


def search(best: BestTour, rng: np.random.Generator, deadline: Deadline) -> None:
    """Improve `best` until it is proven. Raises `TimeoutError` at the deadline. It takes two tails or more."""
    assignment = first_tour(best, deadline)
    if not best.proven:
        _Search(best, assignment, rng, deadline).run()


def first_tour(best: BestTour, deadline: Deadline) -> Assignment:
    """Only the first stage."""
    legs = best.legs
    assignment = assign(legs, deadline)
    best.raise_bound(float(legs.degrees @ (assignment.tail_prices + assignment.head_prices)))
    best.offer(patched(_first_cover(legs, assignment.heads, deadline), legs, deadline))
    return assignment


def _first_cover(legs: Legs, heads: Ints, deadline: Deadline) -> Cover:
    tails = np.arange(legs.size)
    if legs.tied == legs.size:
        return Cover(tails, heads)
    # These legs are taken as the loaded ones, and a second assignment finds empty ones to go with them.
    loaded = np.append(0, np.where(heads[1:], heads[1:], heads[0]))
    empty = loaded[assign(Legs.between(legs.tails, legs.heads[loaded], legs.size), deadline).heads]
    return Cover(np.append(tails, tails[1:]), np.append(empty, loaded[1:]))


class _Search:
    def __init__(self, best: BestTour, assignment: Assignment, rng: np.random.Generator, deadline: Deadline) -> None:
        self._best, self._rng, self._deadline = best, rng, deadline
        self._idle_solves = _IDLE_SOLVES[0]
        self._legs = legs = best.legs
        self.program = LegProgram(legs, legs.degrees)
        self._prices = np.append(assignment.tail_prices, assignment.head_prices)
        # With one leg at each tail, no reduced cost can be made up for by another, so few legs may be in doubt already.
        room = best.length - best.bound + 1e-6
        tails, heads, reduced = self._best_legs(
            assignment, room, _NARROW_LEGS if legs.tied == legs.size else _FIRST_LEGS
        )
        few = len(tails) <= _FIRST_LEGS * legs.size and np.bincount(tails).max() < _NARROW_LEGS
        self._narrow_already = legs.tied == legs.size and few
        if not self._narrow_already:
            first = places_in_line(tails, reduced) < _FIRST_LEGS
            tails, heads, reduced = tails[first], heads[first], reduced[first]
        self._compiled = legs.size > (_LARGEST_PLAIN_NARROW if self._narrow_already else _LARGEST_PLAIN)
        self._neighbours = neighbour_lists(legs, tails, heads, reduced)
        self.program.add_legs(np.append(tails, self._tour.tails), np.append(heads, self._tour.heads))

    def _best_legs(self, assignment: Assignment, below: float, per_tail: int) -> tuple[Ints, Ints, Floats]:
        found = []
        for tails, block in self._legs.blocks():
            self._deadline.enforce()
            block -= assignment.tail_prices[tails, None] + assignment.head_prices
            found.append(cheapest(tails, block, below, per_tail))
        tails, heads, reduced = map(np.concatenate, zip(*found, strict=True))
        return tails, heads, reduced

    @property
    def _tour(self) -> Cover:
        assert self._best.cover is not None
        return self._best.cover

    def run(self) -> None:
        if self._narrow_already or self._prepare():
            self._idle_solves = _IDLE_SOLVES[1]
            tree = Tree(self._best, self)
            while tree.grow(max(_PLAIN_NODES, tree.nodes), self._deadline):
                self._compiled = True
                self._shorten(1 + tree.nodes // 5)

    def _prepare(self) -> bool:
        """Bring bound and tour so close that few legs are in doubt, and tell whether to branch on those."""
        best, deadline = self._best, self._deadline
        try:
            self._solve_root(deadline.share(0.7))
        except TimeoutError:
            while self._shorten(8):
                pass
            return False
        if best.proven:
            return False
        ranked = self.program.price(np.inf, _RANKED_LEGS, deadline)
        self._neighbours = neighbour_lists(self._legs, ranked.tails, ranked.heads, ranked.reduced)
        if self._compiled:
            self._shorten(5)
        idle = 0
        while not best.proven and idle < _IDLE_ROUNDS:
            if self.program.narrow(best.length, _MOST_LEGS, deadline):
                return True
            idle = 0 if self._shorten(4 << idle) else idle + 1
        return False

    def _solve_root(self, deadline: Deadline) -> None:
        """Add legs, and cuts for as long as they help."""
        best, program = self._best, self.program
        self._add_priced_legs(deadline)
        self._prices = program.prices
        if self._compiled and not best.proven:
            self._shorten(1)
        objectives: list[float] = []
        while not best.proven and not stalled(objectives, best.length):
            if self.add_broken_cuts(deadline):
                program.solve(deadline)
                objectives.append(program.objective)
                if len(objectives) % _CUT_ROUNDS == 0:
                    self._add_priced_legs(deadline)
            elif not self._add_priced_legs(deadline):
                return
        self._add_priced_legs(deadline)

    def _add_priced_legs(self, deadline: Deadline) -> bool:
        added = self.program.add_priced_legs(self._best.raise_bound, deadline)
        if not len(self.program.fractional):
            self.offer_whole(deadline)
        return added

    def add_broken_cuts(self, deadline: Deadline) -> bool:
        cuts = subtour_cuts(self.program, deadline, compiled=self._compiled)
        return self.program.renew_cuts(cuts, self._idle_solves)

    def offer_whole(self, deadline: Deadline) -> None:
        taken = self.program.flows > 0.5
        self._best.offer(patched(Cover(self.program.tails[taken], self.program.heads[taken]), self._legs, deadline))

    def _shorten(self, kicks_per_tail: int) -> bool:
        """Run chains of exchanges side by side, and tell whether any found a shorter tour."""
        self._deadline.enforce()
        length, kicks = self._best.length, kicks_per_tail * self._legs.size
        chain = partial(shortened, self._tour, self._legs, self._prices, self._neighbours, kicks)
        for found in side_by_side([partial(chain, rng, self._deadline) for rng in self._rng.spawn(CORES)]):
            self._best.offer(found)
        return self._best.length < length
