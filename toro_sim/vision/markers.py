"""Reads ArUco markers from a picture."""

from collections.abc import Collection

import cv2
import numpy as np

from toro_sim.model.markers import aruco_dictionary
from toro_sim.vision.edges import changes, contrast, profiles, sharpest
from toro_sim.vision.lens import Pixels, Points, as_complex, crossing, rescaled

Sighting = tuple[int, Points]
"""A marker's id and its four corners."""

_SEARCH_WIDTH = 960
"""Noise makes the search slow in a large picture, so a small one is tried first."""


def find_markers(picture: Pixels, dictionary: str, expected: Collection[int] = ()) -> list[Sighting]:
    """All markers, in the order of their ids. The search goes on to finer scales while some are `expected`."""
    gray = np.asarray(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY), np.uint8)
    found: list[Sighting] = []
    shrink = max(1, round(max(gray.shape) / _SEARCH_WIDTH))
    while True:
        known = {number for number, _ in found}
        found += [sighting for sighting in _search(gray, dictionary, shrink) if sighting[0] not in known]
        if shrink == 1 or (found and set(expected) <= {number for number, _ in found}):
            break
        shrink //= 2
    found.sort(key=lambda sighting: sighting[0])
    sharp = _sharpened(picture, np.array([corners for _, corners in found])) if found else ()
    return [(number, corners) for (number, _), corners in zip(found, sharp, strict=True)]


def _search(gray: Pixels, dictionary: str, shrink: int) -> list[Sighting]:
    small = cv2.resize(gray, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA) if shrink > 1 else gray
    detector = cv2.aruco.ArucoDetector(aruco_dictionary(dictionary))
    corners, ids, _ = detector.detectMarkers(cv2.GaussianBlur(small, (3, 3), 0) if max(small.shape) > 1000 else small)
    numbers = [] if ids is None else [int(number) for number in np.ravel(ids)]
    quads = (as_complex(np.reshape(quad, (4, 2))) for quad in corners)
    return [(n, rescaled(quad, shrink)) for n, quad in zip(numbers, quads, strict=True)]


def _sharpened(picture: Pixels, corners: Points) -> Points:
    """Each row's corners as the crossings of lines fitted to its sides. Blur rounds a corner, but moves no side."""
    along = np.linspace(0.12, 0.88, 16)
    basis = np.column_stack([1 - along, along])
    for share in (0.06, 0.035):
        sides = np.roll(corners, -1, axis=1) - corners
        reach = (1j * sides * np.maximum(share, 2 / abs(sides)))[..., None]
        middles = corners[..., None] + along * sides[..., None]
        found = sharpest(contrast(changes(profiles(picture, middles - reach, middles + reach))))
        offsets, heights = np.reshape(found, (2, *middles.shape, 1))
        weights = (heights > 0) + 1e-9
        ends = np.linalg.solve(basis.T @ (weights * basis), basis.T @ (weights * offsets))[..., 0] * reach
        starts, ways = corners + ends[..., 0], sides + ends[..., 1] - ends[..., 0]
        crossings = crossing(starts, ways, np.roll(starts, 1, axis=1), np.roll(ways, 1, axis=1))
        corners = np.where((weights.mean(axis=2) > 0.5).all(axis=1), crossings, corners)
    return corners
