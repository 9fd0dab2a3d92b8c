"""What a file may hold. Each limit is far above real use, and past it a file is refused before any slow work."""

from typing import Any

from toro_sim.model.errors import InputError

MOST_BYTES = 64 * 2**20
MOST_YAML_VALUES = 2_000_000
"""With aliases written out."""
DEEPEST = 32
MOST_OBJECTS = 100_000
"""So too for obstacles, and for slots."""
MOST_CORNERS = 10_000
MOST_PIXELS = 89_000_000


def too_deep() -> InputError:
    return InputError(f"it is nested too deeply: the limit is {DEEPEST} levels")


def require_count(what: str, values: Any, most: int = MOST_OBJECTS) -> None:
    if isinstance(values, list | tuple) and len(values) > most:
        raise InputError(f"there are {len(values):,} {what}; the limit is {most:,}")
