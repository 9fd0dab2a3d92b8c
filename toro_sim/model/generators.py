"""Seeded scene generators. The same arguments always give the same scene."""

import graphlib
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from toro_sim.model.errors import InputError
from toro_sim.model.scatter import scatter
from toro_sim.model.scene import Scene, SceneObject, with_poses
from toro_sim.model.shapes import Box, Cylinder, Polygon, Pose, Shape
from toro_sim.model.workspace import PAPER_WORKSPACE, Workspace

_COLORS = ("red", "blue", "green", "yellow")
_CYLINDER = Cylinder(13, height=30)
_CUBE = Box((25, 25), height=25)
_ORTHOTOPE = Box((40, 20), height=15)
_POLYGONS = (
    Polygon(((-14, -12), (20, -12), (-2, 20)), height=20),
    Polygon(((-9, -9), (23, -9), (23, 7), (7, 7), (7, 19), (-9, 19)), height=20),
    Polygon(((-18, -10), (18, -10), (10, 10), (-10, 10)), height=20),
)
SHAPES: dict[str, tuple[Shape, ...]] = {
    "cylinder": (_CYLINDER,),
    "cube": (_CUBE,),
    "box": (_ORTHOTOPE,),
    "polygon": _POLYGONS,
    "mixed": (_CYLINDER, _CUBE, _ORTHOTOPE, *_POLYGONS),
}
_ROOMY = 0.25
"""With no density given, objects keep their size unless they would cover more of the workspace than this."""
_DENSEST = 0.7
GAP = 0.02
"""The least gap between generated objects, as a share of their size."""


def random_generator(seed: int) -> np.random.Generator:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed must be a whole number from 0 up, not {seed!r}")
    return np.random.default_rng(seed)


def random_scene(
    objects: int,
    *,
    shape: str = "cylinder",
    density: float | None = None,
    overlap: bool = True,
    workspace: Workspace = PAPER_WORKSPACE,
    seed: int = 0,
    labeled: bool = True,
) -> Scene:
    """A scene with random starts and goals, and its buffers left out.

    `density` is the share of the workspace that one arrangement covers; footprints are scaled to meet it.
    With `overlap=False` no start overlaps any goal. With `labeled=False` the objects of each shape are a group.
    """
    if not isinstance(objects, int | np.integer) or objects < 1:
        raise InputError(f"objects must be a whole number from 1 up, not {objects!r}")
    if shape not in SHAPES:
        raise InputError(f"unknown shape {shape!r}; choose from {', '.join(SHAPES)}")
    arrangements = 1 if overlap else 2
    if density is not None and not 0 < density <= _DENSEST / arrangements:
        raise InputError(f"density must be above 0 and at most {_DENSEST / arrangements:g}, not {density:g}")
    rng = random_generator(seed)
    kinds = SHAPES[shape]
    covered = sum(_area(kinds[i % len(kinds)]) for i in range(objects)) / workspace.outline.area
    scale = math.sqrt((density or min(covered, _ROOMY / arrangements)) / covered)
    kinds = tuple(_scaled(kind, scale) for kind in kinds)
    shapes = [kinds[i % len(kinds)] for i in range(objects)]
    gap = GAP * kinds[0].extent
    if overlap:
        starts, goals = (scatter(shapes, workspace, rng, gap=gap) for _ in range(2))
    else:
        both = scatter(shapes * 2, workspace, rng, gap=gap)
        starts, goals = both[:objects], both[objects:]
    items = (SceneObject(f"o{i}", shapes[i], starts[i], goals[i], _COLORS[i % len(_COLORS)]) for i in range(objects))
    scene = Scene(workspace, tuple(items))
    return scene if labeled else grouped_by_shape(scene)


def grouped_by_shape(scene: Scene) -> Scene:
    """`scene` with one group for each shape."""
    numbers = {shape: number for number, shape in enumerate(dict.fromkeys(item.shape for item in scene.objects), 1)}
    return replace(scene, objects=tuple(replace(item, group=f"shape-{numbers[item.shape]}") for item in scene.objects))


def _area(shape: Shape) -> float:
    return math.pi * shape.radius**2 if isinstance(shape, Cylinder) else shape.outline.area


def _scaled(shape: Shape, scale: float) -> Shape:
    def length(value: float) -> float:
        return round(value * scale, 4)

    if isinstance(shape, Cylinder):
        return replace(shape, radius=length(shape.radius))
    if isinstance(shape, Box):
        return replace(shape, size=(length(shape.size[0]), length(shape.size[1])))
    return replace(shape, points=tuple((length(x), length(y)) for x, y in shape.points))


def scattered_clear_of_goals(scene: Scene, rng: np.random.Generator) -> Scene:
    """`scene` with random starts, none of which overlaps a goal."""
    goals = [(item.shape, item.goal) for item in scene.objects]
    shapes = [item.shape for item in scene.objects]
    return _with_starts(scene, scatter(shapes, scene.workspace, rng, gap=scene.clearance, avoid=goals))


def scattered_with_cycle(scene: Scene, rng: np.random.Generator) -> Scene:
    """`scene` with random starts, drawn again until some objects block each other in a cycle."""
    shapes = [item.shape for item in scene.objects]
    while True:
        drawn = _with_starts(scene, scatter(shapes, scene.workspace, rng, gap=scene.clearance))
        order: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
        for goal, start in scene.goals.conflicts(drawn.starts, scene.clearance):
            if goal != start:
                order.add(goal, start)
        try:
            order.prepare()
        except graphlib.CycleError:
            return drawn


def permuted_within_shapes(scene: Scene, rng: np.random.Generator) -> Scene:
    """`scene` with every object starting on the goal of another that has its shape."""
    alike = defaultdict(list)
    for i, item in enumerate(scene.objects):
        alike[item.shape].append(i)
    starts = [item.goal for item in scene.objects]
    for members in alike.values():
        others = np.array(members)
        while len(members) > 1 and (others == members).any():
            rng.shuffle(others)
        for i, other in zip(members, others, strict=True):
            starts[i] = scene.objects[other].goal
    return _with_starts(scene, starts)


def _with_starts(scene: Scene, starts: Sequence[Pose]) -> Scene:
    return with_poses(scene, "start", dict(enumerate(starts)))
