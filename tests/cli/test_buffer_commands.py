import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import toro_sim

from support import swap, table


def test_a_plan_on_the_table_is_validated_and_listed_for_the_arm(toro):
    toro_sim.save_scene(swap(), "s.json")
    assert toro("plan s.json --buffers table -o p.json")[0] == 0
    assert json.loads(Path("p.json").read_text())["scene"]["buffers"] == []
    assert toro("validate p.json")[0] == toro("replay p.json --dry-run")[0] == 0


def test_slots_says_how_many_and_plan_how_many_are_missing(toro):
    toro_sim.save_scene(swap(), "s.json")
    assert json.loads(toro("slots s.json --json")[1]) == {"fewest_slots": 1, "bound": 1, "proven": True}
    status, _, err = toro("plan s.json --slots 0")
    assert (status, "needs at least 1" in err) == (1, True)


def test_time_is_predicted_and_compared(toro):
    toro_sim.save_scene(swap(), "s.json")
    predicted = json.loads(toro("plan s.json --objective time --json")[1])["predicted_seconds"]
    slots, on_table = (
        json.loads(toro(f"compare s.json --objective time --json {more}")[1])["results"]
        for more in ("", "--buffers table")
    )
    assert slots[0]["mean_execution_seconds"] == pytest.approx(predicted, rel=0.02)
    assert [result["success_rate"] for result in on_table] == [1, 1, 1]
    assert on_table[0]["mean_execution_seconds"] < slots[0]["mean_execution_seconds"]


def test_the_plot_marks_parked_objects_and_keeps_names_as_text(toro):
    def marked(scene):
        toro_sim.save_scene(scene, "s.json")
        assert toro("plan s.json --plot p.png")[0] == 0
        with Image.open("p.png") as image:
            pixels = np.asarray(image.convert("RGB")).astype(int)
        height, width, _ = pixels.shape
        return (np.abs(pixels[: height * 9 // 10, width // 2 :] - (0xD4, 0x38, 0x0D)).sum(axis=2) < 10).sum()

    assert marked(swap()) > 50
    assert marked(table(((200, 30), (250, 0)))) == marked(table()) == 0
    toro_sim.save_scene(replace(swap(), objects=[replace(swap().objects[0], id="$\\bad{<b>$ 日本")]), "s.json")
    assert toro("plan s.json --plot p.svg")[::2] == (0, "")
    assert "<b>" not in Path("p.svg").read_text()
    assert toro("plan s.json --plot p.txt")[0] == 2
