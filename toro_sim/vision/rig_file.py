"""The `toro-rig/1` format."""

from dataclasses import asdict
from itertools import groupby
from typing import Annotated, Any

from pydantic import BeforeValidator, StrictBool, StrictInt

from toro_sim.model.arm_settings import ArmSettings, Timing
from toro_sim.model.colors import Rgb, known_rgb, to_hex
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.files.documents import (
    Document,
    Entry,
    Number,
    Numbers,
    located,
    parse,
    read_document,
    require_format,
    write_document,
)
from toro_sim.model.files.geometry import (
    ObstacleEntry,
    ShapeEntry,
    WorkspaceEntry,
    build_obstacles,
    build_slots,
    listed_obstacles,
    short_pose,
    with_kind,
)
from toro_sim.model.markers import DICTIONARY, Marker
from toro_sim.model.shapes import as_point, as_pose
from toro_sim.vision.catalogue import Kind
from toro_sim.vision.lens import Lens
from toro_sim.vision.rig import HUE_TOLERANCE, WHITE, PointPair, Rig

FORMAT = "toro-rig/1"

_Whole = Annotated[StrictInt, BeforeValidator(lambda v: int(v) if isinstance(v, float) and v.is_integer() else v)]
_Texts = Annotated[tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class _Camera(Entry):
    size: Numbers
    matrix: tuple[Numbers, ...]
    distortion: Numbers = ()
    error: Number | None = None
    rescale: StrictBool = False

    def build(self) -> Lens:
        match self.matrix:
            case ((fx, 0, x), (0, fy, y), (0, 0, 1)):
                size: Any = self.size
                return Lens(size, (fx, fy), (x, y), self.distortion, self.error, self.rescale)
        raise InputError("matrix must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]]")


class _Marker(Entry):
    id: _Whole
    pose: Numbers
    size: Number | None = None


class _Pair(Entry):
    pixel: Numbers
    table: Numbers


class _Kinds(Entry):
    shape: ShapeEntry
    colors: _Texts
    name: str = ""
    count: _Whole | None = 1


class _Timing(Entry):
    motion: Number = Timing.motion
    waiting: Number = Timing.waiting
    overhead: Number = Timing.overhead


class _Arm(Entry):
    speed: Number = ArmSettings.speed
    table_height: Number = ArmSettings.table_height
    wrist_direction: _Whole | None = None
    wrist_scale: Number = ArmSettings.wrist_scale
    grip_seconds: Number = ArmSettings.grip_seconds
    release_seconds: Number = ArmSettings.release_seconds
    grasp_check: str = ArmSettings.grasp_check
    position_tolerance: Number = ArmSettings.position_tolerance
    timeout: Number = ArmSettings.timeout
    keeps_pump: StrictBool = ArmSettings.keeps_pump
    firmware: str | None = None
    timing: _Timing | None = None

    def build(self) -> ArmSettings:
        with located("timing"):
            timing = Timing(**dict(self.timing or ()))
        return ArmSettings(**{**dict(self), "timing": timing})


class _Rig(Entry):
    format: str = FORMAT
    workspace: WorkspaceEntry
    catalogue: tuple[_Kinds, ...]
    camera: _Camera | None = None
    camera_height: Number | None = None
    dictionary: str = DICTIONARY
    markers: tuple[_Marker, ...] = ()
    points: tuple[_Pair, ...] = ()
    buffers: tuple[Numbers, ...] = ()
    obstacles: tuple[ObstacleEntry, ...] = ()
    colors: dict[str, _Texts] | None = None
    table_color: str = to_hex(WHITE)
    hue_tolerance: Number = HUE_TOLERANCE
    arm: _Arm | None = None


def _color(where: str, text: str) -> Rgb:
    if (color := known_rgb(text)) is None:
        raise InputError(f"{where}: {text!r} is no colour; write one as #rrggbb")
    return color


def rig_from_dict(document: Document) -> Rig:
    require_format(document, FORMAT)
    entry = parse(_Rig, document)
    catalogue: list[Kind] = []
    markers, points = [], []
    for i, kinds in enumerate(entry.catalogue):
        with located(f"catalogue[{i}]"):
            if not kinds.colors:
                raise InputError("colors is empty")
            catalogue += [Kind(color, kinds.shape.build(), kinds.name, kinds.count) for color in kinds.colors]
    for i, marker in enumerate(entry.markers):
        with located(f"markers[{i}]"):
            markers.append(Marker(marker.id, as_pose("pose", marker.pose), marker.size))
    for i, pair in enumerate(entry.points):
        with located(f"points[{i}]"):
            points.append(PointPair(as_point("pixel", pair.pixel), as_point("table", pair.table)))
    with located("workspace"):
        workspace = entry.workspace.build()
    with located("camera"):
        lens = entry.camera.build() if entry.camera else None
    with located("arm"):
        arm = entry.arm.build() if entry.arm else ArmSettings()
    colors = entry.colors or {}
    return Rig(
        workspace=workspace,
        catalogue=tuple(catalogue),
        markers=tuple(markers),
        points=tuple(points),
        lens=lens,
        camera_height=entry.camera_height,
        dictionary=entry.dictionary,
        buffers=build_slots(entry.buffers),
        obstacles=build_obstacles(entry.obstacles),
        colors={name: tuple(_color(f"colors.{name}", text) for text in texts) for name, texts in colors.items()},
        table_color=_color("table_color", entry.table_color),
        hue_tolerance=entry.hue_tolerance,
        arm=arm,
    )


def _camera(lens: Lens) -> Document:
    (fx, fy), (x, y) = lens.focal, lens.centre
    return {
        "size": list(lens.size),
        "matrix": [[fx, 0, x], [0, fy, y], [0, 0, 1]],
        "distortion": list(lens.distortion),
        "error": lens.error,
        "rescale": lens.rescale,
    }


def rig_to_dict(rig: Rig) -> Document:
    runs = groupby(rig.catalogue, key=lambda kind: (kind.name, kind.shape, kind.count))
    return {
        "format": FORMAT,
        "camera": _camera(rig.lens) if rig.lens else None,
        "camera_height": rig.camera_height,
        "dictionary": rig.dictionary,
        "markers": [{"id": m.id, "pose": short_pose(m.pose), "size": m.size} for m in rig.markers],
        "points": [{"pixel": list(pixel), "table": list(table)} for pixel, table in rig.points],
        "workspace": with_kind(rig.workspace),
        "buffers": [short_pose(slot) for slot in rig.buffers],
        "obstacles": listed_obstacles(rig.obstacles),
        "table_color": to_hex(rig.table_color),
        "colors": {name: [to_hex(color) for color in samples] for name, samples in rig.colors.items()},
        "hue_tolerance": rig.hue_tolerance,
        "catalogue": [
            {"name": name, "shape": with_kind(shape), "colors": [kind.color for kind in kinds], "count": count}
            for (name, shape, count), kinds in runs
        ],
        **({} if rig.arm == ArmSettings() else {"arm": asdict(rig.arm)}),
    }


def load_rig(path: FilePath) -> Rig:
    """Read and check a rig file. Raises `InputError` with the file, the place in it and the cause."""
    with located(path):
        return rig_from_dict(read_document(path))


def save_rig(rig: Rig, path: FilePath) -> None:
    write_document(rig_to_dict(rig), path)
