"""How far a simulated bench strays from the ideal one."""

from dataclasses import dataclass

from toro_sim.model.errors import InputError

_RANGES = {
    "light": (0, 1.5),
    "camera_pose": (0, 3),
    "noise": (0, 5),
    "distortion": (-0.15, 0.3),
    "grasp_failure": (0, 1),
    "placement_error": (0, 10),
}


@dataclass(frozen=True)
class Randomization:
    """The first three are strengths, and 0 turns any part off. All draws follow from the episode's seed."""

    light: float = 1.0
    """Direction, shadows, brightness, tint and unevenness."""
    camera_pose: float = 1.0
    noise: float = 1.0
    """Blur, sensor noise and JPEG."""
    distortion: float = -0.08
    """The lens's k1. It is not drawn, since a lens is calibrated once."""
    grasp_failure: float = 0.05
    """The chance that the cup does not seal."""
    placement_error: float = 0.3
    """The standard deviation in mm along x and y, and of twice as many degrees."""

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(f"{name} must be between {low:g} and {high:g}, not {getattr(self, name):g}")


IDEAL = Randomization(0, 0, 0, 0, 0, 0)


def as_randomization(randomize: Randomization | bool) -> Randomization:
    if isinstance(randomize, Randomization):
        return randomize
    if randomize not in (True, False):
        raise InputError(f"randomize must be True, False or a Randomization, not {randomize!r}")
    return Randomization() if randomize else IDEAL
