"""Buffers on the table against TRLB, scarce slots, groups and least time. Exits with status 1 if a target is missed.

Usage: python benchmarks/buffers.py [table] [first] [slots] [groups] [time] [fresh] [--data DATA]

The first three need DATA/trlb as for references.py, with the further columns fewest_slots, trlb_actions and
trlb_distance in its reference.csv.
"""

import argparse
import statistics
import sys
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import toro_sim

from references import arrangements, rows

SQUARE = toro_sim.Rectangle((0, 1000), (0, 1000))


def on_table(scene, time_limit):
    try:
        return toro_sim.plan(scene, time_limit=time_limit, buffers="table")
    except toro_sim.NoPlanError:
        return None


def discs(data):
    return [(row, arrangements(data / "trlb", row)) for row in rows(data / "trlb") if row["shape"] == "disc"]


def table(data):
    groups, met = defaultdict(list), True
    for row in rows(data / "trlb"):
        plan = on_table(arrangements(data / "trlb", row), 5)
        if row["trlb_actions"] and not (plan and plan.action_count <= int(row["trlb_actions"])):
            print("WORSE", row)
            met = False
        groups[row["shape"], row["density"]].append((row, plan))
    groups["disc", "all"] = [pair for (shape, _), pairs in groups.items() for pair in pairs if shape == "disc"]
    print("| objects | pairs | solved: here / TRLB | actions above the bound: here / TRLB | distance over TRLB's |")
    for (shape, density), pairs in groups.items():
        solved = [(row, plan) for row, plan in pairs if plan]
        both = [(row, plan) for row, plan in solved if row["trlb_actions"]]
        ours = sum(plan.action_count - int(row["fewest_actions"]) for row, plan in both or solved)
        theirs = sum(int(row["trlb_actions"]) - int(row["fewest_actions"]) for row, _ in both)
        ratio = sum(plan.distance for _, plan in both) / max(1, sum(float(row["trlb_distance"]) for row, _ in both))
        others = [plan.action_count - int(row["fewest_actions"]) for row, plan in solved if not row["trlb_actions"]]
        print(
            f"| {shape}s at {density} | {len(pairs)} | {len(solved)} / {len(both)} | {ours} / {theirs} | {ratio:.2f} |"
            f" above the bound where TRLB has no figure: {others}"
        )
    return met and ours <= theirs / 4 and ratio <= 0.8


def first(data):
    solved = [on_table(scene, 1) is not None for _, scene in discs(data)]
    print(f"a valid plan with a limit of 1 s: {sum(solved)} of {len(solved)}; target nine in ten")
    return sum(solved) >= 0.9 * len(solved)


def slots(data):
    proven = known = matched = planned = fewest = extra = 0
    for row, scene in discs(data):
        count = toro_sim.fewest_slots(scene, 5)
        proven += count.is_minimum
        known += bool(row["fewest_slots"])
        matched += count.is_minimum and row["fewest_slots"] == str(count.slots)
        if not count.is_minimum:
            print("  open:", *list(row.values())[:4], count)
        try:
            plan = toro_sim.plan(scene, time_limit=5, slots=count.slots)
        except toro_sim.NoPlanError:
            continue
        planned += 1
        fewest += plan.action_count == plan.bounds.action_count
        extra += plan.bounds.action_count > int(row["fewest_actions"])
    print(f"fewest slots: {proven} proven (target 65); {matched} of {known} known values matched")
    print(f"with just those: {planned} plans, {fewest} with the fewest actions proven, {extra} above objects + FVS")
    return proven >= 65 and matched == known


def groups(_):
    print("| scenes | fewest actions proven | distance proven | median gap | seconds, median / most |")
    cases = [(8, 0.4, 1), (12, 0.4, 1), (12, 0.4, 3), (200, 0.2, 1), (200, 0.4, 1), (200, 0.4, 10), (200, 0.4, 0)]
    late = False
    for objects, density, count in cases:
        plans = []
        for seed in range(5):
            scene = toro_sim.random_scene(objects, density=density, workspace=SQUARE, seed=seed)
            names = [str(i % count) if count else "g" if i % 2 else None for i in range(objects)]
            items = [replace(item, group=name) for item, name in zip(scene.objects, names, strict=True)]
            plans.append(toro_sim.plan(replace(scene, objects=items), time_limit=5))
        seconds = [plan.seconds for plan in plans]
        late |= max(seconds) > 5.5
        print(
            f"| {objects} discs at {density}, {f'{count} groups' if count else 'half in one group'} "
            f"| {sum(plan.action_count == plan.bounds.action_count for plan in plans)} "
            f"| {sum(plan.status == 'optimal' for plan in plans)} "
            f"| {statistics.median(plan.distance / plan.bounds.distance - 1 for plan in plans):.1%} "
            f"| {statistics.median(seconds):.2f} / {max(seconds):.2f} |",
            [plan.action_count - plan.bounds.action_count for plan in plans],
            flush=True,
        )
    return not late


def least_time(_):
    print("| scenario | least distance, s | least time, s | saved, mean / most | on the table, s | prediction off by |")
    worst = 0.0
    for scenario in (1, 2, 3):
        runs = []
        for seed in range(20):
            scene = toro_sim.scenario_scene(scenario, seed)
            choices = [{}, {"objective": "time"}, {"objective": "time", "buffers": "table"}]
            plans = [toro_sim.plan(scene, time_limit=5, **choice) for choice in choices]
            measured = [toro_sim.validate(plan).execution_seconds for plan in plans]
            off = max(abs(toro_sim.predict_seconds(p) / s - 1) for p, s in zip(plans, measured, strict=True))
            runs.append((*measured, 1 - measured[1] / measured[0], off, plans[1].seconds))
        short, quick, on_the_table, saved, off, seconds = zip(*runs, strict=True)
        worst = max(worst, *off)
        print(
            f"| {scenario} | {statistics.fmean(short):.1f} | {statistics.fmean(quick):.1f} "
            f"| {statistics.fmean(saved):.1%} / {max(saved):.1%} | {statistics.fmean(on_the_table):.1f} "
            f"| {max(off):.2%} | planned in {statistics.median(seconds):.2f} s",
            flush=True,
        )
    return worst <= 0.02


def fresh(_):
    """Scenes that the search was not tuned on."""
    solved = True
    for shape, objects, density in [
        ("cylinder", 80, 0.5),
        ("box", 40, 0.4),
        ("mixed", 40, 0.35),
        ("cylinder", 1000, 0.3),
    ]:
        scenes = [toro_sim.random_scene(objects, shape=shape, density=density, seed=seed) for seed in range(100, 105)]
        plans = [on_table(scene, 5) for scene in scenes]
        above = [plan and plan.action_count - plan.bounds.action_count for plan in plans]
        print(f"{objects} of {shape} at {density} in the sector: actions above the bound {above}", flush=True)
        solved &= None not in plans
    return solved


if __name__ == "__main__":
    parts = {"table": table, "first": first, "slots": slots, "groups": groups, "time": least_time, "fresh": fresh}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--data", type=Path)
    arguments = parser.parse_args()
    toro_sim.warm_up()
    met = []
    for name in arguments.parts or list(parts)[0 if arguments.data else 3 :]:
        began = time.perf_counter()
        met.append(parts[name](arguments.data))
        print(f"{name}: {'met' if met[-1] else 'MISSED'}, in {time.perf_counter() - began:.0f} s\n", flush=True)
    sys.exit(0 if all(met) else 1)
