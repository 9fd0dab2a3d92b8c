"""One private connection to PyBullet."""

import ctypes
import os
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

from toro_sim.model.errors import MissingPackageError, NoDisplayError
from toro_sim.world.display import display_available

METRE = 10.0
"""One metre in the engine's unit of length; kilograms and seconds are kept.

Bullet's fixed margins suit things the size of furniture. In metres they would round off a small block's edges,
and keep all blocks within 40 mm of each other, and of the arm, from falling asleep.
"""
MM = METRE / 1000
NEWTON = METRE


@contextmanager
def _silenced() -> Iterator[None]:
    """PyBullet prints banners from C, which `sys.stdout` cannot catch."""
    saved = {stream: os.dup(stream) for stream in (1, 2)}
    try:
        with open(os.devnull, "wb") as null:  # noqa: PTH123
            for stream in saved:
                os.dup2(null.fileno(), stream)
        yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        for stream, copy in saved.items():
            os.dup2(copy, stream)
            os.close(copy)


try:
    with _silenced():
        import pybullet
except ImportError as missing:
    raise MissingPackageError(
        f"physics needs PyBullet ({missing}); install it with `pip install pybullet`. Planning works without it, as do "
        "physics=False, --no-physics and --geometry-only"
    ) from missing

bullet: Any = pybullet
"""For its constants and pure functions; all else goes through an `Engine`."""


def _disconnect(client: int, owner: int, window: bool) -> None:
    # A forked child inherits the finalizer but not a window's threads.
    if os.getpid() == owner and pybullet.isConnected(client):
        with _silenced() if window else nullcontext():
            pybullet.disconnect(client)


class Engine:
    """PyBullet's functions, bound to this connection.

    Client ids are reused, so a closed engine refuses all calls rather than reach another one's world.
    """

    def __init__(self, *, window: bool = False) -> None:
        if window and not display_available():
            raise NoDisplayError("render_mode='human' needs a display with OpenGL; use 'rgb_array' without one")
        try:
            with _silenced() if window else nullcontext():
                self._client = pybullet.connect(pybullet.GUI if window else pybullet.DIRECT)
        except pybullet.error:
            raise NoDisplayError("PyBullet allows one window in a process; close the other environment") from None
        self._finalizer = weakref.finalize(self, _disconnect, self._client, os.getpid(), window)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if not self._finalizer.alive:
            raise RuntimeError("the simulator is closed")
        bound = partial(getattr(pybullet, name), physicsClientId=self._client)
        setattr(self, name, bound)
        return bound

    def __reduce__(self) -> Any:
        raise TypeError("a running simulator cannot be copied or pickled; make a new one")

    def close(self) -> None:
        self._finalizer()
        for name in [name for name in vars(self) if not name.startswith("_")]:
            delattr(self, name)
