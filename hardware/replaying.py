"""Runs a plan on the arm, or the rest of one after a crash."""

import logging
from collections.abc import Callable
from itertools import chain
from pathlib import Path
from typing import Literal

from toro_sim.arm.commands import arm_fault
from toro_sim.arm.cup import PLACEMENT
from toro_sim.arm.motion import plan_commands
from toro_sim.hardware.handler import Handler
from toro_sim.hardware.journal import Journal, now
from toro_sim.hardware.journal_file import Finished, Stopped
from toro_sim.hardware.listing import predicted_seconds
from toro_sim.hardware.questions import Ask, Operator
from toro_sim.hardware.session import DEFAULT_RETRIES, Setup, empty_cup, opening_drops, session
from toro_sim.hardware.timing import Outcome, outcome
from toro_sim.hardware.uarm.port import find_port
from toro_sim.hardware.validation import require_valid, validate
from toro_sim.hardware.watching import IN_PLACE, LiveCamera, look, out_of_place, require_live, seen_poses
from toro_sim.model.errors import InputError, PictureError
from toro_sim.model.files.atomic import FilePath, check_writable
from toro_sim.model.files.plan_file import plan_to_dict
from toro_sim.model.plan import Action, Plan, poses_after, remainder
from toro_sim.vision.rig import Rig

_log = logging.getLogger(__name__)


def replay(
    plan: Plan,
    port: str | None = None,
    *,
    rig: Rig | FilePath | None = None,
    speed: float | None = None,
    journal: FilePath | None = None,
    resume: bool = False,
    restart: bool = False,
    found: Literal["pick", "place"] | None = None,
    camera: LiveCamera | None = None,
    retries: int = DEFAULT_RETRIES,
    unfinished: bool = False,
    yes: bool = False,
    ask: Ask | None = None,
    on_plan: Callable[[Plan, int], None] | None = None,
    on_action: Callable[[int, Action], None] | None = None,
) -> Outcome:
    """Validate `plan`, ask unless `yes`, and run it on the arm at `port`, which is by default found by its USB id.

    `resume` goes on from the `journal`, and `restart` discards one that is half done. Where a crash has left an
    object's place unknown, `found` says where it now stands; else the `camera` looks, or the operator is asked,
    through `ask` or the terminal. `unfinished` allows a plan that leaves goals open. `on_plan` is given the valid plan
    and the number of actions done, and `on_action` each action with its number as it begins.

    Raises `InvalidPlanError` before the port is opened, and `ArmFaultError` when the arm has stopped, holding.
    """
    setup, operator = Setup.of(rig, speed, retries), Operator(ask, yes=yes)
    if found not in (None, "pick", "place") or (found and not resume):
        raise InputError("--found is pick or place, and goes with --resume")
    if camera is not None:
        require_live(camera)
    require_valid(plan, unfinished=unfinished)
    record = _journal(plan, journal, resume=resume, restart=restart)
    if record.finished:
        _log.info("the journal shows that this plan was finished at %s, so nothing moves", record.finished)
        return outcome(record, setup.arm.timing)

    port = port or find_port()
    if on_plan:
        on_plan(plan, record.done)
    left, seconds = plan.action_count - record.done, predicted_seconds(plan, setup.arm, record.done)
    table = "as the last run left it" if record.begun else "as the plan starts"
    operator.allow(
        f"{left} actions on {port} at up to {setup.arm.speed:g} mm/s will take about {seconds:.0f} s. Is the table "
        f"{table}, and everyone clear of the arm?"
    )
    answer: str | None = found
    if not answer and opening_drops(port, record, setup.arm):
        answer = _ask_where(record, operator, "Opening the port will stop the pump.")

    with session(port, setup, record, plan.scene) as handler:
        _rehearse(handler, plan)
        if record.airborne and (answer or not handler.take_up()):
            record.record(Stopped(kind="dropped", reason="the arm's signals do not show where the object is"))
            if answer or camera is None or not _look_for_it(handler, plan, camera, setup.rig):
                _accept(handler, answer or _ask_where(record, operator, "The arm has lost track of an object."))
        empty_cup(handler, operator)
        if camera is not None:
            _compare_table(handler, plan, camera, setup.rig)
        elif not record.begun:
            handler.go_to(plan.scene.rest.start)
        while record.done < plan.action_count:
            if on_action:
                on_action(record.done + 1, record.action)
            handler.perform()
        handler.go_to(plan.scene.rest.end)
        record.record(Finished(time=now()))
    return outcome(record, setup.arm.timing)


def _journal(plan: Plan, path: FilePath | None, *, resume: bool, restart: bool) -> Journal:
    if resume and restart:
        raise InputError("choose one of --resume and --restart")
    if path is not None:
        check_writable(path)
    exists = path is not None and Path(path).exists()
    if resume and not exists:
        raise InputError(
            f"there is no journal{f' {path}' if path else ''} to resume from; if the table is as the plan starts, "
            "leave --resume out"
        )
    if path is not None and exists and not restart:
        earlier = Journal.load(path)
        if resume and not (earlier.plan and _essence(earlier.plan) == _essence(plan)):
            raise InputError(f"{path} is the journal of another plan")
        if resume:
            return earlier
        if earlier.begun and not earlier.finished:
            raise InputError(
                f"{path} shows a run that stopped after {earlier.done} actions; go on with --resume, or set the table "
                "up again and use --restart"
            )
    fresh = Journal(path)
    fresh.begin(plan)
    return fresh


def _essence(plan: Plan) -> object:
    return plan_to_dict(Plan(plan.scene, plan.actions))


def _rehearse(handler: Handler, plan: Plan) -> None:
    """This arm's table height and wrist may put out of reach what validation passed."""
    actions = plan_commands(plan, handler.motions)
    handler.arm.rehearse(chain(handler.way_to(plan.scene.rest.start), *(commands for _, commands in actions)))


def _ask_where(journal: Journal, operator: Operator, why: str) -> str:
    action = journal.action
    task = (
        f"take {action.object!r}, from the cup if it hangs there, and stand it at its pick {action.pick} or its place "
        f"{action.place}"
    )
    text = f"{why} Please {task}, and check that all else is in place. Where does it stand?"
    answer = operator.choose("found", text, "pick", "place", "stop")
    if answer not in ("pick", "place"):
        raise arm_fault("unknown_state", f"{task}; then resume with --found pick or --found place")
    return answer


def _accept(handler: Handler, answer: str) -> None:
    journal, arm = handler.journal, handler.arm
    if arm.pumping and handler.aloft and arm.settings.grasp_check in ("auto", "pump") and arm.holding():
        raise arm_fault("unknown_state", f"the cup still holds something; take {journal.action.object!r} off it first")
    handler.vent()
    journal.fallen.discard(journal.action.object)  # someone has stood it up
    if answer == "place":
        journal.place()
    else:
        journal.standing(journal.action.pick)


def _look_for_it(handler: Handler, plan: Plan, camera: LiveCamera, rig: Rig) -> bool:
    """Find the lost object, and pick it where it lies if the rest of the plan is valid from there."""
    journal, scene = handler.journal, plan.scene
    action, expected = journal.action, poses_after(plan, journal.done)
    index, tolerance = scene.index[action.object], IN_PLACE.at_least(scene.tolerance)
    try:
        seen = seen_poses(look(handler, camera, rig, scene), scene, expected, tolerance)
    except PictureError as error:
        _log.warning("the camera cannot tell where %r is: %s", action.object, error)
        return False
    expected[index] = seen[index]
    trouble = out_of_place(scene, seen, expected, tolerance)
    if fault := trouble or validate(remainder(plan, journal.done, expected), unfinished=True).fault:
        _log.warning("the plan cannot go on from what the camera sees: %s", fault)
        return False
    _log.info("the camera found %r at %s", action.object, seen[index])
    handler.vent()
    if PLACEMENT.matches(scene.objects[index].shape, seen[index], action.place):
        journal.place()
    else:
        journal.standing(seen[index])
    return True


def _compare_table(handler: Handler, plan: Plan, camera: LiveCamera, rig: Rig) -> None:
    journal, scene = handler.journal, plan.scene
    expected, tolerance = poses_after(plan, journal.done), IN_PLACE.at_least(scene.tolerance)
    if journal.done < plan.action_count:
        expected[scene.index[journal.action.object]] = journal.action.pick
    try:
        seen = seen_poses(look(handler, camera, rig, scene), scene, expected, tolerance)
        trouble = out_of_place(scene, seen, expected, tolerance)
    except PictureError as error:
        trouble = str(error)
    if trouble:
        raise arm_fault("wrong_table", f"the camera does not show the table that the plan needs: {trouble}")
