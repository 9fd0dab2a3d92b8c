"""How an episode knows where the objects are: from the simulator's state, or from the camera alone."""

from collections.abc import Sequence
from typing import Protocol

from toro_sim.arm.cup import PLACEMENT
from toro_sim.envs.tables import Table
from toro_sim.model.fault import Fault
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Pose, Tolerance


class Senses(Protocol):
    tolerance: Tolerance
    """An object that is sensed this near to a place counts as there."""
    exact: bool

    def begin(self, scene: Scene) -> tuple[Scene, Fault | None]:
        """The scene with its starts as sensed, and why the episode cannot be played, if so."""

    def poses(self, expected: Sequence[Pose]) -> list[Pose]: ...


class TrueState:
    tolerance = PLACEMENT
    exact = True

    def __init__(self, table: Table) -> None:
        self._table = table

    def begin(self, scene: Scene) -> tuple[Scene, None]:
        return scene, None

    def poses(self, expected: Sequence[Pose]) -> list[Pose]:
        return self._table.poses()
