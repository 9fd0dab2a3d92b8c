"""What a picture leaves open: things unexplained, numbers that are off, and parts of the table unseen."""

from collections.abc import Iterator
from dataclasses import replace

import cv2
import numpy as np

from toro_sim.model.shapes import Pose
from toro_sim.vision.blobs import disc, opened
from toro_sim.vision.detection import Problem, Seen
from toro_sim.vision.lens import Pixels
from toro_sim.vision.palette import DARK, DEEP_SHADOW, TABLE, UNSURE
from toro_sim.vision.rig import Rig
from toro_sim.vision.solids import Solid
from toro_sim.vision.survey import Survey
from toro_sim.vision.top_view import ring


def leftovers(labels: Pixels, solids: list[Solid], table: Survey) -> Iterator[Problem]:
    """Whatever stands in the workspace or a slot, and was not explained."""
    grid, view = table.top.grid, table.location.view
    radius = table.depth * grid.scale
    explained = cv2.dilate(grid.draw([face for solid in solids for face in solid.faces(view)]), disc(0.1 * radius))
    rest = table.places & (labels != TABLE) & (labels != UNSURE) & (explained == 0)
    shade = table.balanced.rgb[..., 1] > DEEP_SHADOW * table.balanced.level
    rest &= ~(shade & (labels == DARK))
    for contour in cv2.findContours(opened(rest, 0.3 * radius), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        if cv2.contourArea(contour) > 0.6 * radius**2:
            (column, row), sides, _ = cv2.minAreaRect(contour)
            centre = complex(grid.points(row, column))
            where = Pose(round(centre.real), round(centre.imag))
            size = " x ".join(f"{side / grid.scale:.0f}" for side in sorted(sides, reverse=True))
            yield Problem("doubtful", f"something of {size} mm at {where} matches nothing in the catalogue", where.xy)


def counted(objects: list[Seen], rig: Rig) -> tuple[list[Seen], list[Problem]]:
    """The objects in the catalogue's order with distinct ids, and where their numbers are off."""
    ordered, problems = [], []
    for kind in rig.catalogue:
        alike = sorted((seen for seen in objects if seen.kind == kind), key=lambda seen: seen.pose)
        ordered += alike if len(alike) == 1 else [replace(s, id=f"{kind.id}-{n}") for n, s in enumerate(alike, 1)]
        if kind.count is not None and len(alike) != kind.count:
            reason = f"{kind.id!r}: found {len(alike)}, and the catalogue has {kind.count}"
            problems.append(Problem("missing" if len(alike) < kind.count else "doubled", reason))
    return ordered, problems


def unseen(table: Survey, rig: Rig) -> list[str]:
    wanted = table.top.grid.draw([ring(rig.workspace.outline)])
    share = 1 - np.count_nonzero(wanted & table.top.seen) / np.count_nonzero(wanted)
    return [f"{share:.0%} of the workspace is outside the picture"] if share > 0.005 else []
