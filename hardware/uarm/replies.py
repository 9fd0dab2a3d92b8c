"""From the arm's bytes to replies and reports. No input makes it raise, and all else is skipped."""

import re
from dataclasses import dataclass

LONGEST_LINE = 256
"""Of a longer line only the end counts, which is where a reply would be."""

# Debug text may come first with no line end, and noise may swallow the line end between two messages.
_MESSAGE = re.compile(r"([$@])([0-9]{1,10})(?![0-9])([^$@]*)")
_ERROR = re.compile(r"(?:ok )?E([0-9]{2})\b")
_BANNER = re.compile(r"start$|echo: ?Marlin|device name ?:")


@dataclass(frozen=True)
class Reply:
    """`fields` is what follows `ok`. With neither that nor an `error`, the reply was unreadable."""

    number: int
    fields: str | None = None
    error: int | None = None


@dataclass(frozen=True)
class Report:
    code: int
    fields: str


@dataclass(frozen=True)
class Boot:
    """A line that the board prints only when it starts."""


Event = Reply | Report | Boot


class Parser:
    def __init__(self) -> None:
        self._pending = b""

    def feed(self, data: bytes) -> list[Event]:
        *lines, rest = re.split(rb"[\r\n]", self._pending + data)
        self._pending = rest[-LONGEST_LINE:]
        return [event for line in lines for event in _events(line[-LONGEST_LINE:].decode("ascii", "replace"))]


def _events(line: str) -> list[Event]:
    events: list[Event] = [Boot()] if _BANNER.match(line.strip()) else []
    for mark, digits, rest in _MESSAGE.findall(line):
        number, text = int(digits), rest.strip()
        if mark == "@":
            events.append(Boot() if (number, text) == (1, "") else Report(number, text))
        elif error := _ERROR.match(text):  # 3.x refuses a move with "ok E22"
            events.append(Reply(number, error=int(error[1])))
        elif text == "ok" or text.startswith("ok "):
            events.append(Reply(number, text[2:].strip()))
        else:
            events.append(Reply(number))
    return events
