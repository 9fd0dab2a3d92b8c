"""Which places each round of the search gets to choose from."""

import numpy as np

from toro_sim.planners.arm_model import ArmModel
from toro_sim.planners.places.cast import ROUNDING, Cast
from toro_sim.planners.places.free_space import FreeSpace
from toro_sim.planners.places.pool import Pool
from toro_sim.planners.places.solids import Solids, joined

_MOST_SLOTS = 50_000
"""Counted once for each shape."""
_SAMPLES, _MOST_SAMPLES = 150, 20_000
"""For each mover, and in all."""
_SPREAD, _NEAR = 1000, 120
"""Places that shorten travel: all over the table, and around each buffer."""
_ALIKE = 8
_FEW = 60
"""The arm's time is tabulated for every pair of places."""


class Supply:
    """The scene's slots and, if it allows that, places on the table."""

    def __init__(self, cast: Cast, arm: ArmModel | None, rng: np.random.Generator) -> None:
        scene, self._cast, self._rng = cast.scene, cast, rng
        slots = scene.slots[: max(1, _MOST_SLOTS // len(cast.kinds))]
        self._slots = Solids.of((kind, slot) for kind in range(len(cast.kinds)) for slot in slots)
        self._table = FreeSpace(cast, arm) if scene.uses_table else None
        self._samples = min(_SAMPLES * (cast.size + 10), _MOST_SAMPLES)
        self._untangling: Pool | None = None
        self._spread: Solids | None = None

    def for_untangling(self, spots: Solids, *, fresh: bool) -> Pool:
        """Places that are in the way of little. Only `fresh` ones are sure to fit around `spots`."""
        table, rng = self._table, self._rng
        if self._untangling and not (fresh and table):
            return self._untangling
        places = self._slots
        if table:
            found = table.crossings(spots, self._cast.scene.clearance, rng)
            if not table.exact:
                count = self._samples // (1 if self._untangling else 3)
                found = self._best(joined(found, table.scattered(count, rng), table.around(spots, 30, 0.5, 1, rng)))
                found = joined(found, table.around(found, max(1, count // 2 // (1 + len(found.kind))), 0.5, 1, rng))
            places = joined(places, self._best(found))
        self._untangling = Pool.of(self._cast, places)
        return self._untangling

    def for_travel(self, spots: Solids, *, few: bool) -> Pool:
        """Places near `spots`, at every scale, and all over the table."""
        places, table, rng = self._slots, self._table, self._rng
        if table and len(spots.kind):
            if self._spread is None:
                self._spread = self._with_margin(table, _SPREAD)
                self._spread = self._best(self._spread) if self._cast.size > _FEW else self._spread
            near, far = table.around(spots, _NEAR, 2.0, 3, rng), self._spread
            if few:
                near, far = (some.take(rng.permutation(len(some.kind))[: _FEW // 2]) for some in (near, far))
            places = joined(places, near, far)
        return Pool.of(self._cast, places)

    def everywhere(self) -> Solids:
        """With no regard to what they are in the way of."""
        return joined(self._slots, self._with_margin(self._table, self._samples)) if self._table else self._slots

    def _with_margin(self, table: FreeSpace, count: int) -> Solids:
        tight = table.crossings(Solids.of([]), self._cast.roomy + ROUNDING, self._rng)
        return joined(tight, table.scattered(count, self._rng))

    def _best(self, places: Solids) -> Solids:
        pool = Pool.of(self._cast, places)
        return pool.solids.take(pool.least_hindered(_ALIKE, self._rng))
