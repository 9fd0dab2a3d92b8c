"""Where an environment's scenes come from."""

from dataclasses import dataclass

from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.files.scene_loading import load_scene
from toro_sim.model.generators import random_scene
from toro_sim.model.scene import Scene
from toro_sim.model.scene_check import check_scene
from toro_sim.scenarios import DEFAULT_SCENARIO, scenario_scene


@dataclass(frozen=True)
class SceneSource:
    """From a seed to a scene. All its scenes have the same objects, workspace and slots."""

    scenario: int | None = None
    scene: Scene | None = None
    objects: int = 0
    shape: str = "cylinder"
    density: float | None = None
    overlap: bool = True

    def __call__(self, seed: int) -> Scene:
        if self.scene is not None:
            return self.scene
        if self.scenario is not None:
            return scenario_scene(self.scenario, seed)
        return random_scene(self.objects, shape=self.shape, density=self.density, overlap=self.overlap, seed=seed)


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
        return SceneSource(None, None, objects, "cylinder" if shape is None else shape, density, overlap is not False)
    if any(setting is not None for setting in (shape, density, overlap)):
        raise InputError("shape, density and overlap are for random scenes; give the number of objects too")
    if scene is None:
        return SceneSource(DEFAULT_SCENARIO if scenario is None else scenario)
    if isinstance(scene, Scene):
        check_scene(scene)
    return SceneSource(scene=scene if isinstance(scene, Scene) else load_scene(scene))
