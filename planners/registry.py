"""The table of the planners' names, and the checks around every run of one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from toro_sim.model.checker import check_plan
from toro_sim.model.errors import InputError, InvalidPlanError
from toro_sim.model.plan import Plan
from toro_sim.model.scene import Scene
from toro_sim.model.scene_check import check_scene
from toro_sim.model.slots import lay_out_slots
from toro_sim.planners.anytime import Interrupted, collector_off
from toro_sim.planners.baselines import plan_greedy, plan_random
from toro_sim.planners.deadline import clock
from toro_sim.planners.feedback.methods import EXACT_METHODS, METHODS
from toro_sim.planners.optimal import plan_optimal
from toro_sim.planners.options import Options
from toro_sim.planners.paper.fvs_planners import plan_fvs_all, plan_fvs_single
from toro_sim.planners.paper.tour_planners import plan_splice, plan_tsp, plan_tsp_lkh

Planner = Callable[[Scene, Options], Plan]

_BUILT_IN: dict[str, Planner] = {
    "optimal": plan_optimal,
    "greedy": plan_greedy,
    "random": plan_random,
    "tsp": plan_tsp,
    "tsp:lkh": plan_tsp_lkh,
    "splice": plan_splice,
    "fvs-single": plan_fvs_single,
    **{f"fvs-single:{method}": partial(plan_fvs_single, method=method) for method in METHODS[1:]},
    "fvs-all": plan_fvs_all,
    **{f"fvs-all:{method}": partial(plan_fvs_all, method=method) for method in EXACT_METHODS[1:]},
}
_CHECKING = 1.5
"""Writing out a plan and checking it takes up to this many times as long as checking the scene."""
_RESERVED = ("optimal", "greedy", "random")
"""A user's planner may take any other name, so that a new built-in never breaks a program."""
_planners = dict(_BUILT_IN)


def register_planner(name: str, planner: Planner) -> None:
    """Make `planner(scene, options) -> Plan` available to `plan`, `PlannerPolicy` and `compare` by name.

    It gets a checked scene whose slots are laid out, and raises `NoPlanError` when it has no plan.
    """
    if name in _RESERVED:
        raise InputError(f"{name!r} is a built-in planner; choose another name")
    _planners[name] = planner


def planner_names() -> list[str]:
    return list(_planners)


def find_planner(name: str) -> Planner:
    if name not in _planners:
        raise InputError(f"unknown planner {name!r}; choose from {', '.join(_planners)}")
    return _planners[name]


def is_built_in(name: str) -> bool:
    return name in _BUILT_IN and _planners[name] is _BUILT_IN[name]


def run_planner(scene: Scene, chosen: str | Planner, options: Options, *, check: bool) -> Plan:
    """A plan that has passed the checker. Ctrl-C raises `Interrupted`, so that it ends a loop of plans too.

    The scene's check can be skipped: a disturbed table breaks its rules but needs a plan.
    """
    began = clock.now()
    planner = find_planner(chosen) if isinstance(chosen, str) else chosen
    name = chosen if isinstance(chosen, str) else getattr(chosen, "__name__", type(chosen).__name__)
    if check:
        check_scene(scene)
    open_ended = scene.buffers is None
    if open_ended:
        blocking = {start for goal, start in scene.overlaps if goal != start}
        scene = scene.with_slots(lay_out_slots(scene, len(blocking)))

    @collector_off()
    def checked(found: Plan) -> Plan:
        if not isinstance(found, Plan):
            raise InvalidPlanError(f"planner {name!r} returned {type(found).__name__}, not a Plan")
        final = scene
        if open_ended:
            used = {scene.slot_at(action.place) for action in found.actions if action.to == "buffer"}
            final = scene.with_slots([slot for k, slot in enumerate(scene.slots) if k in used])
        found = replace(found, scene=final, planner=name)
        if fault := check_plan(found):
            raise InvalidPlanError(f"planner {name!r} made an invalid plan: {fault}")
        return replace(found, seconds=clock.now() - began)

    left = max(0.0, options.time_limit - (1 + _CHECKING) * (clock.now() - began))
    try:
        return checked(planner(scene, replace(options, time_limit=left)))
    except Interrupted as interruption:
        raise Interrupted(checked(interruption.plan)) from None
