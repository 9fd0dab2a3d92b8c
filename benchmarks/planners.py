"""The planners' speed and memory against their targets. Exits with status 1 if any is missed.

Usage: python benchmarks/planners.py [--seeds 9] [--only labeled,unlabeled,...]

Scenes are seeded discs on a square metre. Times are those of `toro_sim.plan`, with the checks of the scene and the
plan, after `toro_sim.warm_up`. The comparison with LKH needs the extra `lkh`.
"""

import argparse
import math
import multiprocessing
import resource
import sys
import time
from dataclasses import replace
from statistics import median

import numpy as np

import toro_sim
from toro_sim import Plan, Scene
from toro_sim.experiments.paper.tours import square_scene
from toro_sim.model.generators import grouped_by_shape
from toro_sim.model.slots import lay_out_slots

missed = []


def report(work: str, target: str, measured: str, met: bool) -> None:
    print(f"| {work} | {target} | {measured} | {'yes' if met else 'no'} |", flush=True)
    missed.extend([work] * (not met))


def plans(scenes: list[Scene], time_limit: float, planner: str = "optimal") -> list[Plan]:
    """Each run gets a copy without the indexes that an earlier run has built."""
    return [toro_sim.plan(replace(scene), planner, time_limit) for scene in scenes]


def gap(plan: Plan) -> float:
    return plan.distance / plan.bounds.distance - 1 if plan.action_count == plan.bounds.action_count else math.inf


def proven_in(work: str, scenes: list[Scene], target: float) -> None:
    found = plans(scenes, max(10, 3 * target))
    seconds = [plan.seconds if plan.status == "optimal" else math.inf for plan in found]
    count = sum(map(math.isfinite, seconds))
    slowest = f"slowest {max(seconds):.2g} s" if count == len(found) else f"{count} of {len(found)} in {3 * target:g} s"
    report(work, f"proven in {target:g} s", f"{median(seconds):.2g} s; {slowest}", median(seconds) <= target)


def within(work: str, scenes: list[Scene], target: float, time_limit: float) -> None:
    gaps = [gap(plan) for plan in plans(scenes, time_limit)]
    measured = f"{100 * median(gaps):.2g}%; worst {100 * max(gaps):.2g}%"
    report(work, f"within {100 * target:g}% of the bound in {time_limit:g} s", measured, median(gaps) <= target)


def elkai_seconds(scene: Scene) -> float:
    """One run on the empty legs, scaled to whole numbers."""
    import elkai

    tails = np.array([scene.rest.start, *(item.goal.xy for item in scene.objects)]) @ [1, 1j]
    heads = np.array([scene.rest.end, *(item.start.xy for item in scene.objects)]) @ [1, 1j]
    matrix = elkai.DistanceMatrix((100 * np.abs(tails[:, None] - heads)).round().astype(int).tolist())
    began = time.perf_counter()
    matrix.solve_tsp(runs=1)
    return time.perf_counter() - began


def largest_run(seed: int) -> tuple[float, float, float]:
    plan = toro_sim.plan(square_scene(10_000, seed), time_limit=60)
    return gap(plan), plan.seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def labeled(seeds: range) -> None:
    scenes = [square_scene(200, seed) for seed in seeds]
    found = plans(scenes, 10)
    ratio = median(elkai_seconds(p.scene) / p.seconds if p.status == "optimal" else 0 for p in found)
    measured = f"{ratio:.0f}×, in {median(plan.seconds for plan in found):.2g} s"
    report("labeled, 200", "proven, 10× faster than one elkai run", measured, ratio >= 10)
    scenes = [square_scene(2500, seed) for seed in seeds]
    within("labeled, 2,500", scenes, 1e-4, 3)
    proven_in("labeled, 2,500", scenes, 30)
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        gaps, seconds, memory = zip(*pool.map(largest_run, seeds[:3], chunksize=1), strict=True)
    measured = f"{100 * median(gaps):.2g}% in {median(seconds):.0f} s and {max(memory):.1f} GB"
    met = median(gaps) <= 0.005 and max(memory) <= 2
    report("labeled, 10,000", "within 0.5% of the bound in 60 s and 2 GB", measured, met)


def unlabeled(seeds: range) -> None:
    def scenes(objects: int) -> list[Scene]:
        return [grouped_by_shape(square_scene(objects, seed)) for seed in seeds]

    for objects, target in ((50, 0.5), (100, 2), (200, 7)):
        proven_in(f"unlabeled, {objects}", scenes(objects), target)
    within("unlabeled, 200", scenes(200), 0.01, 1)
    within("unlabeled, 1,000", scenes(1000)[:3], 0.02, 10)


def crowded(objects: int, density: float, seeds: range) -> list[Scene]:
    return [square_scene(objects, seed, density, overlap=True) for seed in seeds]


def overlaps(seeds: range) -> None:
    proven_in("scenario 3", [toro_sim.scenario_scene(3, seed) for seed in seeds], 0.3)
    proven_in("20 discs at density 0.5", crowded(20, 0.5, seeds), 1)
    proven_in("30 discs at density 0.4", crowded(30, 0.4, seeds), 10)
    # More slots would slow `fvs-all` most. Where it does not finish, the ratio is too low.
    scenes = [replace(scene, buffers=lay_out_slots(scene, 4)) for scene in crowded(10, 0.5, seeds)]
    pairs = zip(plans(scenes, 10), plans(scenes, 20, "fvs-all"), strict=True)
    ratio = median(slow.seconds / fast.seconds if fast.status == "optimal" else 0 for fast, slow in pairs)
    report("10 discs at density 0.5, 4 slots", "100× faster than `fvs-all`", f"{ratio:.0f}×", ratio >= 100)


def large(seeds: range) -> None:
    for objects in (60, 100, 200):
        for density in (0.2, 0.3, 0.4):
            within(f"{objects} discs at density {density}", crowded(objects, density, seeds[:5]), 0.05, 2)


def deadlines(seeds: range) -> None:
    scenes = [*crowded(40, 0.4, seeds[:2]), *crowded(200, 0.5, seeds[:2]), *crowded(1000, 0.3, seeds[:1])]
    scenes += [grouped_by_shape(square_scene(500, seeds[0])), square_scene(2500, seeds[0])]
    for time_limit in (0.5, 2):
        late = max(0, max(plan.seconds for plan in plans(scenes, time_limit)) - time_limit)
        allowed = max(0.1, time_limit / 10)
        work = f"40 to 2,500 objects, limit {time_limit:g} s"
        report(work, f"at most {allowed:g} s late", f"{late:.2f} s at worst", late <= allowed)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (labeled, unlabeled, overlaps, large, deadlines)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=9)
    parser.add_argument("--only", default=",".join(parts))
    arguments = parser.parse_args()
    toro_sim.warm_up()
    print("| work | target | median; extreme | met |\n|---|---|---|---|")
    for name in arguments.only.split(","):
        parts[name](range(arguments.seeds))
    sys.exit(bool(missed))
