"""Frames from a camera that is plugged in, or that sits behind a named pipe."""

import os
import select
import time
from collections.abc import Iterator
from io import BytesIO

import cv2

from toro_sim.model.errors import PictureError
from toro_sim.model.files.atomic import FilePath
from toro_sim.vision.lens import Pixels, Size
from toro_sim.vision.pictures import as_picture, capturing

_WARM_UP_FRAMES = 15
"""A webcam's first frames are taken before its exposure and white balance have settled."""
_FRAMES = 10
_STRIDE = 5
_MOST_CAMERAS = 100
"""OpenCV reads larger numbers as the names of its back ends."""
_PIPE_SECONDS = 30.0


def camera_frames(index: int, size: Size | None) -> Iterator[Pixels]:
    """A few frames. The camera is asked for `size`."""
    missing = PictureError(
        "there is no such camera, or it cannot be opened; plug it in, close other programs that use it, check that "
        "you may use it, or try another index, from 0 up"
    )
    if not 0 <= index < _MOST_CAMERAS:
        raise missing
    with capturing(index) as capture:
        if not capture.isOpened():
            raise missing
        if size:
            # Over USB 2, webcams reach 1080p at their full rate only with compression.
            capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
            capture.set(cv2.CAP_PROP_FRAME_WIDTH, size[0])
            capture.set(cv2.CAP_PROP_FRAME_HEIGHT, size[1])
        for count in range(_WARM_UP_FRAMES + _FRAMES * _STRIDE):
            done, bgr = capture.read()
            if not done:
                raise PictureError("the camera sends no frames; check its cable, and close other programs that use it")
            if count >= _WARM_UP_FRAMES and count % _STRIDE == 0:
                yield as_picture(bgr[..., ::-1])


def piped_picture(path: FilePath) -> BytesIO:
    """A plain `open` would wait for ever if nothing served the pipe."""
    picture, deadline = BytesIO(), time.monotonic() + _PIPE_SECONDS
    try:
        pipe = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    except OSError as error:
        raise PictureError(f"cannot be read: {error.strerror}") from None
    try:
        while time.monotonic() < deadline and select.select([pipe], [], [], max(deadline - time.monotonic(), 0))[0]:
            if not picture.write(os.read(pipe, 1 << 16)):
                picture.seek(0)
                return picture
    finally:
        os.close(pipe)
    raise PictureError(f"no picture came through this pipe in {_PIPE_SECONDS:g} s; is the emulator still running?")
