"""Motion commands, and the protocol of anything that carries them out."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol, assert_never

from toro_sim.arm.kinematics import WRIST_MIDDLE
from toro_sim.model.errors import ToroError
from toro_sim.model.fault import Fault

TIP_SPEED = 100.0
"""The rated speed of the cup in mm/s."""


@dataclass(frozen=True)
class MoveTo:
    """Take the cup in a straight line to a point, at up to `speed` mm/s, turning the wrist meanwhile."""

    x: float
    y: float
    z: float
    wrist: float = WRIST_MIDDLE
    speed: float = TIP_SPEED

    @property
    def point(self) -> tuple[float, float, float]:
        return (self.x, self.y, self.z)


@dataclass(frozen=True)
class Pump:
    on: bool


@dataclass(frozen=True)
class Dwell:
    seconds: float


@dataclass(frozen=True)
class CheckGrasp:
    """Stop with a `missed_grasp` fault, and the pump off, unless something hangs from the cup."""

    object: str


Command = MoveTo | Pump | Dwell | CheckGrasp


class ArmFaultError(ToroError):
    """The arm did not start, or stopped part way through its commands. `fault` says why."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(fault)
        self.fault = fault


def arm_fault(kind: str, reason: str) -> ArmFaultError:
    return ArmFaultError(Fault(kind, reason))


class Arm(Protocol):
    """Each call returns once the arm is at rest again, or raises `ArmFaultError`."""

    def move(self, target: MoveTo) -> None: ...

    def pump(self, on: bool) -> None: ...

    def dwell(self, seconds: float) -> None: ...

    def holding(self) -> bool: ...


def missed_grasp(name: str) -> Fault:
    return Fault("missed_grasp", f"the cup did not lift {name!r}")


def execute(arm: Arm, commands: Iterable[Command]) -> Fault | None:
    """Run `commands` until the first fault, and return it."""
    try:
        for command in commands:
            match command:
                case MoveTo():
                    arm.move(command)
                case Pump(on):
                    arm.pump(on)
                case Dwell(seconds):
                    arm.dwell(seconds)
                case CheckGrasp(name):
                    if not arm.holding():
                        arm.pump(False)
                        return missed_grasp(name)
                case _:
                    assert_never(command)
    except ArmFaultError as error:
        return error.fault
    return None
