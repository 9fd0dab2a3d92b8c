"""Draws a detection on its picture."""

import math
from pathlib import Path

import matplotlib
import numpy as np
import shapely
from PIL import Image, ImageDraw, ImageFont

from toro_sim.vision.detection import Detection
from toro_sim.vision.lens import Pixels, Points, as_complex, as_pairs
from toro_sim.vision.solids import Solid
from toro_sim.vision.top_view import ring

_GOOD, _BAD, _RIG, _UNUSED = "#ffffff", "#ff30c8", "#00b8d8", "#ff9000"
_LONGEST_NAME = 24
_FONT = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf"


def annotate(detection: Detection) -> Pixels:
    """The picture with each object's top face, yaw and id, the doubtful places, the markers, and the rig's outlines."""
    view = detection.location.view
    image = Image.fromarray(detection.picture)
    draw = ImageDraw.Draw(image)
    unit = max(1.0, max(image.size) / 1280)
    font = ImageFont.truetype(_FONT, round(11 * unit))
    labels: list[tuple[complex, str, str]] = []

    def trace(pixels: Points, color: str) -> None:
        path = as_pairs(np.append(pixels, pixels[0])).ravel().tolist()
        draw.line(path, "black", round(2.6 * unit), joint="curve")
        draw.line(path, color, round(1.3 * unit), joint="curve")

    for area in detection.rig.places:
        points = ring(shapely.segmentize(area, area.length / 100))
        if view.shows(points).all():
            trace(view.pixels(points), _RIG)
    for number, corners in detection.location.markers:
        color = _RIG if number in detection.location.used else _UNUSED
        trace(corners, color)
        labels.append((complex(corners.mean()), str(number), color))
    for pair in detection.rig.points:
        trace(view.pixels(as_complex(pair.table)) + 5 * unit * 1j ** np.arange(4), _RIG)
    for seen in detection.objects:
        solid = Solid.at(seen.kind.shape, seen.pose)
        outline = solid.outline
        trace(view.pixels(solid.on_top(outline.corners, view)), _GOOD)
        centre = view.pixels(solid.on_top(outline.core + outline.depth * np.array([0, 0.6, 1.3]), view))
        if seen.kind.shape.period:
            trace(centre[1:], _GOOD)
        name = seen.id.removeprefix(f"{seen.kind.color}-")
        labels.append((complex(centre[0]), f"{_shown(seen.kind.color)}\n{_shown(name)}", _GOOD))
    for problem in detection.problems:
        if problem.position:
            place = complex(*problem.position)
            circle = place + detection.rig.extent * np.exp(1j * np.linspace(0, 2 * math.pi, 32))
            trace(view.pixels(circle), _BAD)
            labels.append((complex(view.pixels(np.array(place))), problem.kind, _BAD))
    summary = f"{len(detection.objects)} objects, reprojection error {detection.reprojection_error:.2f} px"
    labels.append((complex(image.width / 2, 12 * unit), summary, _GOOD))
    for at, text, color in labels:
        xy, edge = (at.real, at.imag), round(1.2 * unit)
        draw.text(xy, text, color, font, "mm", -unit, "center", stroke_width=edge, stroke_fill="black")
    return np.array(image)


def _shown(name: str) -> str:
    return "".join(char if char.isprintable() else "?" for char in name[:_LONGEST_NAME])
