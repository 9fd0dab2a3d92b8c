"""A picture of a scene, outside any episode."""

from toro_sim.arm.commands import MoveTo
from toro_sim.arm.kinematics import reachable
from toro_sim.arm.motion import PARK, Motions
from toro_sim.model.errors import InputError
from toro_sim.model.generators import random_generator
from toro_sim.model.randomization import Randomization, as_randomization
from toro_sim.model.scene import HOME, Scene
from toro_sim.world.camera import OVERHEAD, Picture, camera_for
from toro_sim.world.simulator import Simulator
from toro_sim.world.webcam import Webcam


def photograph(
    scene: Scene,
    view: str = "overhead",
    size: tuple[int, int] = OVERHEAD.size,
    *,
    randomize: Randomization | bool = False,
    seed: int = 0,
) -> Picture:
    """RGB, depth and segmentation of the start arrangement. For the overhead view the arm is parked.

    `randomize` varies the overhead camera's light, pose, lens and noise, as `seed` decides.
    """
    if randomize and view != "overhead":
        raise InputError("only the overhead view can be randomized")
    webcam = Webcam(camera_for(view, scene, size), scene, as_randomization(randomize), random_generator(seed))
    point = PARK if view == "overhead" else HOME
    arm = Motions(scene).above(point)
    with Simulator() as simulator:
        simulator.load(scene, arm if reachable(arm.point) else MoveTo(*point, 150))
        return webcam.picture(simulator)
