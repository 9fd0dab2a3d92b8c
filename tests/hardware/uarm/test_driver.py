import os
import re
import time
from types import SimpleNamespace

import pytest

import toro_sim
from toro_sim import Emulator, InputError
from toro_sim.arm.commands import MoveTo, execute
from toro_sim.arm.motion import Motions, plan_commands
from toro_sim.hardware.emulator.grbl import Grbl
from toro_sim.hardware.uarm import port
from toro_sim.hardware.uarm.driver import UArm
from toro_sim.hardware.uarm.firmware import Firmware

from emulated import FAST, ONE, off_goal, on_both, rig, sent, stops, wired

SETTINGS = rig().arm


@on_both
def test_it_is_an_arm_that_takes_the_simulators_commands(firmware):
    plan = toro_sim.plan(ONE)
    with Emulator(ONE, firmware, FAST) as emulator, UArm(emulator.port, SETTINGS) as arm:
        assert str(arm.firmware) == f"{firmware}.0"
        assert not sent(emulator, "G1")
        arm.safe_height = Motions(ONE).height
        assert [execute(arm, commands) for _, commands in plan_commands(plan)] == [None, None]
        assert off_goal(emulator, ONE) < 0.5
        assert not emulator.incidents
        assert not sent(emulator, "G0") + sent(emulator, "M2400")


@on_both
@pytest.mark.parametrize("speed", [20, 80])
def test_speed_is_in_mm_a_second(firmware, speed):
    with Emulator(None, firmware, FAST) as emulator, UArm(emulator.port, rig(speed=speed).arm) as arm:
        arm.safe_height = 0
        arm.move(MoveTo(220, -15, 60))
        emulator.settle()
        began = emulator.seconds
        arm.move(MoveTo(220, 15, 60))
        emulator.settle()
        assert 30 / speed <= emulator.seconds - began - 0.5 < 1.1 * 30 / speed + 0.25


def test_it_refuses_to_go_below_the_table_or_sideways_when_low():
    with Emulator(None, "4.10", FAST) as emulator, UArm(emulator.port, SETTINGS) as arm:
        arm.safe_height = 70
        for target, why in ((arm.vertical(-0.1), "below the table"), (MoveTo(200, 20, 60), "sideways")):
            with stops("unsafe", why):
                arm.move(target)
        with stops("unreachable"):
            arm.move(MoveTo(400, 0, 150))
        assert not sent(emulator, "G1")


@on_both
def test_it_does_not_start_without_power(firmware):
    with Emulator(None, firmware, FAST) as emulator:
        emulator.power(False)
        with stops("no_power", "12 V"):
            UArm(emulator.port, SETTINGS)


@on_both
def test_another_mode_is_changed_only_with_leave(firmware):
    with wired(firmware) as wire:
        wire.say("#1 M2400 S1")
        wire.serial.close()
        with stops("wrong_mode", "mode 1"):
            UArm(wire.emulator.port, SETTINGS)
        assert len(sent(wire.emulator, "M2400")) == 1
        UArm(wire.emulator.port, SETTINGS, lambda: True).close()
        assert sent(wire.emulator, "M2400")[-1].endswith("S0")


@pytest.mark.parametrize(("query", "answer"), [("P2201", "Swift"), ("P2203", "V3.1.16"), ("P2203", "V5.0.0")])
def test_another_model_or_firmware_is_refused(monkeypatch, query, answer):
    monkeypatch.setitem(Grbl.IDENTITY, query, answer)
    with Emulator(None, "4.10", FAST) as emulator, stops("wrong_arm", answer.lstrip("V")):
        UArm(emulator.port, SETTINGS)


def test_a_rig_checked_with_the_other_wrist_is_refused():
    with Emulator(None, "4.10", FAST) as emulator, stops("wrong_arm", "check-arm"):
        UArm(emulator.port, rig(firmware="3.2.0").arm)


def test_a_silent_port_times_out():
    master, slave = os.openpty()
    began = time.monotonic()
    with stops("no_reply", "Bluetooth"):
        UArm(os.ttyname(slave), rig(timeout=0.1).arm)
    assert all(re.fullmatch(rb"#\d+ P2234", line) for line in os.read(master, 999).splitlines())
    assert time.monotonic() - began >= 1
    os.close(master)
    os.close(slave)


def test_an_arm_that_falls_silent_times_out():
    with Emulator(None, "3.2", FAST) as emulator, UArm(emulator.port, rig(timeout=0.2).arm) as arm:
        emulator.inject("lost:100%")
        with stops("no_reply", "stopped answering"):
            arm.touching()


def test_a_port_that_cannot_be_used_is_named(tmp_path):
    (tmp_path / "file").touch()
    with Emulator(None, "4.10", FAST) as emulator, UArm(emulator.port, SETTINGS):
        for name, why in (
            (tmp_path / "none", "no such port"),
            (tmp_path / "file", "no serial port"),
            (emulator.port, "another program"),
        ):
            with pytest.raises(InputError, match=why):
                UArm(str(name), SETTINGS)


def test_the_port_is_found_by_its_usb_id(monkeypatch):
    ports = [SimpleNamespace(device="modem", vid=1, pid=2)]
    monkeypatch.setattr(port.list_ports, "comports", lambda: ports)
    with pytest.raises(InputError, match="no uArm"):
        port.find_port()
    ports.append(SimpleNamespace(device="arm", vid=0x2341, pid=0x42))
    assert port.find_port() == "arm"
    ports.append(SimpleNamespace(device="mega", vid=0x2341, pid=0x42))
    with pytest.raises(InputError, match="arm, mega"):
        port.find_port()


@pytest.mark.parametrize(("version", "feed"), [("3.2.0", 1800), ("4.1.0", 5.76), ("4.2.0", 5.76), ("4.10.0", 22.5)])
def test_the_feed_for_30_degrees_a_second(version, feed):
    assert 30 / Firmware.named(version).feed_unit == pytest.approx(feed)
