"""The paper's cost of a plan."""

import math
from dataclasses import dataclass

from toro_sim.model.errors import InputError


@dataclass(frozen=True)
class Cost:
    """actions × (grasp + release) + move × distance in mm. By default an action and a metre cost 1 each."""

    grasp: float = 0.5
    release: float = 0.5
    move: float = 0.001

    def __post_init__(self) -> None:
        constants = (self.grasp, self.release, self.move)
        if not all(0 <= value < math.inf for value in constants) or not any(constants):
            raise InputError("cost constants must be finite, not negative and not all zero")

    def of(self, actions: int, distance: float) -> float:
        return actions * (self.grasp + self.release) + self.move * distance
