"""Success, accuracy and speed of `optimal` in physics, and the time of the default comparison.

Usage: python benchmarks/physics.py [--seeds 100]

Speed is the arm's clock over the wall time of `reset` and `step`, planning left out.
"""

import argparse
import statistics
import subprocess
import sys
import time

import gymnasium as gym

import toro_sim
from toro_sim.model.shapes import turn_between


def episode(env: gym.Env, seed: int) -> dict[str, float]:
    policy = toro_sim.PlannerPolicy("optimal")
    began = time.perf_counter()
    obs, info = env.reset(seed=seed)
    terminated = truncated = False
    while not (terminated or truncated):
        obs, _, terminated, truncated, info = env.step(policy(obs, info))
    wall = time.perf_counter() - began - policy.planning_seconds
    ends = [(item, toro_sim.Pose(*pose)) for item, pose in zip(info["scene"].objects, obs["poses"], strict=True)]
    return {
        "success": info["is_success"],
        "proven": policy.plan.status == "optimal",
        "mm": max(pose.distance_to(item.goal) for item, pose in ends),
        "degrees": max(abs(turn_between(item.shape, pose.yaw, item.goal.yaw)) for item, pose in ends),
        "speed": info["execution_seconds"] / wall,
        "planning": policy.planning_seconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    seeds = range(parser.parse_args().seeds)

    print("| scenes | succeeded | proven | worst mm | worst ° | speed, median / least | planning s, median / most |")
    print("|---|---|---|---|---|---|---|")
    cases = {f"scenario {k}": {"scenario": k} for k in (1, 2, 3)}
    cases["12 mixed shapes, density 0.3"] = {"objects": 12, "shape": "mixed", "density": 0.3}
    for name, settings in cases.items():
        with gym.make("ToroTabletop-v0", **settings) as env:
            runs = [episode(env, seed) for seed in seeds]
        of = {key: [run[key] for run in runs] for key in runs[0]}
        print(
            f"| {name} | {sum(of['success'])}/{len(runs)} | {sum(of['proven'])} | {max(of['mm']):.2f} "
            f"| {max(of['degrees']):.2f} | {statistics.median(of['speed']):.0f}× / {min(of['speed']):.0f}× "
            f"| {statistics.median(of['planning']):.3f} / {max(of['planning']):.2f} |",
            flush=True,
        )

    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "toro_sim", "compare"], check=True)
    print(f"`toro compare` took {time.perf_counter() - began:.0f} s")


if __name__ == "__main__":
    main()
