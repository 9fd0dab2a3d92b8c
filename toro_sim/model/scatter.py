"""Random collision-free arrangements.

Objects are thrown at random free places. That jams well before the table is full, so any that are left over
are then put down anyway and all are shaken until none overlap.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from toro_sim.model.errors import InputError
from toro_sim.model.footprints import Footprints
from toro_sim.model.shapes import Floats, Pose, Shape
from toro_sim.model.workspace import Workspace

Placed = Sequence[tuple[Shape, Pose]]

_THROW_ROUNDS = 40
_THROWS_PER_ROUND = 128
_SHAKE_ROUNDS = 4000
_DECIMALS = 2


def scatter(
    shapes: Sequence[Shape], workspace: Workspace, rng: np.random.Generator, *, gap: float, avoid: Placed = ()
) -> list[Pose]:
    """A pose for each shape, inside `workspace` and at least `gap` from each other and from `avoid`."""
    region = workspace.outline
    poses: dict[int, Pose] = {}
    for _ in range(_THROW_ROUNDS):
        waiting = [i for i in range(len(shapes)) if i not in poses]
        if not waiting:
            break
        owners = waiting * max(2, max(_THROWS_PER_ROUND, len(shapes)) // len(waiting))
        throws = _placed([shapes[i] for i in owners], _throw(region, len(owners), rng))
        footprints = Footprints(throws)
        free = footprints.inside(region)
        standing = Footprints([*avoid, *((shapes[i], pose) for i, pose in poses.items())])
        free[[throw for throw, _ in footprints.conflicts(standing, gap)]] = False
        chosen = sorted({owners[throw]: throw for throw in np.flatnonzero(free)}.items())
        refused = set()
        for a, b in Footprints(throws[throw] for _, throw in chosen).clashes(gap):
            if a not in refused:
                refused.add(b)
        poses |= {owner: throws[throw][1] for k, (owner, throw) in enumerate(chosen) if k not in refused}
    if len(poses) == len(shapes):
        return [poses[i] for i in range(len(shapes))]
    state = _throw(region, len(shapes), rng)
    for i, pose in poses.items():
        state[i] = pose
    return _shake(shapes, state, region, rng, gap, avoid)


def _throw(region: shapely.Polygon, count: int, rng: np.random.Generator) -> Floats:
    left, bottom, right, top = region.bounds
    return rng.uniform((left, bottom, -180), (right, top, 180), size=(count, 3))


def _placed(shapes: Sequence[Shape], state: Floats) -> list[tuple[Shape, Pose]]:
    rows = zip(shapes, state.round(_DECIMALS).tolist(), strict=True)
    return [(shape, Pose(x, y, yaw if shape.period else 0.0)) for shape, (x, y, yaw) in rows]


def _shake(
    shapes: Sequence[Shape],
    state: Floats,
    region: shapely.Polygon,
    rng: np.random.Generator,
    gap: float,
    avoid: Placed,
) -> list[Pose]:
    extents = np.array([shape.extent for shape in shapes])
    core = region.buffer(-extents.max())
    inward = region.point_on_surface() if core.is_empty else core
    fixed = Footprints(avoid)
    fixed_points = np.array([pose.xy for _, pose in avoid]).reshape(-1, 2)
    for shake in range(_SHAKE_ROUNDS):
        placed = _placed(shapes, state)
        footprints = Footprints(placed)
        pairs = np.array(footprints.conflicts(footprints, gap))
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        hits = np.array(footprints.conflicts(fixed, gap), dtype=int).reshape(-1, 2)
        outside = np.flatnonzero(~footprints.inside(region))
        pushed = np.concatenate([pairs[:, 0], hits[:, 0], outside])
        if not len(pushed):
            return [pose for _, pose in placed]
        points = state[:, :2]
        homeward = shapely.get_coordinates(shapely.shortest_line(shapely.points(points[outside]), inward))
        away = np.vstack(
            [
                points[pairs[:, 0]] - points[pairs[:, 1]],
                points[hits[:, 0]] - fixed_points[hits[:, 1]],
                homeward[1::2] - homeward[::2],
            ]
        )
        away /= np.linalg.norm(away, axis=1, keepdims=True) + 1e-9
        # Strides shrink to let a packing settle, and grow again to break up one that is stuck.
        stride = 0.25 * 0.985 ** (shake % 250)
        away += rng.normal(scale=0.3, size=away.shape)
        np.add.at(points, pushed, stride * extents[pushed, None] * away)
        state[pushed, 2] = (state[pushed, 2] + rng.normal(scale=90 * stride, size=len(pushed)) + 180) % 360 - 180
    raise InputError(f"found no way to fit {len(shapes)} objects in the workspace; lower the density")
