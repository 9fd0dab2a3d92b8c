"""Where the firmware versions differ, for the commands that the driver uses."""

import re
from dataclasses import dataclass
from typing import Self

from toro_sim.arm.kinematics import SHOULDER_HEIGHT, SHOULDER_HEIGHT_3X
from toro_sim.model.errors import InputError


@dataclass(frozen=True)
class Firmware:
    version: tuple[int, ...]

    @classmethod
    def named(cls, text: str) -> Self:
        version = tuple(map(int, text.split("."))) if re.fullmatch(r"[0-9]{1,3}(\.[0-9]{1,3})+", text) else ()
        if not ((3, 2) <= version < (4,) or (4, 1) <= version < (5,)):
            raise InputError(f"firmware {text!r} is not supported; 3.x is from 3.2 on, and 4.x from 4.1 on")
        return cls(version)

    def __str__(self) -> str:
        return ".".join(map(str, self.version))

    @property
    def feed_unit(self) -> float:
        """The degrees/s along the joint vector that F1 stands for, although the vendor calls it mm/min."""
        return (1 if self.version < (4,) else 312.5 if self.version < (4, 3) else 80) / 60

    @property
    def shoulder_height(self) -> float:
        return SHOULDER_HEIGHT_3X if self.version < (4,) else 106.1 if self.version < (4, 2) else SHOULDER_HEIGHT

    def acceleration(self, feed: float) -> float:
        """Of a G1, in degrees/s²."""
        return 200.0 if self.version < (4,) else 80 * (0.5 + 0.045 * feed)

    @property
    def wrist_direction(self) -> int:
        """4.3 reversed the servo's pulses. That the older ones turn it anticlockwise is a guess."""
        return 1 if self.version < (4, 3) else -1

    @property
    def halt(self) -> str:
        """Acts even during a move and leaves the motors holding, unlike 4.x's abort."""
        return "\nM112\n" if self.version < (4,) else "!"
