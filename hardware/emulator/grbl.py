"""Firmware 4.10.0, which is built on grbl."""

import math
import re
from collections import deque
from typing import ClassVar

from toro_sim.hardware.emulator.bench import TICK
from toro_sim.hardware.emulator.board import Board, Wiring, Words, words_of
from toro_sim.hardware.emulator.geometry import Geometry, Triple

_RECEIVE_BUFFER, _LINE, _COMMAND, _DIGITS, _COMMANDS, _BLOCKS = 128, 79, 49, 9, 20, 18
_FEED_UNIT = 80 / 60
"""The degrees/s of F1."""
_LONGEST_DWELL = 32767
_ABORT = "\x18"
_ORIGIN: Triple = (0.0, 0.0, 0.0)


class Grbl(Board):
    GEOMETRY = Geometry(shoulder=107.4, least_angle=-4, keep_out=False)
    WRIST_DIRECTION = -1
    TOOLS: ClassVar = {
        0: (56.65, 74.55),
        1: (64.4, 51.04),
        2: (56.5, 74.43),
        3: (69.5, 43.0),
        4: (76.5, 39.0),
        5: (76.0, 73.4),
        6: (54.5, 77.2),
        7: (56.65, 74.55),
    }
    IDENTITY: ClassVar = {
        "P2201": "SwiftPro",
        "P2202": "V3.3.1",
        "P2203": "V4.10.0",
        "P2204": "V4.0.5",
        "P2205": "VE30000004100",
    }
    DECIMALS = 4
    REPORT_END = "\n"

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._parsed, self._feed = _ORIGIN, 0.0
        self._queue: deque[tuple[str, str]] = deque()
        self._held: list[str] = []
        self._dwell_ends = 0.0
        self._alarm = False
        banner = "angle offset:0.0000", "device name : SwiftPro", "soft ver : V4.10.0", "api ver : V4.0.5"
        wiring.text("".join(f"{line}\r\n" for line in (*banner, f"work mode : {self.memory.mode}")))
        wiring.text("@1\n@5 V1\n" if self.power_seen else "@1\n")

    @property
    def busy(self) -> bool:
        return super().busy or (self._dwelling and self._dwell_ends < math.inf)

    @property
    def _dwelling(self) -> bool:
        return self.now < self._dwell_ends - TICK / 2

    @property
    def _feeding(self) -> bool:
        return len(self.planner.blocks) > _BLOCKS

    def receive(self, byte: int) -> None:
        character = chr(byte)
        if character in "?!~@" + _ABORT:
            self.wiring.heard(character)
            self._act_at_once(character)
        elif len(self.received) < _RECEIVE_BUFFER:
            self.received.append(byte)
        self.work()

    def work(self) -> None:
        while not self._feeding:
            if self._queue and not self._dwelling and not self._alarm:
                prefix, command = self._queue.popleft()
                self._held.append(f"{prefix}{self._run(command)}".rstrip() + "\n")
            elif self.received:
                self._read(chr(self.received.popleft()))
            else:
                break
        while self._held and not self.planner.blocks and not self._alarm:
            self.wiring.reply(self._held.pop(0))

    def _act_at_once(self, character: str) -> None:
        if character == "?":
            self.wiring.text(f"<{'Alarm' if self._alarm else 'Run' if self.planner.blocks else 'Idle'}>\r\n")
        elif character == _ABORT:
            self._abort()
            self._alarm = False
        else:
            self.planner.paused = character != "~"
            self.wiring.text({"!": "ok @9 V0\n", "~": "ok\n"}.get(character, ""))

    def _abort(self) -> None:
        if self.planner.blocks:
            self._alarm = True
            self.wiring.text("ALARM: Abort during cycle\r\n")
        self.planner.stop()
        self.planner.paused = False

    def _read(self, character: str) -> None:
        if character not in "\r\n":
            self.line = (self.line + character)[: 4 * _LINE]
            return
        typed, line, self.line = self.line.strip(), self.line.replace(" ", ""), ""
        if typed:
            self.wiring.heard(typed)
        if len(line) > _LINE:
            self.wiring.text("error: E23\r\n")
        elif line.startswith(("#", "$", "G", "M", "P", "S")):
            numbered = re.match(r"#([0-9]*)", line)
            number, command = (numbered[1], line[numbered.end() :]) if numbered else ("", line)
            self._dispatch(number, command)

    def _dispatch(self, number: str, command: str) -> None:
        prefix = f"${number} " if number else ""
        if len(number) > _DIGITS or len(command) > _COMMAND:
            self.received.clear()
            self.wiring.crash("a line overran one of the firmware's unchecked buffers")
        elif not command.startswith(("G", "M")):
            self.wiring.reply(f"{prefix}{self._answer(command)}\n")
        elif len(self._queue) + len(self._held) >= _COMMANDS:
            self.wiring.text("E23 buffer full\n")
        else:
            self._queue.append((prefix, command))

    def _answer(self, command: str) -> str:
        """For P and S commands."""
        if command in ("S1000V0", "S1000V1"):
            self.planner.paused = command.endswith("0")
            return "ok"
        if command == "S1100":
            self._abort()
            return "ok"
        if command == "P2220":
            return f"ok {self.fields('XYZ', self.memory.geometry.point(self.bench.encoders()))}"
        if command == "P2231" and self.bench.pumping:
            self.wiring.text(f"value:{30 * self.bench.pump_reading()}      value2:512")
        if command.startswith("S1000"):
            return self._bad_argument()
        fields = self.query(command)
        return "E20" if fields is None else f"ok {fields}"

    def _bad_argument(self) -> str:
        self.wiring.text("sscanf 1\r\n")
        return "E21"

    def _run(self, command: str) -> str:
        """For G and M commands."""
        code = re.match(r"[GM][0-9]*", command)
        assert code  # only such commands are queued
        words, clean = words_of(command[code.end() :])
        match code[0], "".join(words):
            case "G0" | "G1", _:
                return self._move(code[0] == "G1", words) if clean else ""
            case "G2004", "P":
                self._dwell_ends = self.now + words["P"] / 1000 if 1 <= words["P"] <= _LONGEST_DWELL else math.inf
            case "G2202", "NVF" if words["N"] == 3:
                if 0 <= words["V"] <= 360:
                    self.turn_wrist(words["V"] if words["V"] <= 180 else 0.0)
            case "G2202", "NVF" if words["N"] in (0, 1, 2):
                point = self.with_joint(words["N"], words["V"])
                return self._move(False, {**dict(zip("XYZ", point, strict=True)), "F": words["F"]})
            case "M17", _:
                self.hold()
                self._parsed = _ORIGIN
            case "M204", "A" if words["A"] > 0:
                self.memory.acceleration = 80 * words["A"]
            case "M2222", "XYZP":
                x, y, z = words["X"], words["Y"], words["Z"]
                if words["P"] == 1:
                    x, y = x * math.sin(math.radians(y)), -x * math.cos(math.radians(y))
                return f"ok V{self.memory.geometry.accept((x, y, z)) is not None:d}"
            case "G2004" | "G2202" | "M204" | "M2222", _:
                return self._bad_argument()
            case _:
                done = self.setting(code[0], words)
                return "E20" if done is None else "ok" if done else self._bad_argument()
        return "ok"

    def _move(self, straight: bool, words: Words) -> str:
        x, y, z = (words.get(letter, old) for letter, old in zip("XYZ", self._parsed, strict=True))
        self._parsed, self._feed = (x, y, z), max(words.get("F", self._feed), 0.0)
        geometry, feed = self.memory.geometry, self._feed
        if not self.bench.motors_on:
            return "E27"
        if straight and not feed:
            return ""
        if x < 0 or (end := geometry.accept(self._parsed)) is None:
            return "E22"
        if straight:
            start, feed = geometry.point(self.planner.last), min(feed, 100.0)
            pieces = self.pieces(start, self._parsed, max(10, 30 * math.dist(start, self._parsed) / feed))
            self.wiring.moving(self.planner.add(pieces, feed * _FEED_UNIT, 80 * (0.5 + 0.045 * feed)))
        elif feed:
            self.wiring.moving(self.planner.add([end], feed * _FEED_UNIT, self.memory.acceleration))
        return "ok"
