"""What one picture showed."""

from dataclasses import dataclass, field
from typing import Literal

from toro_sim.model.shapes import Point, Pose, Tolerance
from toro_sim.vision.catalogue import Kind
from toro_sim.vision.lens import Pixels
from toro_sim.vision.locate import Location
from toro_sim.vision.rig import Rig


@dataclass(frozen=True)
class Seen:
    """An object. Its true pose is estimated to be within `error` of `pose`. `id` is numbered if its kind repeats."""

    id: str
    kind: Kind
    pose: Pose
    error: Tolerance


@dataclass(frozen=True)
class Problem:
    """`doubtful`: something stands at `position`, and is not among the objects. `missing` and `doubled`: fewer or
    more of a kind were found than the catalogue has. `outside`: an object is in neither workspace nor slot."""

    kind: Literal["doubtful", "missing", "doubled", "outside"]
    reason: str
    position: Point | None = None


@dataclass(frozen=True)
class Detection:
    objects: tuple[Seen, ...]
    problems: tuple[Problem, ...]
    notes: tuple[str, ...]
    rig: Rig = field(repr=False)
    picture: Pixels = field(repr=False, compare=False)
    location: Location = field(repr=False, compare=False)

    @property
    def doubts(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.kind == "doubtful"]

    @property
    def markers(self) -> list[int]:
        """The ids of all markers in the picture, whether the rig lists them or not."""
        return [number for number, _ in self.location.markers]

    @property
    def reprojection_error(self) -> float:
        """The RMS miss in pixels of the markers' corners, or of the point pairs."""
        return self.location.view.error

    @property
    def camera(self) -> tuple[float, float, float]:
        view = self.location.view
        return (view.nadir.real, view.nadir.imag, view.height)
