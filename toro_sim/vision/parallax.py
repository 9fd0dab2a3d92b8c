"""How wide side faces look says where the camera is, whatever its lens."""

from dataclasses import replace

import numpy as np

from toro_sim.model.shapes import Floats
from toro_sim.vision.solids import Batch
from toro_sim.vision.view import View

_EDGE_BIAS = 1.0
"""In mm, how little one edge point is trusted against the landmarks when it comes to the camera's place."""


def view_from_sides(batch: Batch, view: View, slopes: Floats, misses: Floats, weights: Floats) -> View:
    """One Gauss-Newton step on the nadir and the log of the height, with each solid's own unknowns eliminated.

    The arrays are those of the fit to the edges, with the tops' rims first and then the bases'.
    """
    base, _, normals, _ = batch.rims()
    lean = batch.magnification - 1
    outward = ((base - view.nadir) * normals.conj()).real
    tops = -lean[..., None] * np.stack([normals.real, normals.imag, outward * batch.magnification], axis=-1)
    shared = np.concatenate([tops, np.zeros_like(tops)], axis=1)
    weighted = (slopes * weights[..., None]).transpose(0, 2, 1)
    shared -= slopes @ np.linalg.solve(weighted @ slopes + 0.02 * np.eye(4), weighted @ shared)
    rows, trust = shared.reshape(-1, 3), weights.reshape(-1, 1)
    prior = np.diag((_EDGE_BIAS / np.array([0.1 * view.height, 0.1 * view.height, 0.2])) ** 2)
    x, y, rise = np.linalg.solve(rows.T @ (trust * rows) + prior, (trust * rows).T @ misses.ravel()).tolist()
    return replace(
        view, nadir=view.nadir + complex(x, y), height=view.height * float(np.exp(np.clip(rise, -0.25, 0.25)))
    )
