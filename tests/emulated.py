"""An emulated arm, and ways to talk to it and to answer for the person beside it."""

import time
from contextlib import contextmanager
from dataclasses import replace

import pytest
import serial

import toro_sim
from toro_sim import ArmFaultError, ArmSettings, Emulator

from support import table

FAST = 1000
on_both = pytest.mark.parametrize("firmware", ["3.2", "4.10"])
ONE = table(((200, 30), (220, -30)))
TWO = table(((200, 30), (220, -30)), ((250, 30), (170, -30)))


def rig(**settings):
    return replace(toro_sim.default_rig(), arm=ArmSettings(**{"speed": 100, "timeout": 0.5, **settings}))


def replay(plan, emulator, **options):
    return toro_sim.replay(plan, emulator.port, **{"rig": rig(), "yes": True, "ask": answers(), **options})


def answers(**replies):
    """Questions with any other key go unanswered."""
    return lambda question: replies.get(question.key)


@contextmanager
def stops(kind, match=None):
    with pytest.raises(ArmFaultError, match=match) as stop:
        yield stop
    assert stop.value.fault.kind == kind


def off_goal(emulator, scene):
    assert emulator.settle()
    poses = emulator.poses()
    return max(poses[item.id].distance_to(item.goal) for item in scene.objects)


def sent(emulator, code):
    return [line for line in list(emulator.received) if code in line.split()]


class Wire:
    """The port, with no driver."""

    def __init__(self, emulator):
        self.emulator = emulator
        self.serial = serial.Serial(emulator.port, timeout=0.02)
        self.banner = self.until("@5 V1", "No Power")

    def until(self, *marks):
        text, deadline = "", time.monotonic() + 20
        while not (any(mark in text for mark in marks) and text.endswith("\n")):
            assert time.monotonic() < deadline, text
            text += self.serial.read(max(1, self.serial.in_waiting)).decode()
        return text

    def write(self, *lines):
        self.serial.write("".join(f"{line}\n" for line in lines).encode())

    def say(self, *lines):
        """All that the arm prints until it is at rest."""
        self.write(*lines)
        time.sleep(0.05)
        assert self.emulator.settle()
        time.sleep(0.03)
        return self.serial.read(self.serial.in_waiting).decode("latin-1")


@contextmanager
def wired(firmware, scene=None, speed=FAST, **options):
    with Emulator(scene, firmware, speed, **options) as emulator:
        assert emulator.settle()
        wire = Wire(emulator)
        with wire.serial:
            yield wire
