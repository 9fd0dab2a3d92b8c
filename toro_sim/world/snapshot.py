"""A picture of a scene, outside any episode."""

from toro_sim.arm.commands import MoveTo
from toro_sim.arm.kinematics import reachable
from toro_sim.arm.motion import PARK, Motions
from toro_sim.model.scene import HOME, Scene
from toro_sim.world.camera import OVERHEAD, Picture, camera_for
from toro_sim.world.simulator import Simulator


def photograph(scene: Scene, view: str = "overhead", size: tuple[int, int] = OVERHEAD.size) -> Picture:
    """RGB, depth and segmentation of the start arrangement. For the overhead view the arm is parked."""
    camera = camera_for(view, scene, size)
    point = PARK if view == "overhead" else HOME
    arm = Motions(scene).above(point)
    with Simulator() as simulator:
        simulator.load(scene, arm if reachable(arm.point) else MoveTo(*point, 150))
        return simulator.picture(camera)
