"""The way from the board to the host, where replies get lost, late or garbled and the plug gets pulled."""

import math
import time
from collections import deque
from random import Random

from toro_sim.hardware.emulator.faults import Faults
from toro_sim.hardware.emulator.terminal import Terminal

_LATEST = 2.0
_UNPLUGGED = 1.0
"""Seconds of the wall clock, which is what a driver's time-outs go by."""
_STRAY = ("@9 V0\n", "@6 N0 V0\r\n", "@3 X200.00 Y0.00 Z150.00 R90.00\r\n", "ad:37\r\n", "sscanf 1\r\n", "ok\n", "\n")


class Cable:
    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self.terminal: Terminal | None = Terminal()
        self.port = self.terminal.name
        self._waiting: deque[tuple[float, bytes]] = deque()
        self._returns_at = math.inf

    def text(self, text: str) -> None:
        self._waiting.append((0.0, text.encode("latin-1")))

    def reply(self, text: str) -> None:
        stray, lost, late, garbled = map(self._faults.strikes, ("stray", "lost", "late", "garbled"))
        if stray:
            self.text(stray.choice(_STRAY))
        if not lost:
            data = text.encode("latin-1")
            due = time.monotonic() + late.uniform(_LATEST / 4, _LATEST) if late else 0.0
            self._waiting.append((due, _garble(data, garbled) if garbled else data))

    def unplug(self) -> None:
        if self.terminal:
            self.terminal.close()
        self.terminal, self._returns_at = None, time.monotonic() + _UNPLUGGED

    def flush(self) -> None:
        """Send what is due, in order. A pulled plug goes back in after a while, perhaps under another name."""
        now = time.monotonic()
        while self._waiting and self._waiting[0][0] <= now:
            _, data = self._waiting.popleft()
            if self.terminal:
                self.terminal.write(data)
        if self.terminal is None and now >= self._returns_at:
            terminal = Terminal()
            self.port, self.terminal = terminal.name, terminal


def _garble(data: bytes, dice: Random) -> bytes:
    """A byte is dropped, doubled, has one bit flipped, or turns into noise."""
    at = dice.randrange(len(data))
    byte = data[at : at + 1]
    other = dice.choice([b"", byte * 2, bytes([data[at] ^ 1 << dice.randrange(8)]), dice.randbytes(3)])
    return data[:at] + other + data[at + 1 :]
