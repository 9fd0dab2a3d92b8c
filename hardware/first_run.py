"""The guided check that finds an arm's settings, slowly, with someone watching."""

import logging
import math
from dataclasses import replace
from typing import TypeVar

from toro_sim.arm.commands import MoveTo, arm_fault
from toro_sim.arm.kinematics import WRIST_MIDDLE
from toro_sim.arm.motion import DROP, PRESS
from toro_sim.hardware.questions import Ask, Operator
from toro_sim.hardware.uarm.driver import UArm
from toro_sim.hardware.uarm.port import find_port
from toro_sim.model.arm_settings import ArmSettings, GraspCheck
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.scene import HOME
from toro_sim.rigs import as_rig
from toro_sim.vision.rig import Rig

_log = logging.getLogger(__name__)
Answer = TypeVar("Answer")

_SPEED = 25.0
_HIGH = 100.0
"""The firmware's z that the check starts from. The table may be as far below zero."""
_LONGEST_JOG = 25.0
_COARSE, _FINE = 1.0, 0.1
"""The mm between two readings of the switch."""
_TURN = 90.0
_HOP = 5.0
"""How high in mm the test object is lifted."""
_WAITS = (0.2, 0.4, 0.8, 1.6, 3.2)
_MARGIN = 2.0


def check_arm(port: str | None = None, rig: Rig | FilePath | None = None, *, ask: Ask | None = None) -> Rig:
    """`rig` with this arm's table height, wrist, dwell times and usable signals. It takes a few minutes and one
    light object with a flat top. Questions go to `ask`, or to the terminal.
    """
    bench, guide = as_rig(rig), _Guide(Operator(ask))
    old = bench.arm
    raw = ArmSettings(_SPEED, wrist_direction=1, position_tolerance=old.position_tolerance, timeout=old.timeout)
    port = port or find_port()
    guide.require(
        "start", f"The arm on {port} will move slowly. Are its cup and the table empty, and is everyone clear?"
    )
    erase = "The arm is not in the suction cup's mode. Change that, and erase the arm's own height calibration?"
    with UArm(port, raw, lambda: guide.agrees("mode", erase)) as arm:
        _log.info("this is a uArm Swift Pro with firmware %s; it has power and is in the cup's mode", arm.firmware)
        arm.floor, arm.safe_height = -_HIGH, _HIGH
        arm.pump(False)
        arm.move(arm.vertical(_HIGH))
        arm.move(MoveTo(*HOME, _HIGH))
        direction, scale = guide.wrist(arm)
        table = guide.table(arm)
        grip, release, check = guide.suction(arm, table)
        arm.move(arm.vertical(max(_HIGH, arm.here.z)))
        arm.pump(True)
    with UArm(port, raw) as arm:
        keeps_pump = arm.pumping
        arm.pump(False)
    settings = replace(
        old,
        table_height=round(table, 2) + 0,
        wrist_direction=direction,
        wrist_scale=scale,
        grip_seconds=grip,
        release_seconds=release,
        grasp_check=check,
        keeps_pump=keeps_pump,
        firmware=str(arm.firmware),
    )
    return replace(bench, arm=settings)


def _answered(answer: Answer | None) -> Answer:
    if answer is None:
        raise arm_fault("declined", "the check was broken off, and nothing is saved")
    return answer


class _Guide:
    """Its heights are the firmware's z."""

    def __init__(self, operator: Operator) -> None:
        self._operator = operator

    def agrees(self, key: str, text: str) -> bool:
        return _answered(self._operator.choose(key, text, "yes", "no")) == "yes"

    def require(self, key: str, text: str) -> None:
        _answered(self.agrees(key, text) or None)

    def wrist(self, arm: UArm) -> tuple[int, float]:
        arm.move(replace(arm.here, wrist=WRIST_MIDDLE - _TURN / 2))
        self.require(
            "flag", "Stick a strip of tape to the cup's side as a pointer, and look from above. Turn the wrist?"
        )
        arm.move(replace(arm.here, wrist=WRIST_MIDDLE + _TURN / 2))
        direction = 1 if self.agrees("anticlockwise", "Seen from above, did it turn anticlockwise?") else -1
        turned = self._operator.number("turned", "By how many degrees? A quarter turn is 90.", _TURN / 2, 2 * _TURN)
        arm.move(replace(arm.here, wrist=WRIST_MIDDLE))
        return direction, round(_answered(turned) / _TURN, 3)

    def table(self, arm: UArm) -> float:
        """The operator leads the cup down. The switch ends that early, but cannot be relied on to."""
        text = "How many mm should the cup go down? Ask for less than its gap to the table; 0 once it touches."
        stuck = arm.touching()
        while jog := _answered(self._operator.number("jog", text, -_LONGEST_JOG, _LONGEST_JOG)):
            if jog < 0 or stuck:
                arm.move(arm.vertical(arm.here.z - jog))
            elif _feel(arm, jog, _COARSE):
                arm.move(arm.vertical(arm.here.z + 2 * _COARSE))
                _feel(arm, 2 * _COARSE, _FINE)
                _log.info("the cup's switch found the table")
                break
        return arm.here.z

    def suction(self, arm: UArm, table: float) -> tuple[float, float, GraspCheck]:
        arm.move(arm.vertical(table + _LONGEST_JOG))
        arm.pump(True)
        arm.dwell(1.0)
        pump_usable, switch_usable = not arm.holding(), not arm.touching()
        arm.pump(False)
        if self.agrees("jumped", "The pump ran for a second. Did the wrist jump as it started or stopped?"):
            _log.warning("with this firmware the pump upsets the wrist; use only round objects, or another firmware")
        height = _answered(self._operator.number("height", "How many mm high is your test object?", 3, 60))
        top = table + height - PRESS
        arm.move(arm.vertical(max(top + 3 * _HOP, arm.here.z)))
        self.require("object", "Stand the object under the cup, centred. Are your hands clear?")
        arm.move(arm.vertical(top))
        switch_usable &= arm.touching()
        grip, sensed = self._grip(arm, top)
        release = self._release(arm, top, grip)
        check: GraspCheck = "pump" if pump_usable and sensed else "switch" if switch_usable else "none"
        if check == "none":
            _log.warning("neither pump nor switch tells of a load, so only `toro run` will notice a missed grasp")
        return grip, release, check

    def _grip(self, arm: UArm, top: float) -> tuple[float, bool]:
        """The wait, and whether the pump reports the load. It ends with the object held just above the table."""
        for wait in _WAITS:
            arm.pump(True)
            arm.dwell(wait)
            arm.move(arm.vertical(top + _HOP))
            lifted, sensed = self.agrees("lifted", "Did the object rise with the cup at once?"), arm.holding()
            arm.move(arm.vertical(top + DROP))
            if lifted:
                return _MARGIN * wait, sensed
            arm.pump(False)
            arm.dwell(_WAITS[-1])
            arm.move(arm.vertical(top))
        raise arm_fault("missed_grasp", "the cup does not lift the object; check the hose, and that its top is smooth")

    def _release(self, arm: UArm, top: float, grip: float) -> float:
        for wait in _WAITS:
            arm.pump(False)
            arm.dwell(wait)
            arm.move(arm.vertical(top + _HOP))
            if self.agrees("released", "Did the object stay on the table, without clinging for a moment?"):
                return _MARGIN * wait
            arm.move(arm.vertical(top))
            arm.pump(True)
            arm.dwell(grip)
        arm.pump(False)
        raise arm_fault("stuck", "the cup does not let go; check the pump's valve, and clean the cup")


def _feel(arm: UArm, depth: float, step: float) -> bool:
    """Go down by `depth`, or until the switch closes."""
    start, count = arm.here.z, math.ceil(depth / step)
    for k in range(1, count + 1):
        arm.move(arm.vertical(start - depth * k / count))
        if arm.touching():
            return True
    return False
