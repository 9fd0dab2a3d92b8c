"""Finds the catalogue's objects in a picture.

The paper takes each patch of colour for a top face. Here each patch is explained by the silhouettes of whole solids,
so that side faces and touching objects are part of the model instead of errors.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import cv2
import numpy as np
import shapely

from toro_sim.model.colors import to_hex
from toro_sim.model.shapes import Pose, Tolerance
from toro_sim.vision.blobs import Blob, disc, find_blobs, opened
from toro_sim.vision.catalogue import Kind
from toro_sim.vision.detection import Detection, Problem, Seen
from toro_sim.vision.edges import sample
from toro_sim.vision.explain import Found
from toro_sim.vision.lens import Pixels
from toro_sim.vision.locate import Location
from toro_sim.vision.palette import BRIGHT, DARK, DEEP_SHADOW, TABLE, UNSURE, Palette
from toro_sim.vision.polish import Measured
from toro_sim.vision.quality import require_color
from toro_sim.vision.refit import fit_solids
from toro_sim.vision.rig import Rig
from toro_sim.vision.solids import Outline, Solid, outline_of
from toro_sim.vision.survey import Survey, survey
from toro_sim.vision.top_view import Grid, ring

_NOTHING = "it is a shadow, or a corner of something larger"
_LEAST_FIT = 0.6
_SURE_FIT = 0.8
"""An object with edges along this share of its outline stands there, whatever its colour runs into."""
_CLEAR_LEAD = 0.08
"""By how much the nearest colour must be nearer than the next, in the palette's distance."""


def find_objects(picture: Pixels, rig: Rig) -> Detection:
    palette = Palette(rig.palette, rig.table_color, rig.hue_tolerance)
    table = survey(picture, rig)
    if max(palette.family.values()) > BRIGHT:
        require_color(picture)
    grid = table.top.grid
    labels = _labels(table, palette, rig)

    outlines: dict[int, list[Outline]] = defaultdict(list)
    for family, shape in dict.fromkeys((palette.family[kind.color], kind.shape) for kind in rig.catalogue):
        outlines[family].append(outline_of(shape))
    rgb, margin = table.balanced.rgb, 0.4 * rig.extent
    blobs = [blob for family in outlines for blob in find_blobs(rgb, labels, grid, family, table.depth, margin)]
    places = grid.draw([ring(place) for place in rig.places])
    blobs = [blob for blob in blobs if _matters(blob, places, grid, rig)]
    view = table.location.view
    trusted = view.lens.error is not None or rig.camera_height is not None
    fits = fit_solids(blobs, outlines, picture, view, trusted=trusted)
    table = replace(table, location=replace(table.location, view=fits.view))

    objects, problems, solids = [], [], []
    for part, fit in zip(fits.found, fits.measured, strict=True):
        solid = fit.solid
        kind, doubt = _identify(part, fit, table, palette, rig)
        pose, error = _pose(solid), _error(fit, table.location)
        if not doubt and error.position > solid.outline.depth / 2 + 4 * table.pixel:
            doubt = f"its position may be {error.position:.0f} mm off"
        inside = shapely.intersects(rig.places, solid.footprint).any()
        if doubt == _NOTHING:
            continue
        solids.append(solid)
        if doubt and inside:
            problems.append(Problem("doubtful", f"perhaps {kind.id!r} at {Pose(*pose.xy)}, but {doubt}", pose.xy))
        elif not doubt and not inside:
            problems.append(Problem("outside", f"{kind.id!r} at {pose} is in neither workspace nor slot", pose.xy))
        elif not doubt:
            objects.append(Seen(kind.id, kind, pose, error))
    problems += _leftovers(labels, places, solids, table)
    objects, miscounts = _counted(objects, rig)
    notes = table.location.notes + _unseen(table, rig)
    return Detection(tuple(objects), (*problems, *miscounts), tuple(notes), rig, picture, table.location)


def _labels(table: Survey, palette: Palette, rig: Rig) -> Pixels:
    """Each cell's label, with the rig's own print and obstacles taken out."""
    grid, view = table.top.grid, table.location.view
    labels = palette.label(table.balanced.rgb)
    cards = grid.draw([ring(marker.card) for marker in rig.markers if marker.size])
    labels[(cards > 0) & (labels == DARK)] = UNSURE
    labels[table.top.seen == 0] = UNSURE
    for obstacle in rig.obstacles:
        if obstacle.shape.height < 0.9 * view.height:
            solid = Solid.at(obstacle.shape, obstacle.pose)
            behind = cv2.dilate(grid.draw(solid.faces(view)), disc(0.15 * table.depth * grid.scale))
            labels[behind > 0] = UNSURE
    return labels


def _matters(blob: Blob, places: Pixels, grid: Grid, rig: Rig) -> bool:
    """A large patch that lies nearly all beside the places is the bench, or the floor."""
    cells = np.count_nonzero(blob.own)
    if cells < 10 * (rig.extent * grid.scale) ** 2:
        return True
    return bool(places[grid.index(blob.grid.points(*np.nonzero(blob.own)))].sum() > 0.05 * cells)


def _identify(part: Found, fit: Measured, table: Survey, palette: Palette, rig: Rig) -> tuple[Kind, str]:
    """The likeliest kind, and why it is in doubt, if it is."""
    solid = fit.solid
    cells = table.top.grid.cells(solid.on_top(solid.outline.face, table.location.view))
    top = np.median(sample(table.balanced.rgb, cells[None])[0], axis=0)
    distances = palette.distances(top)
    kinds = [k for k in rig.catalogue if k.shape == solid.outline.shape and palette.family[k.color] == part.family]
    kind, *others = sorted(kinds, key=lambda kind: distances[kind.color])
    if part.family == DARK and fit.fit < _SURE_FIT - 0.1 and top.max() > DEEP_SHADOW * palette.level:
        return kind, _NOTHING if fit.fit < _LEAST_FIT else "it may be a shadow"
    if part.doubt and fit.fit < _LEAST_FIT and part.crowded:
        return kind, _NOTHING
    if part.rivalled:
        return kind, "another shape or pose fits as well"
    if part.doubt and fit.fit < _SURE_FIT:
        return kind, part.doubt
    if distances[kind.color] > 1:
        color = to_hex(top / palette.level * rig.table_color)
        return kind, f"its colour {color} is too far from {kind.color!r}; see `toro calibrate --colors`"
    if others and distances[others[0].color] < distances[kind.color] + _CLEAR_LEAD:
        return kind, f"its colour may as well be {others[0].color!r}"
    return kind, ""


def _pose(solid: Solid) -> Pose:
    period = solid.outline.shape.period
    yaw = math.remainder(math.degrees(solid.yaw), period) if period else 0.0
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


def _leftovers(labels: Pixels, places: Pixels, solids: list[Solid], table: Survey) -> Iterator[Problem]:
    """Whatever stands in the workspace or a slot, and was not explained."""
    grid, view = table.top.grid, table.location.view
    radius = table.depth * grid.scale
    explained = cv2.dilate(grid.draw([face for solid in solids for face in solid.faces(view)]), disc(0.1 * radius))
    rest = places & (labels != TABLE) & (labels != UNSURE) & (explained == 0)
    shade = table.balanced.rgb[..., 1] > DEEP_SHADOW * table.balanced.level
    rest &= ~(shade & (labels == DARK))
    for contour in cv2.findContours(opened(rest, 0.3 * radius), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        if cv2.contourArea(contour) > 0.6 * radius**2:
            (column, row), sides, _ = cv2.minAreaRect(contour)
            centre = complex(grid.points(row, column))
            where = Pose(round(centre.real), round(centre.imag))
            size = " x ".join(f"{side / grid.scale:.0f}" for side in sorted(sides, reverse=True))
            yield Problem("doubtful", f"something of {size} mm at {where} matches nothing in the catalogue", where.xy)


def _counted(objects: list[Seen], rig: Rig) -> tuple[list[Seen], list[Problem]]:
    """The objects in the catalogue's order with distinct ids, and where their numbers are off."""
    counts = Counter(seen.kind for seen in objects)
    ordered, problems = [], []
    for kind in rig.catalogue:
        alike = sorted((seen for seen in objects if seen.kind == kind), key=lambda seen: seen.pose)
        ordered += alike if len(alike) == 1 else [replace(s, id=f"{kind.id}-{n}") for n, s in enumerate(alike, 1)]
        if kind.count is not None and counts[kind] != kind.count:
            reason = f"{kind.id!r}: found {counts[kind]}, and the catalogue has {kind.count}"
            problems.append(Problem("missing" if counts[kind] < kind.count else "doubled", reason))
    return ordered, problems


def _unseen(table: Survey, rig: Rig) -> list[str]:
    wanted = table.top.grid.draw([ring(rig.workspace.outline)])
    share = 1 - np.count_nonzero(wanted & table.top.seen) / np.count_nonzero(wanted)
    return [f"{share:.0%} of the workspace is outside the picture"] if share > 0.005 else []
