"""The kinds of object that may stand on the table."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from toro_sim.model.colors import color_key
from toro_sim.model.errors import InputError
from toro_sim.model.scene import SceneObject
from toro_sim.model.shapes import Box, Cylinder, Shape


def shape_name(shape: Shape) -> str:
    if isinstance(shape, Box):
        return "cube" if shape.size[0] == shape.size[1] else "orthotope"
    return "cylinder" if isinstance(shape, Cylinder) else "polygon"


@dataclass(frozen=True)
class Kind:
    """Objects that look alike. There are `count` of them, or any number if it is None.

    `name` is the shape's; by default cube, cylinder, orthotope or polygon.
    """

    color: str
    shape: Shape
    name: str = ""
    count: int | None = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.name or shape_name(self.shape))
        if self.count is not None and self.count < 1:
            raise InputError(f"count must be 1 or more, or null for any number, not {self.count}")

    @property
    def id(self) -> str:
        return f"{self.color}-{self.name}"

    @property
    def look(self) -> tuple[str, Shape]:
        return (self.color, self.shape)

    def resembles(self, other: "Kind") -> bool:
        """Whether a picture could hardly tell the two apart."""
        a, b = self.shape, other.shape
        sizes = ((a.extent, b.extent), (a.outline.length, b.outline.length))
        same_color = color_key(self.color) == color_key(other.color)
        return same_color and all(math.isclose(*pair, rel_tol=0.12) for pair in sizes)


def catalogue_of(objects: Iterable[SceneObject], taken: Iterable[Kind] = ()) -> tuple[Kind, ...]:
    """The kinds of a scene's objects. Shapes are named as in `taken`, and numbered where names would clash."""
    names = {kind.shape: kind.name for kind in taken}
    counts = Counter((item.color, item.shape) for item in objects)
    for _, shape in counts:
        options = (shape_name(shape) + (f"-{n}" if n > 1 else "") for n in range(1, len(names) + 2))
        names.setdefault(shape, next(name for name in options if name not in names.values()))
    return tuple(Kind(color, shape, names[shape], count) for (color, shape), count in counts.items())
