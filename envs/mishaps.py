"""Seeded slips of the arm."""

from dataclasses import replace

import numpy as np

from toro_sim.model.plan import Action
from toro_sim.model.randomization import Randomization
from toro_sim.model.shapes import Pose


class Mishaps:
    def __init__(self, randomization: Randomization, rng: np.random.Generator) -> None:
        self._failure, self._error, self._rng = randomization.grasp_failure, randomization.placement_error, rng

    @property
    def misplaces(self) -> bool:
        return self._error > 0

    def befall(self, action: Action) -> tuple[Action, bool]:
        """The action as the arm will carry it out, and whether the cup seals."""
        seals = not self._failure or self._rng.random() >= self._failure
        if self.misplaces:
            error = self._rng.normal(scale=self._error * np.array([1, 1, 2]))
            action = replace(action, place=Pose(*(action.place + error).tolist()))
        return action, seals
