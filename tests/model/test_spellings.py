"""Scenes as people save them: YAML, spreadsheets, other encodings; and the limits."""

import json
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest

import toro_sim
from toro_sim import Box, Cylinder, InputError, Polygon, Rectangle, Scene, SceneObject, load_scene
from toro_sim.model.files import limits
from toro_sim.model.files.plan_file import plan_to_dict
from toro_sim.model.files.scene_file import scene_from_dict, scene_to_dict
from toro_sim.model.workspace import PAPER_WORKSPACE

from support import DATA, ROOT, swap

SHEET = """id,shape,radius,length,width,height,points,start_x,start_y,start_yaw,goal_x,goal_y,goal_yaw,color,group
würfel,box,,25,20.5,,,200,50,30,200.25,-50,0,red,
007,cylinder,13,,,30,,200,-50,,240,40,,,discs
no,polygon,,,,,0 0|30 0|0 30,230,-20,0,160,0,0,#ff8800,
"""
YAML = """format: toro-scene/1
workspace: {kind: sector, radius: [140, 2.8e2], angle: [-45, 45]}
objects:
  - &first {id: würfel, color: red, shape: {kind: box, size: [25, 20.5]}, start: [200, 50, 30], goal: [200.25, -50]}
  - {id: 007, group: discs, shape: {kind: cylinder, radius: 13, height: 30}, start: [200, -50], goal: [240, 40]}
  - <<: *first  # a comment
    id: no
    color: "#ff8800"
    shape: {kind: polygon, points: [[0, 0], [30, 0], [0, 30]]}
    start: [230, -20]
    goal: [160, 0]
"""
SCENE = Scene(
    PAPER_WORKSPACE,
    [
        SceneObject("würfel", Box((25, 20.5)), (200, 50, 30), (200.25, -50), "red"),
        SceneObject("007", Cylinder(13, 30), (200, -50), (240, 40), group="discs"),
        SceneObject("no", Polygon([(0, 0), (30, 0), (0, 30)]), (230, -20), (160, 0), "#ff8800"),
    ],
)
HEADER, *ROWS = SHEET.splitlines(keepends=True)
GERMAN = SHEET.replace(",", ";").replace(".", ",")


@pytest.fixture
def load(tmp_path):
    def read(name, content, **settings):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load_scene(tmp_path / name, **settings)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"], ids=ascii)
@pytest.mark.parametrize(("name", "text"), [("s.CSV", SHEET), ("s.yml", YAML)], ids=["csv", "yaml"])
def test_any_unicode_and_any_line_ending(load, name, text, ending, encoding):
    assert load(name, text.replace("\n", ending).encode(encoding)) == SCENE


@pytest.mark.parametrize(
    "text",
    [
        GERMAN,
        "sep=;\n" + GERMAN,
        SHEET.replace(",", "\t"),
        SHEET.replace("20.5", '"20,5"').replace("200.25", '"200,25"').replace("-", "−"),
        "Bench 3, Monday; draft\n\n" + SHEET,
        "".join([HEADER, "\n", ROWS[0], ",,,\n", HEADER, *ROWS[1:], "\n\n"]),
        HEADER.upper().replace("_", " ").replace("RADIUS", "Radius (mm)") + "".join(ROWS).replace("box", " Box "),
        SHEET.replace("radius", "diameter [cm]").replace(",13,", ",2.6,"),
        "".join(f",{line[:-1]},{note}\n" for line, note in zip([HEADER, *ROWS], ["Notes", "x", "", "y"], strict=True)),
    ],
    ids=range(9),
)
def test_a_sheet_as_people_save_it(load, text):
    assert load("s.csv", text) == SCENE


@pytest.mark.parametrize(
    ("name", "content", "why"),
    [
        ("s.csv", SHEET.encode("cp1252"), "line 2 is not Unicode.*--encoding"),
        ("s.csv", SHEET.replace("start_yaw", "strat_yaw"), "unknown column 'strat_yaw'; did you mean 'start_yaw'"),
        ("s.csv", SHEET.replace("goal_yaw", "Goal X"), "'goal_x' is there twice"),
        ("s.csv", SHEET.replace("200.25", '"200,250"'), "line 2: goal_x: '200,250' is ambiguous"),
        ("s.csv", GERMAN.replace("200,25", "1.200"), "'1.200' is ambiguous"),
        ("s.csv", SHEET.replace(".", ","), "line 2: 'red' is in a column without a heading; with decimal commas"),
        ("s.csv", SHEET.replace(",13,", ",,"), "line 3: radius is missing"),
        ("s.csv", SHEET.replace(",13,", ",nan,"), "'nan' is not a number"),
        ("s.csv", SHEET.replace("cylinder", "cylindre"), "did you mean 'cylinder'"),
        ("s.csv", SHEET.replace("red,", "red,Discs"), "differ only in letter case"),
        ("s.csv", "".join(ROWS), "no row near the top is a header"),
        ("s.csv", b"PK\x03\x04", "workbook"),
        (
            "s.csv",
            "id,shape,radius,start_x,start_y,goal_x,goal_y\na,disc,9,0.2,0,0.2,0.1\nb,disc,9,0.1,0,0.1,0.1",
            "metres",
        ),
        ("s.yaml", YAML.replace("height", "hieght"), "unknown key 'hieght'; did you mean 'height'"),
        ("s.yaml", YAML.replace("kind: box", "knid: box"), "unknown key 'knid'; did you mean 'kind'"),
        ("s.yaml", YAML + "objects: []\n", "line 12: the key 'objects' is given twice"),
        ("s.yaml", YAML + "Objects: []\n", "'objects' is given twice"),
        ("s.yaml", YAML.replace('"#ff8800"', "#ff8800"), "in quotes"),
        ("s.yaml", YAML.replace("    id: no", "\tid: no"), "spaces, not tabs"),
        ("s.yaml", "a: !!python/object/apply:os.getcwd []", "tag .* is not supported"),
        ("s.yaml", "a: &a [*a]", "refers to nothing"),
        (
            "s.yaml",
            "a0: &a0 [1]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(29)),
            "too many values",
        ),
        ("s.yaml", "a: " + "[" * 100_000, "nested too deeply"),
        ("s.json", '{"a": ' + "[" * 40 + "]" * 40 + "}", "nested too deeply"),
        ("s.json", json.dumps({"objects": [0] * (limits.MOST_OBJECTS + 1)}), "100,001 objects; the limit is 100,000"),
    ],
    ids=range(25),
)
def test_what_cannot_be_read_is_refused_with_its_cause(load, name, content, why):
    with pytest.raises(InputError, match=why):
        load(name, content)


def test_a_huge_file_is_refused_unread_and_a_heap_of_objects_at_the_first_overlap(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)
    with pytest.raises(InputError, match="the limit is 64 MB"):
        load_scene(tmp_path / "huge.json")
    heap = [SceneObject(str(i), Cylinder(5), (200, 0), (200, 0)) for i in range(20_000)]
    with pytest.raises(InputError, match="starts of '0' and '1' overlap"):
        toro_sim.check_scene(Scene(PAPER_WORKSPACE, heap))


def test_letter_case_does_not_matter_and_metres_get_a_hint(caplog):
    text = json.dumps(scene_to_dict(swap())).replace('"kind": "cylinder"', '"Kind": "Cylinder"').replace("work", "WORK")
    assert scene_from_dict(json.loads(text)) == swap()
    assert not caplog.records
    tiny = Scene(Rectangle((0, 0.5), (0, 0.5)), [SceneObject("a", Cylinder(0.01), (0.1, 0.1), (0.2, 0.2))])
    assert scene_from_dict(scene_to_dict(tiny)) == tiny
    assert "look like metres" in caplog.text


def test_a_sheet_takes_its_table_from_a_scene_or_gets_one_that_fits(toro, load):
    Path("old.csv").write_bytes(GERMAN.encode("cp1252"))
    toro_sim.save_scene(base := replace(toro_sim.scenario_scene(1), clearance=0), "table.json")
    assert toro("scene --from old.csv --encoding cp1252 --table table.json -o s.yaml")[0] == 0
    assert load_scene("s.yaml") == replace(base, objects=SCENE.objects)
    assert load("far.csv", SHEET.replace(",240,", ",900,")).workspace == Rectangle((130, 930), (-80, 80))


@pytest.mark.parametrize("name", ["s.yaml", "s.csv"])
def test_json_opens_under_any_name(load, name):
    assert load(name, (DATA / "scene-1.json").read_bytes()) == load_scene(DATA / "scene-1.json")


@pytest.mark.parametrize("kind", ["scene", "plan"])
def test_the_published_schema_is_current_and_tells_good_from_bad(kind):
    schema = json.loads((ROOT / "docs" / f"{kind}.schema.json").read_text())
    assert schema == toro_sim.json_schema(kind)
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    made = scene_to_dict(SCENE) if kind == "scene" else plan_to_dict(toro_sim.plan(SCENE))
    text = json.dumps(made)
    for good in (made, json.loads((DATA / f"{kind}-1.json").read_text())):
        validator.validate(good)
    for old, new in [('"color"', '"colour"'), ("[25.0, 20.5]", "[25]"), ('"box"', '"cube"'), ("13.0", "-1")]:
        assert not validator.is_valid(json.loads(text.replace(old, new)))
