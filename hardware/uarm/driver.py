"""The physical uArm Swift Pro as an `Arm`."""

import logging
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Self

from toro_sim.arm.commands import Command, Dwell, MoveTo, Pump, arm_fault
from toro_sim.arm.kinematics import forward
from toro_sim.arm.motion import VERTICAL_SPEED
from toro_sim.hardware.uarm.firmware import Firmware
from toro_sim.hardware.uarm.gcode import BARRIER, PUMP_STATE, Coder, Step
from toro_sim.hardware.uarm.link import Link, power_lost
from toro_sim.hardware.uarm.port import Port
from toro_sim.model.arm_settings import ArmSettings
from toro_sim.model.errors import InputError, ReachError
from toro_sim.model.shapes import Floats

_log = logging.getLogger(__name__)

_FLAG = "V([01])"
_SUCTION_MODE = 0
_LEFT_OVER = 3.0
"""Seconds that a move of an earlier run may still take."""
_SLACK = 0.01


class UArm:
    """Connects without moving. Each call returns at rest, with the power on and the encoders at the target.

    Whatever it is told, it stays above `floor` and moves sideways only from `safe_height` up; both are mm above the
    table. It never releases the motors, and closing leaves the pump as it is. `here` is where the cup is, and
    `table` the table's height over the underside of the base.
    """

    def __init__(self, port: str, settings: ArmSettings, may_set_mode: Callable[[], bool] = lambda: False) -> None:
        self.settings = settings
        self.floor, self.safe_height = 0.0, math.inf
        self.halted = False
        self._port = Port(port)
        try:
            self._link = Link(self._port, settings.timeout)
            self._link.wait_for_boot()
            self.firmware = self._identify()
            self._require_power()
            self._require_suction_mode(may_set_mode)
            self._locate()
            self.pumping = self._link.read(PUMP_STATE, "V([012])") != "0"
            self._port.keep_running(self.pumping)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._port.close()

    def move(self, target: MoveTo) -> None:
        self.perform(target)

    def pump(self, on: bool) -> None:
        self.perform(Pump(on))

    def dwell(self, seconds: float) -> None:
        self.perform(Dwell(seconds))

    def holding(self) -> bool:
        """By the pump's current, which not every arm reports well."""
        if self._link.read(PUMP_STATE, "V([012])") == "2":
            return True
        self._require_power()
        return False

    def touching(self) -> bool:
        """By the switch above the cup."""
        return self._link.read("P2233", _FLAG) == "1"

    def vertical(self, z: float) -> MoveTo:
        """The move straight up or down to `z`, with the wrist left as it is."""
        return replace(self.here, z=z, speed=VERTICAL_SPEED)

    def rehearse(self, commands: Iterable[Command]) -> list[list[Step]]:
        """What the commands would send, from here on. Raises if this arm cannot do one of them."""
        try:
            return list(self._coder.script(self.here, commands))
        except ReachError as error:
            raise arm_fault("unreachable", str(error)) from None

    def perform(self, command: Command) -> list[Step]:
        if isinstance(command, MoveTo):
            self._guard(command)
        (steps,) = self.rehearse([command])
        if command == Pump(on=True):
            self.pumping = True
            self._port.keep_running(True)
        for step in steps:
            self._send(step)
        if isinstance(command, MoveTo):
            self.here = command
        elif command == Pump(on=False):
            self.pumping = False
            self._port.keep_running(False)
        return steps

    def _identify(self) -> Firmware:
        name = self._link.read("P2201", "V?(.+)")
        if name != "SwiftPro":
            raise arm_fault("wrong_arm", f"the device on {self._port.name} calls itself {name!r}, not 'SwiftPro'")
        try:
            firmware = Firmware.named(self._link.read("P2203", r"V?([0-9.]*[0-9]).*"))
        except InputError as error:
            raise arm_fault("wrong_arm", f"{error}; update the arm") from None
        checked = self.settings.firmware
        if checked and Firmware.named(checked).wrist_direction != firmware.wrist_direction:
            raise arm_fault(
                "wrong_arm",
                f"the rig was checked with firmware {checked}, but the arm has {firmware}, whose wrist turns the other "
                "way; run `toro check-arm` again",
            )
        return firmware

    def _require_power(self) -> None:
        if self._link.read("P2234", _FLAG) == "0":
            raise power_lost()

    def _require_suction_mode(self, may_set_mode: Callable[[], bool]) -> None:
        """Setting the mode, even to the same one, erases the user's height calibration."""
        if (mode := int(self._link.read("P2400", "V([0-9])"))) == _SUCTION_MODE:
            return
        if not may_set_mode():
            raise arm_fault(
                "wrong_mode",
                f"the arm is in mode {mode}, not in mode 0 for the suction cup; `toro check-arm` can change that, "
                "which erases the arm's own height calibration",
            )
        self._link.send(f"M2400 S{_SUCTION_MODE}")

    def _locate(self) -> None:
        """M17 makes the firmware take its position from the encoders, and may only be sent at rest."""
        self._link.send(BARRIER, _LEFT_OVER)
        self._link.send("M17", 1.0)
        x, y, z = self._link.measure("P2220", "XYZ")
        true_x, true_y, true_z = self._encoders().tolist()
        # These two differ by any offsets that the user has stored.
        self._ahead, self._zero = math.hypot(x, y) - math.hypot(true_x, true_y), z - true_z
        self.table = round(self.settings.table_height - self._zero)
        self._coder = Coder(self.firmware, self.settings, self.table)
        self.here = MoveTo(x, y, z - self.settings.table_height, math.nan)

    def _encoders(self) -> Floats:
        return forward(self._link.measure("P2200", "BLR"), self.firmware.shoulder_height)

    def _guard(self, target: MoveTo) -> None:
        here = self.here
        if target.z < min(self.floor, here.z):
            raise arm_fault("unsafe", f"refused to take the cup {-target.z:.1f} mm below the table")
        sideways = math.hypot(target.x - here.x, target.y - here.y) > _SLACK
        if sideways and min(here.z, target.z) < self.safe_height - _SLACK:
            raise arm_fault("unsafe", f"refused to move sideways at {min(here.z, target.z):.1f} mm above the table")

    def _send(self, step: Step) -> None:
        try:
            for line in step.lines:
                self._link.send(line, step.motion + step.waiting)
        except KeyboardInterrupt:
            if step.motion:
                self._come_to_rest(step.motion)
            raise
        if step.end:
            self._require_arrival(step.end)

    def _come_to_rest(self, seconds: float) -> None:
        try:
            _log.warning("stopping within %.0f s; Ctrl-C again halts the arm at once", math.ceil(seconds))
            self._link.send(BARRIER, seconds)
        except KeyboardInterrupt:
            self.halted = True
            self._port.keep_running(False)  # only a reboot drops the rest of the move
            self._port.write(self.firmware.halt)

    def _require_arrival(self, target: MoveTo) -> None:
        """Both lines say `ok` without 12 V, and count steps that a blocked arm did not take."""
        self._require_power()
        x, y, z = self._encoders().tolist()
        stretch = 1 + self._ahead / (math.hypot(x, y) or 1.0)
        off = math.dist((x * stretch, y * stretch, z + self._zero - self.settings.table_height), target.point)
        if off > self.settings.position_tolerance:
            raise arm_fault(
                "off_course",
                f"by its encoders the arm is {off:.1f} mm from ({target.x:.1f}, {target.y:.1f}, {target.z:.1f}); it "
                "was blocked, pushed, or without power",
            )
