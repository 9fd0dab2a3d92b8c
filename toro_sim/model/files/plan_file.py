"""The `toro-plan/1` format."""

from dataclasses import asdict
from typing import Literal

from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.files.documents import (
    Document,
    Entry,
    Number,
    PoseEntry,
    located,
    parse,
    read_document,
    require_format,
    tidied,
    write_document,
)
from toro_sim.model.files.scene_file import scene_from_dict, scene_to_dict
from toro_sim.model.plan import Action, Bounds, Plan
from toro_sim.model.shapes import as_pose

FORMAT = "toro-plan/1"


class _Action(Entry):
    object: str
    pick: PoseEntry
    place: PoseEntry
    to: Literal["goal", "buffer"]


class _Bounds(Entry):
    action_count: int
    distance: Number


class PlanEntry(Entry):
    format: str = FORMAT
    scene: Document
    actions: tuple[_Action, ...]
    bounds: _Bounds | None = None
    planner: str = ""
    seconds: Number = 0.0
    predicted_seconds: Number | None = None
    # These follow from the rest. They are worked out anew, so an edited plan never shows stale totals.
    status: Literal["optimal", "feasible"] | None = None
    action_count: int | None = None
    distance: Number | None = None


def plan_from_dict(document: Document) -> Plan:
    document = tidied(document)
    require_format(document, FORMAT)
    if "workspace" in document:
        raise InputError("this is a scene, not a plan; make a plan with `toro plan SCENE -o PLAN`")
    entry = parse(PlanEntry, document)
    with located("scene"):
        scene = scene_from_dict(entry.scene)
    actions = []
    for i, item in enumerate(entry.actions):
        with located(f"actions[{i}]"):
            actions.append(Action(item.object, as_pose("pick", item.pick), as_pose("place", item.place), item.to))
    bounds = Bounds(entry.bounds.action_count, entry.bounds.distance) if entry.bounds else None
    return Plan(scene, tuple(actions), bounds, entry.planner, entry.seconds, entry.predicted_seconds)


def plan_to_dict(plan: Plan) -> Document:
    return {
        "format": FORMAT,
        "scene": scene_to_dict(plan.scene),
        "planner": plan.planner,
        "status": plan.status,
        "seconds": plan.seconds,
        "action_count": plan.action_count,
        "distance": plan.distance,
        **({} if plan.predicted_seconds is None else {"predicted_seconds": plan.predicted_seconds}),
        "bounds": asdict(plan.bounds) if plan.bounds else None,
        "actions": [
            {"object": action.object, "pick": list(action.pick), "place": list(action.place), "to": action.to}
            for action in plan.actions
        ],
    }


def load_plan(path: FilePath) -> Plan:
    """Read a plan file. Its scene is checked here; its actions are for `check_plan` to judge."""
    with located(path):
        return plan_from_dict(read_document(path))


def save_plan(plan: Plan, path: FilePath) -> None:
    write_document(plan_to_dict(plan), path)
