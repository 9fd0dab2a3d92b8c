"""The solvers against known answers. Exits with status 1 if any is missed.

Usage: python benchmarks/references.py DATA [--time-limit 2]

DATA holds:

- `optima/`: scenes, and a reference.csv as in tests/data/optima.
- `trlb/`: the `disc/` and `cuboid/` arrangement files of TRLB, and a reference.csv with the columns shape, density,
  objects, start, goal, min_fvs and fewest_actions.
- `pace/`: instances of the exact track of PACE 2022.
- `atsp/`: instances of TSPLIB.
"""

import argparse
import csv
import math
import statistics
import sys
import time
from collections import defaultdict
from pathlib import Path

import networkx as nx
import numpy as np

import toro_sim

PACE = {"e_001": 2, "e_007": 276, "e_023": 452, "e_033": 277, "e_059": 214}
ATSP = {"br17": 39, "ftv33": 1286, "ftv70": 1950, "rbg323": 1326}


def rows(folder: Path) -> list[dict[str, str]]:
    return list(csv.DictReader((folder / "reference.csv").read_text().splitlines()))


def arrangements(folder: Path, row: dict[str, str]) -> toro_sim.Scene:
    names = (f"{row[end]}_{row['objects']}_{row['density']}.json" for end in ("start", "goal"))
    return toro_sim.load_arrangements(*(folder / row["shape"] / name for name in names))


def optima(folder: Path, time_limit: float) -> bool:
    plans, matched = [], 0
    for row in rows(folder):
        plan = toro_sim.plan(toro_sim.load_scene(folder / row["scene"]), time_limit=time_limit)
        plans.append(plan)
        matched += plan.action_count == int(row["action_count"]) and abs(plan.distance - float(row["distance"])) < 1e-3
    proven, slowest = sum(plan.status == "optimal" for plan in plans), max(plan.seconds for plan in plans)
    print(f"optima: {matched}/{len(plans)} match, {proven} proven, the slowest in {slowest:.2f} s\n")
    return matched == len(plans)


def minimum_fvs(name: str, cases: list[tuple[nx.DiGraph, int]], target: float) -> bool:
    seconds, matched = [], 0
    for graph, size in cases:
        began = time.perf_counter()
        found = toro_sim.feedback_vertex_set(graph)
        seconds.append(time.perf_counter() - began)
        acyclic = nx.is_directed_acyclic_graph(graph.subgraph(graph.nodes - found.vertices))
        matched += acyclic and len(found.vertices) == found.bound == size
    print(
        f"{name}: {matched}/{len(cases)} minimum FVSs proven, the slowest in {max(seconds):.3f} s; target {target} s\n"
    )
    return matched == len(cases) and max(seconds) <= target


def pace(folder: Path, time_limit: float) -> bool:
    cases = []
    for name, size in PACE.items():
        lines = (folder / name).read_text().split("\n")[1:]
        cases.append((nx.DiGraph((v, int(w)) for v, line in enumerate(lines, start=1) for w in line.split()), size))
    return minimum_fvs("pace", cases, 1)


def atsp(folder: Path, time_limit: float) -> bool:
    matched = True
    for name, optimum in ATSP.items():
        numbers = (folder / f"{name}.atsp").read_text().split("EDGE_WEIGHT_SECTION")[1].replace("EOF", "").split()
        began = time.perf_counter()
        tour = toro_sim.shortest_tour(np.array(numbers, dtype=float).reshape(math.isqrt(len(numbers)), -1), time_limit)
        print(f"{name}: {tour.length:g} of {optimum}, bound {tour.bound:g}, in {time.perf_counter() - began:.2f} s")
        matched &= tour.is_shortest and tour.length == optimum
    return matched


def trlb(folder: Path, time_limit: float) -> bool:
    groups, graphs = defaultdict(list), []
    for row in rows(folder):
        plan = toro_sim.plan(arrangements(folder, row), time_limit=time_limit)
        fewest = plan.action_count == plan.bounds.action_count == int(row["fewest_actions"])
        groups[row["shape"], int(row["objects"]), row["density"] if int(row["objects"]) >= 60 else ""].append(
            (plan, fewest)
        )
        graphs.append((toro_sim.dependency_graph(plan.scene), int(row["min_fvs"])))
    quick = minimum_fvs("trlb", graphs, 0.1)

    print(
        "| objects | pairs | fewest actions, proven | distance proven | median gap to bound | seconds, median / most |"
    )
    print("|---|---|---|---|---|---|")
    for (shape, objects, density), results in sorted(groups.items()):
        plans = [plan for plan, _ in results]
        gap = statistics.median(plan.distance / plan.bounds.distance - 1 for plan in plans)
        seconds = [plan.seconds for plan in plans]
        print(
            f"| {objects} {shape}s{density and ' at '}{density} | {len(plans)} "
            f"| {sum(fewest for _, fewest in results)} | {sum(plan.status == 'optimal' for plan in plans)} | {gap:.1%} "
            f"| {statistics.median(seconds):.2f} / {max(seconds):.2f} |"
        )
    return quick and all(fewest for results in groups.values() for _, fewest in results)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--time-limit", type=float, default=2.0)
    arguments = parser.parse_args()
    toro_sim.warm_up()
    met = [check(arguments.data / check.__name__, arguments.time_limit) for check in (optima, trlb, pace, atsp)]
    sys.exit(0 if all(met) else 1)
