"""Where an environment's scenes come from."""

from collections.abc import Callable

from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.files.scene_file import load_scene
from toro_sim.model.generators import random_scene
from toro_sim.model.scene import Scene
from toro_sim.model.scene_check import check_scene
from toro_sim.scenarios import DEFAULT_SCENARIO, scenario_scene

SceneSource = Callable[[int], Scene]
"""From a seed to a scene. All its scenes have the same objects, workspace and slots."""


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
