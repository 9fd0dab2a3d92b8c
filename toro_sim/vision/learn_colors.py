"""Learns a rig's colours from a picture of its objects."""

import logging
from collections.abc import Iterable
from dataclasses import replace

import cv2
import numpy as np
from scipy.optimize import linear_sum_assignment

from toro_sim.model.colors import Rgb, as_rgb
from toro_sim.model.errors import InputError, PictureError
from toro_sim.model.shapes import Floats, Point
from toro_sim.vision.balance import balance
from toro_sim.vision.blobs import disc
from toro_sim.vision.edges import sample
from toro_sim.vision.lens import Pixels
from toro_sim.vision.palette import LEAST_SATURATION, hsv, hue_gap, table_level
from toro_sim.vision.rig import Rig
from toro_sim.vision.survey import Survey, survey

_FARTHEST = 50.0
"""The most degrees of hue by which a colour may differ from what its name meant so far."""
_DISTINCT = 6.0
_log = logging.getLogger(__name__)


def with_learned_colors(picture: Pixels, rig: Rig, spots: Iterable[tuple[str, Point]] = ()) -> Rig:
    """Each patch of colour goes to the name of the nearest hue, unless `spots` names pixels of top faces."""
    table = survey(picture, rig)
    rig = _on_table(rig, as_rgb(table.balanced.table))
    # Balanced for a white table, the objects on a dark one would be clipped.
    table = replace(table, balanced=balance(table.top, table_level(rig.table_color)))
    spots = list(spots)
    learned = _at_spots(table, rig, spots) if spots else _by_hue(_patches(table, rig), rig)
    if not learned:
        raise PictureError("no coloured object was found in the workspace; put one of each colour there")
    for name in sorted(rig.palette.keys() - learned.keys()):
        _log.info("the colour %r was not learned, and stays as it was", name)
    gain = table.balanced.table / table.balanced.level
    colors = {name: tuple(as_rgb(gain * color) for color in _distinct(found)) for name, found in learned.items()}
    return replace(rig, colors={**rig.colors, **colors})


def _on_table(rig: Rig, table: Rgb) -> Rig:
    """Colours count relative to the table, so they follow its new one."""
    ratio = np.divide(table, np.maximum(rig.table_color, 1))
    colors = {name: tuple(as_rgb(ratio * color) for color in samples) for name, samples in rig.colors.items()}
    return replace(rig, colors=colors, table_color=table)


def _at_spots(table: Survey, rig: Rig, spots: list[tuple[str, Point]]) -> dict[str, list[Floats]]:
    grid = table.top.grid
    learned: dict[str, list[Floats]] = {}
    for name, (column, row) in spots:
        if name not in rig.palette:
            raise InputError(f"the catalogue has no colour {name!r}; it has {', '.join(rig.palette)}")
        point = table.location.view.table(np.array([complex(column, row)]))
        if not table.top.seen[grid.index(point)].all() or abs(grid.points(*grid.index(point)) - point) > 2 / grid.scale:
            raise InputError(f"the pixel ({column:g}, {row:g}) for {name!r} is not in the workspace")
        around = point + 0.25 * table.depth * np.outer([0.5, 1], np.exp(2j * np.pi * np.arange(12) / 12))
        learned.setdefault(name, []).append(np.median(sample(table.balanced.rgb, grid.cells(around)), axis=(0, 1)))
    return learned


def _patches(table: Survey, rig: Rig) -> Floats:
    """The balanced colour of each even, coloured patch that is large enough to be a top face."""
    grid, rgb = table.top.grid, table.balanced.rgb
    radius = table.depth * grid.scale
    _, saturation, value = np.moveaxis(hsv(rgb), -1, 0)
    change = np.asarray(cv2.morphologyEx(rgb, cv2.MORPH_GRADIENT, disc(0.15 * radius))).max(axis=2)
    even = (saturation > 1.3 * LEAST_SATURATION) & (value > 0.3 * table.balanced.level) & (change < 0.25 * value)
    even &= (table.places & table.top.seen) > 0
    _, labels, stats, _ = cv2.connectedComponentsWithStats(
        np.asarray(cv2.erode(even.view(np.uint8), disc(0.25 * radius)))
    )
    areas = stats[1:, cv2.CC_STAT_AREA]
    tops = 1 + np.flatnonzero((areas > 0.5 * radius**2) & (areas < 30 * (rig.extent * grid.scale) ** 2))
    return np.array([np.median(rgb[labels == top], axis=0) for top in tops]).reshape(-1, 3)


def _by_hue(patches: Floats, rig: Rig) -> dict[str, list[Floats]]:
    known = {name: hsv(np.divide(samples[0], np.maximum(rig.table_color, 1))) for name, samples in rig.palette.items()}
    names = [name for name, (_, saturation, _) in known.items() if saturation >= LEAST_SATURATION]
    if not names or not len(patches):
        return {}
    hues = hsv(patches)[:, 0]
    # The widest gaps on the circle of hues part the patches into at most one group a name.
    order = np.argsort(hues)
    gaps = np.diff(hues[order], append=hues[order[0]] + 360)
    cuts = np.sort([i for i in np.argsort(-gaps)[: len(names)] if gaps[i] > 2 * _DISTINCT] or [gaps.argmax()])
    groups = np.split(np.roll(order, -cuts[0] - 1), cuts[1:] - cuts[0])
    costs = np.array([[np.median(hue_gap(hues[group], known[name][0])) for name in names] for group in groups])
    learned: dict[str, list[Floats]] = {}
    matched: dict[int, int] = dict(np.transpose(linear_sum_assignment(np.minimum(costs, _FARTHEST) ** 2)).tolist())
    for i, group in enumerate(groups):
        name = matched[i] if i in matched and costs[i, matched[i]] < _FARTHEST else int(costs[i].argmin())
        if costs[i, name] < _FARTHEST:
            learned.setdefault(names[name], []).extend(patches[group])
    return learned


def _distinct(colors: list[Floats]) -> list[Floats]:
    """The most usual of them first, then those that differ clearly from all before."""
    middle = np.median(colors, axis=0)
    kept: list[Floats] = []
    for color in sorted(colors, key=lambda color: float(np.linalg.norm(color - middle))):
        hue, saturation, value = hsv(color)
        if all(
            hue_gap(hue, h) > _DISTINCT or abs(saturation - s) > 0.2 or abs(value - v) > 0.3 * v
            for h, s, v in map(hsv, kept)
        ):
            kept.append(color)
    return kept
