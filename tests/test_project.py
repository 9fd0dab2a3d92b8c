"""The layering, the public API and the docs' examples."""

import ast
import json
import re
import subprocess
import sys

import pytest

import toro_sim
from toro_sim.model.files.scene_file import scene_from_dict
from toro_sim.vision.rig_file import rig_from_dict

from support import ROOT

BELOW_ENVS = {"model", "assets", "scenarios", "arm", "planners", "world", "vision", "rigs", "planning"}
MAY_IMPORT = {
    "toro_sim/model": set(),
    "assets": set(),
    "toro_sim/arm": {"model"},
    "planners": {"model"},
    "toro_sim/world": {"model", "assets", "arm", "pybullet"},
    "toro_sim/vision": {"model"},
    "envs": BELOW_ENVS,
    "hardware": BELOW_ENVS,
    "toro_sim/experiments": BELOW_ENVS | {"envs", "hardware"},
}
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    pattern = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    return [pytest.param(code, id=page.name) for page in PAGES for code in pattern.findall(page.read_text("utf-8"))]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_each_layer_imports_only_those_below_it(folder):
    modules = set()
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                modules.add(node.module)
            elif isinstance(node, ast.Import):
                modules.update(alias.name for alias in node.names)
    layers = {
        name.removeprefix("toro_sim.").split(".")[0] for name in modules if name.startswith(("toro_sim", "pybullet"))
    }
    assert layers <= MAY_IMPORT[folder] | {folder.split("/")[-1]}


def test_every_public_name_loads():
    assert sorted(name for names in toro_sim._MODULES.values() for name in names) == sorted(toro_sim.__all__)
    assert all(callable(getattr(toro_sim, name)) for name in toro_sim.__all__)


@pytest.mark.parametrize("code", blocks("python"))
def test_the_docs_python_runs_in_a_fresh_interpreter(code):
    done = subprocess.run([sys.executable, "-W", "error", "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("text", blocks("json"))
def test_the_docs_scene_validates_and_their_rig_detects(text):
    document = json.loads(text)
    if document["format"] == "toro-rig/1":
        found = toro_sim.detect(toro_sim.photograph(toro_sim.scenario_scene(1)), rig_from_dict(document))
        assert [seen.id for seen in found.objects] == ["red-puck", "blue-puck"]
    else:
        assert toro_sim.validate(toro_sim.plan(scene_from_dict(document))).valid
