"""What a planner is given besides the scene."""

import time
from dataclasses import dataclass

from toro_sim.model.errors import InputError
from toro_sim.model.generators import random_generator

DEFAULT_TIME_LIMIT = 10.0


@dataclass(frozen=True)
class Options:
    """`time_limit` is the seconds that the planner may still use; `seed` fixes its random choices."""

    time_limit: float = DEFAULT_TIME_LIMIT
    seed: int = 0

    def __post_init__(self) -> None:
        if not self.time_limit >= 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {self.time_limit:g}")
        random_generator(self.seed)


class Deadline:
    """A moment by which a stage of planning must stop."""

    def __init__(self, seconds: float) -> None:
        self._end = time.perf_counter() + seconds

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - time.perf_counter())

    @property
    def passed(self) -> bool:
        return time.perf_counter() >= self._end

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, which leaves time for later stages."""
        return Deadline(fraction * self.remaining)

    def enforce(self) -> None:
        if self.passed:
            raise TimeoutError
