"""Slots for a scene that leaves them out, where the arm reaches and the camera sees."""

from itertools import islice

import shapely

from toro_sim.arm.motion import Motions
from toro_sim.arm.reach import can_handle, why_unplayable
from toro_sim.model.errors import InputError
from toro_sim.model.markers import TABLE_MARKERS
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Pose
from toro_sim.model.slots import lay_out_slots
from toro_sim.world.camera import OVERHEAD, sees

_MOST_SLOTS = 200
"""The action mask has objects × slots entries, so slots cannot keep up with thousands of objects."""


def playable_slots(scene: Scene, wanted: int | None = None, *, in_view: bool = False) -> tuple[Pose, ...]:
    """The scene's slots. Where it leaves them out: `wanted`, or one an object as far as the arm reaches.

    With `in_view`, only slots that the overhead camera sees and that cover no marker are laid out.
    """
    if scene.buffers is not None:
        if wanted is not None:
            raise InputError("this scene has its own buffer slots; `slots` is for scenes that leave them out")
        return scene.buffers
    if wanted is not None and wanted < 0:
        raise InputError(f"slots must be 0 or more, not {wanted}")
    count = min(len(scene.objects), _MOST_SLOTS) if wanted is None else wanted
    if why_unplayable(scene.with_slots(())):
        return lay_out_slots(scene, count)
    motions, shapes = Motions(scene), {item.shape for item in scene.objects}
    candidates = lay_out_slots(scene, 4 * count + 40 * in_view)
    if in_view:
        candidates = tuple(slot for slot in candidates if _in_view(scene, slot)) or candidates[: 4 * count]
    in_reach = (slot for slot in candidates if all(can_handle(motions, shape, slot) for shape in shapes))
    near = tuple(islice(in_reach, count))
    return near if len(near) >= (wanted or 1) else candidates[:count]


def _in_view(scene: Scene, slot: Pose) -> bool:
    disc = shapely.Point(slot.xy).buffer(scene.extent)
    return sees(OVERHEAD, disc, scene.tallest) and not any(disc.intersects(marker.card) for marker in TABLE_MARKERS)
