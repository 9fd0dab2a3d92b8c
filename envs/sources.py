"""Where an environment's scenes come from."""

from collections.abc import Callable
from itertools import islice

import shapely

from toro_sim.arm.motion import Motions
from toro_sim.arm.reach import can_handle, why_unplayable
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.files.scene_file import load_scene
from toro_sim.model.generators import random_scene
from toro_sim.model.markers import TABLE_MARKERS
from toro_sim.model.scene import Scene
from toro_sim.model.scene_check import check_scene
from toro_sim.model.shapes import Pose
from toro_sim.model.slots import lay_out_slots
from toro_sim.scenarios import DEFAULT_SCENARIO, scenario_scene
from toro_sim.world.camera import OVERHEAD, sees

SceneSource = Callable[[int], Scene]
"""From a seed to a scene. All its scenes have the same objects, workspace and slots."""

_MOST_SLOTS = 200
"""The action mask has objects × slots entries, so slots cannot keep up with thousands of objects."""


def scene_source(
    scenario: int | None = None,
    scene: Scene | FilePath | None = None,
    objects: int | None = None,
    shape: str | None = None,
    density: float | None = None,
    overlap: bool | None = None,
) -> SceneSource:
    """One of a scenario, a scene or its file, and the settings of `random_scene`; by default scenario 3."""
    if sum(choice is not None for choice in (scenario, scene, objects)) > 1:
        raise InputError("choose one of a scenario, a scene and a number of objects")
    if objects is not None:
        kind, overlapping = "cylinder" if shape is None else shape, overlap is not False
        return lambda seed: random_scene(objects, shape=kind, density=density, overlap=overlapping, seed=seed)
    if any(setting is not None for setting in (shape, density, overlap)):
        raise InputError("shape, density and overlap are for random scenes; give the number of objects too")
    if scene is None:
        return lambda seed: scenario_scene(DEFAULT_SCENARIO if scenario is None else scenario, seed)
    if isinstance(scene, Scene):
        check_scene(scene)
    fixed = scene if isinstance(scene, Scene) else load_scene(scene)
    return lambda _: fixed


def episode_slots(scene: Scene, wanted: int | None = None, *, in_view: bool = False) -> tuple[Pose, ...]:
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
