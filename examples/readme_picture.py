"""Draws the README's picture: the arm in the middle of a carry, beside the overhead camera's view.

Usage: python examples/readme_picture.py docs/simulator.png
"""

import sys

from PIL import Image

import toro_sim
from toro_sim.arm.commands import execute
from toro_sim.arm.motion import Motions, plan_commands
from toro_sim.world.camera import side_camera
from toro_sim.world.simulator import Simulator

scene = toro_sim.scenario_scene(3, seed=4)
parts = [commands for _, commands in plan_commands(toro_sim.plan(scene))]
with Simulator() as simulator:
    simulator.load(scene, Motions(scene).above(scene.rest.start))
    execute(simulator, [*parts[0], *parts[1], *parts[2][:5]])
    side = Image.fromarray(simulator.picture(side_camera((2700, 1800))).rgb).reduce(4)
overhead = Image.fromarray(toro_sim.photograph(scene, size=(3200, 1800)).rgb).reduce(4)

both = Image.new("RGB", (side.width + 16 + overhead.width, side.height), "white")
both.paste(side, (0, 0))
both.paste(overhead, (side.width + 16, 0))
both.save(sys.argv[1], optimize=True)
