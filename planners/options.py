"""What a planner is given besides the scene."""

from dataclasses import dataclass, field
from typing import Literal, get_args

from toro_sim.model.errors import InputError
from toro_sim.model.generators import random_generator
from toro_sim.planners.arm_model import ArmModel

DEFAULT_TIME_LIMIT = 10.0
DEFAULT_SOLVER = "HiGHS"
Objective = Literal["distance", "time"]


@dataclass(frozen=True)
class Options:
    """`time_limit` is the seconds that the planner may still use; `seed` fixes its random choices.

    `solver` is PuLP's name of the solver for the paper's integer programs. `objective` is what the user wants
    least of, and `arm` gives the uArm's reach and times.
    """

    time_limit: float = DEFAULT_TIME_LIMIT
    seed: int = 0
    solver: str = DEFAULT_SOLVER
    objective: Objective = "distance"
    arm: ArmModel | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not self.time_limit >= 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {self.time_limit:g}")
        if self.objective not in get_args(Objective):
            raise InputError(f"the objective must be 'distance' or 'time', not {self.objective!r}")
        random_generator(self.seed)
