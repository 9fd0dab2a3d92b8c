"""Carries out actions on a physical arm: the simulator's commands, with each grasp checked and journalled.

The pump is switched off only with the cup down on the table's objects. A signal that wrongly reports a miss
therefore costs time, and drops nothing.
"""

import logging
import math
import time
from collections.abc import Iterable
from dataclasses import replace

from toro_sim.arm.commands import ArmFaultError, Command, Dwell, Pump, arm_fault
from toro_sim.arm.motion import Motions, Phases
from toro_sim.hardware.journal import Journal
from toro_sim.hardware.journal_file import Signal, Timed
from toro_sim.hardware.uarm.driver import UArm
from toro_sim.hardware.uarm.gcode import nominal
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Point

_log = logging.getLogger(__name__)

_SECOND_READING = 0.2
"""Seconds to wait before believing that a load is gone: the pump's current is noisy."""
_ON_THE_SPOT = 1.0
"""The mm within which the encoders show the cup to be at a target."""
_FEELING = 1.0
"""The mm between two readings of the switch, which the cup's lip can take up."""


class Handler:
    """It works on the journal's next action."""

    def __init__(self, arm: UArm, journal: Journal, scene: Scene, retries: int) -> None:
        self.arm, self.journal, self._retries = arm, journal, retries
        self._check = arm.settings.grasp_check
        self._mark = time.monotonic()
        self.use(scene)

    def use(self, scene: Scene) -> None:
        self._scene = scene
        settings = self.arm.settings
        self.motions = Motions(scene, settings.grip_seconds, settings.release_seconds, self.arm.table)
        self.arm.safe_height = self.motions.height

    @property
    def aloft(self) -> bool:
        """Whether a load could fall from where the cup is."""
        return self.arm.here.z > self._scene.tallest + _ON_THE_SPOT

    def way_to(self, point: Point) -> list[Command]:
        """From wherever the cup is: first straight up or down to the safe height."""
        return [self.arm.vertical(self.motions.height), *self.motions.transit(self._tool, point)]

    def go_to(self, point: Point) -> None:
        self._mark = time.monotonic()
        self._do(self.way_to(point))

    def vent(self) -> None:
        if self.arm.pumping:
            self._mark = time.monotonic()
            self._do([Pump(on=False), Dwell(self.arm.settings.release_seconds)])

    def perform(self) -> None:
        """Pick and place, and try again after a miss."""
        self._mark = time.monotonic()
        name, touched = self.journal.action.object, False
        self._level()
        for tries_left in reversed(range(self._retries + 1)):
            phases = self._phases()
            self._do(phases.approach)
            if name in self.journal.fallen:
                self._require_upright(phases)
            self._do([phases.descend])
            touched = self.arm.touching()
            self._do(phases.grip)
            self.journal.lifting(self._evidence(touched, last=not tries_left))
            self._do([phases.lift])
            if self._deliver():
                return
            _log.warning("the cup did not lift %r%s", name, "; trying again" if tries_left else "")
        cause = "it touched, so check the cup and its hose" if touched else "its switch felt nothing there"
        raise arm_fault("missed_grasp", f"the cup did not lift {name!r}; {cause}")

    def take_up(self) -> bool:
        """After a crash with an object in the air: put it down, if the arm's signals show where it is."""
        self._mark = time.monotonic()
        journal, arm = self.journal, self.arm
        if journal.lost:
            return False
        if arm.pumping:
            if journal.signal == "pump" and not self._held():
                return False
            self._level()
            self._deliver()
            return True
        # The pump has stopped, which did no harm if the cup is still down on the object.
        phases = self._phases()
        at_pick, at_place = (math.dist(arm.here.point, m.point) < _ON_THE_SPOT for m in (phases.descend, phases.lower))
        if at_pick == at_place or not arm.touching():
            return False
        if at_place:
            journal.place()
        else:
            journal.standing(journal.action.pick)
        return True

    @property
    def _tool(self) -> Point:
        return (self.arm.here.x, self.arm.here.y)

    def _phases(self) -> Phases:
        return self.motions.phases(self._tool, self.journal.action)

    def _level(self) -> None:
        if self.arm.here.z != self.motions.height:
            self._do([self.arm.vertical(self.motions.height)])

    def _require_upright(self, phases: Phases) -> None:
        """From above, a block that fell on its side looks much like one that stands. So feel for an early top."""
        name = self.journal.action.object
        shape = self._scene.objects[self._scene.index[name]].shape
        if self.arm.touching():
            return  # the switch is stuck
        z = min(self.motions.height, math.hypot(2 * shape.extent, shape.height))
        while (z := z - _FEELING) > shape.height + _FEELING:
            self._do([replace(phases.descend, z=z)])
            if self.arm.touching():
                self._do([phases.lift])
                raise arm_fault("toppled", f"{name!r} fell, and is now {z:.0f} mm high; stand it upright")

    def _evidence(self, touched: bool, *, last: bool) -> Signal | None:
        """Some arms' pumps never report a load. `auto` then falls back on the switch, for its last try."""
        if self._check == "none":
            return "none"
        if self._check != "switch" and self.arm.holding():
            return "pump"
        by_switch = self._check == "switch" or (self._check == "auto" and last and not self.journal.pump_proven)
        return "switch" if by_switch and touched else None

    def _deliver(self) -> bool:
        """From the safe height, with the pump on. False after a miss, with the object back at its pick."""
        journal, phases = self.journal, self._phases()
        if journal.signal is None and self._check != "switch" and self.arm.holding():
            journal.lifting("pump")
        if journal.signal == "switch" and self.arm.touching():
            journal.lifting(None)  # the switch is stuck, and proves nothing
        if journal.signal is None:
            self._do([*self._over(phases.descend.point[:2], phases.descend.wrist), phases.descend])
            journal.standing(journal.action.pick)
            self._do([*phases.release, phases.lift])
            return False
        for move in (*self._over(phases.lower.point[:2], phases.lower.wrist), phases.lower):
            self._require_load()
            self._do([move])
        self._require_load()
        if journal.signal == "switch":
            return self._release_by_touch(phases)
        journal.place()
        self._do([*phases.release, phases.retreat])
        return True

    def _over(self, point: Point, wrist: float) -> list[Command]:
        return self.motions.transit(self._tool, point, wrist)

    def _release_by_touch(self, phases: Phases) -> bool:
        """The switch cannot feel a hanging load, only whether it stands under the cup once it is let go."""
        self._do(phases.release)
        if self.arm.touching():
            self.journal.place()
            self._do([phases.retreat])
            if self._check == "auto":
                _log.warning("this pump reports no load, so grasps are checked by the cup's switch from here on")
                self._check = "switch"
            return True
        self._do([phases.retreat])
        self._do([*self._over(phases.descend.point[:2], phases.descend.wrist), phases.descend])
        if there := self.arm.touching():
            self.journal.standing(self.journal.action.pick)
        self._do([phases.lift])
        if not there:
            raise self._dropped()
        return False

    def _held(self) -> bool:
        if self.arm.holding():
            return True
        self._do([Dwell(_SECOND_READING)])
        return self.arm.holding()

    def _require_load(self) -> None:
        if self.journal.signal == "pump" and not self._held():
            raise self._dropped()

    def _dropped(self) -> ArmFaultError:
        return arm_fault("dropped", f"{self.journal.action.object!r} came off the cup on the way")

    def _do(self, commands: Iterable[Command]) -> None:
        """A command's time includes the readings and records that came before it."""
        for command in commands:
            motion, waiting = nominal(self.arm.perform(command))
            began, self._mark = self._mark, time.monotonic()
            seconds = round(self._mark - began, 4)
            self.journal.record(Timed(motion=round(motion, 4), waiting=round(waiting, 4), seconds=seconds))
