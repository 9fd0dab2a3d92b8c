"""Scenes without overlaps: labeled tours against the baselines, and the table of unlabeled ones."""

from dataclasses import replace

from toro_sim.experiments.paper.finding import Finding, Panel, Row, Settings, mean
from toro_sim.model.generators import grouped_by_shape, random_scene
from toro_sim.model.plan import Plan
from toro_sim.model.scene import Rest, Scene
from toro_sim.model.workspace import Rectangle
from toro_sim.planners.warm_up import warm_up

_TIME_LIMIT = 60.0
_LABELED_SIZES = (10, 25, 50, 100, 200, 500, 1000, 2500)
_LABELED_SECONDS = {200: 1.0, 2500: 30.0}
_UNLABELED_SECONDS = {10: 0.04, 50: 0.58, 100: 2.43, 200: 7.30, 500: 30.0}
_UNLABELED_RATIOS = {10: 1.94, 50: 3.72, 100: 4.92, 200: 6.01}


def square_scene(objects: int, seed: int, density: float = 0.01, *, overlap: bool = False) -> Scene:
    """Discs spread evenly over a square metre, with the tool at rest in a corner."""
    table = Rectangle((0, 1000), (0, 1000))
    scene = random_scene(objects, density=density, overlap=overlap, workspace=table, seed=seed)
    return replace(scene, rest=Rest((0, 0), (0, 0)))


def _ratio(plans: list[Plan], to: list[Plan]) -> float | None:
    return mean(plan.distance / best.distance for plan, best in zip(plans, to, strict=True))


def _summary(objects: int, plans: list[Plan]) -> Row:
    proven = sum(plan.status == "optimal" for plan in plans)
    return {"objects": objects, "scenes": len(plans), "proven": proven, "tsp s": mean(p.seconds for p in plans)}


def labeled(settings: Settings) -> Finding:
    warm_up()
    rows = []
    for objects in _LABELED_SIZES:
        seeds = settings.seeds(10, 100) if objects <= 200 else settings.seeds(2, 10)
        scenes = [square_scene(objects, seed) for seed in seeds]
        # Each gets a copy, so that none profits from the indexes that another has built.
        best, splice, anyhow = (
            [settings.plan(replace(scene), planner, _TIME_LIMIT) for scene in scenes]
            for planner in ("tsp", "splice", "random")
        )
        others: Row = {
            "splice s": mean(plan.seconds for plan in splice),
            "paper s, at most": _LABELED_SECONDS.get(objects),
            "splice / tsp": _ratio(splice, best),
            "random / tsp": _ratio(anyhow, best),
        }
        rows.append(_summary(objects, best) | others)
    return Finding(
        "labeled",
        "Labeled objects, no overlap",
        "Starts and goals are spread evenly over a square. Figures are means; the ratios are of distance.",
        "Under 1 s at 200 objects and 30 s at 2,500, with Concorde. Faster and shorter than SPLICE; random is poor.",
        rows,
        [
            Panel("seconds", ["tsp s", "splice s", "paper s, at most"], log=True),
            Panel("SPLICE's distance over the shortest", ["splice / tsp"]),
            Panel("a random order's distance over the shortest", ["random / tsp"]),
        ],
    )


def unlabeled(settings: Settings) -> Finding:
    warm_up()
    rows = []
    for objects in (size for size in _UNLABELED_SECONDS if size <= 200 or not settings.quick):
        scenes = [square_scene(objects, seed) for seed in settings.seeds(5, 100 if objects <= 200 else 10)]
        best = [settings.plan(grouped_by_shape(scene), "tsp", settings.either(10, _TIME_LIMIT)) for scene in scenes]
        others: Row = {
            "paper s": _UNLABELED_SECONDS[objects],
            "random / tsp": _ratio([settings.plan(scene, "random", _TIME_LIMIT) for scene in scenes], best),
            "paper random / optimal": _UNLABELED_RATIOS.get(objects),
        }
        rows.append(_summary(objects, best) | others)
    return Finding(
        "unlabeled",
        "Unlabeled objects, no overlap",
        "Means over points in a square, unproven runs included. Random takes the objects in any order to any goals.",
        "Means of 100 scenes, with Concorde; it does not say how the points were drawn. Over 500 objects in 30 s.",
        rows,
        [
            Panel("seconds", ["tsp s", "paper s"], log=True),
            Panel("a random plan's distance over the shortest", ["random / tsp", "paper random / optimal"]),
        ],
    )
