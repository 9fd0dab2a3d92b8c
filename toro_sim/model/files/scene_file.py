"""The `toro-scene/1` format."""

from dataclasses import asdict
from typing import Any

from pydantic import Field, StrictBool, model_validator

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
from toro_sim.model.files.geometry import (
    ObstacleEntry,
    ShapeEntry,
    WorkspaceEntry,
    build_obstacles,
    build_slots,
    listed_obstacles,
    short_pose,
    with_kind,
)
from toro_sim.model.scene import DEFAULT_COLOR, HOME, Rest, Scene, SceneObject
from toro_sim.model.scene_check import check_scene
from toro_sim.model.shapes import Tolerance, as_point, as_pose

FORMAT = "toro-scene/1"


class _Object(Entry):
    id: str
    shape: ShapeEntry
    start: Numbers
    goal: Numbers
    color: str = DEFAULT_COLOR
    group: str | None = None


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
    workspace: WorkspaceEntry
    objects: tuple[_Object, ...]
    buffers: tuple[Numbers, ...] | None = None
    obstacles: tuple[ObstacleEntry, ...] = ()
    rest: _Rest = Field(default_factory=_Rest)
    clearance: Number = 0.0
    tolerance: _Tolerance = Field(default_factory=_Tolerance)
    table_buffers: StrictBool | None = None


def scene_from_dict(document: Document) -> Scene:
    """The checked scene that a parsed scene file describes."""
    require_format(document, FORMAT)
    entry = parse(_Scene, document)
    objects = []
    for i, item in enumerate(entry.objects):
        with located(f"objects[{i}]"):
            start, goal = as_pose("start", item.start), as_pose("goal", item.goal)
            objects.append(SceneObject(item.id, item.shape.build(), start, goal, item.color, item.group))
    with located("workspace"):
        workspace = entry.workspace.build()
    end = entry.rest.start if entry.rest.end is None else entry.rest.end
    scene = Scene(
        workspace=workspace,
        objects=tuple(objects),
        buffers=None if entry.buffers is None else build_slots(entry.buffers),
        obstacles=build_obstacles(entry.obstacles),
        rest=Rest(as_point("rest.start", entry.rest.start), as_point("rest.end", end)),
        clearance=entry.clearance,
        tolerance=Tolerance(entry.tolerance.position, entry.tolerance.yaw),
        table_buffers=entry.table_buffers,
    )
    check_scene(scene)
    return scene


def scene_to_dict(scene: Scene) -> Document:
    document: Document = {
        "format": FORMAT,
        "workspace": with_kind(scene.workspace),
        "rest": {"start": list(scene.rest.start), "end": list(scene.rest.end)},
    }
    if scene.buffers is not None:
        document["buffers"] = [short_pose(slot) for slot in scene.buffers]
    if scene.table_buffers is not None:
        document["table_buffers"] = scene.table_buffers
    document["clearance"] = scene.clearance
    if scene.tolerance != Tolerance():
        document["tolerance"] = asdict(scene.tolerance)
    document["obstacles"] = listed_obstacles(scene.obstacles)
    document["objects"] = [
        {
            "id": item.id,
            "color": item.color,
            **({} if item.group is None else {"group": item.group}),
            "shape": with_kind(item.shape),
            "start": short_pose(item.start),
            "goal": short_pose(item.goal),
        }
        for item in scene.objects
    ]
    return document


def load_scene(path: FilePath) -> Scene:
    """Read and check a scene file. Raises `InputError` with the file, the place in it and the cause."""
    with located(path):
        return scene_from_dict(read_document(path))


def save_scene(scene: Scene, path: FilePath) -> None:
    write_document(scene_to_dict(scene), path)
