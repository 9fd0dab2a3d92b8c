"""Shapes, workspaces, slots and obstacles, as scene and rig files both spell them."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Annotated, Any, Literal

from pydantic import Field

from toro_sim.model.files.documents import Document, Entry, Length, Numbers, Pair, PoseEntry, located
from toro_sim.model.files.limits import MOST_CORNERS, require_count
from toro_sim.model.scene import Obstacle
from toro_sim.model.shapes import DEFAULT_HEIGHT, Box, Cylinder, Polygon, Pose, as_pose
from toro_sim.model.workspace import Rectangle, Sector

_CLASSES: dict[str, type] = {
    "cylinder": Cylinder,
    "box": Box,
    "polygon": Polygon,
    "sector": Sector,
    "rectangle": Rectangle,
}
_KINDS = {cls: kind for kind, cls in _CLASSES.items()}


class _Kind(Entry):
    """An entry whose other keys are the fields of the class that its `kind` names."""

    kind: str

    def build(self) -> Any:
        return _CLASSES[self.kind](**self.model_dump(exclude={"kind"}))


class _Cylinder(_Kind):
    kind: Literal["cylinder"]
    radius: Length
    height: Length = DEFAULT_HEIGHT


class _Box(_Kind):
    kind: Literal["box"]
    size: Pair
    height: Length = DEFAULT_HEIGHT


class _Polygon(_Kind):
    kind: Literal["polygon"]
    points: tuple[Pair, ...]
    height: Length = DEFAULT_HEIGHT

    def build(self) -> Any:
        require_count("corners", self.points, MOST_CORNERS)
        return super().build()


class _Sector(_Kind):
    kind: Literal["sector"]
    radius: Pair
    angle: Pair


class _Rectangle(_Kind):
    kind: Literal["rectangle"]
    x: Pair
    y: Pair


ShapeEntry = Annotated[_Cylinder | _Box | _Polygon, Field(discriminator="kind")]
WorkspaceEntry = Annotated[_Sector | _Rectangle, Field(discriminator="kind")]


class ObstacleEntry(Entry):
    shape: ShapeEntry
    pose: PoseEntry


def build_obstacles(entries: Sequence[ObstacleEntry]) -> tuple[Obstacle, ...]:
    obstacles = []
    for i, entry in enumerate(entries):
        with located(f"obstacles[{i}]"):
            obstacles.append(Obstacle(entry.shape.build(), as_pose("pose", entry.pose)))
    return tuple(obstacles)


def build_slots(entries: Sequence[Numbers]) -> tuple[Pose, ...]:
    return tuple(as_pose(f"buffers[{i}]", slot) for i, slot in enumerate(entries))


def listed_obstacles(obstacles: Iterable[Obstacle]) -> list[Document]:
    return [{"shape": with_kind(obstacle.shape), "pose": short_pose(obstacle.pose)} for obstacle in obstacles]


def with_kind(value: Cylinder | Box | Polygon | Sector | Rectangle) -> Document:
    return {"kind": _KINDS[type(value)], **{key: _listed(field) for key, field in asdict(value).items()}}


def _listed(value: Any) -> Any:
    return [_listed(part) for part in value] if isinstance(value, tuple) else float(value)


def short_pose(pose: Pose) -> list[float]:
    return list(pose if pose.yaw else pose.xy)
