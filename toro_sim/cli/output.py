"""Printing that the commands share. Results go to standard output, all else to standard error."""

import json
import logging
import sys
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from toro_sim.model.plan import Action


def one_line(text: object) -> str:
    """Line breaks and terminal codes in a user's names are shown, not obeyed."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in str(text))


def say(text: object) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(one_line(text).encode(encoding, "backslashreplace").decode(encoding))


def note(text: object) -> None:
    print(one_line(text), file=sys.stderr)


def describe(number: int, action: Action) -> str:
    return f"{number:>3}. {action.object}: {action.pick} -> {action.to} {action.place}"


class Notes(logging.Handler):
    """Shows the library's log."""

    def emit(self, record: logging.LogRecord) -> None:
        note(f"note: {record.getMessage()}")


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def progress_bar(label: str, *, transient: bool = False) -> Progress:
    console = Console(stderr=True)
    columns = (TextColumn(label), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    hidden = transient and not console.is_terminal
    return Progress(*columns, console=console, transient=transient, disable=hidden, redirect_stdout=False)
