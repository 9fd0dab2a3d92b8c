"""Finds the catalogue's objects in a picture.

The paper takes each patch of colour for a top face. Here each patch is explained by the silhouettes of whole solids,
so that side faces and touching objects are part of the model instead of errors.
"""

from collections import defaultdict
from dataclasses import replace

import cv2
import numpy as np
import shapely

from toro_sim.model.shapes import Pose
from toro_sim.vision.blobs import Blob, disc, find_blobs
from toro_sim.vision.detection import Detection, Problem
from toro_sim.vision.lens import Pixels
from toro_sim.vision.palette import BRIGHT, DARK, UNSURE, Palette
from toro_sim.vision.problems import counted, leftovers, unseen
from toro_sim.vision.quality import require_color
from toro_sim.vision.refit import fit_solids
from toro_sim.vision.rig import Rig
from toro_sim.vision.solids import Outline, Solid, outline_of
from toro_sim.vision.survey import Survey, survey
from toro_sim.vision.top_view import Grid, ring
from toro_sim.vision.verdict import NOTHING, judge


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
    blobs = [blob for blob in blobs if _matters(blob, table.places, grid, rig)]
    view = table.location.view
    trusted = view.lens.error is not None or rig.camera_height is not None
    fits = fit_solids(blobs, outlines, picture, view, trusted=trusted)
    table = replace(table, location=replace(table.location, view=fits.view))

    objects, problems, solids = [], [], []
    for part, fit in zip(fits.found, fits.measured, strict=True):
        seen, doubt = judge(part, fit, table, palette, rig)
        if doubt == NOTHING:
            continue
        solids.append(fit.solid)
        inside, xy = shapely.intersects(rig.places, fit.solid.footprint).any(), seen.pose.xy
        if doubt and inside:
            problems.append(Problem("doubtful", f"perhaps {seen.id!r} at {Pose(*xy)}, but {doubt}", xy))
        elif not doubt and not inside:
            problems.append(Problem("outside", f"{seen.id!r} at {seen.pose} is in neither workspace nor slot", xy))
        elif not doubt:
            objects.append(seen)
    problems += leftovers(labels, solids, table)
    objects, miscounts = counted(objects, rig)
    notes = table.location.notes + unseen(table, rig)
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
