"""`optimal` against known answers. Exits with status 1 if any is missed.

Usage: python benchmarks/references.py DATA [--time-limit 5]

DATA holds `optima/` (scenes, and a reference.csv as in tests/data/optima) and `trlb/` (the `disc/` and `cuboid/`
arrangement files of TRLB, and a reference.csv with the columns shape, density, objects, start, goal and
fewest_actions).
"""

import argparse
import csv
import statistics
import sys
from collections import defaultdict
from pathlib import Path

import toro_sim


def rows(folder: Path) -> list[dict[str, str]]:
    return list(csv.DictReader((folder / "reference.csv").read_text().splitlines()))


def optima(folder: Path, time_limit: float) -> bool:
    plans, matched = [], 0
    for row in rows(folder):
        plan = toro_sim.plan(toro_sim.load_scene(folder / row["scene"]), time_limit=time_limit)
        plans.append(plan)
        matched += plan.action_count == int(row["action_count"]) and abs(plan.distance - float(row["distance"])) < 1e-3
    proven, slowest = sum(plan.status == "optimal" for plan in plans), max(plan.seconds for plan in plans)
    print(f"optima: {matched}/{len(plans)} match, {proven} proven, the slowest in {slowest:.2f} s\n")
    return matched == len(plans)


def trlb(folder: Path, time_limit: float) -> bool:
    groups = defaultdict(list)
    for row in rows(folder):
        pair = (
            folder / row["shape"] / f"{row[end]}_{row['objects']}_{row['density']}.json" for end in ("start", "goal")
        )
        plan = toro_sim.plan(toro_sim.load_arrangements(*pair), time_limit=time_limit)
        fewest = plan.action_count == plan.bounds.action_count == int(row["fewest_actions"])
        groups[row["shape"], int(row["objects"])].append((plan, fewest))

    print(
        "| objects | pairs | fewest actions, proven | distance proven | median gap to bound | seconds, median / most |"
    )
    print("|---|---|---|---|---|---|")
    for (shape, objects), results in sorted(groups.items()):
        plans = [plan for plan, _ in results]
        gap = statistics.median(plan.distance / plan.bounds.distance - 1 for plan in plans)
        seconds = [plan.seconds for plan in plans]
        print(
            f"| {objects} {shape}s | {len(plans)} | {sum(fewest for _, fewest in results)} "
            f"| {sum(plan.status == 'optimal' for plan in plans)} | {gap:.1%} "
            f"| {statistics.median(seconds):.2f} / {max(seconds):.2f} |"
        )
    return all(fewest for results in groups.values() for _, fewest in results)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--time-limit", type=float, default=5.0)
    arguments = parser.parse_args()
    met = [check(arguments.data / check.__name__, arguments.time_limit) for check in (optima, trlb)]
    sys.exit(0 if all(met) else 1)
