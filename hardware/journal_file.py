"""The `toro-journal/1` format: one JSON object a line, of which only the last can be torn."""

import json
from typing import Annotated, Literal

from pydantic import Field, StrictInt

from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.files.documents import (
    Document,
    Entry,
    Number,
    Numbers,
    document_in,
    located,
    parse,
    require_format,
)
from toro_sim.model.files.text import read_text

FORMAT = "toro-journal/1"
HEADER = json.dumps({"format": FORMAT}) + "\n"

Signal = Literal["pump", "switch", "none"]
_Seconds = Annotated[Number, Field(ge=0, le=1e9)]


class Planned(Entry):
    plan: Document


class Connected(Entry):
    time: str
    firmware: str
    plug: str | None = None


class Lifting(Entry):
    """Written before the cup rises. `signal` is what says that the object comes along, if anything does."""

    action: StrictInt
    signal: Signal | None = None


class Standing(Entry):
    """The object is on the table at `pose`, and has yet to be moved."""

    action: StrictInt
    pose: Numbers


class Placed(Entry):
    action: StrictInt


class Timed(Entry):
    """One command's nominal motion and waiting, and the `seconds` that it took."""

    motion: _Seconds
    waiting: _Seconds
    seconds: _Seconds


class Stopped(Entry):
    kind: str
    reason: str


class Finished(Entry):
    time: str


Event = Planned | Connected | Lifting | Standing | Placed | Timed | Stopped | Finished
_EVENTS: dict[str, type[Event]] = {
    "planned": Planned,
    "connected": Connected,
    "lifting": Lifting,
    "standing": Standing,
    "placed": Placed,
    "timed": Timed,
    "stopped": Stopped,
    "finished": Finished,
}
_NAMES = {kind: name for name, kind in _EVENTS.items()}


def line_of(event: Event) -> str:
    return json.dumps({"event": _NAMES[type(event)], **event.model_dump()}) + "\n"


def read_events(path: FilePath) -> list[tuple[int, Event]]:
    """Each with its line's number."""
    *lines, tail = read_text(path).split("\n")
    try:
        document_in(tail)
        lines.append(tail)
    except InputError:
        pass  # a crash tore it, so what it announced was never begun
    numbered = [(number, line) for number, line in enumerate(lines, start=1) if line.strip()]
    try:
        header = document_in(numbered[0][1] if numbered else "")
    except InputError:
        header = {}
    if "format" not in header:
        raise InputError(f"this is no journal: its first line must be {HEADER.strip()}")
    require_format(header, FORMAT)
    events = []
    for number, line in numbered[1:]:
        with located(f"line {number}"):
            document = document_in(line)
            name = document.pop("event", None)
            if not isinstance(name, str) or name not in _EVENTS:
                raise InputError(f"event must be one of {', '.join(_EVENTS)}, not {name!r}")
            events.append((number, parse(_EVENTS[name], document)))
    return events
