"""The planners' time."""

import copy
import math
import threading
import time

import numpy as np
from numpy.typing import NDArray

Flag = NDArray[np.uint8]
"""One byte that compiled loops read to learn that they must stop."""


class _Clock:
    """Seconds that stand still while loops are compiled, which happens once for an installation."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        self._paused_at = 0.0
        self._lost = 0.0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._lost

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._lost += time.perf_counter() - self._paused_at


clock = _Clock()


class Deadline:
    """A moment by which a stage of planning must stop. `stop` brings it, and all its shares, forward to now."""

    def __init__(self, seconds: float) -> None:
        self._end = clock.now() + seconds
        self.flag: Flag = np.zeros(1, dtype=np.uint8)

    @property
    def remaining(self) -> float:
        return 0.0 if self.flag[0] else max(0.0, self._end - clock.now())

    @property
    def passed(self) -> bool:
        return not self.remaining

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, which leaves time for later stages."""
        earlier = copy.copy(self)
        if math.isfinite(self._end):
            earlier._end = clock.now() + fraction * self.remaining
        return earlier

    def stop(self) -> None:
        self.flag[0] = 1

    def enforce(self) -> None:
        if self.passed:
            raise TimeoutError
