"""The `toro-scene/1` format."""

import logging
from dataclasses import asdict
from typing import Any

from pydantic import Field, StrictBool, model_validator

from toro_sim.model.errors import InputError
from toro_sim.model.files.documents import (
    Document,
    Entry,
    Number,
    Pair,
    PoseEntry,
    located,
    parse,
    require_format,
    tidied,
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
from toro_sim.model.files.limits import require_count
from toro_sim.model.scene import DEFAULT_COLOR, HOME, Rest, Scene, SceneObject
from toro_sim.model.scene_check import check_scene
from toro_sim.model.shapes import Tolerance, as_point, as_pose

_log = logging.getLogger(__name__)

FORMAT = "toro-scene/1"
_FEW_METRES = 5.0


class _Object(Entry):
    id: str
    shape: ShapeEntry
    start: PoseEntry
    goal: PoseEntry
    color: str = DEFAULT_COLOR
    group: str | None = None


class _Rest(Entry):
    start: Pair = HOME
    end: Pair | None = None


class _Tolerance(Entry):
    position: Number = Tolerance.position
    yaw: Number = Tolerance.yaw

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> Any:
        pair = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
        return {"anyOf": [handler(core), {"type": "number"}, pair]}

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, data: Any) -> Any:
        if isinstance(data, list) and len(data) == 2:
            return {"position": data[0], "yaw": data[1]}
        return {"position": data, "yaw": data} if isinstance(data, int | float) else data


class SceneEntry(Entry):
    format: str = Field(FORMAT, json_schema_extra={"const": FORMAT})
    workspace: WorkspaceEntry
    objects: tuple[_Object, ...]
    buffers: tuple[PoseEntry, ...] | None = None
    obstacles: tuple[ObstacleEntry, ...] = ()
    rest: _Rest = Field(default_factory=_Rest)
    clearance: Number = 0.0
    tolerance: _Tolerance = Field(default_factory=_Tolerance)
    table_buffers: StrictBool | None = None


def scene_from_dict(document: Document) -> Scene:
    """The checked scene that a parsed scene file describes."""
    return checked(unchecked_scene(document))


def checked(scene: Scene) -> Scene:
    hint = _metres_hint(scene)
    try:
        check_scene(scene)
    except InputError as error:
        raise InputError(f"{error}; {hint}" if hint else str(error)) from None
    if hint:
        _log.warning("%s", hint)
    return scene


def _metres_hint(scene: Scene) -> str | None:
    poses = [pose for item in scene.objects for pose in (item.start, item.goal)]
    spans = {
        "the workspace's numbers": max(map(abs, scene.workspace.outline.bounds)) < _FEW_METRES,
        "the positions": poses and all(max(abs(pose.x), abs(pose.y)) < _FEW_METRES for pose in poses),
        "the sizes": poses and scene.extent < _FEW_METRES / 20 and len(poses) < 2000,
    }
    small = [name for name, tiny in spans.items() if tiny]
    return f"{' and '.join(small)} look like metres, but lengths are in mm: multiply by 1000" if small else None


def unchecked_scene(document: Document) -> Scene:
    for key, values in document.items():
        require_count(key, values)
    document = tidied(document)
    require_format(document, FORMAT)
    entry = parse(SceneEntry, document)
    objects = []
    for i, item in enumerate(entry.objects):
        with located(f"objects[{i}]"):
            start, goal = as_pose("start", item.start), as_pose("goal", item.goal)
            objects.append(SceneObject(item.id, item.shape.build(), start, goal, item.color, item.group))
    with located("workspace"):
        workspace = entry.workspace.build()
    end = entry.rest.start if entry.rest.end is None else entry.rest.end
    return Scene(
        workspace=workspace,
        objects=tuple(objects),
        buffers=None if entry.buffers is None else build_slots(entry.buffers),
        obstacles=build_obstacles(entry.obstacles),
        rest=Rest(as_point("rest.start", entry.rest.start), as_point("rest.end", end)),
        clearance=entry.clearance,
        tolerance=Tolerance(entry.tolerance.position, entry.tolerance.yaw),
        table_buffers=entry.table_buffers,
    )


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
