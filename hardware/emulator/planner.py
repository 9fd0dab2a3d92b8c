"""A firmware's queue of motion. It counts steps, and never learns whether the arm has followed them."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from toro_sim.hardware.emulator.geometry import Triple, between

_CRAWL = 0.5
"""Degrees/s below which a move no longer brakes, so that it ends."""


class _Block(NamedTuple):
    """A straight piece in joint space. `beyond` is what is left of its move after it, in degrees."""

    end: Triple
    beyond: float
    speed: float
    acceleration: float


class Planner:
    """`joints` is where the firmware believes the arm to be. Each move runs from rest to rest."""

    def __init__(self, joints: Triple) -> None:
        self.joints = joints
        self.blocks: deque[_Block] = deque()
        self.paused = False
        self._speed = 0.0

    @property
    def last(self) -> Triple:
        return self.blocks[-1].end if self.blocks else self.joints

    @property
    def moving(self) -> bool:
        return bool(self.blocks) and (self._speed > 0 or not self.paused)

    def add(self, pieces: Sequence[Triple], speed: float, acceleration: float) -> float:
        """Queue a move, at degrees/s along the joint vector, and return about how long it takes."""
        lengths = [math.dist(a, b) for a, b in pairwise([self.last, *pieces])]
        total = beyond = sum(lengths)
        for end, length in zip(pieces, lengths, strict=True):
            beyond -= length
            self.blocks.append(_Block(end, max(beyond, 0.0), speed, acceleration))
        return total / speed

    def stop(self, blocks: int | None = None) -> None:
        """Halt at once, and drop that many blocks or all."""
        self.blocks = deque(list(self.blocks)[blocks:] if blocks else ())
        self._speed = 0.0

    def advance(self, seconds: float) -> None:
        if not self.blocks:
            return
        end, beyond, speed, acceleration = self.blocks[0]
        if self.paused:
            self._speed = max(0.0, self._speed - acceleration * seconds)
        else:
            braking = max(_CRAWL, math.sqrt(2 * acceleration * (math.dist(self.joints, end) + beyond)))
            self._speed = min(self._speed + acceleration * seconds, speed, braking)
        travel = self._speed * seconds
        while self.blocks and travel > 0:
            end, beyond, *_ = self.blocks[0]
            if (gap := math.dist(self.joints, end)) > travel:
                self.joints = between(self.joints, end, travel / gap)
                return
            self.joints, travel = end, travel - gap
            self.blocks.popleft()
            if beyond < 1e-9 and gap:
                break
        self._speed = 0.0
