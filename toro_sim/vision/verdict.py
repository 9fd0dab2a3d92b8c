"""Decides what a fitted solid is, how far off it may be, and whether to believe it."""

import math

import numpy as np

from toro_sim.model.colors import to_hex
from toro_sim.model.shapes import Pose, Tolerance, turn_between
from toro_sim.vision.catalogue import Kind
from toro_sim.vision.detection import Seen
from toro_sim.vision.edges import sample
from toro_sim.vision.explain import Found
from toro_sim.vision.locate import Location
from toro_sim.vision.palette import BRIGHT, DARK, DEEP_SHADOW, Palette, hsv
from toro_sim.vision.polish import Measured
from toro_sim.vision.rig import Rig
from toro_sim.vision.solids import Solid
from toro_sim.vision.survey import Survey

NOTHING = "it is a shadow, or a corner of something larger"
"""The doubt about what is not worth a report of its own."""
_LEAST_FIT = 0.6
_SURE_FIT = 0.8
"""An object with edges along this share of its outline stands there, whatever its colour runs into."""
_CLIPPED = 0.1
_PALE = 0.35
_CLEAR_LEAD = 0.08
"""By how much the nearest colour must be nearer than the next, in the palette's distance."""


def judge(part: Found, fit: Measured, table: Survey, palette: Palette, rig: Rig) -> tuple[Seen, str]:
    """The likeliest object, and why it is in doubt, if it is."""
    kind, doubt = _identify(part, fit, table, palette, rig)
    error = _error(fit, table.location)
    if not doubt and error.position > fit.solid.outline.depth / 2 + 4 * table.pixel:
        doubt = f"its position may be {error.position:.0f} mm off"
    return Seen(kind.id, kind, _pose(fit.solid), error), doubt


def _identify(part: Found, fit: Measured, table: Survey, palette: Palette, rig: Rig) -> tuple[Kind, str]:
    solid = fit.solid
    cells = table.top.grid.cells(solid.on_top(solid.outline.face, table.location.view))
    top = np.median(sample(table.balanced.rgb, cells[None])[0], axis=0)
    distances = palette.distances(top)
    kinds = [k for k in rig.catalogue if k.shape == solid.outline.shape and palette.family[k.color] == part.family]
    kind, *others = sorted(kinds, key=lambda kind: distances[kind.color])
    if part.family == DARK and fit.fit < _SURE_FIT - 0.1 and top.max() > DEEP_SHADOW * palette.level:
        return kind, NOTHING if fit.fit < _LEAST_FIT else "it may be a shadow"
    if part.doubt and fit.fit < _LEAST_FIT and part.crowded:
        return kind, NOTHING
    if part.rivalled:
        return kind, "another shape or pose fits as well"
    if part.doubt and fit.fit < _SURE_FIT:
        return kind, part.doubt
    if distances[kind.color] > 1:
        color = to_hex(top / palette.level * rig.table_color)
        return kind, f"its colour {color} is too far from {kind.color!r}; see `toro calibrate --colors`"
    # Where the table is clipped to white the light's tint cannot be taken out, and it shows in the shadows.
    if part.family > BRIGHT and table.balanced.clipped > _CLIPPED and hsv(top)[1] < _PALE:
        return kind, "the table is overexposed, so this pale colour may be a shadow's; lower the exposure"
    if others and distances[others[0].color] < distances[kind.color] + _CLEAR_LEAD:
        return kind, f"its colour may as well be {others[0].color!r}"
    return kind, ""


def _pose(solid: Solid) -> Pose:
    yaw = turn_between(solid.outline.shape, 0.0, math.degrees(solid.yaw))
    return Pose(*(round(value, 2) + 0 for value in (solid.position.real, solid.position.imag, yaw)))


def _error(fit: Measured, location: Location) -> Tolerance:
    """The sum of the landmarks' misses, a pixel's coarseness, the edges' scatter, and doubts about height and size."""
    view, solid = location.view, fit.solid
    shape = solid.outline.shape
    pixel = float(view.pixel_size(np.array(solid.position)))
    landmarks = max(math.sqrt(np.mean(view.residuals**2)), 0.0 if location.used else pixel)
    # A pixel of reprojection error, beyond the noise of corners, can hide a camera that hangs 20 pixels elsewhere.
    astray = location.focal_error * abs(solid.position - view.nadir) + 20 * pixel * max(0.0, view.error - 0.5)
    lean = shape.height / view.height * min(astray, 0.1 * view.height)
    position = landmarks + 0.5 * pixel + 3 * fit.spread + lean + (abs(solid.growth) + fit.misfit) / 2
    yaw = math.degrees(0.5 * pixel / shape.extent + 3 * fit.turn) if shape.period else 0.0
    return Tolerance(round(position, 2), round(yaw, 2))
