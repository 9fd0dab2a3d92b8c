import json
import math
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

import toro_sim
from toro_sim import Box, Cylinder, InputError, Pose, Tolerance, load_arrangements, load_plan, load_scene
from toro_sim.model.files.atomic import replacing
from toro_sim.model.files.plan_file import plan_from_dict
from toro_sim.model.files.scene_file import scene_from_dict

from support import DATA

TEXT = (DATA / "scene-1.json").read_text(encoding="utf-8")


def test_version_1_files_open_whole():
    scene = load_scene(DATA / "scene-1.json")
    assert scene.objects[1] == toro_sim.SceneObject(
        "blue-cube", Box((25, 25), 25), (222, 35, 20), (182, -42), "blue", "cubes"
    )
    assert scene.objects[2].id == "Keil grün"
    assert (scene.clearance, scene.rest.end, scene.slots[1]) == (2, (190, 10), Pose(140, 205))
    assert scene.obstacles == (toro_sim.Obstacle(Box((20, 20), 30), (255, 0)),)
    plan = load_plan(DATA / "plan-1.json")
    assert (plan.scene, plan.planner, plan.status, plan.action_count) == (scene, "optimal", "optimal", 4)
    assert toro_sim.check_plan(plan) is None


def test_saving_and_loading_changes_nothing(tmp_path):
    for scene in (load_scene(DATA / "scene-1.json"), toro_sim.random_scene(7, shape="mixed")):
        toro_sim.save_scene(scene, tmp_path / "scene.json")
        assert load_scene(tmp_path / "scene.json") == scene
        plan = toro_sim.plan(scene)
        toro_sim.save_plan(plan, tmp_path / "plan.json")
        assert load_plan(tmp_path / "plan.json") == plan


def test_buffers_left_out_differ_from_none():
    document = json.loads(TEXT)
    assert scene_from_dict({**document, "buffers": []}).buffers == ()
    del document["buffers"]
    assert scene_from_dict(document).buffers is None


@pytest.mark.parametrize(("form", "yaw"), [({"position": 0.5, "yaw": 2}, 2), ([0.5, 2], 2), (0.5, 0.5)])
def test_forms_of_tolerance(form, yaw):
    assert scene_from_dict({**json.loads(TEXT), "tolerance": form}).tolerance == Tolerance(0.5, yaw)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_encodings_and_crlf(tmp_path, encoding):
    (tmp_path / "s.json").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert load_scene(tmp_path / "s.json") == load_scene(DATA / "scene-1.json")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"clearance"', '"clearence"', "unknown key 'clearence'; did you mean 'clearance'?"),
        ('"radius": 13', '"radius": -13', "objects[0]: radius must be positive"),
        ('"radius": 13', '"radius": "13"', "objects[0].shape.radius: must be a number"),
        ('"radius": 13', '"radius": NaN', "objects[0].shape.radius: Input should be a finite number"),
        ('"radius": 13', '"radius": 13, "radius": 14', "the key 'radius' is given twice"),
        ('"kind": "cylinder"', '"kind": "ball"', "objects[0].shape: kind must be one of"),
        ('"start": [180, -40], ', "", "objects[0].start: is missing"),
        ("[180, -40]", "[180]", "objects[0]: start needs 2 or 3 numbers, not 1"),
        ("[180, -40]", "[1e300, 0]", "objects[0]: start must hold numbers between"),
        ("[140, 280]", "[280, 140]", "workspace: radius must be [low, high]"),
        ("toro-scene/1", "toro-scene/2", "its format is 'toro-scene/2'"),
        ('"clearance": 2,', '"clearance": 2', "not valid JSON at line 7"),
        (TEXT, "", "the file is empty"),
        (TEXT, "[1]", "one JSON object"),
        (TEXT, "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_file_gets_its_name_the_place_and_the_cause(tmp_path, old, new, message):
    path = tmp_path / "s.json"
    path.write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError) as error:
        load_scene(path)
    assert str(error.value).startswith(f"{path}: ")
    assert message in str(error.value)


def test_a_legacy_code_page_is_not_guessed(tmp_path):
    (tmp_path / "s.json").write_bytes(TEXT.encode("cp1252"))
    with pytest.raises(InputError, match="line 13 is not Unicode text"):
        load_scene(tmp_path / "s.json")


def places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@pytest.mark.parametrize(
    "junk", [None, True, "x", "kind", -1, 0, 1e308, 10**400, [], [[]], {}, {"kind": []}], ids=lambda j: repr(j)[:9]
)
def test_any_value_anywhere_loads_or_is_refused_in_one_line(junk):
    document = json.loads((DATA / "plan-1.json").read_text())
    refusals = []
    for container, key in list(places(document)):
        kept, container[key] = container[key], junk
        try:
            plan_from_dict(document)
        except InputError as error:
            refusals.append(str(error))
        container[key] = kept
    assert refusals
    assert not any("\n" in message for message in refusals)


@given(st.binary(max_size=40))
def test_arbitrary_bytes_are_refused(tmp_path_factory, raw):
    path = tmp_path_factory.getbasetemp() / "junk.json"
    path.write_bytes(raw)
    with pytest.raises(InputError):
        load_scene(path)


def test_an_edited_plan_loses_its_claim_to_be_optimal():
    document = json.loads((DATA / "plan-1.json").read_text())
    document["actions"][0]["place"][0] += 50
    assert plan_from_dict(document).status == "feasible"


def arrangement(path, points, **shape):
    path.write_text(json.dumps({"Workspace_Width": 1000, "Workspace_Height": 800, "point_list": points, **shape}))
    return path


def test_trlb_cuboids_are_in_radians_with_the_long_side_first(tmp_path):
    shape = {"Object_Shape": "cuboid", "Object_Length": 300, "Object_Width": 90}
    start = arrangement(tmp_path / "a.json", [[50, 400, math.pi / 2]], **shape)
    scene = load_arrangements(start, arrangement(tmp_path / "b.json", [[500, 50, 0]], **shape))
    assert scene.objects[0].shape == Box((300, 90))
    assert (scene.objects[0].start, scene.objects[0].goal) == ((50, 400, 90), (500, 50, 0))
    assert (scene.rest.start, scene.rest.end, scene.workspace.y, scene.buffers) == ((0, 0), (0, 0), (0, 800), None)


def test_trlb_discs_and_mismatched_pairs(tmp_path):
    shape = {"Object_Shape": "disc", "Object_Radius": 50}
    one = arrangement(tmp_path / "a.json", [[100, 100]], **shape)
    assert load_arrangements(one, one).objects[0].shape == Cylinder(50)
    with pytest.raises(InputError, match="they hold 1 and 2 objects"):
        load_arrangements(one, arrangement(tmp_path / "b.json", [[100, 100], [300, 100]], **shape))
    with pytest.raises(InputError, match="--goal"):
        load_scene(one)
    with pytest.raises(InputError, match="not a TRLB arrangement"):
        load_arrangements(one, DATA / "scene-1.json")


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(tmp_path):
    target = tmp_path / "kept.json"
    target.write_text("old")

    def write_half():
        with replacing(target) as scratch:
            scratch.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match="No space left"):
        write_half()
    assert (target.read_text(), list(tmp_path.iterdir())) == ("old", [target])


@pytest.mark.skipif(os.name != "posix", reason="links and pipes")
def test_links_and_pipes_are_written_through(tmp_path):
    scene = toro_sim.scenario_scene(1)
    (tmp_path / "link").symlink_to("real")
    toro_sim.save_scene(scene, tmp_path / "link")
    assert load_scene(tmp_path / "real") == scene
    os.mkfifo(tmp_path / "pipe")
    with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        toro_sim.save_scene(scene, tmp_path / "pipe")
        assert scene_from_dict(json.load(reader)) == scene
