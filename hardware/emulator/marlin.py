"""Firmware 3.2.0, which is built on Marlin."""

import math
import re
from collections import deque
from collections.abc import Iterator
from typing import ClassVar

from toro_sim.hardware.emulator.bench import TICK
from toro_sim.hardware.emulator.board import Board, Wiring, Words, words_of
from toro_sim.hardware.emulator.geometry import Geometry, Triple, between

Task = Iterator[None]
"""A command under way. It yields whenever it has to wait."""

_RECEIVE_BUFFER, _LINE, _COMMANDS, _BLOCKS = 64, 95, 4, 12
_STEP_RATE = 125.0
"""The degrees/s that a joint can be stepped at."""
_BASE_RADIUS = 75.0
_UNKNOWN: Triple = (90.0, 90.0, 0.0)
"""The joints that it assumes after a boot without 12 V."""
_BANNER = (
    "start",
    "echo: External Reset",
    "echo:Marlin 1.1.0-RC7",
    "echo:Steps per unit:",
    "echo:  M92 X320.00 Y320.00 Z320.00",
)


class Marlin(Board):
    GEOMETRY = Geometry(shoulder=106.6, least_angle=0, keep_out=True)
    WRIST_DIRECTION = 1
    TOOLS: ClassVar = {0: (56.65, 74.55), 1: (64.4, 51.04), 2: (56.5, 74.43), 3: (69.5, 74.43)}
    IDENTITY: ClassVar = {
        "P2201": "VSwiftPro",
        "P2202": "V3.3.1",
        "P2203": "V3.2.0",
        "P2204": "V3.2.0",
        "P2205": "VE30000000320",
    }
    DECIMALS = 2
    REPORT_END = "\r\n"

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        if not self.bench.powered:
            self.planner.joints = _UNKNOWN
        self._target = self.memory.geometry.point(self.planner.joints)
        self._feed = 1500.0
        self._queue: deque[str] = deque()
        self._reading = False
        self._halts_at = math.inf
        self._task: Task | None = self._boot()
        self.work()

    @property
    def busy(self) -> bool:
        return self.now < self._halts_at and (super().busy or self._task is not None or self._halts_at < math.inf)

    def receive(self, byte: int) -> None:
        if len(self.received) < _RECEIVE_BUFFER:
            self.received.append(byte)
        self.work()

    def work(self) -> None:
        if self.now >= self._halts_at:
            self.planner.stop()
            return
        while True:
            self._read()
            if self._task is None and self._queue:
                self._task = self._run(self._queue.popleft())
            if self._task is None or next(self._task, "done") is None:
                return
            self._task = None

    def looks_at_power(self) -> bool:
        return self.now % 1 < TICK

    def report(self, text: str) -> None:
        if self.now < self._halts_at:
            super().report(text)

    def _boot(self) -> Task:
        self.wiring.text("".join(f"{line}\r\n" for line in _BANNER))
        yield from self._sleep(1)
        self.power_seen, self._reading = self.bench.powered, True
        self.wiring.text("@5 V1\r\n" if self.power_seen else "No Power Connected!\r\n")

    def _read(self) -> None:
        while self._reading and self.received and len(self._queue) + (self._task is not None) < _COMMANDS:
            character = chr(self.received.popleft())
            if character not in "\r\n":
                self.line = (self.line + character)[:_LINE]
                continue
            line, self.line = self.line.strip(), ""
            if not line:
                continue
            self.wiring.heard(line)
            if line == "M112":
                self._halts_at = min(self._halts_at, self.now + 0.5)
                continue
            if line == "M410":
                self.planner.stop(_BLOCKS)
            self._queue.append(line)

    def _sleep(self, seconds: float) -> Task:
        end = self.now + seconds
        while self.now < end - TICK / 2:
            yield

    def _until_queued(self, most: int) -> Task:
        while len(self.planner.blocks) > most:
            yield

    def _run(self, line: str) -> Task:
        parts = re.fullmatch(r"(?:#([0-9]+) *)?([A-Z][0-9]+)?(.*)", line, re.DOTALL)
        assert parts  # every group is optional
        number, code, words = int(parts[1] or 0) % 2**32, parts[2] or "", words_of(parts[3])[0]
        geometry, answer = self.memory.geometry, "ok\n"
        match code:
            case "G0" | "G1":
                x, y, z = (words.get(letter, old) for letter, old in zip("XYZ", self._target, strict=True))
                answer = self._move((max(x, 0.0), y, z), words)
                yield from self._until_queued(_BLOCKS)
            case "G2202" if words.get("N") == 3 and "V" in words:
                self.turn_wrist(max(0.0, min(180.0, words["V"])))
            case "G2202" if words.get("N") in (0, 1, 2) and "V" in words:
                answer = self._move(self.with_joint(words["N"], words["V"]), words)
                yield from self._until_queued(_BLOCKS)
            case "G2004" | "G2203":
                yield from self._until_queued(0)
                yield from self._sleep(words.get("P", 0) / 1000)
            case "M17":
                self._target = self.hold() if self.bench.powered else self._target
                yield from self._sleep(1)
            case "M2000":
                self._target = self.hold()
            case "M2200":
                answer = f"ok V{bool(self.planner.blocks):d}\r\n"
            case "M2222" if words.keys() >= set("XYZ"):
                answer = f"ok V{geometry.accept((words['X'], words['Y'], words['Z'])) is not None:d}\r\n"
            case "M2222":
                answer = "E21 \r\n"
            case "P2220":
                answer = f"ok {self.fields('XYZ', self._target)}\r\n"
            case "G2202" | "M410":
                pass
            case _:
                if fields := self.query(code):
                    answer = f"ok {fields}\r\n"
                elif self.setting(code, words) is None:
                    self.wiring.text(f'echo:Unknown command: "{line}"\r\n')
                    return
                elif code in ("M2400", "M2410"):
                    self._target = self.memory.geometry.point(self.planner.last)
        self.wiring.reply(f"${number} {answer}" if number else answer)

    def _move(self, target: Triple, words: Words) -> str:
        if words.get("F", 0) > 0:
            self._feed = words["F"]
        start = self._target
        if self.memory.geometry.accept(target) is None:
            return "ok E22 unreachable\r\n\n"
        if min(math.hypot(*between(start, target, k / 100)[:2]) for k in range(101)) < _BASE_RADIUS:
            return "ok E26 unreachable\r\n\n"
        pieces = self.pieces(start, target, 100 * math.dist(start, target) / (self._feed / 60))
        acceleration = 200.0 if self.memory.mode == 0 else 25.0
        self.wiring.moving(self.planner.add(pieces, min(self._feed / 60, _STEP_RATE), acceleration))
        self._target = target
        return "ok \n"
