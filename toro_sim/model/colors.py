"""How the colour names of a scene are drawn."""

from collections.abc import Iterable

from PIL import ImageColor

from toro_sim.model.scene import DEFAULT_COLOR

Rgb = tuple[int, int, int]

TABLE_COLOR = "#d8d5cf"
OBSTACLE_COLOR = "#55585c"
_PAINTS = {"red": "#d62f2f", "blue": "#2558d0", "green": "#27a045", "yellow": "#f0cd25"}
"""The paper's four colours, as paint rather than pure light."""


def color_key(color: str) -> str:
    """Names that differ only in letter case or outer spaces mean one colour."""
    return color.strip().lower()


def known_rgb(color: str) -> Rgb | None:
    """Any CSS colour name or `#rrggbb`; None for other text."""
    name = color_key(color)
    try:
        red, green, blue, *_ = ImageColor.getrgb(_PAINTS.get(name, name))
    except ValueError:
        return None
    return (red, green, blue)


def rgb(color: str) -> Rgb:
    """Text that is no colour is a valid label too, and is drawn gray."""
    return known_rgb(color) or rgb(DEFAULT_COLOR)


def as_rgb(levels: Iterable[float]) -> Rgb:
    red, green, blue = (min(255, max(0, round(level))) for level in levels)
    return (red, green, blue)


def to_hex(levels: Iterable[float]) -> str:
    return "#" + bytes(as_rgb(levels)).hex()
