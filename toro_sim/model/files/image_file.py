"""Writes pictures."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath, check_writable, replacing

PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg")


def check_picture(path: FilePath, sources: Iterable[FilePath | None] = ()) -> None:
    if Path(path).suffix.lower() not in PICTURE_SUFFIXES:
        raise InputError(f"cannot write {path}: a picture's name must end in {', '.join(PICTURE_SUFFIXES)}")
    check_writable(path, sources)


def save_picture(rgb: NDArray[np.uint8], path: FilePath) -> None:
    with replacing(path) as scratch:
        Image.fromarray(rgb).save(scratch, quality=95)
