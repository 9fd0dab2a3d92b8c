"""Arrangement files of the public TRLB benchmark (Gao, Yu and colleagues), read as they are."""

import math
from typing import Literal, NamedTuple

from pydantic import BaseModel

from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.files.documents import Number, Numbers, located, parse, read_document
from toro_sim.model.files.limits import require_count
from toro_sim.model.scene import Rest, Scene, SceneObject
from toro_sim.model.scene_check import check_scene
from toro_sim.model.shapes import Box, Cylinder, Pose, Shape, numbers
from toro_sim.model.workspace import Rectangle


class _File(BaseModel):
    Object_Shape: Literal["disc", "cuboid"]
    Workspace_Width: Number
    Workspace_Height: Number
    point_list: tuple[Numbers, ...]
    number_of_objects: int | None = None


class _Discs(_File):
    Object_Radius: Number


class _Cuboids(_File):
    Object_Length: Number
    Object_Width: Number


class _Arrangement(NamedTuple):
    workspace: Rectangle
    shape: Shape
    poses: list[Pose]


def _read(path: FilePath) -> _Arrangement:
    with located(path):
        document = read_document(path)
        if "point_list" not in document:
            raise InputError("not a TRLB arrangement: it has no 'point_list'")
        require_count("objects", document["point_list"])
        entry = parse(_Cuboids, document) if document.get("Object_Shape") == "cuboid" else parse(_Discs, document)
        if entry.number_of_objects not in (None, len(entry.point_list)):
            raise InputError(f"number_of_objects is {entry.number_of_objects}, but not as many points follow")
        shape: Shape
        if isinstance(entry, _Cuboids):
            shape, count = Box((entry.Object_Length, entry.Object_Width)), 3
        else:
            shape, count = Cylinder(entry.Object_Radius), 2
        points = [Pose(*numbers(f"point_list[{i}]", p, count)) for i, p in enumerate(entry.point_list)]
        poses = [Pose(x, y, math.degrees(radians)) for x, y, radians in points]
        return _Arrangement(Rectangle((0, entry.Workspace_Width), (0, entry.Workspace_Height)), shape, poses)


def load_arrangements(start: FilePath, goal: FilePath) -> Scene:
    """The scene that takes point i of `start` to point i of `goal`, with the tool at rest at (0, 0)."""
    first, second = _read(start), _read(goal)
    with located(f"{start} and {goal}"):
        if len(first.poses) != len(second.poses):
            raise InputError(f"they hold {len(first.poses)} and {len(second.poses)} objects")
        if first.shape != second.shape:
            raise InputError("their objects differ in shape or size")
        if first.workspace != second.workspace:
            raise InputError("their workspaces differ in size")
        pairs = enumerate(zip(first.poses, second.poses, strict=True))
        objects = tuple(SceneObject(str(i), first.shape, a, b) for i, (a, b) in pairs)
        scene = Scene(first.workspace, objects, rest=Rest((0, 0), (0, 0)))
        check_scene(scene)
    return scene
