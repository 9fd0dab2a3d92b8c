"""The simulated camera as a named pipe: whoever reads it gets a PNG of the table as it is then."""

import os
import select
from collections.abc import Callable
from contextlib import suppress
from io import BytesIO
from pathlib import Path

from PIL import Image

from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import check_writable
from toro_sim.world.camera import Picture

_PATIENCE = 2.0
"""Seconds that a reader may stall."""


class CameraPipe:
    def __init__(self, path: Path, shoot: Callable[[], Picture]) -> None:
        check_writable(path)
        if path.exists() and not path.is_fifo():
            raise InputError(f"cannot make the camera's pipe {path}: a file of that name exists")
        self.path, self._shoot = path.absolute(), shoot
        try:
            self._renew()
        except OSError as error:
            raise InputError(f"cannot make the camera's pipe {path}: {error.strerror}") from None

    def serve(self) -> None:
        """Answer a reader, if one is waiting."""
        if not self.path.is_fifo():
            return
        try:
            pipe = os.open(self.path, os.O_WRONLY | os.O_NONBLOCK)
        except OSError:
            return
        with suppress(OSError), os.fdopen(pipe, "wb", buffering=0):
            # The next reader gets a pipe of its own, or two pictures could run together.
            self._renew()
            png = BytesIO()
            Image.fromarray(self._shoot().rgb).save(png, "PNG", compress_level=1)
            data = png.getbuffer()
            while data and select.select([], [pipe], [], _PATIENCE)[1]:
                data = data[os.write(pipe, data) :]

    def close(self) -> None:
        if self.path.is_fifo():
            self.path.unlink()

    def _renew(self) -> None:
        fresh = self.path.with_name(f".{self.path.name}.{os.getpid()}")
        os.mkfifo(fresh)
        fresh.replace(self.path)
