"""When the emulator misbehaves on purpose."""

import random
import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from toro_sim.model.errors import InputError

KINDS = ("lost", "late", "garbled", "stray", "power", "reboot", "unplug", "miss", "drop", "nudge")


class Faults:
    """`KIND:N` strikes on the Nth occasion for it, `KIND` on the first, and `KIND:P%` on that share of them."""

    def __init__(self, faults: Iterable[str], seed: int) -> None:
        self._seed = seed
        self._passed: Counter[str] = Counter()
        self._numbers: dict[str, set[int]] = defaultdict(set)
        self._shares: dict[str, float] = {}
        self.struck: Counter[str] = Counter()
        for fault in faults:
            self.add(fault)

    def add(self, fault: str) -> None:
        """Its occasions count from now."""
        kind, colon, when = (part.strip() for part in fault.lower().partition(":"))
        if kind not in KINDS:
            raise InputError(f"unknown fault {kind!r}; choose from {', '.join(KINDS)}")
        if not colon or re.fullmatch(r"[1-9][0-9]{0,8}", when):
            self._numbers[kind].add(self._passed[kind] + int(when or 1))
        elif re.fullmatch(r"[0-9]+(\.[0-9]+)?%", when) and float(when[:-1]) <= 100:
            self._shares[kind] = float(when[:-1]) / 100
        else:
            raise InputError(f"write a fault as {kind}:3 for the third occasion, or as {kind}:5%, not as {fault!r}")

    def strikes(self, kind: str) -> random.Random | None:
        """Count an occasion. If the fault is due, give it its own dice, so that no other fault shifts them."""
        self._passed[kind] += 1
        count = self._passed[kind]
        if kind not in self._shares and count not in self._numbers[kind]:
            return None
        dice = random.Random(f"{self._seed} {kind} {count}")
        if count not in self._numbers[kind] and dice.random() >= self._shares[kind]:
            return None
        self.struck[kind] += 1
        return dice
