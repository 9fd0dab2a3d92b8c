"""The two ways to carry out an action: in physics, or by decree."""

import math
from typing import TYPE_CHECKING, Protocol

from toro_sim.arm.commands import execute, missed_grasp
from toro_sim.arm.motion import PARK, Motions, estimate_travel
from toro_sim.model.fault import Fault
from toro_sim.model.plan import Action
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Point, Pose

if TYPE_CHECKING:
    from toro_sim.world.simulator import Simulator


class Table(Protocol):
    @property
    def seconds(self) -> float:
        """The arm's clock since `load`."""

    def load(self, scene: Scene) -> None: ...

    def perform(self, action: Action, *, seals: bool) -> Fault | None:
        """Unless the cup `seals`, the grasp misses."""

    def go_to_rest(self) -> Fault | None: ...

    def poses(self) -> list[Pose]: ...


class IdealTable:
    """Nothing collides, and all is in reach. Its time is estimated from the arm's rated speeds."""

    seconds = 0.0

    def load(self, scene: Scene) -> None:
        self._scene, self._motions = scene, Motions(scene)
        self._poses = [item.start for item in scene.objects]
        self._tool = scene.rest.start
        self.seconds = 0.0

    def perform(self, action: Action, *, seals: bool) -> Fault | None:
        index = self._scene.index[action.object]
        handling = self._motions.estimate_handling(self._scene.objects[index].shape)
        self._travel(action.pick.xy)
        if not seals:
            self.seconds += handling / 2
            return missed_grasp(action.object)
        self._travel(action.place.xy)
        self.seconds += handling
        self._poses[index] = action.place
        return None

    def go_to_rest(self) -> None:
        self._travel(self._scene.rest.end)

    def poses(self) -> list[Pose]:
        return self._poses

    def _travel(self, point: Point) -> None:
        self.seconds += estimate_travel(math.dist(self._tool, point))
        self._tool = point


class PhysicalTable:
    """The simulated arm. With `parks` it leaves the camera's view at the start and after every action."""

    def __init__(self, simulator: "Simulator", *, parks: bool) -> None:
        self._simulator, self._parks = simulator, parks

    @property
    def seconds(self) -> float:
        return self._simulator.seconds

    def load(self, scene: Scene) -> None:
        self._rest = PARK if self._parks else scene.rest.end
        self._motions = Motions(scene)
        self._simulator.load(scene, self._motions.above(PARK if self._parks else scene.rest.start))

    def perform(self, action: Action, *, seals: bool) -> Fault | None:
        self._simulator.leaking = not seals
        fault = execute(self._simulator, self._motions.pick_and_place(self._tool, action))
        if self._parks and (fault is None or fault.kind == "missed_grasp"):
            return self.go_to_rest() or fault
        return fault

    def go_to_rest(self) -> Fault | None:
        return execute(self._simulator, self._motions.transit(self._tool, self._rest))

    def poses(self) -> list[Pose]:
        return self._simulator.poses()

    @property
    def _tool(self) -> Point:
        return (self._simulator.target.x, self._simulator.target.y)
