"""Records the simulator as a GIF or an MP4."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath, check_writable, replacing
from toro_sim.world.camera import side_camera

if TYPE_CHECKING:
    from toro_sim.world.simulator import Simulator

AddFrame = Callable[[NDArray[np.uint8]], None]

DEFAULT_SPEED = 4.0
_SIZE = (640, 400)
_FPS = 10
_HOLD_FRAMES = 10
"""The last frame stays this long, so that the result or the fault can be seen."""


@contextmanager
def _gif(path: Path) -> Iterator[AddFrame]:
    frames: list[Image.Image] = []

    def add(rgb: NDArray[np.uint8]) -> None:
        # One palette for all frames keeps still parts from flickering, and the file small.
        image = Image.fromarray(rgb)
        first = frames[0] if frames else image.quantize(method=Image.Quantize.MAXCOVERAGE)
        frames.append(image.quantize(palette=first, dither=Image.Dither.NONE))

    yield add
    frames[0].save(path, "GIF", save_all=True, append_images=frames[1:], duration=1000 // _FPS, loop=0)


@contextmanager
def _mp4(path: Path) -> Iterator[AddFrame]:
    import imageio_ffmpeg

    writer = imageio_ffmpeg.write_frames(str(path), _SIZE, fps=_FPS, quality=7, ffmpeg_log_level="error")
    writer.send(None)
    try:
        yield writer.send
    finally:
        writer.close()


_WRITERS = {".gif": _gif, ".mp4": _mp4}


def check_video(path: FilePath, speed: float) -> None:
    if Path(path).suffix.lower() not in _WRITERS:
        raise InputError(f"cannot write {path}: a video's name must end in .gif or .mp4")
    if not 0.5 <= speed < math.inf:
        raise InputError(f"the video's speed must be 0.5 or more, not {speed:g}")
    check_writable(path)


@contextmanager
def recording(simulator: "Simulator", path: FilePath, speed: float) -> Iterator[None]:
    """Film all that the simulator does within the block, `speed` times as fast as the arm's clock."""
    camera = side_camera(_SIZE)
    due = simulator.seconds
    with replacing(path) as scratch, _WRITERS[scratch.suffix.lower()](scratch) as add:

        def shoot() -> None:
            nonlocal due
            if simulator.seconds >= due:
                add(simulator.picture(camera).rgb)
                due += speed / _FPS

        shoot()
        simulator.on_step = shoot
        try:
            yield
        finally:
            simulator.on_step = None
        last = simulator.picture(camera).rgb
        for _ in range(_HOLD_FRAMES):
            add(last)
