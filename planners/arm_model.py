"""What planners may know of the arm. They import no arm, so `plan` hands this to them."""

from typing import Protocol

from toro_sim.model.plan import Plan
from toro_sim.model.shapes import Floats, Shape
from toro_sim.planners.compiled import Bools
from toro_sim.planners.legs import Points


class ArmModel(Protocol):
    """Points are x + iy in mm, and times are in seconds."""

    wrist: tuple[float, float]
    """Its speed and acceleration, in degrees."""

    def reaches(self, shape: Shape, points: Points, yaws: Floats) -> Bools:
        """Whether it can pick and place `shape` at each pose; always, in a scene that is not for this arm."""

    def travel(self, points: Points) -> tuple[Floats, Floats]:
        """From each point to each: the first straight move, in which the wrist turns too, and any further ones."""

    def handling(self, shape: Shape, points: Points) -> Floats:
        """At each point, the mean of a pick and a place."""

    def seconds(self, plan: Plan) -> float:
        """The whole plan's time, without the simplifications above."""
