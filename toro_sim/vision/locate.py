"""Finds the camera's pose in one picture, from the rig's markers or else its point pairs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from toro_sim.model.errors import PictureError
from toro_sim.model.markers import Marker
from toro_sim.vision.lens import Lens, Pixels, Points, Size, as_complex, crossing, rescaled, size_of
from toro_sim.vision.markers import Sighting, find_markers
from toro_sim.vision.quality import require_sharp
from toro_sim.vision.rig import LEAST_MARKERS, LEAST_POINTS, Rig, suffice
from toro_sim.vision.view import View, refocused, solve_view, unbent

_USUAL_FOCAL = 0.71
"""As a share of the long side: a view of 70°, as most webcams and phones have."""
_MISFIT = 0.004
"""A landmark that misses its place by this share of the landmarks' span is not where the rig says."""
_BLUR = 0.002
"""As a share of the long side, the blur that is blamed when markers cannot be read."""


@dataclass(frozen=True)
class Location:
    """`markers` are all in the picture, `used` the ids that fixed the view. The focal length is off by at most
    the share `focal_error`."""

    view: View
    markers: list[Sighting]
    used: list[int]
    focal_error: float
    notes: list[str]


def locate(picture: Pixels, rig: Rig) -> Location:
    size = size_of(picture)
    lens = rig.lens.for_size(size) if rig.lens else Lens.ideal(size, _USUAL_FOCAL * max(size))
    notes = []
    if rig.lens and max(size) != max(rig.lens.size):
        notes.append(
            f"the picture's resolution is {size[0]}x{size[1]}, so the calibration for {rig.lens.size[0]}x"
            f"{rig.lens.size[1]} was scaled; if the camera crops at this size, use `toro calibrate --lens`"
        )
    listed = {marker.id for marker in rig.markers}
    sightings = find_markers(picture, rig.dictionary, listed) if listed else []
    counts = Counter(number for number, _ in sightings)
    seen = tuple(marker for marker in rig.markers if counts[marker.id] == 1)
    notes += [f"marker {n} is in the picture {c} times, and was not used" for n, c in counts.items() if c > 1]
    if suffice(seen):
        view, used = _from_markers(picture, rig, lens, seen, dict(sightings))
        notes += [f"marker {marker.id} is hidden" for marker in rig.markers if not counts[marker.id]]
        notes += [f"marker {m.id} is not where the rig says, and was not used" for m in seen if m not in used]
    elif rig.points:
        view, used = _from_points(rig, lens, size), ()
        notes += ["too few markers were found, so the rig's point pairs were used"] * bool(listed)
    else:
        require_sharp(picture, _BLUR * max(size))
        found = f"{len(seen)} of the rig's {len(listed)}" + (f" ({_listed(m.id for m in seen)})" if seen else "")
        needed = LEAST_MARKERS if all(marker.size for marker in rig.markers) else LEAST_POINTS
        raise PictureError(
            f"too few markers: found {found}, and need {needed} that are not in a line; uncover the {rig.dictionary} "
            "markers, bring them into view and keep glare off them, or give point pairs with `toro calibrate --point`"
        )
    if view.height < 0:
        raise PictureError("the rig's points or markers are mirrored: seen from above, y must be to the left of x")
    if view.height < 1.5 * rig.tallest:
        raise PictureError(f"the camera seems only {view.height:.1f} mm above the table; give the rig's lengths in mm")
    if view.poor:
        notes.append(
            f"the reprojection error of {view.error:.1f} px is high; lay the sheet flat, check the rig's "
            "positions, and fit the lens with `toro calibrate --lens`"
        )
    if not rig.lens and not rig.camera_height:
        notes.append("the lens is unknown, so the camera's height is estimated; give camera_height or fit the lens")
    focal_error = 0.01 if lens.error is not None else 0.02 if rig.lens or rig.camera_height else 0.08
    return Location(view, sightings, [marker.id for marker in used], focal_error, notes)


def _listed(numbers: Iterable[int]) -> str:
    return ", ".join(map(str, numbers))


def _solve(rig: Rig, lens: Lens, pixels: Points, points: Points) -> tuple[View, bool]:
    """The view, and whether all points agree with it."""
    if not rig.lens and rig.camera_height:
        for _ in range(4):
            ratio = np.clip(rig.camera_height / abs(solve_view(lens, pixels, points).height), 0.7, 1.5)
            lens = Lens.ideal(lens.size, lens.focal[0] * float(ratio))
    view = solve_view(lens if lens.error is not None else unbent(lens, pixels, points), pixels, points)
    if lens.error is None and not rig.camera_height and view.poor:
        view = solve_view(refocused(view.lens, pixels, points), pixels, points)
    span = abs(points[:, None] - points).max()
    return view, bool(view.residuals.max() <= _MISFIT * span and view.error <= 0.03 * max(lens.size))


def _from_markers(
    picture: Pixels, rig: Rig, lens: Lens, seen: tuple[Marker, ...], corners: dict[int, Points]
) -> tuple[View, tuple[Marker, ...]]:
    """The view and the markers used: all, or all but one that has been moved."""

    def solve(markers: Sequence[Marker]) -> tuple[View, bool]:
        pixels = [corners[m.id] if m.size else _centre(corners[m.id]) for m in markers]
        points = [as_complex(m.corners if m.size else [m.pose.xy]) for m in markers]
        return _solve(rig, lens, np.concatenate(pixels), np.concatenate(points))

    view, agreed = solve(seen)
    if agreed and not view.poor:
        return view, seen
    rests = [seen[:skip] + seen[skip + 1 :] for skip in range(len(seen))]
    # Only a fit with points to spare can vouch for the rest.
    trials = [(*solve(rest), rest) for rest in rests if suffice(rest) and sum(4 if m.size else 1 for m in rest) > 12]
    if fits := [(trial, rest) for trial, good, rest in trials if good and trial.error < view.error / 3]:
        return min(fits, key=lambda fit: fit[0].error)
    if agreed:
        return view, seen
    require_sharp(picture, _BLUR * max(lens.size))
    raise PictureError(
        f"found markers {_listed(corners)}, but they do not lie as the rig says (reprojection error "
        f"{view.error:.1f} px); check their poses and sizes in the rig file, and that the sheet lies flat"
    )


def _centre(corners: Points) -> Points:
    """Where the diagonals cross, which perspective does not move."""
    a, b, c, d = corners[:, None]
    return crossing(a, c - a, b, d - b)


def _from_points(rig: Rig, lens: Lens, size: Size) -> View:
    pixels, points = as_complex([p.pixel for p in rig.points]), as_complex([p.table for p in rig.points])
    if rig.lens:
        pixels = rescaled(pixels, max(size) / max(rig.lens.size))
    if pixels.real.max() > size[0] or pixels.imag.max() > size[1]:
        raise PictureError(
            f"a point pair lies outside the picture, whose resolution is {size[0]}x{size[1]}; take it at the "
            "resolution that the pairs were read from"
        )
    view, agreed = _solve(rig, lens, pixels, points)
    if not agreed:
        raise PictureError(
            f"the point pairs fit no camera (reprojection error {view.error:.1f} px); check each for a typing "
            "slip, and that each pixel is paired with its own point"
        )
    return view
