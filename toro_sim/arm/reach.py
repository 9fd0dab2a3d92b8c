"""Whether the arm can do a scene or a plan at all, before anything moves."""

from toro_sim.arm.commands import MoveTo
from toro_sim.arm.cup import CUP_RADIUS, grasp_point
from toro_sim.arm.motion import PRESS, Motions, cup_position, plan_commands
from toro_sim.arm.trajectory import require_line
from toro_sim.model.errors import ReachError
from toro_sim.model.fault import Fault
from toro_sim.model.plan import Plan
from toro_sim.model.scene import Scene, SceneObject
from toro_sim.model.shapes import Pose, Shape


def check_reach(plan: Plan) -> Fault | None:
    """The first point on the plan's whole path that the arm cannot reach, if any."""
    here = Motions(plan.scene).above(plan.scene.rest.start)
    number = None
    try:
        _require_rest(here)
        for number, commands in plan_commands(plan):
            if number is not None:
                _require_seal(plan.scene.objects[plan.scene.index[plan.actions[number - 1].object]])
            for command in commands:
                if isinstance(command, MoveTo):
                    require_line(here, command)
                    here = command
    except ReachError as error:
        return Fault("unreachable", str(error), number)
    return None


def can_handle(motions: Motions, shape: Shape, pose: Pose) -> bool:
    """Whether the cup can come down on an object at `pose`."""
    x, y = cup_position(shape, pose)
    try:
        require_line(motions.above((x, y)), MoveTo(x, y, shape.height - PRESS))
    except ReachError:
        return False
    return True


def why_unplayable(scene: Scene) -> str | None:
    """Why the arm cannot take every object of `scene` between its start, goal and the slots, if so."""
    motions = Motions(scene)
    height = f" from its travel height of {motions.height:g} mm"
    try:
        for item in scene.objects:
            _require_seal(item)
            for name, pose in (("start", item.start), ("goal", item.goal)):
                if not can_handle(motions, item.shape, pose):
                    return f"the arm cannot reach the {name} of {item.id!r} at {pose}{height}"
        for rest in (scene.rest.start, scene.rest.end):
            _require_rest(motions.above(rest))
    except ReachError as error:
        return str(error)
    shapes = {item.shape for item in scene.objects}
    for k, slot in enumerate(scene.slots):
        if not all(can_handle(motions, shape, slot) for shape in shapes):
            return f"the arm cannot reach buffers[{k}] at {slot}{height}"
    return None


def _require_rest(rest: MoveTo) -> None:
    try:
        require_line(rest, rest)
    except ReachError as error:
        raise ReachError(f"{error}, its rest position") from None


def _require_seal(item: SceneObject) -> None:
    if grasp_point(item.shape) is None:
        raise ReachError(f"the top of {item.id!r} is too small for the {2 * CUP_RADIUS:g} mm suction cup")
