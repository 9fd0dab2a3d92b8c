"""The two ways to carry out an action: in physics, or by decree."""

import math
from collections.abc import Callable
from operator import methodcaller
from typing import Protocol

from toro_sim.arm.commands import execute, missed_grasp
from toro_sim.arm.motion import PARK, Motions, estimate_travel
from toro_sim.model.fault import Fault
from toro_sim.model.plan import Action
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Point, Pose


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

    def __init__(self, sample: Scene) -> None:
        """For scenes with the objects of `sample`."""
        motions = Motions(sample)
        self._handling = [motions.estimate_handling(item.shape) for item in sample.objects]
        self.seconds = 0.0

    def load(self, scene: Scene) -> None:
        self._scene = scene
        self._poses = [item.start for item in scene.objects]
        self._tool = scene.rest.start
        self.seconds = 0.0

    def perform(self, action: Action, *, seals: bool) -> Fault | None:
        index = self._scene.index[action.object]
        handling = self._handling[index]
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
    """The simulated arm. With `parks` it leaves the camera's view at the start and after every action.

    An engine cannot be copied, but every `load` builds the same world. So a copy has its own engine, and does again
    what this one did.
    """

    def __init__(self, *, parks: bool, window: bool = False) -> None:
        from toro_sim.world.simulator import Simulator

        self.simulator, self._parks = Simulator(window=window), parks
        self._history: list[Callable[[PhysicalTable], object]] = []

    def __getstate__(self) -> tuple[bool, list[Callable[["PhysicalTable"], object]]]:
        return self._parks, self._history

    def __setstate__(self, state: tuple[bool, list[Callable[["PhysicalTable"], object]]]) -> None:
        PhysicalTable.__init__(self, parks=state[0])
        for event in state[1]:
            event(self)

    @property
    def seconds(self) -> float:
        return self.simulator.seconds

    def load(self, scene: Scene) -> None:
        self._history = [methodcaller("load", scene)]
        self._rest = PARK if self._parks else scene.rest.end
        self._motions = Motions(scene)
        self.simulator.load(scene, self._motions.above(PARK if self._parks else scene.rest.start))

    def perform(self, action: Action, *, seals: bool) -> Fault | None:
        self._history.append(methodcaller("perform", action, seals=seals))
        self.simulator.leaking = not seals
        fault = execute(self.simulator, self._motions.pick_and_place(self._tool, action))
        if self._parks and (fault is None or fault.kind == "missed_grasp"):
            return self._withdraw() or fault
        return fault

    def go_to_rest(self) -> Fault | None:
        self._history.append(methodcaller("go_to_rest"))
        return self._withdraw()

    def _withdraw(self) -> Fault | None:
        return execute(self.simulator, self._motions.transit(self._tool, self._rest))

    def poses(self) -> list[Pose]:
        return self.simulator.poses()

    @property
    def _tool(self) -> Point:
        return (self.simulator.target.x, self.simulator.target.y)
