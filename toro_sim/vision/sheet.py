"""The table's sheet as a PDF that prints true to scale, in tiles, with the lens's board on its last page.

A page shows the table as the overhead camera does: x runs up, and y to the left.
"""

import logging
import math
from collections.abc import Iterable, Iterator
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path as Drawing

from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath, replacing
from toro_sim.model.shapes import Floats, Point
from toro_sim.vision import charuco
from toro_sim.vision.rig import Rig

PAPERS: dict[str, Point] = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
MARGIN, FOOT = 10.0, 28.0
"""In mm. A tile's lower left corner is `MARGIN` from the page's left edge and `FOOT` from its lower one."""

Tile = tuple[float, float, float, float]
"""Least x, least y, greatest x and greatest y."""

_INCH = 25.4
_GRAY = "#8a8a8a"
_BLEED = 2.0
_CROSSES = 50
_MOST_TILES = 100
_log = logging.getLogger(__name__)


def save_sheet(rig: Rig, path: FilePath, paper: str = "a4") -> int:
    """Write the PDF, and return its number of pages."""
    if Path(path).suffix.lower() != ".pdf":
        raise InputError(f"cannot write {path}: the sheet's name must end in .pdf")
    for marker in rig.markers:
        if marker.size and shapely.intersects(rig.places, marker.card).any():
            _log.info("marker %d lies where objects can cover it; move it in the rig file", marker.id)
    drawn = list(pages(rig, paper))
    with replacing(path) as scratch, PdfPages(scratch, metadata={"CreationDate": None}) as pdf:
        for page in drawn:
            pdf.savefig(page, bbox_inches=page.bbox_inches, pad_inches=0, facecolor="white")
    return len(drawn)


def pages(rig: Rig, paper: str) -> Iterator[Figure]:
    size = _paper(paper)
    rows = tiles(rig, paper)
    for row, line in enumerate(rows, start=1):
        for column, tile in enumerate(line, start=1):
            where = f"row {row} of {len(rows)}, column {column} of {len(line)}"
            yield _tile_page(rig, size, tile, f"{where}. Cut along the frame; join so that the crosses meet.")
    yield _board_page(size)


def _paper(name: str) -> Point:
    if name.lower() not in PAPERS:
        raise InputError(f"the paper must be {' or '.join(PAPERS)}, not {name!r}")
    return PAPERS[name.lower()]


def tiles(rig: Rig, paper: str) -> list[list[Tile]]:
    """Rows from the far side to the arm's, each from left to right. No seam runs through a marker."""
    width, height = _paper(paper)
    cards = [marker.card for marker in rig.markers if marker.size]
    content = shapely.GeometryCollection([*(place.buffer(2) for place in rig.places), *cards])
    base = shapely.Point(0, 0).buffer(10)
    low_x, low_y, high_x, high_y = (content.union(base) if content.distance(base) < 150 else content).bounds
    if (high_x - low_x) * (high_y - low_y) > _MOST_TILES * width * height:
        raise InputError(f"this table would take over {_MOST_TILES} pages; use point pairs, or markers of your own")
    spans = shapely.bounds(cards).reshape(-1, 4) if cards else np.zeros((0, 4))
    xs = _seams(low_x, high_x, height - MARGIN - FOOT, spans[:, ::2].tolist())
    ys = _seams(low_y, high_y, width - 2 * MARGIN, spans[:, 1::2].tolist())
    return [[(x0, y0, x1, y1) for y1, y0 in pairwise(ys[::-1])] for x1, x0 in pairwise(xs[::-1])]


def _seams(low: float, high: float, most: float, keep_whole: list[list[float]]) -> list[float]:
    seams = [low]
    while high - seams[-1] > most:
        farthest = seams[-1] + most
        options = (seam for seam in (farthest, *(start for start, _ in keep_whole)) if seams[-1] < seam <= farthest)
        seams.append(max((s for s in options if not any(a < s < b for a, b in keep_whole)), default=farthest))
    return [*seams, high]


def _page(size: Point, caption: str) -> Axes:
    """A blank page in mm, with its caption and a bar to check the printer by."""
    figure = Figure(figsize=(size[0] / _INCH, size[1] / _INCH))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, size[0]), ylim=(0, size[1]))
    axes.set_axis_off()
    axes.text(MARGIN, 18, f"toro-sim, {caption}", size=8)
    axes.plot(MARGIN + np.array([0, 0, 100, 100]), [14, 11, 11, 14], color="black", linewidth=0.6)
    axes.text(MARGIN + 103, 11, "Print at 100%: this bar must measure 100 mm.", size=8)
    return axes


def _figure(axes: Axes) -> Figure:
    assert isinstance(axes.figure, Figure)
    return axes.figure


def _ink(cells: Iterable[shapely.Geometry]) -> Drawing:
    """One path for all cells, since viewers and printers leave hairlines between separate ones."""
    joined = shapely.orient_polygons(shapely.get_parts(shapely.union_all(list(cells), grid_size=1e-4)))
    return Drawing.make_compound_path(*(Drawing(np.array(r.coords), closed=True) for r in shapely.get_rings(joined)))


def _tile_page(rig: Rig, size: Point, tile: Tile, caption: str) -> Figure:
    low_x, low_y, high_x, high_y = tile
    axes = _page(size, caption)
    width, height = high_y - low_y, high_x - low_x
    window = Rectangle((MARGIN - _BLEED, FOOT - _BLEED), width + 2 * _BLEED, height + 2 * _BLEED)
    window.set_transform(axes.transData)

    def on_page(points: Floats) -> Floats:
        return np.column_stack([MARGIN + high_y - points[:, 1], FOOT + points[:, 0] - low_x])

    def line(geometry: shapely.Geometry, thickness: float) -> None:
        for part in shapely.get_parts(geometry):
            points = on_page(shapely.get_coordinates(part))
            axes.plot(*points.T, color=_GRAY, linewidth=thickness * 72 / _INCH)[0].set_clip_path(window)

    markers = [marker for marker in rig.markers if marker.size]
    cards = shapely.union_all([marker.card for marker in markers])
    for place in rig.places:
        line(place.boundary, 0.5)
    line(shapely.MultiLineString([[(-10, 0), (70, 0)], [(0, -100), (0, 100)]]).difference(cards), 0.3)
    line(shapely.box(*tile).boundary, 0.1)
    xs, ys = _marks(low_x, high_x), _marks(low_y, high_y)
    for x, y in [*product(xs, ys), *product((low_x, high_x), ys), *product(xs, (low_y, high_y))]:
        if not cards.intersects(shapely.box(x - 3, y - 16, x + 5, y + 3)):
            line(shapely.MultiLineString([[(x - 2, y), (x + 2, y)], [(x, y - 2), (x, y + 2)]]), 0.15)
            if x % (2 * _CROSSES) == y % (2 * _CROSSES) == 0:
                ((left, up),) = on_page(np.array([[x + 1.0, y - 1.0]]))
                axes.text(left, up, f"{x:g}, {y:g}" if x or y else "base axis", size=5, color=_GRAY)
    for marker in markers:
        cells = (shapely.transform(cell, on_page) for cell in marker.ink(rig.dictionary))
        axes.add_patch(PathPatch(_ink(cells), color="black", linewidth=0)).set_clip_path(window)
    return _figure(axes)


def _marks(low: float, high: float) -> list[float]:
    return [_CROSSES * k for k in range(math.ceil(low / _CROSSES), math.floor(high / _CROSSES) + 1)]


def _board_page(size: Point) -> Figure:
    axes = _page(size, "the board for `toro calibrate --lens`. Fix it to something flat; it is no part of the table.")
    dots = 20  # to a square: the fewest for which the markers' cells and borders are whole dots
    columns, rows = charuco.SQUARES
    black = np.argwhere(charuco.board().generateImage((columns * dots, rows * dots)) == 0)
    dot = charuco.SQUARE / dots
    left, top = (size[0] - columns * charuco.SQUARE) / 2, FOOT + 5 + rows * charuco.SQUARE
    x, y = left + dot * black[:, 1], top - dot * black[:, 0]
    axes.add_patch(PathPatch(_ink(shapely.box(x, y - dot, x + dot, y)), color="black", linewidth=0))
    return _figure(axes)
