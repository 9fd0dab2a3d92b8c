"""What a planner is given besides the scene."""

from dataclasses import dataclass

from toro_sim.model.errors import InputError
from toro_sim.model.generators import random_generator

DEFAULT_TIME_LIMIT = 10.0
DEFAULT_SOLVER = "HiGHS"


@dataclass(frozen=True)
class Options:
    """`time_limit` is the seconds that the planner may still use; `seed` fixes its random choices.

    `solver` is PuLP's name of the solver for the paper's integer programs.
    """

    time_limit: float = DEFAULT_TIME_LIMIT
    seed: int = 0
    solver: str = DEFAULT_SOLVER

    def __post_init__(self) -> None:
        if not self.time_limit >= 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {self.time_limit:g}")
        random_generator(self.seed)
