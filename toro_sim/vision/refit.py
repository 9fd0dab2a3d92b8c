"""Fits solids to blobs and, where the lens is not calibrated, the camera's place to the solids.

The landmarks fix the table's plane whatever the lens, but not the point above which the camera hangs, nor how high.
Those decide how far a top face leans, and the side faces show them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from toro_sim.vision.blobs import Blob
from toro_sim.vision.explain import Found, explain
from toro_sim.vision.lens import Pixels
from toro_sim.vision.polish import Measured, polish
from toro_sim.vision.solids import Outline
from toro_sim.vision.view import View

_ROUNDS = 4
_WORTH = 0.035
"""The fit is repeated while moving the camera would shift a top by this share of its inscribed radius."""


@dataclass(frozen=True)
class Fit:
    view: View
    found: list[Found]
    measured: list[Measured]
    suggested: View

    @property
    def settled(self) -> bool:
        origin = np.zeros(1, complex)
        solids = (part.solid for part in self.measured)
        return all(
            abs(solid.on_top(origin, self.view) - solid.on_top(origin, self.suggested)) < _WORTH * solid.outline.depth
            for solid in solids
        )


def fit_solids(
    blobs: Sequence[Blob], outlines: Mapping[int, Sequence[Outline]], picture: Pixels, view: View, *, trusted: bool
) -> Fit:
    """A `trusted` view stays as it is."""

    def fit_in(view: View) -> Fit:
        found = explain(blobs, outlines, view)
        return Fit(view, found, *polish([part.candidate for part in found], picture, view))

    fit = fit_in(view)
    if trusted:
        return fit
    if view.poor:
        # No camera with this lens takes such a picture, so a better first guess may be that it looks straight down.
        upright = replace(view, nadir=complex(view.table(np.array(complex(*view.lens.centre)))))
        fit = max(fit, fit_in(upright), key=lambda fit: sum(part.fit for part in fit.measured))
    for _ in range(_ROUNDS):
        if fit.settled:
            break
        fit = fit_in(fit.suggested)
    return fit
