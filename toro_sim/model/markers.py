"""The ArUco markers on the table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from toro_sim.model.errors import InputError
from toro_sim.model.shapes import MAX_SIZE, MIN_SIZE, Floats, Point, Pose, as_pose

DICTIONARY = "DICT_4X4_50"
MARKERS: dict[int, Point] = {0: (100, 0), 1: (345, 180), 2: (345, -180), 3: (92, 255), 4: (92, -255)}
"""The centres of the simulator's markers, by id."""
MARKER_SIDE = 36.0


def aruco_dictionary(name: str) -> Any:
    import cv2  # only pictures need OpenCV

    if not name.startswith("DICT_") or not hasattr(cv2.aruco, name):
        raise InputError(f"OpenCV has no marker dictionary {name!r}; its names are like {DICTIONARY!r}")
    return cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, name))


@dataclass(frozen=True)
class Marker:
    """At yaw 0 its top is towards +x. `size` is the black square's side; without one, only the centre is known."""

    id: int
    pose: Pose
    size: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "pose", as_pose("pose", self.pose))
        if self.size is not None and not MIN_SIZE <= self.size <= MAX_SIZE:
            raise InputError(f"size must be positive, not {self.size:g}")

    @property
    def corners(self) -> Floats:
        """In OpenCV's order: clockwise from the top left."""
        half = (self.size or 0.0) / 2
        return np.array([self.pose.transform((x * half, y * half)) for x, y in ((1, 1), (1, -1), (-1, -1), (-1, 1))])

    @property
    def card(self) -> shapely.Polygon:
        """The black square with the white border that it needs."""
        return shapely.Polygon(self.pose.xy + (self.corners - self.pose.xy) * 4 / 3)

    def ink(self, dictionary: str = DICTIONARY) -> list[shapely.Polygon]:
        """Its black cells."""
        codes = aruco_dictionary(dictionary)
        count = codes.markerSize + 2
        first, right, _, below = self.corners
        steps = np.array([below - first, right - first]) / count
        cells = np.argwhere(codes.generateImageMarker(self.id, count) == 0)
        return list(shapely.polygons(first + (cells[:, None] + [(0, 0), (0, 1), (1, 1), (1, 0)]) @ steps))


TABLE_MARKERS = tuple(Marker(number, Pose(*centre), MARKER_SIDE) for number, centre in MARKERS.items())
