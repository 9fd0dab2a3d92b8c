"""A scene to plan on, from a picture of the start and a goal.

Measured poses are a little off, and three things keep that from doing harm. The tolerance covers the errors of both
start and goal, so an object that is in place stays. Starts that seem to overlap are eased apart. The clearance covers
the errors of an object being placed and of its neighbour, and goals that lack it are eased apart too.
"""

import logging
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import shapely

from toro_sim.model.errors import InputError, PictureError
from toro_sim.model.footprints import Footprints
from toro_sim.model.scene import Obstacle, Scene, SceneObject, with_poses
from toro_sim.model.scene_check import check_scene, check_slots
from toro_sim.model.shapes import Pose, Shape, Tolerance
from toro_sim.model.spread import spread
from toro_sim.vision.detection import Detection, Seen
from toro_sim.vision.matching import match

_log = logging.getLogger(__name__)


def measured_scene(
    start: Detection,
    goal: Scene | Detection,
    *,
    clearance: float = 0.0,
    tolerance: Tolerance | None = None,
    force: bool = False,
) -> Scene:
    """`goal`'s objects, starting where they were seen. `clearance` and `tolerance` are the least to use.

    Other objects that were seen become obstacles. A missing object raises `PictureError`, and so does anything
    doubtful or doubled, unless `force`. Whatever had to be adjusted is logged.
    """
    _require_certain("picture", start, force)
    if isinstance(goal, Detection):
        _require_certain("goal's picture", goal, force)
    wanted = goal if isinstance(goal, Scene) else _as_scene(goal)
    aims = () if isinstance(goal, Scene) else goal.objects
    position = sum(max((one.error.position for one in seen), default=0) for seen in (start.objects, aims))
    yaw = sum(max((one.error.yaw for one in seen), default=0) for seen in (start.objects, aims))
    margin = _margin(start.objects)

    least = wanted.tolerance.at_least(tolerance or wanted.tolerance)
    scene = replace(wanted, tolerance=Tolerance(round(position, 2), round(yaw, 2)).at_least(least), clearance=clearance)
    scene, shift = _eased_starts(_with_occupied_slots(_started(scene, start, force)), 2 * margin)
    scene = replace(
        scene,
        tolerance=Tolerance(round(position + shift, 2), 0).at_least(scene.tolerance),
        clearance=max(clearance, wanted.clearance, math.ceil(20 * (margin + shift)) / 10),
    )
    if aims:
        filled = {owner: scene.objects[i].start for i, owner in enumerate(scene.fills) if owner is not None}
        scene = with_poses(scene, "goal", filled)
    scene = _with_free_slots(_eased_goals(scene, margin + _margin(aims) + position))
    check_scene(scene)
    return scene


def _margin(seen: Iterable[Seen]) -> float:
    """How far any point of any of these footprints may be from where it was measured."""
    return max((s.error.position + math.radians(s.error.yaw) * s.kind.shape.extent for s in seen), default=0.0)


def _require_certain(which: str, detection: Detection, force: bool) -> None:
    if detection.doubts and not force:
        raise PictureError(
            f"the {which} is in doubt: {detection.doubts[0].reason}; clear that up and look again, or use --force "
            "to plan as if it were not there"
        )


def _as_scene(detection: Detection) -> Scene:
    if not detection.objects:
        raise PictureError("the goal's picture shows no object of the catalogue")
    counts = Counter(seen.kind for seen in detection.objects)
    objects = (
        SceneObject(s.id, s.kind.shape, s.pose, s.pose, s.kind.color, s.kind.id if counts[s.kind] > 1 else None)
        for s in detection.objects
    )
    rig = detection.rig
    return Scene(rig.workspace, tuple(objects), rig.buffers or None, rig.obstacles)


def _started(scene: Scene, detection: Detection, force: bool) -> Scene:
    def away(i: int, pose: Pose) -> float:
        item = scene.objects[i]
        return min(pose.distance_to(item.start), pose.distance_to(item.goal) + 2 * scene.tolerance.position)

    matched = match(scene.objects, detection.objects, away)
    if missing := [repr(item.id) for i, item in enumerate(scene.objects) if i not in matched]:
        raise PictureError(
            f"the goal has objects that are missing from the picture: {', '.join(missing)}; put them in the "
            "workspace, in full view, or check the rig's colours"
        )
    groups = {((item.color, item.shape), item.group or i) for i, item in enumerate(scene.objects)}
    looks = Counter(look for look, _ in groups)
    if max(looks.values(), default=0) > 1:
        _log.info("some objects look alike but share no group, so each was taken to be the nearest in the scene")
    others = [seen for seen in detection.objects if seen not in matched.values()]
    for seen in others:
        if seen.kind.look in looks and not force:
            raise PictureError(
                f"{seen.kind.id!r} is doubled: the picture has more than the goal; take one away, or use --force to "
                "leave the farthest where it is"
            )
        _log.info("%r at %s has no goal, and is an obstacle", seen.id, seen.pose)
    obstacles = (*scene.obstacles, *(Obstacle(seen.kind.shape, seen.pose) for seen in others))
    return with_poses(replace(scene, obstacles=obstacles), "start", {i: seen.pose for i, seen in matched.items()})


def _region(scene: Scene) -> shapely.Polygon:
    return scene.workspace.outline.buffer(0.9 * scene.tolerance.position)


def _with_occupied_slots(scene: Scene) -> Scene:
    """An object that was put in a slot by hand is never on its centre, so the slot moves under it."""
    slots = list(scene.slots)
    for item, inside in zip(scene.objects, scene.starts.inside(_region(scene)), strict=True):
        slot = scene.slot_at(item.start, Tolerance(0.7 * scene.extent))
        if slot is not None and not inside:
            slots[slot] = Pose(*item.start.xy, slots[slot].yaw)
    return scene.with_slots(slots) if slots else scene


def _ease(
    scene: Scene, which: str, movers: Sequence[int], others: Sequence[tuple[int, Pose]], gap: float, limit: float
) -> tuple[dict[int, Pose], list[tuple[int, int]]]:
    """The `which` poses of `movers`, `gap` from each other, from `others` and from obstacles, and the pairs of
    objects for which that fails or takes a shift of over `limit`. Obstacles count on from the objects."""
    objects = scene.objects
    movable: list[tuple[Shape, Pose]] = [(objects[i].shape, getattr(objects[i], which)) for i in movers]
    fixed = [(objects[i].shape, pose) for i, pose in others] + [(o.shape, o.pose) for o in scene.obstacles]
    owners = [*movers, *(i for i, _ in others), *range(len(objects), len(objects) + len(scene.obstacles))]
    poses, stuck = spread(movable, fixed, _region(scene), gap)
    far = [k for k, (_, pose) in enumerate(movable) if pose.distance_to(poses[k]) > limit]
    close = [(a, b) for a, b in Footprints(movable).conflicts(Footprints(movable + fixed), gap) if a != b]
    stuck = [next(((a, b) for a, b in close if a == k), (k, k)) for k in far] + stuck
    return dict(zip(movers, poses, strict=True)), [(owners[a], owners[b]) for a, b in stuck]


def _refusal(scene: Scene, which: str, a: int, b: int, trouble: str) -> PictureError:
    item = scene.objects[a]
    where = f"at its {which} {getattr(item, which)}, {item.id!r}"
    if a == b:
        return PictureError(f"{where} is not wholly inside the workspace; move it in")
    count = len(scene.objects)
    other = repr(scene.objects[b].id) if b < count else f"the obstacle at {scene.obstacles[b - count].pose}"
    return PictureError(f"{where} {trouble} {other}; move one of them, and check the catalogue's sizes")


def _eased_starts(scene: Scene, limit: float) -> tuple[Scene, float]:
    """The scene with starts that do not overlap, and the largest shift that this took."""
    parked = [(i, scene.objects[i].start) for i in scene.parked]
    loose = [i for i in range(len(scene.objects)) if i not in scene.parked]
    poses, stuck = _ease(scene, "start", loose, parked, 0.0, limit)
    for a, b in stuck:
        raise _refusal(scene, "start", a, b, "overlaps, by more than the measurement's error,")
    shift = max((pose.distance_to(scene.objects[i].start) for i, pose in poses.items()), default=0.0)
    return with_poses(scene, "start", poses), shift


def _eased_goals(scene: Scene, limit: float) -> Scene:
    """Open goals with the clearance around them. An object in place moves only if a goal is wedged against it."""
    staying = {goal: i for i, goal in enumerate(scene.fills) if goal is not None}
    while True:
        movers = [i for i in range(len(scene.objects)) if i not in staying]
        held = [(g, pose) for g, i in staying.items() for pose in (scene.objects[g].goal, scene.objects[i].start)]
        poses, stuck = _ease(scene, "goal", movers, held, scene.clearance, math.inf)
        wedged = {b for _, b in stuck if b in staying}
        if not wedged:
            break
        for goal in wedged:
            _log.info("%r is in place, but must make room", scene.objects[staying.pop(goal)].id)
    for a, b in _ease(scene, "goal", movers, held, 0.0, 2 * limit)[1]:
        raise _refusal(scene, "goal", a, b, "overlaps")
    for a, b in stuck:
        raise _refusal(scene, "goal", a, b, f"has no room for the clearance of {scene.clearance:g} mm from")
    if shift := max((pose.distance_to(scene.objects[i].goal) for i, pose in poses.items()), default=0.0):
        _log.info("goals were moved by up to %.1f mm to keep the clearance of %g mm", shift, scene.clearance)
    return with_poses(scene, "goal", poses)


def _with_free_slots(scene: Scene) -> Scene:
    """Without the slots that something now stands too near."""
    kept = sorted(set(scene.parked.values()))
    for k, slot in enumerate(scene.slots):
        if k not in kept:
            try:
                check_slots(scene.with_slots([scene.slots[j] for j in (*kept, k)]))
                kept.append(k)
            except InputError:
                _log.info("the slot at %s is left out: something is too near it", slot)
    return scene.with_slots([scene.slots[k] for k in sorted(kept)]) if scene.slots else scene
