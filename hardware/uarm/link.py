"""Numbered commands and their replies, over a line that may lose, delay or garble the replies.

One command is under way at a time, and each may be sent twice without harm: targets are absolute. When a reply is
overdue, only the short barrier is sent until the arm answers, so the firmware's small buffer never overflows.
"""

import math
import re
import secrets
import time
from collections.abc import Collection

from toro_sim.arm.commands import ArmFaultError, arm_fault
from toro_sim.hardware.uarm.gcode import BARRIER
from toro_sim.hardware.uarm.port import Port
from toro_sim.hardware.uarm.replies import Boot, Event, Parser, Reply, Report

_NUMBERS = range(100_000, 1_000_000)
"""Of one width, so that a lost digit matches nothing. The first is random, so an earlier run's replies do not."""
_ATTEMPTS = 4
_READINGS = 6
_PROBES = (1, 2, 4)
_BOOT_PATIENCE = 10
"""These two are multiples of the time-out."""
_ERRORS = {
    20: "it does not know the command",
    21: "a parameter is bad",
    22: "the target is out of reach",
    23: "its buffer is full",
    24: "it has no power",
    26: "the path is blocked, or an encoder has failed",
    27: "its motors are released",
}


def power_lost() -> ArmFaultError:
    return arm_fault("no_power", "the arm's 12 V is off, or was; check the supply and the power button")


class Link:
    def __init__(self, port: Port, timeout: float) -> None:
        self._port, self._timeout = port, timeout
        self._parser = Parser()
        self._count = secrets.randbelow(len(_NUMBERS))
        self._broken: ArmFaultError | None = None

    def wait_for_boot(self) -> None:
        """Ask ever less often, since a board that is booting or moving reads nothing; after its banner, at once."""
        asked: set[int] = set()
        now = time.monotonic()
        deadline, due, pause = now + _BOOT_PATIENCE * self._timeout, now + 0.2, 0.5
        while (now := time.monotonic()) < deadline:
            if now >= due:
                asked.add(self._write("P2234"))
                due, pause = now + pause, min(1.5 * pause, 2 * self._timeout)
            for event in self._events(wait=True):
                if isinstance(event, Reply) and event.number in asked:
                    return
                if isinstance(event, Boot):
                    due = min(due, now + 0.02)
        raise arm_fault(
            "no_reply",
            f"nothing answers on {self._port.name}; check that it is the arm's port and that the Bluetooth button on "
            "the base is up, or unplug the USB cable and plug it in again",
        )

    def send(self, command: str, seconds: float = 0.0) -> str:
        """The fields after `ok`. `seconds` is how long the arm should need before it answers."""
        errors: list[int] = []
        for _ in range(_ATTEMPTS):
            self._watch(self._events(wait=False))
            number = self._write(command)
            reply = self._await({number}, seconds + self._timeout) or self._probe(command, number, seconds)
            if reply.number != number:
                continue
            if reply.fields is not None:
                return reply.fields
            if reply.error in errors:  # once could be noise
                cause = _ERRORS.get(reply.error, "it failed")
                raise arm_fault("refused", f"the arm refused {command!r} with E{reply.error}: {cause}")
            errors += [] if reply.error is None else [reply.error]
        raise _unreadable(command)

    def read(self, query: str, pattern: str) -> str:
        """The pattern's group, once two answers agree on it: replies carry no checksum."""
        seen: set[str] = set()
        for _ in range(_READINGS):
            if found := re.fullmatch(pattern, self.send(query)):
                if found[1] in seen:
                    return found[1]
                seen.add(found[1])
        raise _unreadable(query)

    def measure(self, query: str, letters: str) -> list[float]:
        """As `read`, for numbers from the encoders, which flicker by a count."""
        pattern = " +".join(rf"{letter}(-?[0-9]{{1,4}}(?:\.[0-9]+)?)" for letter in letters)
        seen: list[list[float]] = []
        for _ in range(_READINGS):
            if found := re.match(pattern, self.send(query)):
                values = [float(text) for text in found.groups()]
                if values in seen or (len(seen) > 1 and any(math.dist(values, old) < 0.6 for old in seen)):
                    return values
                seen.append(values)
        raise _unreadable(query)

    def _write(self, command: str) -> int:
        self._count += 1
        number = _NUMBERS[self._count % len(_NUMBERS)]
        self._port.write(f"#{number} {command}\n")
        return number

    def _events(self, *, wait: bool) -> list[Event]:
        return self._parser.feed(self._port.read(wait=wait))

    def _watch(self, events: list[Event]) -> None:
        """After a reboot or a loss of power the firmware would go on saying `ok`, so nothing more is sent."""
        for event in events:
            if isinstance(event, Boot):
                self._broken = arm_fault("rebooted", "the arm's board rebooted, which stops its pump")
            elif event == Report(5, "V0"):
                self._broken = power_lost()
        if self._broken:
            raise self._broken

    def _await(self, numbers: Collection[int], seconds: float) -> Reply | None:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            events = self._events(wait=True)
            self._watch(events)
            for event in events:
                if isinstance(event, Reply) and event.number in numbers:
                    return event
        return None

    def _probe(self, command: str, number: int, seconds: float) -> Reply:
        """The overdue reply or, if that is lost, one which shows that the arm has done all and is at rest."""
        numbers = {number}
        for multiple in _PROBES:
            numbers.add(self._write(BARRIER))
            if reply := self._await(numbers, multiple * self._timeout + seconds):
                return reply
        raise arm_fault("no_reply", f"the arm stopped answering at {command!r}; check its USB cable")


def _unreadable(command: str) -> ArmFaultError:
    return arm_fault("no_reply", f"the arm gave no usable answer to {command!r}; check its USB cable and firmware")
