"""Loading and checking scenes of 1,000 and of 10,000 objects. Exits with status 1 unless that is near linear.

Usage: python benchmarks/loading.py
"""

import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path

import toro_sim

SIZES = (1_000, 10_000)
SQUARE = toro_sim.Rectangle((0, 5000), (0, 5000))


def as_sheet(scene):
    rows = [
        f"{o.id},box,{o.shape.size[0]},{o.shape.size[1]},{','.join(map(str, o.start + o.goal))}" for o in scene.objects
    ]
    return "\n".join(["id,shape,length,width,start_x,start_y,start_yaw,goal_x,goal_y,goal_yaw", *rows])


def load_and_check(path):
    assert toro_sim.check_plan(toro_sim.load_plan(path)) is None


def seconds(size, folder):
    scene = toro_sim.random_scene(size, shape="box", density=0.1, overlap=False, workspace=SQUARE)
    jobs = {}
    for name in ("scene.json", "scene.yaml"):
        toro_sim.save_scene(scene, folder / name)
    (folder / "scene.csv").write_text(as_sheet(scene))
    for name in ("scene.json", "scene.yaml", "scene.csv"):
        jobs[name] = partial(toro_sim.load_scene, folder / name)
    actions = [toro_sim.Action(item.id, item.start, item.goal) for item in scene.objects]
    toro_sim.save_plan(toro_sim.Plan(scene, actions), folder / "plan.json")
    jobs["plan.json"] = partial(load_and_check, folder / "plan.json")
    return {name: min(timeit.repeat(job, "import gc; gc.enable()", number=1, repeat=5)) for name, job in jobs.items()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (seconds(size, Path(scratch)) for size in SIZES)
    for name in small:
        print(f"| {name} | {small[name]:.3f} s | {large[name]:.2f} s | {large[name] / small[name]:.1f} |")
    sys.exit(0 if all(large[name] < 20 * small[name] for name in small) else 1)
