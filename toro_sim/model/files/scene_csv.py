"""A scene's objects from a spreadsheet, one to a row."""

import math
from typing import Any

from toro_sim.model.errors import InputError
from toro_sim.model.files.documents import Document, located, suggestion
from toro_sim.model.files.limits import MOST_CORNERS, require_count
from toro_sim.model.files.sheet import Row, Sheet

_SIZES = {"cylinder": ("radius", "diameter"), "box": ("length", "width"), "polygon": ("points",)}
_SHAPES = {"disc": "cylinder", "cube": "box", "cuboid": "box", "orthotope": "box", **{kind: kind for kind in _SIZES}}
_POSES = [f"{end}_{part}" for end in ("start", "goal") for part in ("x", "y", "yaw")]
_NUMERIC = ["radius", "diameter", "length", "width", "height", *_POSES]
_ALIASES = {"name": "id", "kind": "shape", "colour": "color", "sizex": "length", "sizey": "width"}
_COLUMNS = {
    **{name.replace("_", ""): name for name in ("id", "shape", *_NUMERIC, "points", "color", "group", "note")},
    **_ALIASES,
    **dict.fromkeys(("notes", "comment", "comments", "remarks"), "note"),
}
_LENGTHS = {"": 1.0, "mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
_ANGLES = {"": 1.0, "deg": 1.0, "degrees": 1.0, "°": 1.0, "rad": 180 / math.pi}


def objects_in(text: str) -> list[Document]:
    """As a scene file lists them."""
    sheet = Sheet(text, _COLUMNS, _NUMERIC)
    for name in ("id", "shape", *(name for name in _POSES if not name.endswith("yaw"))):
        if name not in sheet.units:
            raise InputError(f"the column {name!r} is missing")
    if not sheet.rows:
        raise InputError("there is no object below the header")
    reader, objects, groups = _Reader(sheet), [], dict[str, str]()
    for row in sheet.rows:
        with located(f"line {row.line}"):
            objects.append(reader.entry(row))
            if (group := row.cells.get("group")) and groups.setdefault(group.casefold(), group) != group:
                raise InputError(f"the groups {groups[group.casefold()]!r} and {group!r} differ only in letter case")
    return objects


class _Reader:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._factors = sheet, {}
        for name in sheet.units.keys() & {*_NUMERIC, "points"}:
            known = _ANGLES if name.endswith("yaw") else _LENGTHS
            if (unit := sheet.units[name]) not in known:
                raise InputError(f"the column {name!r} is in {unit!r}; use one of {', '.join(filter(None, known))}")
            self._factors[name] = known[unit]

    def entry(self, row: Row) -> Document:
        poses = {end: [self._number(row, f"{end}_{axis}") for axis in "xy"] for end in ("start", "goal")}
        for end, pose in poses.items():
            pose.append(self._number(row, f"{end}_yaw") if f"{end}_yaw" in row.cells else 0.0)
        names: Document = {name: row.cells[name] for name in ("color", "group") if name in row.cells}
        return {"id": _cell(row, "id"), "shape": self._shape(row), **poses, **names}

    def _shape(self, row: Row) -> Document:
        name, cells = _cell(row, "shape").lower(), row.cells
        if name not in _SHAPES:
            raise InputError(f"unknown shape {cells['shape']!r}; {suggestion(name, _SHAPES)}")
        kind = _SHAPES[name]
        for other in (size for sizes in _SIZES.values() for size in sizes if size not in _SIZES[kind]):
            if other in cells:
                raise InputError(f"a {name} has no {other}; leave that cell empty")
        shape: dict[str, Any] = {"kind": kind}
        if kind == "polygon":
            shape["points"] = self._points(_cell(row, "points"))
        elif kind == "box":
            width = "length" if name == "cube" and "width" not in cells else "width"
            shape["size"] = [self._number(row, "length"), self._number(row, width)]
        elif "diameter" in cells and "radius" in cells:
            raise InputError("give the radius or the diameter, not both")
        else:
            shape["radius"] = self._number(row, "diameter") / 2 if "diameter" in cells else self._number(row, "radius")
        return shape | ({"height": self._number(row, "height")} if "height" in cells else {})

    def _points(self, cell: str) -> list[list[float]]:
        corners = [corner.split() for corner in cell.replace("|", ";").split(";") if corner.strip()]
        require_count("corners", corners, MOST_CORNERS)
        if any(len(corner) != 2 for corner in corners):
            raise InputError("points must be written as in '0 0; 30 0; 0 30'")
        with located("points"):
            return [[self._sheet.number(value) * self._factors["points"] for value in corner] for corner in corners]

    def _number(self, row: Row, name: str) -> float:
        cell = _cell(row, name)
        try:
            value, factor = self._sheet.number(cell), self._factors[name]
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        return value if factor == 1 else round(value * factor, 9)


def _cell(row: Row, name: str) -> str:
    if name not in row.cells:
        raise InputError(f"{name} is missing")
    return row.cells[name]
