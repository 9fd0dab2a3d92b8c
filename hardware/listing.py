"""A plan's G-code and its duration, without an arm."""

import math
from collections.abc import Iterator
from itertools import islice
from urllib.parse import quote

from toro_sim.arm.commands import Command, MoveTo
from toro_sim.arm.motion import Motions, plan_commands
from toro_sim.hardware.session import Setup
from toro_sim.hardware.uarm.firmware import Firmware
from toro_sim.hardware.uarm.gcode import Coder, Step, nominal
from toro_sim.hardware.validation import require_valid
from toro_sim.model.arm_settings import ArmSettings
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.plan import Plan
from toro_sim.vision.rig import Rig

_DEFAULT_FIRMWARE = "4.10"
"""Its feeds make 3.x crawl, where those of 3.x would make it race."""
_LONGEST_NAME = 48


def gcode(
    plan: Plan,
    *,
    rig: Rig | FilePath | None = None,
    firmware: str | None = None,
    speed: float | None = None,
    unfinished: bool = False,
) -> list[str]:
    """The lines that `replay` would send for a valid plan, less their numbers and the readings of its checks.

    The default firmware is the rig's, or 4.10. Comments start with a semicolon, and are never sent.
    """
    settings = Setup.of(rig, speed).arm
    version = _firmware(settings, firmware)
    require_valid(plan, unfinished=unfinished)
    start = Motions(plan.scene).above(plan.scene.rest.start)
    lines = [
        f"; for firmware {version} only: other versions read F in other units",
        f"; starts with the cup at x {start.x:.2f}, y {start.y:.2f}, z {start.z + settings.table_height:.2f}",
    ]
    for number, script in _scripts(plan, settings, version):
        if number is None:
            lines.append("; back to rest")
        else:
            # 4.x obeys some characters even in a comment, and a line break would end it.
            action = plan.actions[number - 1]
            name = quote(action.object, errors="backslashreplace").replace("~", "%7E")[:_LONGEST_NAME]
            lines.append(f"; action {number}: {name} to {action.to}")
        lines += [line for steps in script for step in steps for line in step.lines]
    return lines


def predicted_seconds(plan: Plan, settings: ArmSettings, done: int = 0) -> float:
    scripts = islice(_scripts(plan, settings, _firmware(settings)), done, None)
    return math.fsum(settings.timing.seconds(*nominal(steps)) for _, script in scripts for steps in script)


def _firmware(settings: ArmSettings, name: str | None = None) -> Firmware:
    return Firmware.named(name or settings.firmware or _DEFAULT_FIRMWARE)


def _scripts(plan: Plan, settings: ArmSettings, firmware: Firmware) -> Iterator[tuple[int | None, list[list[Step]]]]:
    # The table is taken to be level with the base, as in validation. Only the connected arm can tell otherwise.
    coder = Coder(firmware, settings)
    motions = Motions(plan.scene, settings.grip_seconds, settings.release_seconds)
    here = motions.above(plan.scene.rest.start, math.nan)
    for number, commands in plan_commands(plan, motions):
        yield number, list(coder.script(here, commands))
        here = _last_move(commands)


def _last_move(commands: list[Command]) -> MoveTo:
    return next(command for command in reversed(commands) if isinstance(command, MoveTo))
