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
_ALIKE = 8
_FEW = 60
"""The arm's time is tabulated for every pair of places."""


class Supply:
    """The scene's slots and, if it allows that, places on the table."""

    def __init__(self, cast: Cast, arm: ArmModel | None) -> None:
        scene, self._cast = cast.scene, cast
        slots = scene.slots[: max(1, _MOST_SLOTS // len(cast.kinds))]
        self._slots = Solids.of((kind, slot) for kind in range(len(cast.kinds)) for slot in slots)
        self._table = FreeSpace(cast, arm) if scene.uses_table else None

    def for_untangling(self, spots: Solids, number: int, rng: np.random.Generator) -> Pool:
        """Places that are in the way of little. The first rounds, by their `number`, are quicker to set up."""
        places, table = self._slots, self._table
        if table:
            found = table.crossings(spots, self._cast.scene.clearance, rng)
            if not table.exact:
                count = self._samples // (1 + 2 * (number == 0))
                found = self._best(joined(found, table.scattered(count, rng), table.around(spots, 30, 0.5, rng)), rng)
                found = joined(found, table.around(found, max(1, count // 2 // (1 + len(found.kind))), 0.5, rng))
            places = joined(places, self._best(found, rng))
        return Pool.of(self._cast, places)

    def for_travel(self, spots: Solids, rng: np.random.Generator, *, few: bool) -> Pool:
        """Places near `spots`, at every scale, and all over the table."""
        places, table = self._slots, self._table
        if table and len(spots.kind):
            near = [table.around(spots, 40, scale, rng) for scale in (2.0, 0.2, 0.02)]
            far = joined(table.crossings(spots, self._cast.roomy + ROUNDING, rng), table.scattered(400, rng))
            found = joined(*near, self._best(far, rng) if self._cast.size > _FEW else far)
            places = joined(places, found.take(rng.permutation(len(found.kind))[:_FEW]) if few else found)
        return Pool.of(self._cast, places)

    def everywhere(self, rng: np.random.Generator) -> Solids:
        """With no regard to what they are in the way of."""
        if not self._table:
            return self._slots
        tight = self._table.crossings(Solids.of([]), self._cast.roomy + ROUNDING, rng)
        return joined(self._slots, tight, self._table.scattered(self._samples, rng))

    @property
    def _samples(self) -> int:
        return min(_SAMPLES * (self._cast.size + 10), _MOST_SAMPLES)

    def _best(self, places: Solids, rng: np.random.Generator) -> Solids:
        pool = Pool.of(self._cast, places)
        return pool.solids.take(pool.least_hindered(_ALIKE, rng))
