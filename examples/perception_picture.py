"""Redraws docs/perception.jpg: a detection in random light, through a distorting lens."""

from pathlib import Path

from PIL import Image

import toro_sim

scene = toro_sim.scenario_scene(2, seed=7)
found = toro_sim.detect(toro_sim.photograph(scene, size=(1280, 720), randomize=True, seed=1000))
Image.fromarray(toro_sim.annotate(found)).save(Path(__file__).parent.parent / "docs" / "perception.jpg", quality=85)
