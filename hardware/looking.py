"""Perception on any source of pictures: an array, a picture file, a video or a camera."""

import math
from collections.abc import Callable, Generator, Iterable
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import replace
from functools import partial
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import TypeVar

from toro_sim.hardware.camera import camera_frames, piped_picture
from toro_sim.model.errors import InputError, PictureError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.files.documents import located
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Point
from toro_sim.rigs import as_rig
from toro_sim.vision.detection import Detection
from toro_sim.vision.detector import find_objects
from toro_sim.vision.learn_colors import with_learned_colors
from toro_sim.vision.lens import Pixels
from toro_sim.vision.pictures import as_picture, is_video, read_photo, video_frames
from toro_sim.vision.rig import Rig
from toro_sim.world.camera import Picture

Source = Pixels | Picture | FilePath | int
Result = TypeVar("Result")

_PATIENCE = 3.0
"""Seconds of a video in which a frame without doubts is sought, after the first usable one."""
_MOST_FRAMES = 120


def detect(
    source: Source, rig: Rig | FilePath | None = None, *, expecting: Scene | None = None, at: float | None = None
) -> Detection:
    """The objects in an RGB array, a picture file, a video, or the view of the camera with that index.

    The default rig is the simulator's. `expecting` takes the workspace, slots and objects from that scene. Of a
    video, from `at` seconds on, or of a camera, the first good frame counts. Raises `PictureError` if there is none.
    """
    bench = as_rig(rig)
    if expecting is not None:
        bench = bench.expecting(expecting)
    with _named(source):
        return _first_good(source, bench, at)


def learn_colors(source: Source, rig: Rig, spots: Iterable[tuple[str, Point]] = ()) -> Rig:
    """`rig` with the colours that its objects and its table have in a picture.

    Each patch of colour goes to the name whose hue is nearest. For grays, or colours of nearly one hue, give
    `spots`: names, each with a pixel on a top face.
    """
    learn = partial(with_learned_colors, rig=rig, spots=list(spots))
    with _named(source), closing(_usable(source, rig, None, learn)) as results:
        return next(results)[1]


def _named(source: Source) -> AbstractContextManager[None]:
    if isinstance(source, int):
        return located(f"camera {source}")
    return located(source) if isinstance(source, str | PathLike) else nullcontext()


def _frames(source: Source, rig: Rig, at: float | None) -> Generator[tuple[float | None, Pixels], None, None]:
    """Each with its time, if it is from a video."""
    if isinstance(source, str | PathLike) and is_video(source):
        yield from islice(video_frames(source, at or 0.0), _MOST_FRAMES)
    elif at is not None:
        raise InputError("a time can be given only for a video")
    elif isinstance(source, int):
        yield from ((None, frame) for frame in camera_frames(source, rig.lens.size if rig.lens else None))
    elif isinstance(source, str | PathLike):
        yield None, read_photo(piped_picture(source) if Path(source).is_fifo() else source).for_rig(rig)
    else:
        yield None, as_picture(source.rgb if isinstance(source, Picture) else source)


def _usable(
    source: Source, rig: Rig, at: float | None, read: Callable[[Pixels], Result]
) -> Generator[tuple[float | None, Result], None, None]:
    """What `read` makes of each frame that it does not refuse. If it refuses all, its last error is raised."""
    failure, any_read = None, False
    with closing(_frames(source, rig, at)) as frames:
        for seconds, picture in frames:
            try:
                result = read(picture)
            except PictureError as error:
                failure = error
            else:
                any_read = True
                yield seconds, result
    if failure and not any_read:
        raise failure


def _first_good(source: Source, rig: Rig, at: float | None) -> Detection:
    """The first frame in which nothing is doubtful or, failing that, the one with the fewest doubts."""
    usable: list[Detection] = []
    deadline = math.inf
    with closing(_usable(source, rig, at, partial(find_objects, rig=rig))) as results:
        for seconds, found in results:
            if seconds is not None:
                found = replace(found, notes=(f"this is the frame at {seconds:.2f} s", *found.notes))
                deadline = min(deadline, seconds + _PATIENCE)
            usable.append(found)
            if not found.doubts or (seconds or 0.0) >= deadline:
                break
    return min(usable, key=lambda found: len(found.doubts))
