"""From a picture to the table as seen from straight above, in even light."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import affinity

from toro_sim.model.errors import PictureError
from toro_sim.vision.balance import Balanced, balance
from toro_sim.vision.lens import Pixels
from toro_sim.vision.locate import Location, locate
from toro_sim.vision.palette import table_level
from toro_sim.vision.quality import require_light, require_sharp
from toro_sim.vision.rig import Rig
from toro_sim.vision.solids import outline_of
from toro_sim.vision.top_view import TopView, ring, top_view

_CELLS = 12
"""Of the top view, in the inscribed radius of the slimmest object."""
_LEAST_PIXELS = 4
"""Of the picture, in that radius."""
_BLUR = 0.1
"""The most blur, as a share of that radius."""


@dataclass(frozen=True)
class Survey:
    """`depth` is the inscribed radius of the slimmest object, and `pixel` the mm of one in the workspace."""

    location: Location
    top: TopView
    balanced: Balanced
    places: Pixels
    """1 in the cells of the workspace and the slots."""
    depth: float
    pixel: float


def survey(picture: Pixels, rig: Rig) -> Survey:
    """Raises `PictureError` for a picture that cannot be measured from."""
    require_light(picture)
    location = locate(picture, rig)
    view = location.view
    depth = min(outline_of(kind.shape).depth for kind in rig.catalogue)
    pixel = float(view.pixel_size(np.array(complex(*rig.workspace.outline.centroid.coords[0]))))
    if depth < _LEAST_PIXELS * pixel:
        raise PictureError(
            f"the resolution is too low: the slimmest object is {2 * depth / pixel:.1f} px wide, and needs "
            f"{2 * _LEAST_PIXELS}; raise the resolution or move the camera closer"
        )
    require_sharp(picture, max(_BLUR * depth / pixel, 2.5))

    ground = shapely.GeometryCollection(rig.places).convex_hull.simplify(0.5).buffer(rig.extent, 2)
    grown = float(view.magnification(rig.tallest))
    area = ground.union(affinity.scale(ground, grown, grown, origin=(view.nadir.real, view.nadir.imag))).convex_hull
    top = top_view(picture, view, area, _CELLS / depth)
    places = top.grid.draw([ring(place) for place in rig.places])
    return Survey(location, top, balance(top, table_level(rig.table_color)), places, depth, pixel)
