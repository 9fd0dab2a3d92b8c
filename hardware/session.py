"""One stretch of work on the arm, from opening its port to a stop that the journal explains."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from toro_sim.arm.commands import ArmFaultError, arm_fault
from toro_sim.hardware.handler import Handler
from toro_sim.hardware.journal import Journal, now
from toro_sim.hardware.journal_file import Connected, Stopped
from toro_sim.hardware.questions import Operator
from toro_sim.hardware.uarm.driver import UArm
from toro_sim.hardware.uarm.port import plug_id
from toro_sim.model.arm_settings import ArmSettings
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.scene import Scene
from toro_sim.rigs import as_rig
from toro_sim.vision.rig import Rig

_log = logging.getLogger(__name__)

DEFAULT_RETRIES = 2


@dataclass(frozen=True)
class Setup:
    rig: Rig
    retries: int

    @classmethod
    def of(cls, rig: Rig | FilePath | None, speed: float | None, retries: int = DEFAULT_RETRIES) -> "Setup":
        if not 0 <= retries <= 100:
            raise InputError(f"retries must be from 0 to 100, not {retries}")
        bench = as_rig(rig)
        return cls(bench if speed is None else replace(bench, arm=replace(bench.arm, speed=speed)), retries)

    @property
    def arm(self) -> ArmSettings:
        return self.rig.arm


def opening_drops(port: str, journal: Journal, settings: ArmSettings) -> bool:
    """Whether the cup may hold something that a reboot, on opening the port, would let fall."""
    keeps_running = settings.keeps_pump and journal.plug is not None and journal.plug == plug_id(port)
    return journal.airborne and not keeps_running


@contextmanager
def session(port: str, setup: Setup, journal: Journal, scene: Scene) -> Iterator[Handler]:
    """Whatever ends it, the motors hold and the pump stays as it is."""
    if setup.arm.firmware is None:
        _log.info("table height and wrist direction are unchecked defaults; `toro check-arm` finds a real arm's")
    with UArm(port, setup.arm) as arm:
        _log.info("connected to a uArm Swift Pro with firmware %s on %s", arm.firmware, port)
        journal.record(Connected(time=now(), firmware=str(arm.firmware), plug=plug_id(port)))
        journal.open()
        handler = Handler(arm, journal, scene, setup.retries)
        try:
            _require_a_way_up(handler)
            yield handler
        except ArmFaultError as error:
            journal.record(Stopped(kind=error.fault.kind, reason=error.fault.reason))
            if journal.plan and journal.done < journal.plan.action_count:
                raise ArmFaultError(replace(error.fault, action=journal.done + 1)) from None
            raise
        except KeyboardInterrupt:
            journal.record(Stopped(kind="halted" if arm.halted else "interrupted", reason="Ctrl-C"))
            raise


def _require_a_way_up(handler: Handler) -> None:
    x, y, z = handler.arm.here.point
    try:
        handler.arm.rehearse([handler.arm.vertical(handler.motions.height)])
    except ArmFaultError:
        raise arm_fault(
            "unreachable",
            f"from ({x:.0f}, {y:.0f}, {z:.0f}) the cup cannot go straight to the safe height; hold the arm, switch its "
            "power off, lead the cup to about 200 mm in front of the base, and switch it on again",
        ) from None


def empty_cup(handler: Handler, operator: Operator) -> None:
    """Stop a pump that an earlier run left on. High above the table, someone must first say that nothing can fall."""
    text = "The pump is running. Take anything that hangs from the cup. Is the cup empty?"
    if handler.arm.pumping and handler.aloft and operator.choose("empty", text, "yes", "no") != "yes":
        raise arm_fault(
            "unknown_state",
            "an earlier run left the pump on, and the cup may hold something; resume that run, or run this in a "
            "terminal to be asked",
        )
    handler.vent()
