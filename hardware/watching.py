"""Looks at the table between actions, and holds what it sees against a plan."""

from collections.abc import Callable, Sequence
from pathlib import Path

from toro_sim.arm.motion import PARK
from toro_sim.hardware.handler import Handler
from toro_sim.hardware.looking import Source, detect
from toro_sim.model.errors import InputError, PictureError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Pose, Tolerance
from toro_sim.vision.detection import Detection
from toro_sim.vision.matching import match
from toro_sim.vision.rig import Rig

LiveCamera = int | FilePath | Callable[[], Source]
"""A camera's index, a named pipe that gives a picture to each reader, or a function that takes one."""

IN_PLACE = Tolerance(position=2.0, yaw=4.0)
"""By default, an object that is seen this near to where it should be counts as there."""


def require_live(camera: LiveCamera) -> None:
    if not (isinstance(camera, int) or callable(camera) or Path(camera).is_fifo()):
        raise InputError(
            f"{camera} is no live camera, so it cannot show what has changed; give a camera's index, or the pipe of "
            "`toro emulate --camera`"
        )


def look(handler: Handler, camera: LiveCamera, rig: Rig, scene: Scene) -> Detection:
    """Park the arm out of view, and find the objects of `scene`."""
    handler.go_to(PARK)
    return detect(camera() if callable(camera) else camera, rig, expecting=scene)


def seen_poses(found: Detection, scene: Scene, expected: Sequence[Pose], tolerance: Tolerance) -> list[Pose]:
    """Where each object is. Raises `PictureError` if one is missing, or if anything else has come onto the table."""
    if found.doubts:
        raise PictureError(found.doubts[0].reason)
    matched = match(scene.objects, found.objects, lambda i, pose: pose.distance_to(expected[i]))
    for i, item in enumerate(scene.objects):
        if i not in matched:
            raise PictureError(f"{item.id!r} is not to be seen in the workspace or in a slot")
    for seen in found.objects:
        known = any(tolerance.matches(o.shape, o.pose, seen.pose) for o in scene.obstacles)
        if not known and seen not in matched.values():
            raise PictureError(f"{seen.id!r} at {seen.pose} is no part of the plan")
    return [seen.pose for seen in matched.values()]


def out_of_place(scene: Scene, seen: Sequence[Pose], expected: Sequence[Pose], tolerance: Tolerance) -> str | None:
    """Names the first object that is not where it should be, if any."""
    for item, pose, place in zip(scene.objects, seen, expected, strict=True):
        if not tolerance.matches(item.shape, pose, place):
            return f"{item.id!r} is at {pose}, not at {place}"
    return None
