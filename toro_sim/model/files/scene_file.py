"""The `toro-scene/1` format."""

from dataclasses import asdict
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from toro_sim.model.files.atomic import FilePath
from toro_sim.model.files.documents import (
    Document,
    Entry,
    Number,
    Numbers,
    located,
    parse,
    read_document,
    require_format,
    write_document,
)
from toro_sim.model.scene import DEFAULT_COLOR, HOME, Obstacle, Rest, Scene, SceneObject
from toro_sim.model.scene_check import check_scene
from toro_sim.model.shapes import DEFAULT_HEIGHT, Box, Cylinder, Polygon, Pose, Tolerance, as_point, as_pose
from toro_sim.model.workspace import Rectangle, Sector

FORMAT = "toro-scene/1"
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
    radius: Number
    height: Number = DEFAULT_HEIGHT


class _Box(_Kind):
    kind: Literal["box"]
    size: Numbers
    height: Number = DEFAULT_HEIGHT


class _Polygon(_Kind):
    kind: Literal["polygon"]
    points: tuple[Numbers, ...]
    height: Number = DEFAULT_HEIGHT


class _Sector(_Kind):
    kind: Literal["sector"]
    radius: Numbers
    angle: Numbers


class _Rectangle(_Kind):
    kind: Literal["rectangle"]
    x: Numbers
    y: Numbers


_Shape = Annotated[_Cylinder | _Box | _Polygon, Field(discriminator="kind")]


class _Object(Entry):
    id: str
    shape: _Shape
    start: Numbers
    goal: Numbers
    color: str = DEFAULT_COLOR
    group: str | None = None


class _Obstacle(Entry):
    shape: _Shape
    pose: Numbers


class _Rest(Entry):
    start: Numbers = HOME
    end: Numbers | None = None


class _Tolerance(Entry):
    position: Number = Tolerance.position
    yaw: Number = Tolerance.yaw

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, data: Any) -> Any:
        if isinstance(data, list) and len(data) == 2:
            return {"position": data[0], "yaw": data[1]}
        return {"position": data, "yaw": data} if isinstance(data, int | float) else data


class _Scene(Entry):
    format: str = FORMAT
    workspace: Annotated[_Sector | _Rectangle, Field(discriminator="kind")]
    objects: tuple[_Object, ...]
    buffers: tuple[Numbers, ...] | None = None
    obstacles: tuple[_Obstacle, ...] = ()
    rest: _Rest = Field(default_factory=_Rest)
    clearance: Number = 0.0
    tolerance: _Tolerance = Field(default_factory=_Tolerance)


def scene_from_dict(document: Document) -> Scene:
    """The checked scene that a parsed scene file describes."""
    require_format(document, FORMAT)
    entry = parse(_Scene, document)
    objects, obstacles = [], []
    for i, item in enumerate(entry.objects):
        with located(f"objects[{i}]"):
            start, goal = as_pose("start", item.start), as_pose("goal", item.goal)
            objects.append(SceneObject(item.id, item.shape.build(), start, goal, item.color, item.group))
    for i, obstacle in enumerate(entry.obstacles):
        with located(f"obstacles[{i}]"):
            obstacles.append(Obstacle(obstacle.shape.build(), as_pose("pose", obstacle.pose)))
    with located("workspace"):
        workspace = entry.workspace.build()
    end = entry.rest.start if entry.rest.end is None else entry.rest.end
    slots = tuple(as_pose(f"buffers[{i}]", slot) for i, slot in enumerate(entry.buffers or ()))
    scene = Scene(
        workspace=workspace,
        objects=tuple(objects),
        buffers=None if entry.buffers is None else slots,
        obstacles=tuple(obstacles),
        rest=Rest(as_point("rest.start", entry.rest.start), as_point("rest.end", end)),
        clearance=entry.clearance,
        tolerance=Tolerance(entry.tolerance.position, entry.tolerance.yaw),
    )
    check_scene(scene)
    return scene


def scene_to_dict(scene: Scene) -> Document:
    document: Document = {
        "format": FORMAT,
        "workspace": _with_kind(scene.workspace),
        "rest": {"start": list(scene.rest.start), "end": list(scene.rest.end)},
    }
    if scene.buffers is not None:
        document["buffers"] = [_short(slot) for slot in scene.buffers]
    document["clearance"] = scene.clearance
    if scene.tolerance != Tolerance():
        document["tolerance"] = asdict(scene.tolerance)
    document["obstacles"] = [{"shape": _with_kind(o.shape), "pose": _short(o.pose)} for o in scene.obstacles]
    document["objects"] = [
        {
            "id": item.id,
            "color": item.color,
            **({} if item.group is None else {"group": item.group}),
            "shape": _with_kind(item.shape),
            "start": _short(item.start),
            "goal": _short(item.goal),
        }
        for item in scene.objects
    ]
    return document


def _with_kind(value: Cylinder | Box | Polygon | Sector | Rectangle) -> Document:
    return {"kind": _KINDS[type(value)], **{key: _listed(field) for key, field in asdict(value).items()}}


def _listed(value: Any) -> Any:
    return [_listed(part) for part in value] if isinstance(value, tuple) else float(value)


def _short(pose: Pose) -> list[float]:
    return list(pose if pose.yaw else pose.xy)


def load_scene(path: FilePath) -> Scene:
    """Read and check a scene file. Raises `InputError` with the file, the place in it and the cause."""
    with located(path):
        return scene_from_dict(read_document(path))


def save_scene(scene: Scene, path: FilePath) -> None:
    write_document(scene_to_dict(scene), path)
