"""Scene files in any of their spellings: JSON, YAML, or a CSV of objects."""

import logging
import math
from dataclasses import replace
from pathlib import Path

import shapely

from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath, replacing
from toro_sim.model.files.documents import Document, document_in, located, write_document
from toro_sim.model.files.geometry import with_kind
from toro_sim.model.files.scene_csv import objects_in
from toro_sim.model.files.scene_file import checked, scene_to_dict, unchecked_scene
from toro_sim.model.files.text import EncodingError, read_text
from toro_sim.model.scene import Scene
from toro_sim.model.workspace import PAPER_WORKSPACE, Rectangle

_log = logging.getLogger(__name__)
_YAML, _CSV = (".yaml", ".yml"), (".csv", ".tsv", ".txt")


def load_scene(path: FilePath, *, encoding: str | None = None, table: Scene | FilePath | None = None) -> Scene:
    """Read and check a scene file. Raises `InputError` with the file, the place in it and the cause.

    The name's ending tells YAML and CSV from JSON. `encoding` is for a file in a legacy code page. `table` is a scene
    that gives all but the objects, which a CSV has no place for.
    """
    base = table if table is None or isinstance(table, Scene) else load_scene(table)
    suffix = Path(path).suffix.lower()
    with located(path):
        try:
            text = read_text(path, encoding)
        except EncodingError as error:
            raise InputError(f"{error}, or name its code page: toro scene --from FILE --encoding cp1252") from None
        # JSON may have been saved under any name.
        if suffix in _CSV and not text.lstrip().startswith("{"):
            scene = unchecked_scene({"workspace": with_kind(PAPER_WORKSPACE), "objects": objects_in(text)})
            scene = scene if base else _with_workspace(scene, path)
        else:
            scene = unchecked_scene(_document(text, suffix))
        return checked(replace(base, objects=scene.objects) if base else scene)


def _document(text: str, suffix: str) -> Document:
    try:
        return document_in(text)
    except InputError:
        if suffix not in _YAML:
            raise
    from toro_sim.model.files.yaml_text import yaml_document

    return yaml_document(text)


def _with_workspace(scene: Scene, path: FilePath) -> Scene:
    """The paper's sector if all fits in it, or else a rectangle around all."""
    if all(footprints.inside(scene.surface).all() for footprints in (scene.starts, scene.goals)):
        return scene
    points = shapely.multipoints([pose.xy for item in scene.objects for pose in (item.start, item.goal)])
    (left, bottom, right, top), edge = points.bounds, scene.extent
    x, y = ((math.floor(low - edge), math.ceil(high + edge)) for low, high in ((left, right), (bottom, top)))
    _log.info("%s: the workspace is taken to be x from %d to %d and y from %d to %d", path, *x, *y)
    return replace(scene, workspace=Rectangle(x, y))


def save_scene(scene: Scene, path: FilePath) -> None:
    """As YAML if the name ends in .yaml or .yml, and as JSON under any other."""
    if Path(path).suffix.lower() not in _YAML:
        write_document(scene_to_dict(scene), path)
        return
    from toro_sim.model.files.yaml_text import yaml_text

    with replacing(path) as scratch:
        scratch.write_text(yaml_text(scene_to_dict(scene)), encoding="utf-8")
