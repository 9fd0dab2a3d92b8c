"""Fits a lens to photos of the ChArUco board that is printed with the sheet."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from toro_sim.model.errors import PictureError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.files.documents import located
from toro_sim.model.markers import aruco_dictionary
from toro_sim.vision.lens import Lens, Pixels, Size, size_of
from toro_sim.vision.pictures import PICTURES, as_picture, is_video, read_photo, video_frames

SQUARES = (7, 9)
SQUARE = 25.0
DICTIONARY = "DICT_5X5_100"
"""Not that of the table's markers, so that those may stay in view."""

_LEAST_PHOTOS = 4
_MOST_PHOTOS = 60
_LEAST_CORNERS = 12
_LEAST_TILT = 10.0
"""In degrees, between the boards of two photos. Parallel boards say nothing of the focal length."""
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Shot:
    name: str
    size: Size
    points: Any
    pixels: Any


def board() -> Any:
    return cv2.aruco.CharucoBoard(SQUARES, SQUARE, 0.7 * SQUARE, aruco_dictionary(DICTIONARY))


def fit_lens(photos: FilePath | Iterable[FilePath | Pixels]) -> Lens:
    """From pictures, folders of them, videos or RGB arrays. Photos that are left out are logged."""
    shots = list(_shots([photos] if isinstance(photos, str | PathLike) else photos))
    if len(sizes := Counter(shot.size for shot in shots)) > 1:
        usual = sizes.most_common(1)[0][0]
        odd = next(shot for shot in shots if shot.size != usual)
        raise PictureError(
            f"{odd.name}: its resolution is {odd.size[0]}x{odd.size[1]}, but others have {usual[0]}x{usual[1]}; "
            "take all photos at the resolution that you will use"
        )
    shots = shots[:: len(shots) // _MOST_PHOTOS + 1]
    lens, errors = _fit(shots)
    poor = errors > max(3 * float(np.median(errors)), 0.5)
    if poor.any():
        for i in np.flatnonzero(poor):
            _log.info("%s was left out: its reprojection error is %.1f px", shots[i].name, errors[i])
        shots = [shots[i] for i in np.flatnonzero(~poor)]
        lens, errors = _fit(shots)
    corners = np.concatenate([shot.pixels for shot in shots]).reshape(-1, 2)
    covered = cv2.contourArea(cv2.convexHull(corners)) / (lens.size[0] * lens.size[1])
    if covered < 0.5:
        _log.info("the board covered only %.0f%% of the frame; add photos with it near the edges", 100 * covered)
    if np.median(errors) > max(lens.size) / 1920:
        _log.info("the lens's reprojection error is high; fix the board to something flat, and turn autofocus off")
    return lens


def _pictures(sources: Iterable[FilePath | Pixels]) -> Iterator[tuple[str, Pixels]]:
    for number, source in enumerate(sources, start=1):
        if isinstance(source, np.ndarray):
            yield f"photo {number}", as_picture(source)
        elif Path(source).is_dir():
            files = sorted(Path(source).iterdir())
            yield from _pictures(f for f in files if f.suffix.lower() in PICTURES and not f.name.startswith("."))
        else:
            with located(source):
                if is_video(source):
                    yield from ((f"{source} at {t:.1f} s", frame) for t, frame in video_frames(source, every=1.0))
                else:
                    yield str(source), read_photo(source).stored


def _shots(sources: Iterable[FilePath | Pixels]) -> Iterator[_Shot]:
    pattern = board()
    detector = cv2.aruco.CharucoDetector(pattern)
    for name, picture in _pictures(sources):
        pixels, ids, *_ = detector.detectBoard(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY))
        if ids is None or len(ids) < _LEAST_CORNERS:
            _log.info("%s was left out: it shows too little of the board, or is blurred", name)
        else:
            points = np.reshape(pattern.getChessboardCorners(), (-1, 3))[np.ravel(ids)]
            yield _Shot(name, size_of(picture), points, np.reshape(pixels, (-1, 2)))


def _fit(shots: list[_Shot]) -> tuple[Lens, Any]:
    """The lens, and each photo's RMS error."""
    if len(shots) < _LEAST_PHOTOS:
        raise PictureError(
            f"the board is usable in {len(shots)} photos, and {_LEAST_PHOTOS} are needed; print it with `toro "
            "calibrate --sheet`, and take about 15, tilted and in all parts of the frame"
        )
    size = shots[0].size
    guess = np.array([[0.8 * max(size), 0, size[0] / 2], [0, 0.8 * max(size), size[1] / 2], [0, 0, 1]])
    points, pixels = [shot.points for shot in shots], [shot.pixels for shot in shots]
    error, matrix, distortion, turns, _, deviations, _, errors = cv2.calibrateCameraExtended(
        points, pixels, size, guess, np.zeros(5), flags=cv2.CALIB_USE_INTRINSIC_GUESS | cv2.CALIB_FIX_K3
    )
    normals = np.array([cv2.Rodrigues(turn)[0][:, 2] for turn in turns])
    (fx, _, x), (_, fy, y), _ = np.round(matrix, 2).tolist()
    if (normals @ normals.T).min() > np.cos(np.radians(_LEAST_TILT)) or not np.ravel(deviations)[0] < 0.03 * fx:
        raise PictureError("these photos do not fix the focal length; tilt the board by 20 to 40 degrees, several ways")
    terms = tuple(np.round(np.ravel(distortion), 6).tolist())
    return Lens(size, (fx, fy), (x, y), terms, round(error, 3)), np.ravel(errors)
