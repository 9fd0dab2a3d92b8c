"""A rearrangement problem, as a frozen value."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import shapely

from toro_sim.model.errors import InputError
from toro_sim.model.footprints import Footprints
from toro_sim.model.point_index import PointIndex
from toro_sim.model.shapes import MAX_SIZE, Cylinder, Point, Pose, Shape, Tolerance, as_point, as_pose
from toro_sim.model.workspace import Workspace

DEFAULT_COLOR = "gray"
EDGE_SLACK = 0.1
"""How far in mm a footprint may reach over the workspace's edge, so that rounded coordinates pass."""
HOME: Point = (200.0, 0.0)
"""The default rest position: where the vendor's software sends the arm on reset."""


@dataclass(frozen=True)
class SceneObject:
    """A movable object. Those of one `group` have one shape and may take each other's goals."""

    id: str
    shape: Shape
    start: Pose
    goal: Pose
    color: str = DEFAULT_COLOR
    group: str | None = None

    def __post_init__(self) -> None:
        if not self.id:
            raise InputError("id must not be empty")
        object.__setattr__(self, "start", as_pose("start", self.start))
        object.__setattr__(self, "goal", as_pose("goal", self.goal))


@dataclass(frozen=True)
class Obstacle:
    shape: Shape
    pose: Pose

    def __post_init__(self) -> None:
        object.__setattr__(self, "pose", as_pose("pose", self.pose))


@dataclass(frozen=True)
class Rest:
    """Where the tool is before the first action and after the last."""

    start: Point = HOME
    end: Point = HOME

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", as_point("start", self.start))
        object.__setattr__(self, "end", as_point("end", self.end))


@dataclass(frozen=True)
class Scene:
    """Objects with their start and goal poses on a table.

    `buffers` are slots for one object each; `None` asks for as many as a plan needs. `clearance` is the gap
    kept between an object being placed and all else. `table_buffers` says whether objects may also wait on free parts
    of the workspace; by default they may if there are no slots. `check_scene` tests the geometry.
    """

    workspace: Workspace
    objects: tuple[SceneObject, ...]
    buffers: tuple[Pose, ...] | None = None
    obstacles: tuple[Obstacle, ...] = ()
    rest: Rest = field(default_factory=Rest)
    clearance: float = 0.0
    tolerance: Tolerance = field(default_factory=Tolerance)
    table_buffers: bool | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "objects", tuple(self.objects))
        object.__setattr__(self, "obstacles", tuple(self.obstacles))
        if self.buffers is not None:
            object.__setattr__(self, "buffers", tuple(as_pose("a buffer", slot) for slot in self.buffers))
        if not 0 <= self.clearance <= MAX_SIZE:
            raise InputError(f"clearance must be between 0 and {MAX_SIZE:g} mm, not {self.clearance:g}")
        for position, item in enumerate(self.objects):
            if self.index[item.id] != position:
                raise InputError(f"two objects have the id {item.id!r}")
            first = self.objects[self.peers[position][0]]
            if item.shape != first.shape:
                raise InputError(f"{first.id!r} and {item.id!r} share group {item.group!r} but not a shape")

    def __deepcopy__(self, memo: object) -> Self:
        # Vector environments deep-copy every info, and a frozen value needs no copy.
        return self

    def __getstate__(self) -> dict[str, object]:
        # Cached indexes are rebuilt on demand; they would multiply what workers send with every step.
        return {part.name: getattr(self, part.name) for part in fields(self)}

    @property
    def slots(self) -> tuple[Pose, ...]:
        """The buffer slots that are laid out; none when `buffers` is left out."""
        return self.buffers or ()

    @property
    def uses_table(self) -> bool:
        return self.buffers == () if self.table_buffers is None else self.table_buffers

    @property
    def surface(self) -> shapely.Polygon:
        """Where objects may stand: the workspace, with room for rounded coordinates."""
        # Not cached: shapely's prepared geometries crash when threads share them.
        return self.workspace.outline.buffer(max(EDGE_SLACK, self.tolerance.position))

    @cached_property
    def index(self) -> dict[str, int]:
        """Each object's position in `objects`, by id."""
        return {item.id: position for position, item in enumerate(self.objects)}

    @cached_property
    def peers(self) -> tuple[Sequence[int], ...]:
        """For each object, the objects whose goals it may take, itself among them."""
        groups: dict[str | int, list[int]] = defaultdict(list)
        keys = [i if item.group is None else item.group for i, item in enumerate(self.objects)]
        for position, key in enumerate(keys):
            groups[key].append(position)
        return tuple(groups[key] for key in keys)

    @cached_property
    def starts(self) -> Footprints:
        return Footprints((item.shape, item.start) for item in self.objects)

    @cached_property
    def goals(self) -> Footprints:
        return Footprints((item.shape, item.goal) for item in self.objects)

    @cached_property
    def fixed(self) -> Footprints:
        return Footprints((obstacle.shape, obstacle.pose) for obstacle in self.obstacles)

    @cached_property
    def overlaps(self) -> list[tuple[int, int]]:
        """The pairs of an object's goal and an object's start that are too close for both to be taken."""
        return self.goals.conflicts(self.starts, self.clearance)

    @cached_property
    def cramped_goals(self) -> dict[int, list[int]]:
        """For each goal within the clearance of others, those; a scene may have such if all start filled."""
        cramped = defaultdict(list)
        for a, b in self.goals.clashes(self.clearance) if self.clearance else ():
            cramped[a].append(b)
            cramped[b].append(a)
        return dict(cramped)

    @cached_property
    def fills(self) -> list[int | None]:
        """For each object, whose goal it fills at its start, if any."""
        near = self._starts_near(self._goal_points)
        return [self.goal_at(i, item.start) if i in near else None for i, item in enumerate(self.objects)]

    @cached_property
    def parked(self) -> dict[int, int]:
        """The slot of each object that starts in one."""
        slots = {i: self.slot_at(self.objects[i].start) for i in sorted(self._starts_near(self._slot_points))}
        return {i: slot for i, slot in slots.items() if slot is not None}

    def _starts_near(self, points: PointIndex) -> set[int]:
        return points.near([item.start for item in self.objects], 2 * self.tolerance.position)

    @cached_property
    def extent(self) -> float:
        """The radius of a disc that covers any object at any yaw; 0 if there are none."""
        return max((item.shape.extent for item in self.objects), default=0.0)

    @property
    def tallest(self) -> float:
        """The height of the tallest object; 0 if there are none."""
        return max((item.shape.height for item in self.objects), default=0.0)

    @property
    def slot_outlines(self) -> list[shapely.Polygon]:
        """The slots as they are drawn on the table."""
        return [shapely.Point(slot.xy).buffer(self.extent or 10.0, 8) for slot in self.slots]

    @cached_property
    def slot_discs(self) -> Footprints:
        """What each slot needs free to take any object."""
        cover = Cylinder(self.extent)
        return Footprints((cover, slot) for slot in self.slots)

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """Least x, least y, greatest x and greatest y of the workspace, slots, obstacles and rests."""
        spots = [(slot.xy, self.extent or 1.0) for slot in self.slots]
        spots += [(obstacle.pose.xy, obstacle.shape.extent) for obstacle in self.obstacles]
        spots += [(self.rest.start, 1.0), (self.rest.end, 1.0)]
        boxes = [shapely.box(x - r, y - r, x + r, y + r) for (x, y), r in spots]
        return shapely.MultiPolygon([self.workspace.outline, *boxes]).bounds

    @cached_property
    def _goal_points(self) -> PointIndex:
        return PointIndex([item.goal for item in self.objects])

    @cached_property
    def _slot_points(self) -> PointIndex:
        return PointIndex(self.slots)

    def with_slots(self, slots: Sequence[Pose]) -> Self:
        """This scene with other buffers."""
        return self.with_buffers(tuple(slots), self.table_buffers)

    def with_buffers(self, slots: tuple[Pose, ...] | None, table: bool | None) -> Self:
        """The same, with other `table_buffers` too. It keeps the indexes of its objects, which are slow to build."""
        scene = replace(self, buffers=slots, table_buffers=table)
        kept = ("starts", "goals", "fixed", "overlaps", "extent")
        vars(scene).update({name: vars(self)[name] for name in kept if name in vars(self)})
        return scene

    def goal_at(self, index: int, pose: Pose, tolerance: Tolerance | None = None) -> int | None:
        """Whose goal object `index` fills when it stands at `pose`, if any."""
        tolerance = tolerance or self.tolerance
        peers = self.peers[index]
        near = peers if len(peers) == 1 else self._goal_points.nearest(pose)
        for owner in near:
            item = self.objects[owner]
            if self.peers[owner] is peers and tolerance.matches(item.shape, pose, item.goal):
                return owner
        return None

    def slot_at(self, pose: Pose, tolerance: Tolerance | None = None) -> int | None:
        """The slot that an object at `pose` stands in, whatever its yaw, if any."""
        for slot in self._slot_points.nearest(pose):
            if pose.distance_to(self.slots[slot]) <= (tolerance or self.tolerance).position:
                return slot
        return None


def with_poses(scene: Scene, which: str, poses: Mapping[int, Pose]) -> Scene:
    """`scene` with another "start" or "goal" for the objects at these indices."""
    objects = list(scene.objects)
    for index, pose in poses.items():
        change: dict[str, Any] = {which: pose}
        objects[index] = replace(objects[index], **change)
    return replace(scene, objects=tuple(objects))


def rearranged(
    scene: Scene, starts: Sequence[Pose], goals: Sequence[Pose] | None, overlaps: list[tuple[int, int]]
) -> Scene:
    """`scene` with other poses, built in a few microseconds because nothing is checked or worked out again.

    No start may be at its goal or in a slot, and `overlaps` must be right.
    """
    objects = []
    for item, start, goal in zip(scene.objects, starts, goals or [item.goal for item in scene.objects], strict=True):
        objects.append(moved := object.__new__(SceneObject))
        vars(moved).update(vars(item), start=start, goal=goal)
    other, kept = object.__new__(Scene), _SAME_OBJECTS if goals else _SAME_GOALS
    vars(other).update({name: getattr(scene, name) for name in kept}, objects=tuple(objects), overlaps=overlaps)
    vars(other).update(fills=[None] * len(objects), parked={})
    return other


_SAME_OBJECTS = (*(part.name for part in fields(Scene)), "index", "peers", "extent", "bounds")
_SAME_GOALS = (*_SAME_OBJECTS, "cramped_goals")
