"""Accuracy and speed of perception on rendered scenes, episodes played from pixels, and two real photos.

Usage: python benchmarks/perception.py [--only scenes,episodes,photos] [--scenes 200] [--episodes 100] [--data DATA]

DATA/photos holds `blocks.png` (MRHan-426/ROB550_Arm_Lab) and `markers.jpg` (kahiar/project-BOMR-T37), which are not
part of this repository. Pictures are rendered on all cores, and then timed one at a time.
"""

import argparse
import math
import os
import statistics
import time
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import cv2
import gymnasium as gym
import numpy as np

import toro_sim
from toro_sim.model.footprints import Footprints
from toro_sim.model.scatter import scatter
from toro_sim.model.shapes import turn_between

SAME_OBJECT = 5.0
"""A report of the right colour and shape within this many mm identifies an object. Any other is a phantom."""
CUBES = {
    "green": "287,152 544,210 1031,105 297,263 249,297 308,369 432,393 532,406 265,444 459,456 297,547 407,568 "
    "1022,283 909,401 979,389 881,440",
    "orange": "668,174 833,174 362,246 545,290 367,317 475,350 361,368 352,427 534,498 986,253 884,333 1037,372 "
    "765,398 816,429 756,521 829,528 971,511",
    "violet": "361,101 447,161 583,137 754,109 961,174 612,246 712,256 851,253 644,316 818,316 413,473 378,530 "
    "531,573 1031,469",
}
"""The pixel of each cube in `blocks.png`, model-labelled."""


def huddled(scene: toro_sim.Scene, poses: list[toro_sim.Pose]) -> list[toro_sim.Pose]:
    """Each object pushed towards the middle of the workspace until it touches something."""
    shapes = [item.shape for item in scene.objects]
    for i in [*range(len(poses))] * 2:
        others = Footprints(placed for j, placed in enumerate(zip(shapes, poses, strict=True)) if j != i)
        for step in (8, 1, 0.1):
            while (away := math.dist(poses[i].xy, (210, 0))) > step:
                x, y, yaw = poses[i]
                pose = toro_sim.Pose(x + (210 - x) * step / away, y - y * step / away, yaw)
                footprint = Footprints([(shapes[i], pose)])
                if footprint.conflicts(others) or not footprint.inside(scene.workspace.outline)[0]:
                    break
                poses[i] = pose
    return poses


def shoot(case: str, seed: int) -> tuple[toro_sim.Scene, np.ndarray]:
    scene = toro_sim.scenario_scene(3)
    poses = scatter([item.shape for item in scene.objects], scene.workspace, np.random.default_rng(seed), gap=0.01)
    if case != "scattered":
        poses = huddled(scene, poses)
    colors = [item.color for item in scene.objects]
    if case == "touching, all of one colour":
        colors = [colors[seed % 4]] * len(colors)
    objects = [replace(o, start=p, color=c) for o, p, c in zip(scene.objects, poses, colors, strict=True)]
    scene = replace(scene, objects=objects)
    return scene, toro_sim.photograph(scene, randomize=True, seed=seed).rgb


def scenes(count: int, first: int) -> None:
    print("| twelve objects | scenes | identified | phantoms | mm, 95% / worst | °, 95% / worst ", end="")
    print("| within stated error | ms, median / 95% |\n|---|---|---|---|---|---|---|---|")
    rig = toro_sim.default_rig()
    for case, number in (("scattered", count), ("touching", count // 4), ("touching, all of one colour", count // 4)):
        with get_context("spawn").Pool() as pool:
            shots = pool.starmap(shoot, [(case, seed) for seed in range(first, first + number)])
        toro_sim.detect(shots[0][1], rig)
        errors, times, phantoms = [], [], 0
        for scene, picture in shots:
            began = time.perf_counter()
            found = list(toro_sim.detect(picture, rig).objects)
            times.append(1000 * (time.perf_counter() - began))
            for item in scene.objects:
                alike = (seen for seen in found if seen.kind.look == (item.color, item.shape))
                if seen := next((s for s in alike if s.pose.distance_to(item.start) < SAME_OBJECT), None):
                    found.remove(seen)
                    turn = abs(turn_between(item.shape, seen.pose.yaw, item.start.yaw)) if item.shape.period else np.nan
                    stated = seen.error.matches(item.shape, seen.pose, item.start)
                    errors.append((seen.pose.distance_to(item.start), turn, stated))
            phantoms += len(found)
        mm, degrees, stated = np.transpose(errors)
        print(
            f"| {case} | {number} | {len(errors)}/{12 * number} | {phantoms} "
            f"| {np.percentile(mm, 95):.2f} / {mm.max():.2f} "
            f"| {np.nanpercentile(degrees, 95):.2f} / {np.nanmax(degrees):.2f} | {stated.mean():.1%} "
            f"| {statistics.median(times):.0f} / {np.percentile(times, 95):.0f} |",
            flush=True,
        )


def episode(scenario: int, seed: int) -> tuple[bool, int, str]:
    cv2.setNumThreads(1)
    policy = toro_sim.PlannerPolicy("optimal")
    with gym.make("ToroTabletop-v0", scenario=scenario, perception=True, randomize=True) as env:
        obs, info = env.reset(seed=seed)
        over = False
        while not over:
            obs, _, terminated, truncated, info = env.step(policy(obs, info))
            over = terminated or truncated
    fewest = toro_sim.plan(toro_sim.scenario_scene(scenario, seed)).action_count
    return info["is_success"], info["action_count"] - fewest, f"seed {seed}: {info['fault_reason'] or 'out of steps'}"


def episodes(count: int, first: int) -> None:
    print("| scenario | solved | actions above the fewest, mean | failures |\n|---|---|---|---|")
    for scenario in (1, 2, 3):
        with get_context("spawn").Pool() as pool:
            runs = pool.starmap(episode, [(scenario, seed) for seed in range(first, first + count)], chunksize=1)
        extra = [actions for solved, actions, _ in runs if solved]
        failures = "; ".join(reason for solved, _, reason in runs if not solved)
        print(f"| {scenario} | {len(extra)}/{count} | {statistics.fmean(extra):.1f} | {failures} |", flush=True)


def photos(folder: Path) -> None:
    rigs = Path(__file__).parent / "rigs"
    found = toro_sim.detect(folder / "markers.jpg", rigs / "markers.json")
    print(f"markers.jpg: markers {found.markers}")

    found = toro_sim.detect(folder / "blocks.png", rigs / "blocks.json")
    labels = [(color, complex(*map(int, xy.split(",")))) for color, text in CUBES.items() for xy in text.split()]
    total, false = len(labels), 0
    for seen in found.objects:
        pixel = found.location.view.pixels(np.array(complex(*seen.pose.xy)))
        label = next((label for label in labels if label[0] == seen.kind.color and abs(label[1] - pixel) < 15), None)
        if label:
            labels.remove(label)
        else:
            false += 1
    print(f"blocks.png: {total - len(labels)} of {total} cubes with the right colour, {false} false")
    for problem in found.problems:
        print(f"  {problem.kind}: {problem.reason}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", default="scenes,episodes,photos")
    parser.add_argument("--scenes", type=int, default=200)
    parser.add_argument("--episodes", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--data", type=Path)
    given = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the workers
    if "scenes" in given.only:
        scenes(given.scenes, given.seed)
    if "episodes" in given.only:
        episodes(given.episodes, given.seed)
    if "photos" in given.only and given.data:
        photos(given.data / "photos")


if __name__ == "__main__":
    main()
