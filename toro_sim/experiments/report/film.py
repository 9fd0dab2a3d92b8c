"""One scene and each planner's actions on it, as the page's script draws them."""

import math
from collections.abc import Sequence
from itertools import accumulate

import shapely

from toro_sim.arm.motion import Motions, estimate_travel
from toro_sim.experiments.trials import Played
from toro_sim.model.colors import rgb, to_hex
from toro_sim.model.files.documents import Document
from toro_sim.model.files.plan_file import plan_from_dict
from toro_sim.model.plan import Plan
from toro_sim.model.shapes import Pose, turn_between

_MOST_OBJECTS = 500


def film(results: Sequence[Played]) -> Document | None:
    runs = [(result.episode, plan_from_dict(result.plan)) for result in results if result.plan]
    if not runs or len((scene := runs[0][1].scene).objects) > _MOST_OBJECTS:
        return None
    left, bottom, right, top = scene.bounds
    margin = 0.03 * max(right - left, top - bottom)
    left, bottom, right, top = left - margin, bottom - margin, right + margin, top + margin
    return {
        "scene": runs[0][0].scene,
        "seed": runs[0][0].seed,
        "box": f"{-top:g} {-right:g} {top - bottom:g} {right - left:g}",
        "areas": [_path(area) for area in (scene.workspace.outline, *scene.slot_outlines)],
        "obstacles": [{"path": _path(one.shape.outline), "pose": one.pose} for one in scene.obstacles],
        "objects": [
            {
                "id": o.id,
                "path": _path(o.shape.outline),
                "color": to_hex(rgb(o.color)),
                "start": o.start,
                "goal": o.goal,
            }
            for o in scene.objects
        ],
        "rest": Pose(*scene.rest.start),
        "runs": [
            {
                "planner": episode.planner,
                "failed": bool(episode.failure),
                "legs": _legs(plan, episode.execution_seconds, solved=not episode.failure),
            }
            for episode, plan in runs
        ],
    }


def _path(area: shapely.Polygon) -> str:
    rings = (shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(area))
    return "".join("M" + " ".join(f"{x:.5g},{y:.5g}" for x, y in ring) + "Z" for ring in rings)


def _legs(plan: Plan, seconds: float, *, solved: bool) -> list[Document]:
    """Each with the object that it carries, or -1. Their estimated times are stretched to the episode's `seconds`."""
    scene, motions, tool = plan.scene, Motions(plan.scene), Pose(*plan.scene.rest.start)
    legs: list[tuple[int, Pose, Pose, float]] = []
    for action in plan.actions:
        shape, pick = scene.objects[index := scene.index[action.object]].shape, action.pick
        place = action.place._replace(yaw=pick.yaw + turn_between(shape, pick.yaw, action.place.yaw))
        wait = motions.estimate_handling(shape) / 2
        legs += [(-1, tool, pick, wait), (index, pick, place, wait)]
        tool = place
    legs += [(-1, tool, Pose(*scene.rest.end), 0.0)] * solved
    spans = [span for _, a, b, wait in legs for span in (estimate_travel(math.dist(a.xy, b.xy)), wait)]
    times = [round(time * seconds / (sum(spans) or 1), 3) for time in accumulate(spans, initial=0)]
    return [
        {
            "object": index,
            "from": a,
            "to": b,
            "leave": times[2 * k],
            "arrive": times[2 * k + 1],
            "end": times[2 * k + 2],
        }
        for k, (index, a, b, _) in enumerate(legs)
    ]
