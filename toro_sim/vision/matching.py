"""Says which object of a scene each seen one is."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from toro_sim.model.scene import SceneObject
from toro_sim.model.shapes import Pose, Shape
from toro_sim.vision.detection import Seen


def match(objects: Sequence[SceneObject], seen: Sequence[Seen], away: Callable[[int, Pose], float]) -> dict[int, Seen]:
    """By colour and shape. Among look-alikes, by how far `away` in mm a pose is from where object i is expected."""
    alike: dict[tuple[str, Shape], list[int]] = defaultdict(list)
    for i, item in enumerate(objects):
        alike[item.color, item.shape].append(i)
    matched: dict[int, Seen] = {}
    for look, members in alike.items():
        if found := [one for one in seen if one.kind.look == look]:
            # The root keeps objects that have not moved from being traded for one that has.
            rows, columns = linear_sum_assignment(np.sqrt([[away(i, one.pose) for one in found] for i in members]))
            matched |= {members[row]: found[column] for row, column in zip(rows, columns, strict=True)}
    return dict(sorted(matched.items()))
