"""Plays a plan on paper. It shares no code with the planners beyond the geometry of footprints."""

from collections import defaultdict
from dataclasses import replace

from toro_sim.model.fault import Fault
from toro_sim.model.footprints import Footprints
from toro_sim.model.plan import Action, Plan
from toro_sim.model.scene import Scene
from toro_sim.model.shapes import Shape


def check_plan(plan: Plan) -> Fault | None:
    """The first thing wrong with `plan`, or None when every action is legal and all goals end up filled."""
    scene = plan.scene
    known = next((n for n, a in enumerate(plan.actions) if a.object not in scene.index), len(plan.actions))
    actions = plan.actions[:known]

    # A stand is one object at one pose: first every start, then each action's place. Finding all their
    # conflicts at once keeps the check near linear.
    owners = [*range(len(scene.objects)), *(scene.index[action.object] for action in actions)]
    poses = [*(item.start for item in scene.objects), *(action.place for action in actions)]
    stands = [(scene.objects[owner].shape, pose) for owner, pose in zip(owners, poses, strict=True)]
    places = Footprints(stands[len(scene.objects) :])
    near = defaultdict(list)
    for first, others in ((0, scene.starts), (len(scene.objects), places)):
        for step, stand in places.conflicts(others, scene.clearance):
            near[step].append(first + stand)
    obstacle_near = dict(places.conflicts(scene.fixed, scene.clearance))
    # A scene that leaves its slots out has none, as far as a finished plan goes.
    table = scene.table_buffers or (scene.table_buffers is None and not scene.slots)
    on_table = places.inside(scene.surface).tolist() if table else [False] * len(actions)
    no_buffer = "no buffer slot" + (
        " and not wholly inside the workspace" if table else "; the scene needs table_buffers to allow that"
    )

    current = list(range(len(scene.objects)))
    for step, action in enumerate(actions):
        mover = scene.index[action.object]
        shape, pose = stands[current[mover]]
        blocker = next((s for s in near[step] if current[owners[s]] == s and owners[s] != mover), None)
        if not scene.tolerance.matches(shape, action.pick, pose):
            fault = Fault("wrong_pick", f"{action.object!r} is picked at {action.pick} but stands at {pose}")
        elif blocker is not None:
            other = repr(scene.objects[owners[blocker]].id)
            fault = _too_close(scene, action, shape, Footprints([stands[blocker]]), other)
        elif step in obstacle_near:
            obstacle = scene.obstacles[obstacle_near[step]]
            footprint = Footprints([(obstacle.shape, obstacle.pose)])
            fault = _too_close(scene, action, shape, footprint, f"obstacles[{obstacle_near[step]}]")
        elif action.to == "goal" and scene.goal_at(mover, action.place) is None:
            fault = Fault("wrong_place", f"{action.place} is not a goal of {action.object!r}")
        elif action.to == "buffer" and not on_table[step] and scene.slot_at(action.place) is None:
            fault = Fault("wrong_place", f"{action.object!r} is put at {action.place}, which is {no_buffer}")
        else:
            current[mover] = len(scene.objects) + step
            continue
        return replace(fault, action=step + 1)
    if known < len(plan.actions):
        return Fault("unknown_object", f"the scene has no object {plan.actions[known].object!r}", known + 1)

    filled = set()
    for mover, stand in enumerate(current):
        goal = scene.goal_at(mover, poses[stand])
        if goal is None or goal in filled:
            return Fault("unfinished", f"{scene.objects[mover].id!r} ends at {poses[stand]}, not at its goal")
        filled.add(goal)
    return None


def _too_close(scene: Scene, action: Action, shape: Shape, other: Footprints, name: str) -> Fault:
    what = f"{action.object!r} placed at {action.place}"
    if Footprints([(shape, action.place)]).conflicts(other):
        return Fault("overlap", f"{what} overlaps {name}")
    return Fault("clearance", f"{what} is closer to {name} than the clearance of {scene.clearance:g} mm")
