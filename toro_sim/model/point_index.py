"""Finds which of many poses lie at or near a point."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from toro_sim.model.shapes import Point, Pose


class PointIndex:
    def __init__(self, poses: Sequence[Pose]) -> None:
        self._poses = poses

    @cached_property
    def _exact(self) -> dict[Point, list[int]]:
        exact = defaultdict(list)
        for index, pose in enumerate(self._poses):
            exact[pose.xy].append(index)
        return exact

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(_points(self._poses))

    def nearest(self, pose: Pose) -> list[int]:
        """The indices of the nearest poses, in order."""
        if not self._poses:
            return []
        return self._exact.get(pose.xy) or sorted(self._tree.query_nearest(shapely.Point(pose.xy)).tolist())

    def near(self, others: Sequence[Pose], distance: float) -> set[int]:
        """The indices of the `others` that have one of the poses within `distance`."""
        if not self._poses:
            return set()
        return set(self._tree.query(_points(others), "dwithin", distance + 1e-9)[0].tolist())


def _points(poses: Sequence[Pose]) -> NDArray[np.object_]:
    return np.asarray(shapely.points([pose.x for pose in poses], [pose.y for pose in poses]))
