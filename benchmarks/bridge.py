"""The driver against the emulator, over a pseudo-terminal and on both firmware lines.

python benchmarks/bridge.py [agreement] [faults] [loop] [timing] [--runs N]
"""

import argparse
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context

import gymnasium as gym

import toro_sim
from toro_sim.model.shapes import turn_between

from fault_runs import caused, fault_run

FIRMWARES = ("3.2", "4.10")
FAST = 1000


def in_parallel(function, cases):
    # Much of a run is spent waiting for the other end of the line.
    with ProcessPoolExecutor(4, get_context("spawn")) as pool:
        yield from pool.map(function, cases)


def episode_and_replay(firmware, scenario, seed):
    """The worst mm and degrees between where the environment and the replay of its episode leave an object."""
    with gym.make("ToroTabletop-v0", scenario=scenario) as env:
        policy, (obs, info) = toro_sim.PlannerPolicy(), env.reset(seed=seed)
        while not info["is_success"]:
            obs, *_, info = env.step(policy(obs, info))
        plan = env.episode_plan()
    with toro_sim.Emulator(plan.scene, firmware, FAST) as emulator:
        toro_sim.replay(plan, emulator.port, yes=True)
        emulator.settle()
        assert not emulator.incidents, emulator.incidents
        ends = list(zip(plan.scene.objects, emulator.poses().values(), obs["poses"].tolist(), strict=True))
    return (
        max(pose.distance_to(toro_sim.Pose(*row)) for _, pose, row in ends),
        max(abs(turn_between(item.shape, pose.yaw, row[2])) for item, pose, row in ends),
    )


def agreement(_):
    print("replay against the environment, worst of 10 seeds (target: 1 mm)")
    for firmware in FIRMWARES:
        for scenario in (1, 2, 3):
            off, turned = zip(*in_parallel(partial(episode_and_replay, firmware, scenario), range(10)), strict=True)
            print(f"  {firmware:>4}, scenario {scenario}: {max(off):.2f} mm, {max(turned):.2f} degrees", flush=True)


def one_fault_run(firmware, seed):
    with tempfile.TemporaryDirectory() as folder:
        return fault_run(seed, firmware, folder, scenario=(1, 1, 1, 2, 1, 1, 2, 1, 1, 3)[seed % 10])


def faults(runs):
    print(f"{runs} fault runs on each firmware (target: none breaks a promise)")
    for firmware in FIRMWARES:
        records = []
        for seed, record in enumerate(in_parallel(partial(one_fault_run, firmware), range(runs))):
            records.append(record)
            for breach in record.breaches:
                print(f"  BREACH {firmware}, seed {seed}: {breach}", flush=True)
        worst = max(record.error for record in records)
        print(f"  {firmware}: {sum(not r.breaches for r in records)} of {runs} at the goal, within {worst:.2f} mm")
        print(f"    faults: {dict(sum((record.struck for record in records), Counter()))}")
        print(f"    launches ended: {dict(sum((record.stops for record in records), Counter()))}", flush=True)


def one_loop(case):
    firmware, scenario, seed = case
    scene = toro_sim.scenario_scene(scenario, seed)
    slips = (f"miss:{1 + seed % 3}", f"drop:{2 + seed % 3}", f"nudge:{1 + seed % 2}")
    with toro_sim.Emulator(scene, firmware, FAST, faults=slips, seed=seed, randomize=True) as emulator:
        try:
            toro_sim.run(scene, emulator.camera, emulator.port, yes=True)
            end = "finished"
        except toro_sim.ArmFaultError as error:
            end = error.fault.kind
        emulator.settle()
        poses = emulator.poses()
        error = max(poses[item.id].distance_to(item.goal) for item in scene.objects)
        return end, error, caused(emulator.incidents)


def loop(_):
    print("toro run in random light with a miss, a drop and a nudge, and nobody to help; 10 seeds, firmwares in turn")
    for scenario in (1, 2, 3):
        ends = list(in_parallel(one_loop, [(FIRMWARES[seed % 2], scenario, seed) for seed in range(10)]))
        worst = max((error for end, error, _ in ends if end == "finished"), default=0)
        breaches = [breach for *_, some in ends for breach in some]
        tally = dict(Counter(end for end, *_ in ends))
        print(f"  scenario {scenario}: {tally}; the finished within {worst:.2f} mm; breaches: {breaches}", flush=True)


def timing(_):
    print("in real time, scenario 1: measured over predicted, before and after a fit to another seed's journal")
    for firmware in FIRMWARES:
        rig, ratios = toro_sim.default_rig(), []
        for seed in (0, 1):
            plan = toro_sim.plan(toro_sim.scenario_scene(1, seed))
            with toro_sim.Emulator(plan.scene, firmware) as emulator:
                outcome = toro_sim.replay(plan, emulator.port, rig=rig, yes=True)
            ratios.append(outcome.measured_seconds / outcome.predicted_seconds)
            rig = replace(rig, arm=replace(rig.arm, timing=outcome.timing))
        print(f"  {firmware}: {ratios[0]:.3f}, then {ratios[1]:.3f}", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (agreement, faults, loop, timing)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--runs", type=int, default=200)
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        parts[name](arguments.runs)
