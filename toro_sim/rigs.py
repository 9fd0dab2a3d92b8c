"""The simulator's bench, as perception knows it."""

from dataclasses import replace

from toro_sim.model.colors import rgb
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.markers import TABLE_MARKERS
from toro_sim.model.scene import Scene
from toro_sim.scenarios import scenario_scene
from toro_sim.vision.catalogue import catalogue_of
from toro_sim.vision.lens import Lens
from toro_sim.vision.rig import Rig
from toro_sim.vision.rig_file import load_rig
from toro_sim.world.camera import OVERHEAD, Camera


def default_rig() -> Rig:
    """The paper's twelve objects, workspace and slots, the five markers, and an ideal C920."""
    return simulator_rig(scenario_scene(3), OVERHEAD)


def as_rig(rig: Rig | FilePath | None) -> Rig:
    """A rig, the one in that file, or the default."""
    return rig if isinstance(rig, Rig) else default_rig() if rig is None else load_rig(rig)


def simulator_rig(scene: Scene, camera: Camera, distortion: float | None = None) -> Rig:
    """The rig for `scene`. Of `camera` it takes the lens, not the pose; with a `distortion`, as calibrated."""
    lens = replace(Lens.ideal(camera.size, float(camera.matrix[0, 0])), rescale=True)
    if distortion is not None:
        lens = replace(lens, distortion=(distortion,), error=0.0)
    return Rig(
        workspace=scene.workspace,
        catalogue=catalogue_of(scene.objects),
        markers=TABLE_MARKERS,
        lens=lens,
        buffers=scene.slots,
        obstacles=scene.obstacles,
        colors={item.color: (rgb(item.color),) for item in scene.objects},
    )
