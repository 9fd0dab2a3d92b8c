"""`plan`: the planners, told where objects may wait and what the arm can do."""

from dataclasses import dataclass, replace

from toro_sim.arm.clock import ArmClock, check_waits
from toro_sim.arm.motion import PUMP_SECONDS
from toro_sim.arm.reach import why_unplayable
from toro_sim.model.buffers import Buffers, with_buffer_choice
from toro_sim.model.errors import InputError
from toro_sim.model.plan import Plan
from toro_sim.model.scene import Scene
from toro_sim.planners.anytime import Interrupted
from toro_sim.planners.options import DEFAULT_SOLVER, DEFAULT_TIME_LIMIT, Objective, Options
from toro_sim.planners.registry import Planner, find_planner, is_built_in, run_planner
from toro_sim.world.slots import playable_slots


@dataclass(frozen=True)
class Request:
    """A planner with its settings, for any number of scenes. `waits` are the seconds of a grasp and of a release."""

    planner: str | Planner
    options: Options
    waits: tuple[float, float] = (PUMP_SECONDS, PUMP_SECONDS)

    def __post_init__(self) -> None:
        if isinstance(self.planner, str):
            find_planner(self.planner)
        check_waits(*self.waits)

    def plan(self, scene: Scene, *, check: bool) -> Plan:
        """As `run_planner`."""
        timed = self.options.objective == "time"
        if timed:
            if scene.buffers is None:
                scene = scene.with_slots(playable_slots(scene))
            if reason := why_unplayable(scene):
                raise InputError(f"the objective 'time' is the arm's own, but {reason}")
        arm = ArmClock(scene, *self.waits)

        def finished(found: Plan) -> Plan:
            return replace(found, predicted_seconds=round(arm.seconds(found), 3)) if timed else found

        try:
            return finished(run_planner(scene, self.planner, replace(self.options, arm=arm), check=check))
        except Interrupted as interruption:
            raise Interrupted(finished(interruption.plan)) from None


def plan(
    scene: Scene,
    planner: str = "optimal",
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    *,
    solver: str = DEFAULT_SOLVER,
    buffers: Buffers | None = None,
    slots: int | None = None,
    objective: Objective = "distance",
    grasp_seconds: float = PUMP_SECONDS,
    release_seconds: float = PUMP_SECONDS,
) -> Plan:
    """A plan for `scene` that has passed the checker: at the time limit or on Ctrl-C, the best so far.

    Objects wait in `buffers` "slots", on the "table" or in "both"; by default as the scene says. `slots` keeps only
    that many of the scene's, or lays that many out. The `objective` "distance" is the fewest actions and then the least
    travel. "time" is the arm's least time, with these waits at each grasp and release.

    Raises `InputError` for a bad scene and `NoPlanError` when no plan exists or none was found. Where the
    scene leaves its buffers out, the plan's scene holds the slots that the plan uses.
    """
    request = Request(planner, Options(time_limit, seed, solver, objective), (grasp_seconds, release_seconds))
    if objective == "time" and planner != "optimal" and is_built_in(planner):
        raise InputError(f"{planner!r} takes no account of time; use the planner 'optimal' for that objective")
    try:
        return request.plan(with_buffer_choice(scene, buffers, slots), check=True)
    except Interrupted as interruption:
        return interruption.plan
