"""How far a run on the arm has come, in a form that outlives a crash.

An object is recorded as in the air before it is lifted, and as on the table only once it is there. Whenever the
process dies, the journal is therefore either right or knows that it must ask.
"""

import os
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Self

from toro_sim.hardware.journal_file import (
    HEADER,
    Connected,
    Event,
    Finished,
    Lifting,
    Placed,
    Planned,
    Signal,
    Standing,
    Stopped,
    Timed,
    line_of,
    read_events,
)
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath, replacing
from toro_sim.model.files.documents import located
from toro_sim.model.files.plan_file import plan_from_dict, plan_to_dict
from toro_sim.model.plan import Action, Plan
from toro_sim.model.shapes import Pose, as_pose

_LOSES_THE_LOAD = ("dropped", "no_power", "rebooted", "off_course", "halted")


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


class Journal:
    """`done` counts the plan's finished actions. While `airborne`, the next one's object may be off the table, held
    as `signal` says; once it is `lost`, no signal is believed. `fallen` names those that were lost and have
    not been placed since. Nothing reaches the disk before `open`.
    """

    def __init__(self, path: FilePath | None = None) -> None:
        self.path = None if path is None else Path(path)
        self.plan: Plan | None = None
        self.done = self.placed = self.plans = self.misses = 0
        self.airborne = self.lost = self.pump_proven = False
        self.signal: Signal | None = None
        self.plug: str | None = None
        self.finished: str | None = None
        self.timed: list[Timed] = []
        self.fallen: set[str] = set()
        self._pick: Pose | None = None
        self._lines, self._open = [HEADER], False

    @classmethod
    def load(cls, path: FilePath) -> Self:
        journal = cls(path)
        with located(path):
            for number, event in read_events(path):
                with located(f"line {number}"):
                    journal.record(event)
        return journal

    @property
    def action(self) -> Action:
        """The next one, with its pick where the object was last known to stand."""
        assert self.plan
        action = self.plan.actions[self.done]
        return replace(action, pick=self._pick) if self._pick else action

    @property
    def begun(self) -> bool:
        """Whether the table may be other than at the plan's start."""
        moved = self.plan and self._pick and self._pick != self.plan.actions[self.done].pick
        return bool(self.done or self.airborne or moved)

    def open(self) -> None:
        """Write all so far anew, which sheds a torn line, and from then on append."""
        if self.path:
            with replacing(self.path) as scratch:
                scratch.write_text("".join(self._lines), encoding="ascii")
            self._open = True

    def begin(self, plan: Plan) -> None:
        self._begin(plan)
        self._write(Planned(plan=plan_to_dict(plan)))

    def lifting(self, signal: Signal | None) -> None:
        self.record(Lifting(action=self.done + 1, signal=signal))

    def standing(self, pose: Pose) -> None:
        self.record(Standing(action=self.done + 1, pose=tuple(pose)))

    def place(self) -> None:
        self.record(Placed(action=self.done + 1))

    def record(self, event: Event) -> None:
        count = self.plan.action_count if self.plan else 0
        if isinstance(event, Lifting | Standing | Placed) and not event.action == self.done + 1 <= count:
            raise InputError(f"action {event.action} is out of turn: lines are missing, or from another run")
        match event:
            case Planned():
                self._begin(plan_from_dict(event.plan))
            case Connected():
                self.plug = event.plug
            case Lifting():
                self.airborne, self.lost, self.signal = True, False, event.signal
                self.pump_proven |= event.signal == "pump"
            case Standing():
                self.misses += self.airborne and not self.lost
                self.airborne, self.lost, self._pick = False, False, as_pose("pose", event.pose)
            case Placed():
                self.fallen.discard(self.action.object)
                self.done, self.placed = self.done + 1, self.placed + 1
                self.airborne, self.lost, self._pick = False, False, None
            case Timed():
                self.timed.append(event)
            case Stopped():
                self.lost |= self.airborne and event.kind in _LOSES_THE_LOAD
                self.fallen |= {self.action.object} if self.lost else set()
                self.plug = None if event.kind == "halted" else self.plug
            case Finished():
                self.finished = event.time
        self._write(event)

    def _begin(self, plan: Plan) -> None:
        self.plan, self.plans, self.done = plan, self.plans + 1, 0
        self.airborne, self.lost, self._pick, self.finished = False, False, None, None

    def _write(self, event: Event) -> None:
        line = line_of(event)
        if not (self._open and self.path):
            self._lines.append(line)
            return
        try:
            with self.path.open("a", encoding="ascii") as file:
                file.write(line)
                if not isinstance(event, Timed):
                    file.flush()
                    os.fsync(file.fileno())
        except OSError as error:
            self._open = False  # more lines after a torn one would make the file unreadable
            raise InputError(f"cannot write {self.path}: {error.strerror or error}") from None
