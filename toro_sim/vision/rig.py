"""All that is known of a bench, as a frozen value."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from toro_sim.model.arm_settings import ArmSettings
from toro_sim.model.colors import Rgb, as_rgb, color_key, known_rgb, rgb
from toro_sim.model.errors import InputError
from toro_sim.model.markers import DICTIONARY, Marker, aruco_dictionary
from toro_sim.model.scene import Obstacle, Scene
from toro_sim.model.shapes import MAX_SIZE, Point, Pose, as_point, as_pose
from toro_sim.model.workspace import Workspace
from toro_sim.vision.catalogue import Kind, catalogue_of
from toro_sim.vision.lens import Lens

WHITE: Rgb = (255, 255, 255)
HUE_TOLERANCE = 18.0
LEAST_POINTS = 4
LEAST_MARKERS = 3
"""Of known size. Two would fix the camera too, but nothing could then check them."""


class PointPair(NamedTuple):
    """A pixel (column, row), and the point on the table that it shows."""

    pixel: Point
    table: Point


@dataclass(frozen=True)
class Rig:
    """A table with its markers or point pairs, a camera, the objects that it may see, and the arm's settings.

    `colors` gives for each name the colours of top faces, in a light that makes the table look like
    `table_color`. Other names are read as in scenes. Without a `lens`, its focal length follows from
    `camera_height`, or is guessed.
    """

    workspace: Workspace
    catalogue: tuple[Kind, ...]
    markers: tuple[Marker, ...] = ()
    points: tuple[PointPair, ...] = ()
    lens: Lens | None = None
    camera_height: float | None = None
    dictionary: str = DICTIONARY
    buffers: tuple[Pose, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    colors: Mapping[str, tuple[Rgb, ...]] = field(default_factory=dict, hash=False)
    table_color: Rgb = WHITE
    hue_tolerance: float = HUE_TOLERANCE
    arm: ArmSettings = field(default_factory=ArmSettings)

    def __post_init__(self) -> None:
        pairs = tuple(PointPair(as_point("pixel", pixel), as_point("table", table)) for pixel, table in self.points)
        object.__setattr__(self, "points", pairs)
        object.__setattr__(self, "buffers", tuple(as_pose("a buffer", slot) for slot in self.buffers))
        for name in ("catalogue", "markers", "obstacles"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if not 0 < self.hue_tolerance <= 60:
            raise InputError(f"hue_tolerance must be above 0 and at most 60 degrees, not {self.hue_tolerance:g}")
        self._check_catalogue()
        self._check_landmarks()
        if self.camera_height is not None and not 2 * self.tallest <= self.camera_height <= MAX_SIZE:
            raise InputError(f"camera_height is in mm, and must be at least {2 * self.tallest:g} for these objects")

    @property
    def extent(self) -> float:
        return max(kind.shape.extent for kind in self.catalogue)

    @property
    def tallest(self) -> float:
        return max(kind.shape.height for kind in self.catalogue)

    @cached_property
    def places(self) -> list[BaseGeometry]:
        """The workspace, and a disc for each slot."""
        discs = [shapely.Point(slot.xy).buffer(self.extent, 16) for slot in self.buffers]
        return [self.workspace.outline.simplify(0.02), *discs]

    @property
    def palette(self) -> dict[str, tuple[Rgb, ...]]:
        """The colours of the catalogue."""
        return {kind.color: self._given(kind.color) or (self._lit(kind.color),) for kind in self.catalogue}

    def for_scene(self, scene: Scene) -> "Rig":
        """This bench with the workspace, slots, obstacles and objects of `scene`."""
        return replace(self, **_table_of(scene), catalogue=catalogue_of(scene.objects))

    def expecting(self, scene: Scene) -> "Rig":
        """As `for_scene`, but it still knows this rig's other objects, unless they look like one of the scene's."""
        own = catalogue_of(scene.objects, self.catalogue)
        others = [replace(kind, count=None) for kind in self.catalogue if not any(map(kind.resembles, own))]
        return replace(self, **_table_of(scene), catalogue=(*own, *others))

    def _given(self, color: str) -> tuple[Rgb, ...]:
        alike = (samples for name, samples in self.colors.items() if color_key(name) == color_key(color))
        return self.colors.get(color) or next(alike, ())

    def _lit(self, color: str) -> Rgb:
        return as_rgb(np.multiply(rgb(color), self.table_color) / 255)

    def _check_catalogue(self) -> None:
        if not self.catalogue:
            raise InputError("the catalogue is empty")
        for kind in self.catalogue:
            if not self._given(kind.color) and known_rgb(kind.color) is None:
                raise InputError(f'{kind.color!r} is no known colour; give it in "colors", such as "#c8781e"')
        looks, ids = Counter(kind.look for kind in self.catalogue), Counter(kind.id for kind in self.catalogue)
        for kind in self.catalogue:
            if looks[kind.look] > 1:
                raise InputError(f"the catalogue has the colour and shape of {kind.id!r} twice; use count instead")
            if ids[kind.id] > 1:
                raise InputError(f"two shapes in the catalogue make a {kind.id!r}; give each its own name")

    def _check_landmarks(self) -> None:
        codes = len(aruco_dictionary(self.dictionary).bytesList)
        for number, count in Counter(marker.id for marker in self.markers).items():
            if count > 1:
                raise InputError(f"marker {number} is listed twice")
            if not 0 <= number < codes:
                raise InputError(f"{self.dictionary} has the ids 0 to {codes - 1}, not {number}")
        if self.points and not (spans([p.table for p in self.points]) and spans([p.pixel for p in self.points])):
            raise InputError(f"give at least {LEAST_POINTS} point pairs, with no three of those in a line")
        if not self.points and not suffice(self.markers):
            raise InputError(
                f"a rig needs {LEAST_MARKERS} markers with a size, {LEAST_POINTS} without, or {LEAST_POINTS} point "
                "pairs; they must not lie in a line"
            )


def _table_of(scene: Scene) -> dict[str, Any]:
    return {"workspace": scene.workspace, "buffers": scene.slots, "obstacles": scene.obstacles}


def spans(points: list[Point]) -> bool:
    """Whether four of `points` have no three in a line, so that they fix a perspective."""
    if len(points) < LEAST_POINTS:
        return False
    return all(_wide(points[:skip] + points[skip + 1 :]) for skip in range(len(points)))


def _wide(points: list[Point]) -> bool:
    long, short = np.linalg.svd(points - np.mean(points, axis=0), compute_uv=False)
    return bool(short > 0.02 * long)


def suffice(markers: tuple[Marker, ...]) -> bool:
    """Whether these markers fix the camera's pose."""
    centres = [marker.pose.xy for marker in markers]
    return spans(centres) or (sum(marker.size is not None for marker in markers) >= LEAST_MARKERS and _wide(centres))
