"""What went wrong with a plan, on paper or in the simulator."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """`kind` is a short fixed word for programs; `action` counts from 1, and is None for the whole plan."""

    kind: str
    reason: str
    action: int | None = None

    def __str__(self) -> str:
        return self.reason if self.action is None else f"action {self.action}: {self.reason}"
