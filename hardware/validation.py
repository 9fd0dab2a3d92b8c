"""Validates a plan in three stages: geometry, reach, and a run in physics."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace

from toro_sim.arm.commands import execute
from toro_sim.arm.cup import PLACEMENT
from toro_sim.arm.kinematics import reachable
from toro_sim.arm.motion import Motions, plan_commands
from toro_sim.arm.reach import check_reach
from toro_sim.model.checker import check_plan
from toro_sim.model.errors import InputError, InvalidPlanError
from toro_sim.model.fault import Fault
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.plan import Plan, poses_after
from toro_sim.model.scene import Scene, with_poses
from toro_sim.model.shapes import Pose, turn_between
from toro_sim.world.video import DEFAULT_SPEED, check_video, recording


@dataclass(frozen=True)
class Validation:
    """`stages` holds each stage that ran, in order, with its fault or None.

    The other fields are None unless physics ran. The errors are the worst among the objects, in mm and
    degrees, each from its nearest goal.
    """

    stages: dict[str, Fault | None] = field(default_factory=dict)
    execution_seconds: float | None = None
    position_error: float | None = None
    yaw_error: float | None = None

    @property
    def fault(self) -> Fault | None:
        return next((fault for fault in self.stages.values() if fault), None)

    @property
    def valid(self) -> bool:
        return self.fault is None


def validate(
    plan: Plan,
    *,
    geometry_only: bool = False,
    force: bool = False,
    unfinished: bool = False,
    video: FilePath | None = None,
    video_speed: float = DEFAULT_SPEED,
    on_action: Callable[[], None] | None = None,
) -> Validation:
    """Run the stages until one fails or, with `force`, all that can run.

    With `unfinished` the plan may leave goals open, and objects are judged by where it puts them.
    `video` names a GIF or MP4 of the run in physics, `video_speed` times as fast as the arm. `on_action` is
    called after each action of that run.
    """
    if video is not None:
        if geometry_only:
            raise InputError("a video needs the run in physics, which checking geometry only leaves out")
        check_video(video, video_speed)
    geometry = check_plan(plan)
    if unfinished and geometry and geometry.kind == "unfinished":
        geometry = None
    stages = {"geometry": geometry}
    playable = all(action.object in plan.scene.index for action in plan.actions)
    if geometry_only or not playable or (geometry and not force):
        return Validation(stages)
    stages["reach"] = check_reach(plan)
    start = Motions(plan.scene).above(plan.scene.rest.start)
    if stages["reach"] and not (force and reachable(start.point)):
        return Validation(stages)

    from toro_sim.world.simulator import Simulator

    fault = None
    with Simulator() as simulator, ExitStack() as stack:
        simulator.load(plan.scene, start)
        if video is not None:
            stack.enter_context(recording(simulator, video, video_speed))
        for number, commands in plan_commands(plan):
            if fault := execute(simulator, commands):
                fault = replace(fault, action=number)
                break
            if number and on_action:
                on_action()
        scene = plan.scene
        if unfinished:
            scene = with_poses(scene, "goal", dict(enumerate(poses_after(plan, plan.action_count))))
        position, yaw, astray = _outcome(scene, simulator.poses())
        return Validation({**stages, "physics": fault or astray}, simulator.seconds, position, yaw)


def require_valid(plan: Plan, *, unfinished: bool = False) -> None:
    for stage, fault in validate(plan, unfinished=unfinished).stages.items():
        if fault:
            hint = "; --unfinished allows that" if (stage, fault.kind) == ("geometry", "unfinished") else ""
            raise InvalidPlanError(f"the plan fails in {stage}, so the arm does not run it: {fault}{hint}")


def _outcome(scene: Scene, poses: list[Pose]) -> tuple[float, float, Fault | None]:
    tolerance = PLACEMENT.at_least(scene.tolerance)
    position, yaw, fault = 0.0, 0.0, None
    for item, peers, pose in zip(scene.objects, scene.peers, poses, strict=True):
        goal = min((scene.objects[peer].goal for peer in peers), key=pose.distance_to)
        off, turned = pose.distance_to(goal), abs(turn_between(item.shape, pose.yaw, goal.yaw))
        position, yaw = max(position, off), max(yaw, turned)
        if fault is None and not tolerance.matches(item.shape, pose, goal):
            fault = Fault("unfinished", f"{item.id!r} ends {off:.1f} mm and {turned:.1f} degrees from its goal")
    return position, yaw, fault
