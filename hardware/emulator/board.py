"""What the two firmware lines have in common."""

import math
import re
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from toro_sim.hardware.emulator.bench import TICK, Bench
from toro_sim.hardware.emulator.geometry import Geometry, Triple, between
from toro_sim.hardware.emulator.planner import Planner

Words = dict[str, float]

_MOST_PIECES = 2000
"""A crawl's pieces are so short that more of them would change nothing."""
_WORD = re.compile(r"([A-Z]) *([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))")


@dataclass
class Memory:
    """What survives a reboot. `geometry` holds the tool's offsets, and so the user's height zero."""

    geometry: Geometry
    mode: int = 0
    acceleration: float = 800.0


class Wiring(NamedTuple):
    """`reply` sends what may meet with faults, and `text` the rest. `moving` is told each move's seconds."""

    bench: Bench
    memory: Memory
    reply: Callable[[str], None]
    text: Callable[[str], None]
    heard: Callable[[str], None]
    moving: Callable[[float], None]
    crash: Callable[[str], None]


def words_of(text: str) -> tuple[Words, bool]:
    """Each letter with its number, and whether that is all of `text`."""
    return {letter: float(value) for letter, value in _WORD.findall(text)}, not _WORD.sub("", text).strip()


class Board(ABC):
    """One life of the controller, from boot to reset."""

    GEOMETRY: ClassVar[Geometry]
    WRIST_DIRECTION: ClassVar[int]
    TOOLS: ClassVar[dict[int, tuple[float, float]]]
    """For each mode, the tip's offsets ahead and below."""
    IDENTITY: ClassVar[dict[str, str]]
    DECIMALS: ClassVar[int]
    REPORT_END: ClassVar[str]

    def __init__(self, wiring: Wiring) -> None:
        self.wiring, self.bench, self.memory = wiring, wiring.bench, wiring.memory
        self.planner = Planner(self.bench.encoders())
        self.now = 0.0
        self.received: deque[int] = deque()
        self.line = ""
        self.power_seen = self.bench.powered
        self.reports_rest = False
        self._pressed = self.bench.pressed

    @abstractmethod
    def receive(self, byte: int) -> None: ...

    @abstractmethod
    def work(self) -> None:
        """Read, run and answer all that can be without time passing."""

    @property
    def busy(self) -> bool:
        """Whether anything would change if time passed."""
        return self.planner.moving or self.power_seen != self.bench.powered

    def tick(self) -> None:
        planner = self.planner
        before, moving = planner.joints, bool(planner.blocks)
        planner.advance(TICK)
        self.bench.tick(before, planner.joints)
        self.now += TICK
        if moving and not planner.blocks and self.reports_rest:
            self.report("@9 V0")
        if self._pressed != self.bench.pressed:
            self._pressed = self.bench.pressed
            self.report(f"@6 N0 V{self._pressed:d}")
        if self.power_seen != self.bench.powered and self.looks_at_power():
            self.power_seen = self.bench.powered
            self.report(f"@5 V{self.power_seen:d}")
        self.work()

    def looks_at_power(self) -> bool:
        return True

    def report(self, text: str) -> None:
        self.wiring.reply(text + self.REPORT_END)

    def fields(self, letters: str, values: Triple) -> str:
        return " ".join(f"{letter}{value:.{self.DECIMALS}f}" for letter, value in zip(letters, values, strict=True))

    def query(self, code: str) -> str | None:
        """The fields after `ok`, for the queries that both lines answer alike."""
        if code == "P2200":
            return self.fields("BLR", self.bench.encoders())
        readings = {
            "P2231": self.bench.pump_reading(),
            "P2233": self.bench.pressed,
            "P2234": self.bench.powered,
            "P2400": self.memory.mode,
        }
        return f"V{readings[code]:d}" if code in readings else self.IDENTITY.get(code)

    def setting(self, code: str, words: Words) -> bool | None:
        """Do what both lines do alike. False if an argument is bad or missing; None for other commands."""
        memory, value = self.memory, words.get("V")
        if code in ("M2231", "M2122") and value not in (0, 1):
            return False
        match code:
            case "M2231":
                self.bench.pump(bool(value))
            case "M2122":
                self.reports_rest = bool(value)
            case "M2019":
                self.bench.motors_on = False
                self.bench.wake()
            case "M2400" if words.get("S") in self.TOOLS:
                memory.mode = int(words["S"])
                ahead, below = self.TOOLS[memory.mode]
                memory.geometry = replace(memory.geometry, ahead=ahead, below=below)
            case "M2400":
                return False
            case "M2410":
                height = memory.geometry.point(self.bench.encoders())[2]
                memory.geometry = replace(memory.geometry, below=memory.geometry.below + height)
            case _:
                return None
        return True

    def hold(self) -> Triple:
        """Switch the motors on, take the position from the encoders, and return it."""
        self.planner.stop()
        self.bench.motors_on = True
        self.planner.joints = self.bench.encoders()
        return self.memory.geometry.point(self.planner.joints)

    def turn_wrist(self, angle: float) -> None:
        self.bench.servo = angle
        self.bench.wake()

    def with_joint(self, number: float, angle: float) -> Triple:
        """The point that the queue ends at, with that joint at `angle` instead."""
        base, lower, upper = (angle if k == number else old for k, old in enumerate(self.planner.last))
        return self.memory.geometry.point((base, lower, upper))

    def pieces(self, start: Triple, end: Triple, count: float) -> list[Triple]:
        """The joints along a line. Points out of reach are skipped without a word."""
        steps = max(1, math.floor(min(count, _MOST_PIECES)))
        points = (self.memory.geometry.accept(between(start, end, k / steps)) for k in range(1, steps + 1))
        return [joints for joints in points if joints]
