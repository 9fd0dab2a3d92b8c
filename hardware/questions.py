"""What a run on the arm asks the person beside it."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass

from toro_sim.arm.commands import arm_fault

_MOST_TRIES = 5


@dataclass(frozen=True)
class Question:
    """`key` is a fixed word for programs. The answer is one of `choices` or, if there are none, a number."""

    key: str
    text: str
    choices: tuple[str, ...] = ()


Ask = Callable[[Question], str | None]
"""Returns None when nobody is there to answer."""


def ask_terminal(question: Question) -> str | None:
    choices = f" [{'/'.join(question.choices)}]" if question.choices else ""
    print(f"{question.text}{choices} ", end="", file=sys.stderr, flush=True)
    try:
        answer = sys.stdin.readline() if sys.stdin else ""
    except (OSError, ValueError):
        answer = ""
    if not (answer.endswith("\n") and sys.stdin.isatty()):
        print(file=sys.stderr)
    return answer or None


class Operator:
    """With `yes`, it may start unasked, and only a terminal is asked the rest, so that no script hangs."""

    def __init__(self, ask: Ask | None, *, yes: bool = False) -> None:
        attended = not yes or (sys.stdin is not None and sys.stdin.isatty())
        self._ask: Ask = ask or (ask_terminal if attended else lambda _: None)
        self._yes = yes

    def allow(self, text: str) -> None:
        """Raises unless the arm may move."""
        if not self._yes and self.choose("start", text, "yes", "no") != "yes":
            raise arm_fault("declined", "that was not confirmed; answer yes, or give --yes")

    def choose(self, key: str, text: str, *choices: str) -> str | None:
        """Any clear abbreviation will do."""
        for _ in range(_MOST_TRIES):
            if (answer := self._ask(Question(key, text, choices))) is None:
                break
            meant = [choice for choice in choices if choice.startswith(answer.strip().lower())]
            if len(meant) == 1:
                return meant[0]
        return None

    def number(self, key: str, text: str, least: float, most: float) -> float | None:
        for _ in range(_MOST_TRIES):
            if (answer := self._ask(Question(key, f"{text} [{least:g} to {most:g}]"))) is None:
                break
            try:
                value = float(answer.replace(",", "."))
            except ValueError:
                value = math.nan
            if least <= value <= most:
                return value
        return None
