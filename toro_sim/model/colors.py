"""How the colour names of a scene are drawn."""

from PIL import ImageColor

from toro_sim.model.scene import DEFAULT_COLOR

TABLE_COLOR = "#d8d5cf"
OBSTACLE_COLOR = "#55585c"
_PAINTS = {"red": "#d62f2f", "blue": "#2558d0", "green": "#27a045", "yellow": "#f0cd25"}
"""The paper's four colours, as paint rather than pure light."""


def rgb(color: str) -> tuple[int, int, int]:
    """Any CSS colour name or `#rrggbb`. Other text is a valid label too, and is drawn gray."""
    name = color.strip().lower()
    try:
        red, green, blue, *_ = ImageColor.getrgb(_PAINTS.get(name, name))
    except ValueError:
        return rgb(DEFAULT_COLOR)
    return (red, green, blue)
