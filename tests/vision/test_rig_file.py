import json
from dataclasses import replace

import pytest

import toro_sim
from toro_sim import Box, InputError, Kind, Lens, Obstacle, load_rig, save_rig
from toro_sim.vision.rig_file import rig_from_dict, rig_to_dict

from pictures import assert_found, scattered, shot
from support import DATA, ROOT

RIG = toro_sim.default_rig()
CUBE = {"kind": "box", "size": [25, 25]}


def test_a_rig_comes_back_as_it_was_saved(tmp_path):
    rig = replace(
        RIG,
        lens=Lens((1280, 720), (900.5, 901), (640, 355), (0.1, -0.2, 0.001, 0.002), error=0.21),
        points=[((u, v), (v, u)) for u in (10, 500) for v in (20, 400)],
        obstacles=[Obstacle(Box((20, 30)), (200, 0, 10))],
        catalogue=[*RIG.catalogue, Kind("rosé", Box((30, 10)), "bar", None)],
        colors={"rosé": ((250, 150, 160), (200, 120, 130))},
        table_color=(200, 190, 180),
    )
    save_rig(rig, tmp_path / "rig.json")
    assert load_rig(tmp_path / "rig.json") == rig


def test_a_saved_rig_of_format_1_still_detects():
    assert_found(toro_sim.detect(shot(scattered(0)), DATA / "rig-1.json"), scattered(0))


def test_letter_case_and_whole_numbers_with_a_point_change_nothing():
    entry = {"shape": CUBE, "colors": "Red ", "count": 2.0}
    rig = rig_from_dict({**rig_to_dict(RIG), "colors": {"red": "#801040"}, "catalogue": [entry]})
    assert (rig.palette, rig.catalogue[0].count) == ({"Red ": ((128, 16, 64),)}, 2)


@pytest.mark.parametrize("path", sorted((ROOT / "benchmarks" / "rigs").glob("*.json")), ids=lambda path: path.name)
def test_the_benchmarks_rigs_load(path):
    assert load_rig(path).lens is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "toro-scene/1"}, "expected a 'toro-rig/1' file"),
        ({"catalog": []}, "did you mean 'catalogue'"),
        ({"catalogue": []}, "the catalogue is empty"),
        ({"catalogue": [{"shape": CUBE, "colors": []}]}, r"catalogue\[0\]: colors is empty"),
        ({"catalogue": [{"shape": CUBE, "colors": "oak"}]}, "'oak' is no known colour"),
        ({"catalogue": [{"shape": CUBE, "colors": ["red", "red"]}]}, "twice; use count"),
        ({"catalogue": [{"shape": CUBE, "colors": "red", "count": 0}]}, "count must be 1 or more"),
        ({"catalogue": [{"shape": CUBE, "colors": "red", "count": 1.5}]}, "count: must be a whole number"),
        ({"catalogue": [{"shape": {**CUBE, "size": [s, s]}, "colors": "red"} for s in (9, 30)]}, "its own name"),
        ({"colors": {"red": "#12"}}, "colors.red: '#12' is no colour"),
        ({"colors": {"red": [[200, 0, 0]]}}, r"colors.red\[0\]"),
        ({"colors": ["red"]}, "colors: must be an object"),
        ({"camera": {"size": [640, 480], "matrix": [[500, 0, 320]]}}, r"camera: matrix must be \[\[fx"),
        ({"camera": {"size": [640, 480], "matrix": [[3.6, 0, 320], [0, 3.6, 240], [0, 0, 1]]}}, "in pixels"),
        ({"camera": {**rig_to_dict(RIG)["camera"], "distortion": [0, 0, 0, 5000]}}, "no lens has such distortion"),
        ({"camera_height": 0.42}, "camera_height is in mm"),
        ({"dictionary": "4x4"}, "no marker dictionary '4x4'"),
        ({"markers": []}, "a rig needs 3 markers"),
        ({"markers": [{"id": i, "pose": [i * 99, 0], "size": 30} for i in range(5)]}, "not lie in a line"),
        ({"markers": [{"id": 7, "pose": [0, 0]}] * 2}, "marker 7 is listed twice"),
        ({"markers": [{"id": 50, "pose": [0, 0]}]}, "ids 0 to 49"),
        ({"markers": [{"id": 0, "pose": [0, 0], "size": -3}]}, r"markers\[0\]: size must be positive"),
        ({"points": [{"pixel": [1, 2], "table": [3, 4]}] * 4}, "at least 4 point pairs"),
        ({"hue_tolerance": 0}, "hue_tolerance must be above 0"),
    ],
)
def test_a_wrong_rig_is_refused_with_the_cause(change, message):
    with pytest.raises(InputError, match=message):
        rig_from_dict({**json.loads(json.dumps(rig_to_dict(RIG))), **change})


def test_an_arms_settings_come_back_and_the_defaults_are_left_out():
    arm = toro_sim.ArmSettings(20, -3.5, -1, 0.9, grasp_check="switch", timing=toro_sim.Timing(1.1, 1, 0.05))
    assert rig_from_dict(json.loads(json.dumps(rig_to_dict(replace(RIG, arm=arm))))).arm == arm
    assert "arm" not in rig_to_dict(RIG)


@pytest.mark.parametrize("arm", [{"speed": 0}, {"sped": 20}, {"wrist_direction": 2}, {"table_height": 1e9}])
def test_bad_arm_settings_are_named(arm):
    with pytest.raises(InputError, match=next(iter(arm))):
        rig_from_dict({**rig_to_dict(RIG), "arm": arm})
