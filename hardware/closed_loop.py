"""The whole experiment: look, plan, validate, act, look again, and plan anew if the table is not as it should be."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from toro_sim.arm.commands import ArmFaultError, arm_fault
from toro_sim.arm.motion import PARK
from toro_sim.hardware.handler import Handler
from toro_sim.hardware.journal import Journal, now
from toro_sim.hardware.journal_file import Finished, Stopped
from toro_sim.hardware.listing import predicted_seconds
from toro_sim.hardware.questions import Ask, Operator
from toro_sim.hardware.session import DEFAULT_RETRIES, Setup, empty_cup, opening_drops, session
from toro_sim.hardware.timing import Outcome, outcome
from toro_sim.hardware.uarm.port import find_port
from toro_sim.hardware.validation import require_valid
from toro_sim.hardware.watching import IN_PLACE, LiveCamera, look, out_of_place, require_live, seen_poses
from toro_sim.model.checker import check_plan
from toro_sim.model.errors import InputError, PictureError
from toro_sim.model.files.atomic import FilePath, check_writable
from toro_sim.model.plan import Action, Plan, poses_after, remainder
from toro_sim.model.scene import Rest, Scene, with_poses
from toro_sim.model.scene_check import check_scene
from toro_sim.model.shapes import Tolerance
from toro_sim.planners.options import DEFAULT_TIME_LIMIT, Options
from toro_sim.planning import Request
from toro_sim.vision.detection import Detection
from toro_sim.vision.measured_scene import measured_scene
from toro_sim.vision.rig import Rig
from toro_sim.world.slots import playable_slots

_log = logging.getLogger(__name__)

DEFAULT_MOST_PLANS = 10


def run(
    goal: Scene,
    camera: LiveCamera,
    port: str | None = None,
    *,
    rig: Rig | FilePath | None = None,
    speed: float | None = None,
    planner: str = "optimal",
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    tolerance: Tolerance = IN_PLACE,
    look_every: int = 1,
    most_plans: int = DEFAULT_MOST_PLANS,
    journal: FilePath | None = None,
    retries: int = DEFAULT_RETRIES,
    yes: bool = False,
    ask: Ask | None = None,
    on_plan: Callable[[Plan, int], None] | None = None,
    on_action: Callable[[int, Action], None] | None = None,
) -> Outcome:
    """Bring the objects of `goal` from where the camera sees them to their goals, until it sees all within `tolerance`.

    It looks after every `look_every` actions, or with 0 only after each plan. An object that the `journal` shows in the
    air is put down first. The other arguments and the errors are those of `replay` and `plan`.
    """
    setup, operator = Setup.of(rig, speed, retries), Operator(ask, yes=yes)
    request = Request(planner, Options(time_limit, seed))
    if look_every < 0 or most_plans < 1:
        raise InputError("--look-every must be 0 or more, and --most-plans 1 or more")
    require_live(camera)
    check_scene(goal)
    goal = replace(goal, buffers=playable_slots(goal, in_view=True), rest=Rest(PARK, PARK))
    record = _journal(journal)
    port = port or find_port()
    first = f"put down {record.action.object!r}, then " if record.airborne else ""
    operator.allow(f"The arm on {port} will {first}move aside for the camera. Is everyone clear of it?")
    if opening_drops(port, record, setup.arm):
        name = repr(record.action.object)
        text = f"Opening the port will stop the pump. Stand {name} in the workspace. Is the cup empty?"
        if operator.choose("empty", text, "yes", "no") != "yes":
            raise arm_fault("unknown_state", f"the cup may hold {name}; run this in a terminal to be asked")
        record.record(Stopped(kind="dropped", reason="the operator took the object"))

    with session(port, setup, record, record.plan.scene if record.plan else goal) as handler:
        if record.airborne and not handler.take_up():
            record.record(Stopped(kind="dropped", reason="the arm's signals do not show where the object is"))
        if not record.airborne:
            empty_cup(handler, operator)
        loop = _Loop(handler, operator, camera, setup.rig, goal, tolerance.at_least(goal.tolerance))
        scene, missed = loop.survey(), set()
        for count in range(most_plans + 1):
            if None not in scene.fills:
                break
            if count == most_plans:
                raise _not_converging(scene, most_plans)
            plan = request.plan(scene, check=False)
            require_valid(plan)
            if on_plan:
                on_plan(plan, 0)
            if not count:
                seconds = predicted_seconds(plan, setup.arm)
                operator.allow(f"{plan.action_count} actions will take about {seconds:.0f} s, looking aside. Start?")
            try:
                scene = loop.survey(loop.follow(plan, look_every, on_action))
            except ArmFaultError as error:
                fault = error.fault
                if fault.kind not in ("dropped", "missed_grasp") or (fault.kind, record.action.object) in missed:
                    raise
                missed.add((fault.kind, record.action.object))
                record.record(Stopped(kind=fault.kind, reason=fault.reason))
                _log.warning("%s; looking again", fault.reason)
                scene = loop.survey()
        record.record(Finished(time=now()))
    return outcome(record, setup.arm.timing)


def _journal(path: FilePath | None) -> Journal:
    """That of an unfinished run goes on."""
    if path is not None:
        check_writable(path)
        if Path(path).exists() and not (earlier := Journal.load(path)).finished:
            return earlier
    return Journal(path)


def _not_converging(scene: Scene, plans: int) -> ArmFaultError:
    item = scene.objects[scene.fills.index(None)]
    return arm_fault(
        "unfinished",
        f"after {plans} plans {item.id!r} is at {item.start}, not at {item.goal}; if the arm keeps missing by a "
        "little, check where the markers lie, or raise --tolerance",
    )


@dataclass
class _Loop:
    handler: Handler
    operator: Operator
    camera: LiveCamera
    rig: Rig
    goal: Scene
    tolerance: Tolerance

    def survey(self, found: Detection | None = None) -> Scene:
        """The goal, starting from the table as it is. If the camera cannot make it out, someone is asked."""
        journal = self.handler.journal
        goal = self.goal
        if journal.plan and journal.plan.scene.index == goal.index:
            # These only give names to objects that look alike.
            goal = with_poses(goal, "start", dict(enumerate(poses_after(journal.plan, journal.done))))
        while True:
            try:
                scene = measured_scene(found or self._look(), goal, tolerance=self.tolerance)
                break
            except PictureError as error:
                found, text = None, f"{error}. Look again, once everyone is clear of the arm?"
                if self.operator.choose("look", text[0].upper() + text[1:], "yes", "no") != "yes":
                    raise arm_fault("unseen", str(error)) from None
        if journal.airborne:
            self.handler.vent()  # every object is on the table, so none is on the cup
            journal.standing(journal.action.pick)
        return scene

    def follow(self, plan: Plan, look_every: int, on_action: Callable[[int, Action], None] | None) -> Detection | None:
        """Act until the plan ends, or until a picture, which is then returned, shows that it no longer fits."""
        handler, journal = self.handler, self.handler.journal
        journal.begin(plan)
        handler.use(plan.scene)
        while True:
            if on_action:
                on_action(journal.done + 1, journal.action)
            handler.perform()
            if journal.done == plan.action_count:
                return None
            if look_every and journal.done % look_every == 0:
                found = None
                try:
                    found = self._look()
                    trouble = self._trouble(plan, found)
                except PictureError as error:
                    trouble = str(error)
                if trouble:
                    _log.warning("%s; planning anew", trouble)
                    return found

    def _look(self) -> Detection:
        return look(self.handler, self.camera, self.rig, self.goal)

    def _trouble(self, plan: Plan, found: Detection) -> str | None:
        """Why the rest of the plan cannot be trusted. If it can, the next pick goes by the picture."""
        journal, scene = self.handler.journal, plan.scene
        expected = poses_after(plan, journal.done)
        seen = seen_poses(found, scene, expected, self.tolerance)
        rest = remainder(replace(plan, scene=replace(scene, clearance=0)), journal.done, seen)
        if trouble := out_of_place(scene, seen, expected, self.tolerance) or check_plan(rest):
            return str(trouble)
        journal.standing(rest.actions[0].pick)
        return None
