"""What differs from one physical arm and bench to the next, as frozen values."""

import re
from dataclasses import dataclass, field
from typing import Literal, get_args

from toro_sim.model.errors import InputError

GraspCheck = Literal["auto", "pump", "switch", "none"]


def _require(name: str, value: float, least: float, most: float, unit: str = "") -> None:
    if not least <= value <= most:
        raise InputError(f"{name} must be from {least:g} to {most:g}{unit and ' '}{unit}, not {value:g}")


@dataclass(frozen=True)
class Timing:
    """A command's seconds: its nominal motion and waiting times these factors, plus `overhead`."""

    motion: float = 1.0
    waiting: float = 1.0
    overhead: float = 0.03

    def __post_init__(self) -> None:
        for name in ("motion", "waiting", "overhead"):
            _require(name, getattr(self, name), 0, 1000)

    def seconds(self, motion: float, waiting: float) -> float:
        return self.motion * motion + self.waiting * waiting + self.overhead


@dataclass(frozen=True)
class ArmSettings:
    """The `arm` of a rig. `toro check-arm` finds most of it; `firmware` is the version that it ran on.

    `speed` is the cup's in mm/s. `table_height` is the firmware's z with the cup on the table. For each degree that
    the wrist is told, it turns `wrist_scale` degrees: anticlockwise from above if `wrist_direction` is 1, and by
    default as the firmware's code suggests. `keeps_pump` says that the port can be opened again without a reboot.
    """

    speed: float = 50.0
    table_height: float = 0.0
    wrist_direction: int | None = None
    wrist_scale: float = 1.0
    grip_seconds: float = 0.5
    release_seconds: float = 0.5
    grasp_check: GraspCheck = "auto"
    position_tolerance: float = 3.0
    timeout: float = 1.0
    keeps_pump: bool = True
    firmware: str | None = None
    timing: Timing = field(default_factory=Timing)

    def __post_init__(self) -> None:
        _require("speed", self.speed, 1, 100, "mm/s")
        _require("table_height", self.table_height, -100, 100, "mm")
        _require("wrist_scale", self.wrist_scale, 0.5, 2)
        _require("grip_seconds", self.grip_seconds, 0.05, 30)
        _require("release_seconds", self.release_seconds, 0.05, 30)
        _require("position_tolerance", self.position_tolerance, 1, 10, "mm")
        _require("timeout", self.timeout, 0.1, 30, "seconds")
        if self.wrist_direction not in (1, -1, None):
            raise InputError(f"wrist_direction must be 1, -1 or null, not {self.wrist_direction!r}")
        if self.grasp_check not in get_args(GraspCheck):
            raise InputError(f"grasp_check must be one of {', '.join(get_args(GraspCheck))}, not {self.grasp_check!r}")
        if self.firmware is not None and not re.fullmatch(r"[0-9]{1,3}(\.[0-9]{1,3}){1,2}", self.firmware):
            raise InputError(f'firmware must be a version such as "4.10.0", not {self.firmware!r}')
