"""Hot loops that run as plain Python on small scenes and through numba on larger ones.

numba is imported on first need and keeps its machine code on disk. The planners' clock stands still while it
compiles, so the first run gives the same plan as every later one. Loops release the GIL. They take their work
arrays from the caller and avoid slices and NumPy's functions, which are what makes numba slow to compile.
"""

import logging
import math
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from toro_sim.planners.deadline import clock

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_P = ParamSpec("_P")
_R = TypeVar("_R")
_MODULUS = 2**31 - 1
_log = logging.getLogger("toro_sim")
_lock = threading.Lock()
_unregistered: list[tuple[Callable[..., Any], bool]] = []
_ours: set[object] = set()


def helper(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Marks a function that a `Kernel` calls. numba's cache notices changes only in the kernel's own file."""
    _unregistered.append((function, True))
    return function


def subroutine(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """A `helper` that is too long to be copied into each of its callers."""
    _unregistered.append((function, False))
    return function


class Kernel(Generic[_P, _R]):
    """A loop in both its forms, which give the same results."""

    def __init__(self, function: Callable[_P, _R]) -> None:
        self._plain = function
        self._compiled: Callable[_P, _R] | None = None

    def form(self, *, compiled: bool) -> Callable[_P, _R]:
        if not compiled:
            return self._plain
        with _lock:
            if self._compiled is None:
                self._compiled = _jit(self._plain)
            return self._compiled


def _jit(function: Callable[_P, _R]) -> Callable[_P, _R]:
    import numba
    from numba.extending import register_jitable

    _watch_compilation()
    while _unregistered:
        callee, inline = _unregistered.pop()
        register_jitable(error_model="numpy", _nrt=False, no_cfunc_wrapper=True, forceinline=inline)(callee)
    # Nothing is allocated inside, so reference counting (NRT) would only slow the calls between helpers.
    settings: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    try:
        compiled = numba.njit(cache=True, **settings)(function)
    except RuntimeError:  # no folder for the cache can be written
        compiled = numba.njit(**settings)(function)
    _ours.add(compiled)
    return cast("Callable[_P, _R]", compiled)


@cache
def _watch_compilation() -> None:
    from numba.core import event

    class Watcher(event.Listener):
        def on_start(self, happening: Any) -> None:
            if happening.data["dispatcher"] in _ours:
                clock.pause()
                _announce()

        def on_end(self, happening: Any) -> None:
            if happening.data["dispatcher"] in _ours:
                clock.resume()

    event.register("numba:compile", Watcher())  # type: ignore[no-untyped-call]


@cache
def _announce() -> None:
    _log.info("compiling search loops, outside the time limit; they are kept for later runs")


def new_dice(rng: np.random.Generator) -> Ints:
    """The state for `roll`."""
    return rng.integers(1, _MODULUS, size=1)


@helper
def seed_dice(dice: Ints, key: int) -> None:
    """For keys that are random themselves."""
    dice[0] = 1 + key % (_MODULUS - 1)


@helper
def apart(a: complex, b: complex) -> float:
    line = a - b
    return math.sqrt(line.real * line.real + line.imag * line.imag)


@helper
def roll(dice: Ints) -> float:
    """A random number between 0 and 1, both left out (Lehmer's generator)."""
    dice[0] = dice[0] * 48271 % _MODULUS
    return float(dice[0] / _MODULUS)
