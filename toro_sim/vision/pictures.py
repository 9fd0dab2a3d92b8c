"""Picture and video files."""

import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import cv2
import numpy as np
from numpy.typing import ArrayLike
from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from toro_sim.model.errors import InputError, PictureError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.files.limits import MOST_PIXELS
from toro_sim.vision.lens import Pixels, size_of
from toro_sim.vision.rig import Rig

PICTURES = (".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".webp")
VIDEOS = (".mp4", ".m4v", ".mov", ".avi", ".mkv", ".webm", ".mpg", ".mpeg", ".wmv")
_FORMATS = ("PNG", "JPEG", "BMP", "TIFF", "WEBP", "GIF")
_TURNED = (3, 6, 8)
"""The EXIF orientations that turn a picture without mirroring it."""
_LEAST_SIDE = 64


class Photo(NamedTuple):
    """A picture as a viewer shows it, and as the camera's sensor saw it."""

    upright: Pixels
    stored: Pixels

    def for_rig(self, rig: Rig) -> Pixels:
        """A lens belongs to the sensor, however the camera was held. Point pairs were read in a viewer."""
        lens = rig.lens
        if lens is None or lens.symmetric or size_of(self.stored) != lens.size:
            return self.upright
        return self.upright if rig.points and size_of(self.upright) == lens.size else self.stored


def as_picture(array: ArrayLike) -> Pixels:
    picture = np.asarray(array)
    if picture.dtype != np.uint8 or picture.ndim != 3 or picture.shape[2] not in (3, 4):
        raise InputError(f"a picture must be RGB, of uint8 and height x width x 3, not {picture.dtype} {picture.shape}")
    if min(picture.shape[:2]) < _LEAST_SIDE:
        raise PictureError(f"the picture's resolution of {picture.shape[1]}x{picture.shape[0]} is far too low")
    return np.ascontiguousarray(picture[..., :3])


def is_video(path: FilePath) -> bool:
    return Path(path).suffix.lower() in VIDEOS


def read_photo(path: FilePath | BinaryIO) -> Photo:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # damaged metadata does not matter
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            with Image.open(path, formats=_FORMATS) as image:
                _require_size(*image.size)
                orientation = image.getexif().get(ExifTags.Base.Orientation, 1)
                upright = _rgb(ImageOps.exif_transpose(image))
                return Photo(upright, _rgb(image) if orientation in _TURNED else upright)
    except UnidentifiedImageError:
        raise PictureError(f"not a picture that can be read; save it as PNG or JPEG, or as {VIDEOS[0]}") from None
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise PictureError(f"the picture has over {MOST_PIXELS:,} pixels; scale it down") from None
    except InputError:
        raise
    except (OSError, SyntaxError, ValueError) as error:
        raise PictureError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _require_size(width: float, height: float) -> None:
    if width * height > MOST_PIXELS:
        raise PictureError(f"the picture has over {MOST_PIXELS:,} pixels; scale it down")


def _rgb(image: Image.Image) -> Pixels:
    if image.mode.startswith("I;16"):
        image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    return as_picture(np.asarray(image.convert("RGB")))


@contextmanager
def capturing(source: str | int) -> Iterator[cv2.VideoCapture]:
    """OpenCV's reader of a video file or a camera, with its chatter turned off."""
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
    log: Any = getattr(cv2.utils, "logging", cv2)  # OpenCV 4.10 has these functions at its top level
    level = log.getLogLevel()
    log.setLogLevel(0)
    capture = cv2.VideoCapture(source)
    try:
        yield capture
    finally:
        capture.release()
        log.setLogLevel(level)


def video_frames(path: FilePath, start: float = 0.0, every: float = 0.25) -> Iterator[tuple[float, Pixels]]:
    """Frames that are `every` seconds apart from `start` on, each with its time."""
    if not 0 <= start < math.inf:
        raise InputError(f"a time in a video must be 0 or more seconds, not {start:g}")
    if not Path(path).is_file():
        raise PictureError("cannot be read: there is no such file")
    due, seconds = start, None
    with capturing(str(Path(path).resolve())) as capture:
        _require_size(capture.get(cv2.CAP_PROP_FRAME_WIDTH), capture.get(cv2.CAP_PROP_FRAME_HEIGHT))
        while capture.grab():
            seconds = capture.get(cv2.CAP_PROP_POS_MSEC) / 1000
            if seconds >= due - 1e-6:
                done, bgr = capture.retrieve()
                if done:
                    due = seconds + every
                    yield seconds, as_picture(bgr[..., ::-1])
    if seconds is None:
        raise PictureError("no frame of this video can be read; it may be damaged, or need saving as H.264")
    if due == start:
        raise PictureError(f"the video's last frame is at {seconds:.2f} s, before {start:g} s")
